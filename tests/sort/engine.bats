#!/usr/bin/env bats
# Runs, merges, temp files and threads.
load ../helpers

@test "input that fits in memory needs no temp folder" {
  data urls 20 >in
  measured -S 64M -T /nonexistent in
  cmp out <(sort in)
  [[ $(figure temp_bytes_written) == 0 && $(figure initial_runs) == 0 ]]
  [[ $(figure records_in) == "$(wc -l <in)" && $(figure records_out) == "$(wc -l <in)" && $(figure bytes_in) == "$(wc -c <in)" ]]
}

@test "threads: as many as asked for are used, on a pipe too" {
  data urls 4 | measured --parallel=5
  [[ $(figure threads) == 5 ]]
  data urls 4 | taskset -c 0 "$OVCSORT" --stats=json >out 2>stats
  [[ $(figure threads) == 1 ]]
}

@test "threads: nearly sorted input gives about one run" {
  data logs 40 >in
  sort in >expected
  for threads in 1 3 64; do
    measured -S 12M --parallel=$threads in
    (($(figure initial_runs) >= 1 && $(figure initial_runs) <= 2))
    cmp out expected
  done
}

@test "runs do not shrink with the threads" {
  needs_plain_build
  data random 150 >in
  for size in 1M 8M; do
    ovcsort --stats=json -S $size --parallel=1 in 2>stats >/dev/null
    alone=$(figure initial_runs)
    for threads in 2 64; do
      ovcsort --stats=json -S $size --parallel=$threads in 2>stats >/dev/null
      (($(figure threads) > 1 && 2 * $(figure initial_runs) <= 3 * alone))
    done
  done
}

# bats test_tags=sanitized
@test "threads: many share a sweep, whatever the order of the input" {
  data bed 6 >random
  sort -k1,1 -k2,2n random >rising
  tac rising >falling
  awk 'NR % 200 == 0 { print "a\t" NR } 1' rising >straggling
  for input in random rising falling straggling; do
    for options in '-k1,1 -k2,2n' '-u -k1,1 -k2.1,2.5' '-s -k2,2n'; do
      read -ra words <<<"$options"
      "${OVCSORT_CHECKED:-$OVCSORT}" --stats=json -S 1M --parallel=64 "${words[@]}" $input >out 2>stats
      sort "${words[@]}" $input | cmp - out
    done
  done
  (($(figure initial_runs) > 0))
}

# bats test_tags=slow
@test "a run of random input averages over 1.3 times the memory" {
  needs_plain_build
  data random 700 | ovcsort --stats=json -S 32M --parallel=1 >/dev/null 2>stats
  (($(figure initial_runs) * 32 * 1048576 * 13 / 10 <= 700000000))
}

@test "threads: a tiny -S forces many runs and passes" {
  data random 16 >in
  measured -S 1 --batch-size=3 --parallel=2 in
  cmp out <(sort in)
  (($(figure initial_runs) > 20 && $(figure merge_passes) > 2))
}

@test "runs are prefix-truncated" {
  data random 2 | sed "s/^/$(printf '%0200d' 0)/" >in
  measured -S 1M --compress-temp=none in
  (($(figure temp_bytes_written) > 1000000 && $(figure temp_bytes_written) < $(wc -c <in) / 2))
}

@test "threads: -u writes no duplicate to a run" {
  data random 0.3 >once
  for _ in $(seq 40); do cat once; done >in
  measured -u -S 1 --parallel=2 --compress-temp=none in
  cmp out <(sort -u in)
  (($(figure initial_runs) > 2))
  (($(figure temp_bytes_written) <= 2 * $(figure initial_runs) * $(wc -c <out)))
}

@test "zstd makes runs smaller, and is chosen for a temp folder in memory" {
  data urls 8 >in
  measured -S 1M --compress-temp=none in
  plain=$(figure temp_bytes_written)
  measured -S 1M --compress-temp=zstd:3 in
  cmp out <(sort in)
  (($(figure temp_bytes_written) < plain * 4 / 5))
  [[ $(stat -f -c %T /dev/shm) == tmpfs ]] || return 0
  measured -S 1M -T /dev/shm in
  (($(figure temp_bytes_written) < plain * 4 / 5))
}

@test "temp files have no name and mode 0600, so SIGKILL leaves none" {
  mkdir other
  mkfifo pipe
  "$OVCSORT" -S 1 -T "$TMPDIR" -T other <pipe >/dev/null &
  exec 5>pipe
  data random 5 >&5
  for folder in "$TMPDIR" "$PWD/other"; do
    [[ $(find "/proc/$!/fd" -lname "$folder/*" -exec stat -L -c '%a %h' {} + | sort -u) == '600 0' ]]
  done
  kill -KILL $!
  exec 5>&-
  no_temp_file
}

# bats test_tags=slow,sanitized
@test "threads: 64 of them give the same output" {
  data bed 12 >in
  sort -s -k1,1 -k5,5n in >expected
  for memory in 1M 200M; do cmp expected <(ovcsort --parallel=64 -S $memory -s -k1,1 -k5,5n in); done
}

