#!/usr/bin/env bats
# GNU sort's command line.
# shellcheck disable=SC2016,SC2086,SC2154 # Quoted scripts expand later; option lists are split on purpose; Bats' run sets stderr.
load ../helpers

sample() { printf 'b 10 x\na 9 y\nc 1 z\na 9 y\n' >in; }

@test "statuses and conflicts are GNU's" {
  sample
  for options in '-c -C' '--check=quiet -c' '-c in' '-c -o out' '-n -g' '-k1,1Mh' '-dn' '-iV' '-RV --random-source=in' '-k0' '-k1.0' \
    '-k1,0' '-k1,1.0' '-k1x' '-k1.' '-k,1' '-k+2' '-kx' '-t ab' '-t: -t,' '-t: -t:' '-o a -o b' '-S x' '-S 1x' '-S -1' '-S 1kk' '-S 10%' \
    '-S 1b' '-S 1k' '-S 1T' '-S 1E' '-S 1Z' '-S 1p' '-S K' '-S 99999999999999999999' '--parallel=0' '--parallel=x' \
    '--batch-size=1' '--batch-size=99999999999' '--sort=x' '--sort=num' '--sort=' '--check=q' \
    '--check=x' '--debug -c' '--debug -o out' '--files0-from=in' '--random-source=none -R' '--random-source=none' '--nonsense' '-Q' \
    '--stable=1' '--compress-program=a --compress-program=b' 'none' '.' '-m -c' '-y' '-y 100' '-y100' '-n -g -k1,1r' '-o none/out'; do
    like_gnu $options in
  done
  like_gnu -t '' in
  like_gnu in -k
}

