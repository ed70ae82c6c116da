#!/usr/bin/env bats
# --shuffle. The model in results.bats has its combinations with other options.
load ../helpers

# bats test_tags=seeded
@test "each order of the ties is as likely as any other" { model records even_shuffle 24; }

@test "threads: a seed gives one order from a file, a pipe or compressed pieces, at any -S" {
  seq 200000 >in
  ovcsort --shuffle --seed=7 in >first
  sort -n first | cmp - in
  # Half of all neighbours are in order, and of the first tenth, a tenth stays there. The bounds are 6 deviations.
  awk '{ rises += $1 > last; last = $1; stay += NR <= 20000 && $1 <= 20000 }
    END { exit !(rises > 99220 && rises < 100780 && stay > 1750 && stay < 2250) }' first
  ovcsort --shuffle --seed=7 -S 1M --parallel=3 < <(cat in) | cmp - first
  split -n l/3 --filter="gzip -1 >\$FILE.gz" in
  ovcsort --shuffle --seed=7 --parallel=3 xa?.gz | cmp - first
  ovcsort --shuffle --seed=7 --where='1~7$' -S 1M in | cmp - <(grep '7$' first)
  ovcsort --shuffle --seed=8 in >other
  run -1 cmp -s first other
  ovcsort --shuffle in >first
  ovcsort --shuffle in >other
  run -1 cmp -s first other
}

@test "equal lines are parted, and the header stays on top" {
  { echo name && yes $'a\nb' | head -200; } >in
  ovcsort --shuffle --header --seed=1 in >out
  [[ $(head -1 out) == name ]]
  (($(uniq out | wc -l) > 60))
}

@test "with --limit it is a sample that needs no temp file" {
  seq 2000000 >in
  measured --shuffle --seed=3 --limit=1000 -S 4M in
  (($(figure temp_bytes_written) == 0 && $(sort -u out | wc -l) == 1000))
  awk '{ sum += $1 } END { exit !(sum / NR > 890000 && sum / NR < 1110000) }' out
}

@test "without a key, the results of an operator are shuffled" {
  seq 500 | sed p >in
  ovcsort --shuffle --count --seed=1 in >out
  sort out | cmp - <(sort in | uniq -c)
  run -1 sort -C out
  ovcsort --shuffle --count --seed=1 -S 1b --parallel=3 --limit=9 in | cmp - <(head -9 out)
}

@test "combinations without a meaning are refused with the reason" {
  refuses 'needs --shuffle' --seed=1
  refuses 'whole number' --shuffle --seed=-1
  refuses 'none tie' --shuffle -k1,1 --count
  refuses 'give -k' --shuffle --per-group=1
  refuses 'write text' --shuffle -o x.ovc
}