# bats test_tags=slow
@test "threads: repeated records are counted alike however they mix with others" {
  { data words 6; data random 12; data words 3; data urls 3; } >in
  for options in '' -r -u '-u -k1.2,1.4' '-k1.3 -f'; do
    # shellcheck disable=SC2086 # They are several words.
    cmp <(ovcsort --parallel=2 -S 130M $options in) <(sort $options in)
  done
}

@test "threads: where memory is ample, they pass short records to each other" {
  { data words 3; data random 2; data words 1; } >in
  cmp <(ovcsort --parallel=3 -S 600M --count in) <(sort in | uniq -c)
  cmp <(ovcsort --parallel=3 -S 600M -r in) <(sort -r in)
  cmp <(ovcsort --parallel=3 -S 600M -u -k1.2,1.4 in) <(sort -u -k1.2,1.4 in)
}

@test "a line far larger than -S sorts" {
  { data urls 1; head -c 30000000 /dev/zero | tr '\0' h; echo; data urls 1; } >in
  cmp <(ovcsort -S 1 in) <(sort in)
  cmp <(ovcsort -S 1 -k1,1r -s <in) <(sort -k1,1r -s in)
}

@test "lines of mixed sizes that overflow the pool are all kept" {
  awk 'BEGIN { srand(1); for (i = 0; i < 3000; i++) printf "%d %*s\n", rand() * 1000, rand() < 0.02 ? 8000 : 300, "x" }' >in
  cmp <(ovcsort -S 300K --parallel=1 -k2 -k1 -k2 in) <(sort -k2 -k1 -k2 in)
}

@test "threads: lines longer than a chunk's headroom, and than the chunk, sort where memory is ample" {
  { data urls 3; data vast 12; data urls 3; } >in
  cmp <(ovcsort -S 1G --parallel=2 in) <(sort in)
  cmp <(ovcsort -S 1G --parallel=3 -k1.5 <(cat in)) <(sort -k1.5 in)
  cut -c1 in | sort | paste -d' ' - in >segments
  cmp <(ovcsort -S 1G --parallel=2 --presorted=1 -k1,1 -k2 segments) <(sort -k1,1 -k2 segments)
}

@test "input that starts with long lines spills, from a file and from a pipe" {
  { printf '%0300000d\n' 0 && data vast 17; } >in
  sort in >expected
  measured -S 8M --parallel=2 in
  cmp out expected
  (($(figure temp_bytes_written) > 8000000))
  cmp <(ovcsort -S 8M --parallel=2 <(cat in)) expected
}

# bats test_tags=seeded
@test "threads: long lines that share their starts sort, merge and check as with GNU sort" {
  model gnu long_lines 24
  LC_ALL=en_US.UTF-8 model gnu long_lines 8
}

# bats test_tags=slow,sanitized
@test "threads: a long record is written to a temp file once, whatever the key, and costs no thread" {
  { data urls 1 && data vast 30; } >in
  for key in -r -k2 -s; do
    measured -S 16M --parallel=4 $key in
    cmp out <(sort $key in)
    (($(figure temp_bytes_written) < $(wc -c <in) * 11 / 10 && $(figure threads) == 4))
  done
}

@test "threads: a check finds a disorder before, between and after lines that are longer than a chunk" {
  # Letters, since glibc's strcoll takes quadratic time over a run of digits.
  for end in a B b c; do printf 'k %0300000d%s\n' 0 $end; done | tr 0 x >lines
  printf '%s\n' j 'k x' 'k y' l >>lines
  for locale in $(locales); do
    export LC_ALL=$locale
    for options in --stable -r -k1,1; do
      sort $options lines >sorted
      ovcsort -c -S 4M --parallel=2 $options sorted
      for ((line = 1; line < 8; line += ${SLOWDOWN:+2} + 1)); do
        sed "$line{h;d};$((line + 1))G" sorted >swapped
        status=0
        "$OVCSORT" -c -S 4M --parallel=2 $options swapped 2>message || status=$?
        [[ $status == 1 ]]
        cmp message <(printf '%s: swapped:%d: disorder: ' "$OVCSORT" $((line + 1)) && sed -n "${line}p" sorted)
      done
    done
  done
}

@test "a check in a locale orders lines that differ only after some kilobytes" {
  needs_locales
  LC_ALL=en_US.UTF-8
  for end in '' a A ab b B; do printf '%03000d%s\n' 0 "$end"; done | tr 0 x >rising
  tac rising >falling
  ovcsort -cu rising
  ovcsort -cur falling
  for line in 1 2 3 4 5; do
    sed "$line{h;d};$((line + 1))G" rising >swapped
    run -1 ovcsort -c swapped
    [[ $output == *"swapped:$((line + 1)): disorder"* ]]
  done
}

@test "threads: long keys that come in any order get labels in theirs" {
  seq 700 >rising
  seq 700 -1 1 >falling
  seq 350 | awk '{ print; print 701 - $1 }' >closing-in
  for order in rising falling closing-in; do
    awk '{ printf "%17000s%04d\n", "", $0 }' "$order" >in
    cmp <(ovcsort -S 1M --parallel=1 --count in in) <(sort in in | uniq -c)
  done
}

