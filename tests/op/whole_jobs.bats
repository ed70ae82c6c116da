#!/usr/bin/env bats
# --order-by, --per-group, --input-order, --set, --all-repeated, quantiles, and the options of joins.
load ../helpers

# bats test_tags=seeded
@test "threads: --per-group gives what Python does" { in_two_locales whole_jobs per_group 30; }
# bats test_tags=seeded
@test "threads: --all-repeated gives what Python does" { in_two_locales whole_jobs all_repeated 16; }
# bats test_tags=seeded
@test "threads: --set gives what Python does" { in_two_locales whole_jobs sets 16; }
# bats test_tags=seeded
@test "threads: the operations on whole lines give what Python does" { in_two_locales whole_jobs whole_lines 24; }
# bats test_tags=seeded
@test "threads: counts in another order are what Python has" { in_two_locales whole_jobs counted 20; }
# bats test_tags=seeded
@test "threads: aggregates, in any order, are what Python has" { in_two_locales whole_jobs aggregated 50; }
# bats test_tags=seeded
@test "threads: an ordered join is what Python has" { in_two_locales whole_jobs joined 10; }

@test "--order-by finds columns by name, by label and by position, and knows their types" {
  local in='b 10\na 9\nb 1\nc 100\n'
  for key in sum 2_sum 2; do gives "$in" 'a 9\nb 11\nc 100\n' -k1,1r --agg=sum:2 --order-by=$key; done
  gives "$in" 'c 100\nb 11\na 9\n' -k1,1 --agg=sum:2 --order-by=2r
  gives "$in" 'c 100\nb 11\na 9\n' -k1,1 --agg=sum:2 --order-by=sum:d
  gives "$in" '1 1\n9 1\n10 1\n100 1\n' -k2,2nr --agg=count --order-by=1
  gives 'a b 2\nc d 1\n' 'c d 1\na b 2\n' -k1,2 --agg=sum:3 --order-by=3
  gives 'x y z\nw\nw\n' '      2 w\n      1 x y z\n' --count --order-by=1r
  warns "name 'count' twice" 'k,count\na,9\nb,1\nb,1\n' 'k,count,count\nb,1,2\na,9,1\n' --csv --count --order-by=count:r
  gives 'k;v\na;1,5\nb;1,25\n' 'k;v_sum\nb;1,25\na;1,5\n' --csv -kk --agg=sum:v --order-by=v_sum
  gives 'k,v\na,\nb,2\nc,3\n' 'k,v_mean\nc,3\nb,2\na,\n' --csv -kk --agg=mean:v --order-by=v_mean:r
  gives '{"u":{"id":1}}\n{"u":{"id":2}}\n' '{"u.id":2,"count":1}\n{"u.id":1,"count":1}\n' --jsonl -ku.id --agg=count --order-by=u.id:r
  gives '' '' --csv -kk --agg=sum:v --order-by=v_sum
  warns 'no result has a value for --order-by=x' '{"a":1}\n' '{"a":1,"count":1}\n' --jsonl --count --order-by=x
  warns '1 cells*went last' 'k,v\na,x\nb,2\n' 'k,v,count\nb,2,1\na,x,1\n' --csv --count --order-by=v:n
  rejects "no column of the result is named 'mean'*'2_sum'" "$in" -k1,1 --agg=sum:2 --order-by=mean
  rejects 'more than one column' "$in" --agg=sum:2,sum:2,max:2 --order-by=sum
  rejects "past the result's last column, which is 2" "$in" -k1,1 --agg=sum:2 --order-by=3
}

@test "a range of columns is one key of --per-group" {
  gives 'a,b,c\n1,1,2\n1,2,1\n1,1,1\n' 'a,b,c\n1,1,1\n1,2,1\n' --csv -k1,2 -k3 --per-group=1
  gives 'k,v\n1,b\n1,a\nsum,2\n' 'k,v\n1,a\nsum,2\n' --csv --footer -kk -kv --per-group=1
}

# bats test_tags=slow
@test "memory follows the result of --per-group, and the limit of --order-by" {
  data bed 60 >in
  measured -S 12M --parallel=2 -k1,1 -k2,2nr --per-group=3 in
  cmp out <(sort -k1,1 -k2,2nr in | awk 'n[$1]++ < 3')
  (($(figure temp_bytes_written) == 0))
  seq 1000000 >in
  measured -S 4M -m -n --count --order-by=count:r --limit=2 in
  diff out <(printf '      1 %d\n' 1 2)
  (($(figure temp_bytes_written) == 0))
}

