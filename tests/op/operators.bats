#!/usr/bin/env bats
# Counts, aggregates, limits, segments and joins.
load ../helpers

# bats test_tags=seeded
@test "threads: --count, --repeated and --singletons give what uniq does" { in_two_locales operators counts 16; }
# bats test_tags=seeded
@test "threads: --limit gives what head does" { in_two_locales operators top 10; }

@test "--limit drops no line whose first number ties with that of the last one kept" {
  data bed 2 >in
  for keys in -k2,2nr '-k5,5n -k2,2n' '-k5,5nr -k4,4' '-s -k5,5n'; do
    read -ra words <<<"$keys"
    cmp <(ovcsort --limit=50 "${words[@]}" in) <(sort "${words[@]}" in | head -n 50)
  done
  seq 300000 -1 1 | awk '{ print ($1 % 100 ? 2e13 : 1e13), $1 }' OFMT=%.0f >in
  cmp <(ovcsort --limit=50 -k1,1n -k2,2n in) <(sort -k1,1n -k2,2n in | head -n 50)
}

# bats test_tags=seeded
@test "threads: --agg gives what datamash does" { in_two_locales operators aggregates 16; }
# bats test_tags=seeded
@test "sums of decimals are exact" { model operators exact_sums 10; }
# bats test_tags=seeded
@test "threads: --presorted gives what a whole sort does" { in_two_locales operators segments 10; }
# bats test_tags=seeded
@test "threads: --join gives what join does" { in_two_locales operators joins 14; }

@test "--agg writes the key fields, then the aggregates" {
  gives 'x 1\ny 2\nx 4\n' 'x 5\ny 2\n' -k1,1 --agg=sum:2
  gives '0.1\n0.2\n' '0.3 2\n' --agg=sum:1,count
  gives 'a  x\nb x\n' 'x 2\n' -k2,2 --agg=count
  gives 'k 1\nk 1\nk 0\nm -0.001\nn 99.999999999999999\nn 100.000000000000000\n' 'k 0.66666666666667\nm -0.001\nn 100\n' -k1,1 --agg=mean:2
}

@test "--agg names its columns, skips empty cells and keeps cells quoted" {
  gives 'city,amount\r\n"a,b",1.50\r\nc,\r\n"a,b","1,000"\r\n"a,b",\r\n' \
    'city,count,amount_count,amount_sum,amount_max,amount_last,amount_distinct\r\n"a,b",3,2,1001.50,"1,000","1,000",2\r\nc,1,0,0,,,0\r\n' \
    --csv -k city --agg=count,count:amount,sum:amount,max:2,last:amount,distinct:amount
  gives 'k,v\na,"1,5"\na,"2,25"\n' 'k,v_sum\na,"3,75"\n' --csv -k k --agg=sum:v
}

@test "--agg refuses a cell that is no number, naming line and field" {
  refuses "line 2: 'many' in field 2 is not a number" -k1,1 --agg=sum:2 <(printf 'a 1\nb many\nc more\n')
}

@test "--count in CSV is a last column" {
  gives 'k,v\r\nb,1\r\na\r\nb,2\r\n' 'k,v,count\r\na,,1\r\nb,1,2\r\n' --csv -k k --count
}

# bats test_tags=slow
@test "threads: a result that fits in memory spills nothing" {
  data bed 40 >in
  for options in -u --count --agg=sum:2,max:3,last:4 --limit=100; do
    measured -S 4M --parallel=2 -k1,1 -k5,5n $options in
    [[ $(figure temp_bytes_written) == 0 && $(figure records_out) == "$(wc -l <out)" ]]
  done
}

# bats test_tags=slow
@test "--presorted spills only a segment that does not fit" {
  data bed 20 | sort -s -k5,5n >in
  measured -S 4M --presorted=1 -k5,5n -k2,2n in
  cmp out <(sort -k5,5n -k2,2n in)
  [[ $(figure temp_bytes_written) == 0 ]]
  data bed 10 | sed 's/^/9\t9\t9\t9\t99\t/' >>in
  measured -S 4M --presorted=1 -k5,5n -k7,7n in
  cmp out <(sort -k5,5n -k7,7n in)
  (($(figure temp_bytes_written) > 0 && $(figure temp_bytes_written) < 20000000))
}

@test "--presorted writes a segment before the input ends" {
  mkfifo in out
  "$OVCSORT" --presorted=1 -k1,1 -k2,2 <in >out &
  exec 5>in 6<out
  printf 'a 2\na 1\nb 9\n' >&5
  read -r -t 30 first <&6
  [[ $first == 'a 1' ]]
  exec 5>&-
  [[ $(cat <&6) == $'a 2\nb 9' ]]
}

@test "--presorted names the line that breaks the claim" {
  refuses 'line 90001: *--presorted=1' --presorted=1 -k1,1n -S 1 <(seq 90000 && seq 90000)
}

@test "a join keeps key types, and joins CSV headers and cells" {
  printf '07 l\n10 m\n' >left
  printf 'r  7\ns 8\n' >right
  gives '' '07 l r\n8  s\n10 m \n' --join=full -k1,1n --right-key=2,2 left right
  printf 'name,id\r\n"a,b",1\r\n' >left
  printf 'key;note\n1;x,y\n2;"q"""\n' >right
  gives '' 'id,name,note\r\n1,"a,b","x,y"\r\n2,,"q"""\r\n' --csv --join=right -k id --right-key=key left right
  gives '' 'name,id\r\n"a,b",1\r\n' --csv --join=semi -k id --right-key=key left right
}

@test "threads: a join's group that is larger than memory spills" {
  printf 'k 1\nk 2\n' >left
  seq 300000 | sed 's/^/k /' >right
  cmp <(ovcsort --join -S 1 --parallel=3 left right) <(join left right)
}

@test "combinations that make no sense are refused with the reason" {
  touch a b
  refuses 'no key is both' --repeated --singletons a
  refuses 'add count to the aggregates' --count --agg=sum:1 a
  refuses 'a check writes no records' -c --limit=1 a
  refuses 'pipe the join' --join --count a b
  refuses 'needs two inputs' --join a
  refuses 'needs --join' --right-key=1 a
  refuses 'more keys than' --presorted=2 -k1,1 a
  refuses 'different flags' --join -k1,1n --right-key=1,1M a b
  refuses 'needs a field' --agg=sum a
  refuses 'a join with -m needs sorted inputs' -m --join <(printf 'b\na\n') b
}