@test "a group's key may be too long for a row, and yet fit the group table" {
  for n in 2 1 2; do printf '%020000d,1\n' $n; done >in
  yes short,1 | head -n 100000 >>in
  cmp <(ovcsort -S 8M --parallel=1 -t, -k1,1 --agg=sum:2 in) <(printf '%020000d,%d\n' 1 1 2 2 && echo short,100000)
}

@test "threads: every operator yields long records whole" {
  for n in 3 1 2 1; do printf '%d,%0700000d\n' $n $n; done >in
  sort -u in >sorted
  # In what is expected, _ stands for the 699,999 zeros, and a space for a line end or the blanks around a count.
  while IFS='|' read -r options expected; do
    read -ra words <<<"$options"
    for size in 1M 1G; do
      ovcsort -S $size --parallel=3 -t, "${words[@]}" in >out
      actual=$("$PYTHON" -c 'print(*open("out").read().replace("0" * 699999, "_").split())')
      [[ $actual == "$expected" ]] || { echo "$options: ${actual:0:200}" && false; }
    done
  done <<'END'
-u|1,_1 2,_2 3,_3
--count|2 1,_1 1 2,_2 1 3,_3
--all-repeated|1,_1 1,_1
--per-group=1|1,_1 2,_2 3,_3
--count --order-by=2:r|1 3,_3 1 2,_2 2 1,_1
-u --input-order|3,_3 1,_1 2,_2
--set=intersect in|1,_1 2,_2 3,_3
--set=xor -k2,2 sorted|
-m --count in|1 3,_3 1 1,_1 1 2,_2 1 1,_1 1 3,_3 1 1,_1 1 2,_2 1 1,_1
--agg=first:2,distinct:2 -k1,1|1,_1,1 2,_2,1 3,_3,1
--join -k2,2 sorted|_1,1,1 _1,1,1 _2,2,2 _3,3,3
--csv --no-header -r|3,_3 2,_2 1,_1 1,_1
--agg=count,max:2:V,min:2,last:2 -k2,2|_1,2,_1,_1,_1 _2,1,_2,_2,_2 _3,1,_3,_3,_3
-m --agg=last:2 -k2,2|_3,_3 _1,_1 _2,_2 _1,_1
--agg=first:2 -k1,1 --order-by=2:r|3,_3 2,_2 1,_1
END
  ovcsort -S 1M -o in.ovc in
  cmp <(ovcsort -S 1M -mu in.ovc in.ovc) sorted
}

@test "long records reach whole those outputs that read them" {
  for n in 3 1 2; do printf '%d\303\251%0700000d\n' $n $n | sed 's/00/\xc3\xa9/g'; done >in
  sort in >sorted
  cmp <(ovcsort -S 1M --limit=2 in) <(head -n 2 sorted)
  cmp <(ovcsort -S 1M --compress-output=gzip in | gunzip) sorted
  cmp <(ovcsort -S 1M --debug in 2>/dev/null) <(sort --debug in 2>/dev/null)
  cmp <(iconv -f UTF-8 -t UTF-16 in | ovcsort -S 1M --csv --no-header) <(iconv -f UTF-8 -t UTF-16 sorted)
}

@test "lines that share 100 kB sort" {
  seq 600 | rev | awk '{ printf "%100000s%s\n", "", $0 }' >in
  cmp <(ovcsort -S 8M in) <(sort in)
}

# bats test_tags=slow
@test "a record over 1 GiB is refused" {
  needs_plain_build
  refuses 'longer than the limit of 1 GiB' /dev/zero
}

@test "a file's reported size is not trusted" {
  cmp <(ovcsort /proc/filesystems) <(sort /proc/filesystems)
}

# bats test_tags=slow
@test "threads: a large sort in memory is merged by key ranges" {
  for input in random:120 rising:40; do
    data "${input%:*}" "${input#*:}" >in
    sort in >expected
    for threads in 2 5; do cmp expected <(ovcsort -S 600M --parallel=$threads in); done
  done
}

# bats test_tags=slow
@test "threads: temp space is given back while the merge goes on" {
  head -c 8192 /dev/zero >probe
  fallocate --punch-hole --length 4096 probe || skip "this file system cannot free part of a file"
  held() { find "/proc/$1/fd" -lname "$TMPDIR/*" -exec stat -L -c %b {} + | awk '{ sum += $1 } END { print int(sum / 2000) }'; }
  for megabytes in 50 100; do
    data random $megabytes >in
    mkfifo pipe
    "$OVCSORT" -S 24M --parallel=2 --compress-temp=none in >pipe &
    exec 5<pipe
    head -c $((megabytes * 9 / 10))000000 <&5 >out
    for _ in $(seq 600); do (($(held $!) < megabytes / 2)) && break || sleep 0.1; done
    (($(held $!) < megabytes / 2))
    cat <&5 >>out
    wait $!
    cmp out <(sort in)
    rm pipe
  done
}
