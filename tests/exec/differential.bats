#!/usr/bin/env bats
# Random options and awkward lines, against GNU sort, in the C locale.
# shellcheck disable=SC2154 # Bats' run sets stderr.
load ../helpers

# bats test_tags=seeded
@test "small inputs sort as GNU sort does" { model gnu small 400; }
# bats test_tags=seeded
@test "spilling sorts on 1 to 5 threads give GNU's output" { model gnu large 40; }
# bats test_tags=seeded,sanitized
@test "threads: columns of numbers sort as in GNU sort, with an odd line anywhere" { model gnu number_columns 24; }
# bats test_tags=seeded
@test "-m gives GNU's output, on inputs out of order too" { model gnu merge 40; }
# bats test_tags=seeded
@test "-c and -C give GNU's status and line" { model gnu check 40; }

# bats test_tags=slow
@test "threads: -m and -c take long runs of copies, and lines of megabytes, as GNU sort does" {
  { data few 1; data vast 5; } >in
  for locale in $(locales); do
    LC_ALL=$locale
    sort in | split -n r/3 - part-
    { cat part-aa && head -n 5000 part-ab; } >late
    like_gnu -m part-a? late
    like_gnu -mu part-a? late
    like_gnu -ms -k1,1 part-a?
    like_gnu -m --batch-size=2 part-a?
    cmp <(ovcsort -m --count part-a?) <(sort -m part-a? | uniq -c)
    like_gnu -c part-aa
    like_gnu -cu part-aa
    run -1 --separate-stderr ovcsort -c late
    cmp <(cut -d: -f2- <<<"$stderr") <(sort -c late 2>&1 | cut -d: -f2-)
  done
}

# bats test_tags=sanitized
@test "threads: -m leaves long lines in its inputs, even from the middle of standard input" {
  data vast 6 >in
  for locale in $(locales); do
    LC_ALL=$locale
    for key in -s -r -k2; do
      sort $key in | split -n r/3 - part-
      truncate -s -1 part-ac
      { echo skipped && cat part-aa; } >offset
      { read -r _ && measured -m -S 4M $key - part-ab part-ac; } <offset
      cmp out <(sort -m $key part-a?)
      (($(figure temp_bytes_written) == 0))
    done
  done
  ovcsort -m -k2 --batch-size=2 -o part-aa part-a?
  cmp part-aa out
}