@test "threads: a quantile is exact where one group exceeds memory" {
  seq 400001 | shuf --random-source=<(yes) >in
  measured -S 1M --parallel=3 --agg=median:1,p99.9:1,p0.0001:1 in
  [[ $(<out) == '200001 399601 1.4' ]]
  (($(figure initial_runs) > 1))
}

@test "--agg takes types, quoted names and abbreviations, and may be repeated" {
  gives 'd\n13/01/2024\n02/03/2024\n' 'd_min,d_max\n13/01/2024,02/03/2024\n' --csv --agg=min:d:date --agg=max:d:date
  gives 'v1.9\nv1.10\n' 'v1.10 v1.9\n' --agg=max:1:V,max:1:text
  gives '"a, b",c:n\n1,5\n2,40\n' '"a, b_sum",c:n_max\n3,40\n' --csv --agg='sum:"a, b",max:c:n'
  gives '1\n2\n6\n' '3 2\n' --agg=me:1,med:1
  warns '1 missing value was skipped' 'd\nNA\n2024-01-02\n' 'd_max\n2024-01-02\n' --csv --agg=max:d:date
  rejects "'soon'*is not a date" 'd\nsoon\n' --csv --agg=max:d:date
  refuses "median, p0 to p100, stddev or list, not 'p101'" --agg=p101:1
}

@test "empty keys match in a join, with a warning if that multiplies rows, or stay apart" {
  printf 'k,v\n,1\n,2\na,3\n' >right
  local left='k,v\n,x\na,y\n'
  warns '2 joined records*--empty-keys=apart' "$left" 'k,v,v\na,y,3\n,x,1\n,x,2\n' --csv --join -kk - right
  gives "$left" 'k,v,v\na,y,3\n,x,1\n,x,2\n' --csv --join -kk --empty-keys=match - right
  gives "$left" 'k,v,r_v\na,y,3\n' --csv --join -kk --empty-keys=apart --right-prefix=r_ - right
  gives "$left" 'k,v,v\na,y,3\n,,1\n,,2\n,x,\n' --csv --join=full -kk --empty-keys=apart - right
  gives "$left" 'k,v\n,x\n' --csv --join=anti -kk --empty-keys=apart - right
  printf '{"k":null,"v":1}\n{"k":"","v":2}\n' >right
  gives '{"v":0}\n{"k":"","v":0}\n' '{"k":"","v":0,"r_v":2}\n' --jsonl --join -kk --empty-keys=apart --right-prefix=r_ - right
}

@test "combinations without a meaning are refused with the reason" {
  printf 'b\na\n' | tee a >b
  refuses 'a check writes no records' -c --order-by=1 a
  refuses '--order-by takes whole columns' --count --order-by=1.2 a
  refuses '--input-order needs -u' --input-order a
  refuses '--group-keys needs --per-group' --group-keys=2 a
  refuses '--group-keys=2 counts more keys than the 1' -k1,1 --per-group=1 --group-keys=2 a
  refuses '--presorted=2 would part the groups' -k1,1 -k2,2 --per-group=1 --presorted=2 a
  refuses '--per-group and -u conflict' --per-group=1 -u a
  refuses '--all-repeated and --count conflict' --all-repeated --count a
  refuses '--set needs two inputs' --set=xor a
  refuses '--set and --count conflict' --set=xor --count a b
  refuses '--set and --slice conflict' --set=xor --slice=1/2 a b
  refuses 'only one input of --set' --set=xor - -
  refuses 'out of order*needs sorted inputs' -m --set=xor a b
  refuses '--input-order and a sorted file as output conflict' -u --input-order -o out.ovc a
  refuses '-c and --all-repeated conflict' -c --all-repeated a
  refuses '--empty-keys needs --join' --empty-keys=apart a
}

# bats test_tags=sanitized
@test "threads: one group that spans many key ranges is worked on side by side" {
  awk 'BEGIN { for (i = 0; i < 200001; i++) print "k", i * 7919 % 200001 }' >left
  printf 'a 1\nk x\nk y\nz 2\n' >right
  for size in 5M 1G; do
    ovcsort --parallel=4 -S $size --agg=median:2,p25:2,distinct:2,count left >out
    [[ $(<out) == '100000 50000 200001 200001' ]]
    ovcsort --parallel=4 -S $size --join=full left right >out
    { echo 'a  1' && awk '{ print $0, "x"; print $0, "y" }' left && echo 'z  2'; } | cmp - out
    ovcsort --parallel=4 -S $size --all-repeated -k1,1 left >out
    cmp out left
  done
}