@test "every abbreviation that GNU sort accepts keeps its meaning" {
  needs_plain_build
  sample
  printf 'in\0' >list
  for option in batch-size=2 buffer-size=1M check compress-program=gzip debug dictionary-order field-separator=9 files0-from=list \
    general-numeric-sort human-numeric-sort ignore-case ignore-leading-blanks ignore-nonprinting key=2 merge month-sort numeric-sort \
    output=/dev/stdout parallel=2 random-source=in reverse sort=numeric stable temporary-directory=. unique version-sort zero-terminated; do
    name=${option%=*}
    for ((size = 1; size <= ${#name} && size <= 8; size++)); do
      [[ ${name:0:size} == version ]] || ! sort "--${name:0:size}${option#"$name"}" in &>/dev/null || like_gnu "--${name:0:size}${option#"$name"}" in
    done
  done
  [[ $(ovcsort --he) == Usage:* ]]
}

@test "options may follow operands, unless POSIXLY_CORRECT is set" {
  sample
  echo file >-r
  like_gnu in -r
  like_gnu -- in -r
  POSIXLY_CORRECT=1 like_gnu in -r
  POSIXLY_CORRECT=1 like_gnu in -o /dev/stdout
}

@test "the old +POS -POS form works" {
  sample
  echo file >+1
  for options in '+1' '+1 -2' '+1n -2' '+0.1 -1.2r' '+2 -3 +0r' '+x' '+1 -2x' '-k3r +0 -1'; do
    like_gnu $options in
    POSIXLY_CORRECT=1 like_gnu $options in
    _POSIX2_VERSION=200112 like_gnu $options in
  done
}

@test "--files0-from reads names, and refuses bad lists" {
  sample
  echo other >$'odd\nname'
  for list in 'in\0odd\nname' 'in\0in\0' '' 'in\0\0in' 'none\0' '-\0'; do
    printf '%b' "$list" >list
    like_gnu --files0-from=list
  done
  cmp <(printf 'in\0' | ovcsort --files0-from=-) <(sort in)
}

@test "-t takes \\t for a tab" { gives 'a b\t2\nc\t1\n' 'c\t1\na b\t2\n' -t '\t' -k2; }

@test "the disorder line has GNU's form, and messages begin with the name that was run" {
  sample
  ln -s "$OVCSORT" sort
  run -1 --separate-stderr ./sort -c in
  [[ $stderr == *'sort: in:2: disorder: a 9 y' && $stderr == ./sort:* ]]
  run -1 --separate-stderr ./sort -C in
  [[ -z $stderr ]]
}

@test "control bytes and format strings in a message stay text" {
  refuses "cannot read '%s%n\\\\x1b[[]31m'" $'%s%n\e[31m'
}

@test "-m takes any number of files under a low descriptor limit" {
  for i in $(seq 60); do seq -w "$i" 7 5000 >"in$i"; done
  (ulimit -n 10 && "$OVCSORT" -m in* >out 3>&- 4>&-)
  cmp out <(sort -m in*)
}

@test "-m and -c stream" {
  [[ $(ovcsort -m <(yes a) <(yes b) | head -1) == a ]]
  run -1 ovcsort -C <(echo b && yes a)
}

@test "-m reads an input that its output is appended to only once" {
  seq -w 300000 >in
  sort -m in in | cat in - >expected
  # shellcheck disable=SC2094 # That is the point.
  ovcsort -S 1 -m in in >>in
  cmp in expected
}

@test "TMPDIR names the temp folder" {
  data random 2 >in
  TMPDIR=/nonexistent refuses "cannot create a temp file in '/nonexistent': No such file*-T" -S 1 in
}

@test "threads: --compress-program runs without a shell" {
  data urls 3 >in
  printf '#!/bin/sh\necho "$@" >>calls\nexec gzip -1 "$@"\n' >'pack; $(odd)'
  chmod +x pack*
  cmp <(ovcsort -S 1M --parallel=2 --compress-program='./pack; $(odd)' in) <(sort in)
  [[ $(sort -u calls | xargs) == -d ]]
}

@test "a compressor that cannot start gives one warning, and the sort goes on" {
  data urls 2 >in
  ovcsort -S 1 --compress-program=no-such-program in >out 2>errors
  cmp out <(sort in)
  [[ $(wc -l <errors) == 1 && $(<errors) == *"cannot run 'no-such-program'"* ]]
}

@test "--version and --help report a failed write" {
  [[ $(ovcsort --version) == 'ovcsort 1.2' ]]
  run -2 bash -c '"$OVCSORT" --help >/dev/full'
}

@test "--stats is one JSON object, whatever the locale's decimal point" {
  seq 5 | LC_ALL=de_DE.UTF-8 measured
  for name in records_in records_out bytes_in initial_runs merge_passes temp_bytes_written run_generation_seconds final_merge_seconds; do
    figure $name
  done
  run --separate-stderr ovcsort --stats /dev/null
  says 'records in * 0'
}

@test "--stats counts the work of each serial step" {
  data urls 2 | measured --parallel=2
  for name in serial_read_seconds serial_plan_seconds serial_write_seconds; do
    [[ $(figure $name) == *[1-9]* ]]
  done
}

@test "threads: --progress writes plain lines to a file and redraws one on a terminal" {
  data urls 2 >in
  run -0 --separate-stderr ovcsort --progress -o out in
  says 'done: 2.0 MB, * MB/s, 0 s left'
  [[ $stderr != *$'\r'* ]]
  shown=$(script -qec '(cat in; sleep 0.5) | "$OVCSORT" --progress -o out' /dev/null)
  [[ $shown == *'reading: '*$'\e[K\r'*'done: '* && $(wc -l <<<"$shown") == 1 ]]
}

@test "messages name the way out" {
  printf 'id,status,1d,"Price, net"\n1,b,9,2\n2,a,8,3\n' >in
  refuses '--join=anti' --join anti in in
  refuses '-k once for each' --csv -k id,status in
  refuses 'date' --csv -k id:x in
  refuses '"Price, net"' --csv '--agg=sum:Price, net' in
  gives '' '"Price, net_sum"\n5\n' --csv '--agg=sum:"Price, net"' in
  warns '-k =1d' '' "$(<in)\n" --csv -k 1d in
  warns '--order-by' 'b\na\n' '      2 b\n' --count -rn
}

@test "messages name the true cause and the cure" {
  rejects 'sum takes no type; only min or max' 'a 1K\n' --agg=sum:2:h
  rejects 'sum takes no type' 'k,v\na,1K\n' --csv --agg=sum:v:h
  rejects '--agg=max:t:date' 't\n2024-01-05\n' --csv --agg=max:t
  rejects '--agg=min:1:ip' '10.0.0.1\n' --agg=min:1
  rejects '--agg=min:1:text' 'word\n' --agg=min:1
  refuses 'write --comments=@' --comments @ /dev/null
  refuses 'write --header=3' --header 3 /dev/null
  refuses 'gzip, zstd, xz or bzip2*.gz, .bgz, .zst, .xz or .bz2' --compress-output
}

@test "the default number of threads follows OpenMP's variables" {
  seq 300000 >numbers
  OMP_NUM_THREADS=' 5,2' measured numbers
  (($(figure threads) == 5))
  OMP_NUM_THREADS=5 OMP_THREAD_LIMIT=3 measured numbers
  (($(figure threads) == 3))
  OMP_NUM_THREADS=5x OMP_THREAD_LIMIT=1 measured numbers
  (($(figure threads) == 1))
  OMP_NUM_THREADS=1 OMP_THREAD_LIMIT=1 measured --parallel=2 numbers
  (($(figure threads) == 2))
}