@test "-m takes long records from any kind of input, and from more files than may be open" {
  for n in {10..49}; do printf 'key,text\r\n%d,"%040000d"\r\n9%d,%040000d' "$n" "$n" "$n" "$n" >"$n.csv"; done
  for n in {10..49}; do printf '%d,"%040000d"\r\n9%d,%040000d\r\n' "$n" "$n" "$n" "$n"; done |
    sort | cat <(printf 'key,text\r\n') - >expected
  cmp expected <(ovcsort --csv -m ./*.csv)
  cmp expected <(ulimit -n 30 && ovcsort --csv -m -S 1M ./*.csv)
  gzip 11.csv
  cmp expected <(ovcsort --csv -m -S 1M 10.csv 11.csv.gz <(cat 12.csv) 1[3-9].csv [2-4]?.csv)
}

@test "-m names an input whose long lines change before they are read again, but lets it grow" {
  # Runs a command once the output has begun. The pipe then holds the merge up, which has read ahead.
  merge_during() {
    set -o pipefail
    for n in {10..29}; do printf '%d%0500000d\n' "$n" 0; done >in
    cp in before
    ovcsort -m -S 4M --parallel=1 in | { dd bs=1 count=1 status=none && "$@" && cat; } >out
  }
  overwrite() { tr 0 1 <before | dd of=in conv=notrunc status=none; }
  append() { echo 30 >>in; }
  run -2 --separate-stderr merge_during truncate -s 100000 in
  says "'in' has changed while it was being merged"
  run -2 --separate-stderr merge_during overwrite
  says "'in' has changed while it was being merged"
  run -0 merge_during append
  grep -vx 30 out | cmp - before
  run -0 merge_during rm in
  cmp out before
}

@test "-m orders no long line by one that has changed since it went out" {
  seq -f %0100000g 1 2 400 >odd
  seq -f %0100000g 2 2 400 >even
  overwrite_first_line() { printf 9 | dd of="$1" bs=1 seek=99990 conv=notrunc status=none; }
  merge_while_overwriting() {
    set -o pipefail
    ovcsort -m -S 256K --parallel=1 odd even |
      { head -c 300000 && overwrite_first_line odd && overwrite_first_line even && cat; } >/dev/null
  }
  run -2 --separate-stderr merge_while_overwriting
  says "has changed while it was being merged"
}

@test "-m stores a long line from a pipe once, in any locale" {
  data vast 6 >in
  for locale in $(locales); do
    LC_ALL=$locale
    sort in >sorted
    measured -m -S 4M <(cat sorted)
    cmp out sorted
    (($(figure temp_bytes_written) > 0 && $(figure temp_bytes_written) < $(wc -c <in) * 11 / 10))
  done
}

@test "-m takes long lines among records that a condition drops" {
  for n in {10..49}; do printf '%d %d %0*d\n' "$n" $((n % 3)) $((n % 2 * 70000)) "$n"; done >in
  ovcsort -m --where '2:n>0' in in >out
  awk '$2 > 0 { print; print }' in | cmp - out
}

@test "-m and -c take long lines without a temp folder" {
  for n in {1..8}; do printf '%d %0300000d\n' "$n" 0; done >in
  ovcsort -c -k1,1 -S 1M -T /absent in
  ovcsort -m -S 1M -T /absent - in < <(cat in) >out
  sort -m in in | cmp - out
}

@test "-m does not store a long line again for each line that comes late after it" {
  { printf 'z%0300000d\n' 0 && seq 2000 | cut -c1-2; } >late
  seq 9 >early
  for locale in $(locales); do
    LC_ALL=$locale
    measured -m --batch-size=2 --compress-temp=none late late early
    cmp out <(sort -m late late early)
    (($(figure temp_bytes_written) > 0 && $(figure temp_bytes_written) < 10 * $(wc -c <late)))
    like_gnu -mu late early
    cmp <(ovcsort -m --count late early) <(sort -m late early | uniq -c)
    cmp <(ovcsort -m --limit=100 late early) <(sort -m late early | head -n 100)
  done
}

# bats test_tags=slow
@test "threads: -m keeps every line, and its number, where rows suddenly outgrow their text" {
  for group in {10..39}; do
    yes "${group}a" | head -n 3000
    seq -f "${group}b%03g" 500
  done >bursts
  tac bursts >reversed
  seq 10 40 >few
  for locale in $(locales); do
    LC_ALL=$locale
    like_gnu -m -S 256K bursts few bursts
    like_gnu -ms -S 256K -k1.1,1.3 bursts few
    like_gnu -m -S 256K few reversed bursts
    for line in {3100..3400..50}; do
      sed "${line}s/.*/0/" bursts >broken
      refuses "broken: line $line: *out of order" -m -S 256K --join=inner -k1,1 few broken
    done
  done
}

@test "-m takes fewer files at once if their lines are long" {
  data long 2 | sort | split -n r/100 - long.
  data urls 2 | sort | split -n r/100 - short.
  measured -m -S 4M --parallel=1 short.*
  (($(figure merge_passes) == 1))
  measured -m -S 4M --parallel=1 long.*
  (($(figure merge_passes) == 2))
  cmp out <(sort -m long.*)
  cmp <(ovcsort -m -S 4M <(cat long.aa) long.*b) <(sort -m long.aa long.*b)
}

# bats test_tags=slow
@test "threads: -m passes the last input's tail on as it is, but only once the others are through" {
  data urls 3 >in
  : >empty
  for locale in $(locales); do
    LC_ALL=$locale
    sort in >sorted
    head -n 10 sorted >low
    tail -n 9000 sorted | head -n 1 >high
    cat sorted in >late
    sed p sorted >twice
    like_gnu -m in
    like_gnu -m -S 1M empty low late
    like_gnu -m -S 1M late high low
    like_gnu -m -S 1M --batch-size=2 high late low low
    like_gnu -ms -S 1M -k1.1,1.5 late low
    like_gnu -ms -S 1M -k1.1,1.5 low late
    like_gnu -mu -S 1M low twice
    cmp <(ovcsort -m -S 1M --limit=50000 low late) <(sort -m low late | head -n 50000)
  done
}

# bats test_tags=seeded
@test "--debug underlines and warns where GNU sort does" { model gnu debug 100; }
# bats test_tags=seeded
@test "the portable vector routines give the same output" { OVCSORT_VECTOR=portable model gnu large 8; }
