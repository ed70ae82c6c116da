#!/usr/bin/env bats
# The strategy that a job takes, and --explain.
load ../helpers

# ran STRATEGY ARGUMENT...: --explain foretells it, --stats confirms it, and the output is GNU sort's.
ran() {
  ovcsort --explain "${@:2}" | grep -q "^strategy  $1: ."
  measured "${@:2}"
  [[ $(figure strategy) == "$1" ]]
  local arguments=("${@:2}")
  sort "${arguments[@]/#--presorted=*/--parallel=1}" | cmp - out
}

@test "each strategy runs on the input that it is for" {
  data random 1 >lines
  sort lines >sorted
  ran rows -S 16M lines
  ran check -c sorted
  ran merge -m sorted sorted
  sed 's/^./& /' sorted | sort -s -k1,1 >keyed
  ran segments --presorted=1 -k1,1 -k2r keyed
  data ints 3 >numbers
  ran words -n numbers
  data words 5 >repeats
  ran groups -S 1G --parallel=2 repeats
  ran groups -u -k1.1,1.2 repeats
}

@test "--stats names the strategy that took over from word rows" {
  { data ints 3 && echo other; } >in
  ovcsort --explain -n -S 64M in | grep -q '^strategy  words'
  measured -n -S 64M in
  [[ $(figure strategy) == rows ]]
  sort -n in | cmp - out
}

@test "--explain shows what was guessed, and writes nothing else" {
  printf 'Report\n\nid;amount;when\n1;1,5;31/12/2020\n2;2,25;01/02/2021\n' >in.csv
  echo old >kept
  run -0 --separate-stderr ovcsort --explain --csv -k amount:n -k when:date,r --limit=1 -o kept --rejects=bad in.csv
  [[ -z $stderr && $(<kept) == old && ! -e bad ]]
  [[ $output == *"CSV, separator ';'"*because*"line 3, 3 columns"* ]]
  [[ $output == *"field 2 'amount': numeric, decimal mark ','"*"field 3 'when': date, day first, descending"* ]]
  [[ $output == *'read'*'sort > keep the first 1 > write'*'threads   1'*'memory '* ]]
}

@test "--explain says why -m does not merge" {
  printf 'a 1\nb 2\n' >in
  run -0 ovcsort --explain -m -k1,1 --agg=sum:2 in
  [[ $output == *'read > merge'* && $output != *'in spite of'* ]]
  run -0 ovcsort --explain -m -k1,1 --agg=median:2 in
  [[ $output == *'read > sort'*'in spite of -m, because this job needs more'* ]]
  run -0 ovcsort --explain -m "$TESTS/fixtures/outdated-1.1-sizes.ovc"
  [[ $output == *'read > sort'*"in spite of -m, because"*"earlier release's order"* ]]
}

@test "--explain fits a screen, and escapes what it quotes" {
  printf 'a\033[31m,b\n1,2\n' >in.csv
  run -0 ovcsort --explain --csv -k1,1 -k2,2 -k1,1r -k2,2n -k1,1V -k2,2g -k1,1f in.csv
  ((${#lines[@]} < 24))
  [[ $output == *'a\x1b[31m'* && $output != *$'\033'* ]]
}

@test "--explain fails as the job would, and says when memory limits the threads" {
  rejects "no column*'c'" 'a,b\n1,2\n' --explain --csv -k c
  data random 2 >in
  run -0 ovcsort --explain -S 1M --parallel=64 in
  [[ $output == *'threads   '*' of 64: memory'* ]]
}

# within MEGABYTES ARGUMENT...: the peak is within that -S and the manual's 8 MB.
within() {
  measured -S "$1M" "${@:2}"
  (($(figure peak_memory_bytes) <= ($1 + 8) << 20))
}

# bats test_tags=slow
@test "a merge stays within -S, whichever input has the largest decoder" {
  needs_plain_build
  data random 3 | sort >sorted
  echo a | zstd -q >00.zst
  zstd -q sorted -o 01.zst
  for n in {02..80}; do ln 01.zst "$n.zst"; done
  within 64 -m ./*.zst
  (($(wc -l <out) == 80 * $(wc -l <sorted) + 1))
  sort -c out
  echo a | gzip >a.gz
  data random 9 | sort | xz -0 --lzma2=preset=0,dict=8M >b01.xz
  for n in {02..12}; do ln b01.xz "b$n.xz"; done
  within 64 -m a.gz ./*.xz
  sort -c out
}

# bats test_tags=slow
@test "long keys that keep falling between two others stay within -S" {
  needs_plain_build
  local count=12000
  shared=$(printf '%016500d' 0)
  zigzag() { awk -v n=$count -v s="$shared" 'BEGIN { for (i = 0; i < n / 2; i++) printf "%s%05d\n%s%05d\n", s, i, s, n - 1 - i }'; }
  within 1 < <(zigzag)
  awk -v n=$count -v s="$shared" 'BEGIN { for (i = 0; i < n; i++) printf "%s%05d\n", s, i }' | cmp - out
  awk -v s="$shared" 'BEGIN { for (i = 0; i < 3000; i++) { print s "1"; s = s "0" } }' >growing
  within 1 growing
  tac growing | cmp - out
}
