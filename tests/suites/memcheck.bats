#!/usr/bin/env bats
# The ordinary build reads no uninitialized memory, as valgrind sees it.
load ../helpers

clean() { valgrind -q --error-exitcode=99 "$OVCSORT" "$@" >out; }

@test "memcheck: every kind of key" {
  data bed 0.01 >in
  clean /dev/null
  for flags in s r n g h M V R fd; do clean "-$flags" -k2,2 -k4 in; done
  clean <in
  clean -k2,2n --debug in 2>/dev/null
  LC_ALL=en_US.UTF-8 clean -k1,1 -k4 in
}

@test "memcheck: tables, operators and sorted files" {
  data csv 0.01 >in
  clean --csv -k city -k amount:nr -o in.ovc in
  clean -m --count in.ovc in.ovc
  clean --csv -k city --agg=sum:amount,min:amount,distinct:amount in
  clean --csv --join=full -k city in in
  clean -k1:date <(printf '2024-03-05\n5 March 2023\n')
  clean -c in.ovc
}

@test "memcheck: threads, temp files, repeats and long lines" {
  { data urls 0.6 && printf '%0300000d\n' 7; } >in
  clean --parallel=2 -S 1M --compress-temp=zstd -o sorted in
  clean --parallel=2 -m -u sorted sorted
  clean --parallel=2 -k1.9 --limit=5 in
  data words 0.6 | clean --parallel=2 --count
}
