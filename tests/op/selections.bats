#!/usr/bin/env bats
# --where, --having, --fields, coarse keys, keys from the end, stddev and list. See also results.bats, for the model.
load ../helpers

table='id,city,amount\n1,"Rome, IT",10.5\n2,Paris,9\n3,"Rome, IT",\n4,"Os""lo",100\n'

# ids IDS ARGUMENT...: which of the table's records the arguments keep.
ids() { gives "$table" "id\n$1" --csv --fields=id "${@:2}"; }

@test "--where compares text with = and numbers with <, and an empty cell is neither less nor greater" {
  ids '1\n3\n' --where='city=Rome, IT'
  ids '4\n' --where='city = Os"lo'
  ids '1\n4\n' --where='amount>9'
  ids '2\n' --where='amount<=9'
  ids '3\n' --where='amount='
  ids '1\n2\n4\n' --where='amount!='
  ids '' --where='amount=9.0'
  ids '2\n' --where='amount:n=9.0'
  ids '1\n3\n' --where='city>Q'
  ids '1\n' --where='amount>9' --where='city!~^O'
  gives 'a 404\nb 200\nc\n' 'a 404\n' --where=2=404
  gives 'a 404\nb 200\nc\n' 'b 200\n' --where='2<300'
  gives '{"u":{"n":"bo"}}\n{"u":{"n":"cy"}}\n{}\n' '{"u":{"n":"bo"}}\n' --jsonl --where='u.n~^(ann|bo)'
}

@test "a typed condition compares as its key sorts" {
  gives 't\n2024-03-01T01:00:00+02:00\n2024-03-01 00:00\n' 't\n2024-03-01 00:00\n' --csv --where='t:date>=2024-03-01'
  gives 'v1.10\nv1.9\nv1.2\n' 'v1.10\n' --where='1:V>v1.9'
  gives '2K\n900\n1M\n' '1M\n2K\n' --where='1:h>1K'
  gives 'Ann\nann\nbo\n' 'Ann\nann\n' --where='1:f=ANN'
  gives '10.0.3.4\n10.1.0.1\n' '10.0.3.4\n' --where='1:ip/16=10.0.0.0'
}

@test "a bad condition is an error before any output" {
  rejects "no column is named 'town'" "$table" --csv --where=town=x
  [[ -z $output ]]
  rejects 'missing closing parenthesis' "$table" --csv --where='city~('
  rejects "'soon' is not a date" "$table" --csv --where='city:date>soon'
  rejects "'x' is not a number" "$table" --csv --where='amount:n>x'
  rejects 'needs a key, one of' "$table" --csv --where=city
  rejects 'neither less nor greater' "$table" --csv --where='amount<'
  rejects "no record has a value at 'b'" '{"a":1}\n' --jsonl --where=b=1
  rejects "no column of the result is named 'n'" "$table" --csv --count --having='n>1'
  rejects 'runs away' "$(printf 'a%.0s' {1..60})b\n" --where='1~^(a|aa)+$'
}

@test "in a join, a condition applies to each input that has the column" {
  printf 'k,w\na,1\nb,2\nc,3\n' >right
  gives 'k,v\na,1\nb,1\nc,0\n' 'k,v,w\na,1,\nb,1,2\n' --csv --join=left -kk --where=v=1 --where='w>1' - right
  gives 'k,v\na,1\nb,1\n' 'k,v,w\nb,1,2\nc,,3\n' --csv --join=full -kk --where='k!=a' - right
}

@test "a message names the input's line though --where has dropped lines before it" {
  rejects 'line 4' 'k,v\na,1\na,2\nb,x\n' --csv --where=k=b --agg=sum:v
}

@test "threads: --where and --fields work with -m, -c, --presorted, --rejects and slices" {
  data bed 3 | sort -k1,1 -k2,2n >in
  awk '$5 > 500' in >expected
  ovcsort -m -k1,1 -k2,2n --where='5>500' --parallel=3 in | cmp - expected
  ovcsort -k1,1 -k2,2n --presorted=1 --where='5>500' --parallel=3 in | cmp - expected
  printf 'b 1\na 0\nc 1\n' | ovcsort -c --where=2=1
  for i in 1 2 3; do ovcsort -k1,1 -k2,2n --where='5>500' --fields=4,1 --slice=$i/3 -o $i.ovc in; done
  for i in 1 2; do ovcsort -m --where='5>500' --fields=4,1 --part=$i/2 ./?.ovc; done | cmp - <(awk '{ print $4, $1 }' expected)
  warns '1 record' 'k,v\na,x\nb,y\nb,2\n' 'v_sum\n2\n' --csv --where=k=b --agg=sum:v --rejects=bad
  [[ $(<bad) == $'k,v\nb,y' ]]
}

@test "a condition on the first key of a sorted file reads a few blocks" {
  seq 1 1500000 | awk '{ print $1, "x" $1 % 7 }' >in
  ovcsort -k1,1n -o up.ovc in
  ovcsort -k1,1nr -o down.ovc in
  ovcsort -k1,1 -o text.ovc in
  for file in up down text; do
    measured -m --where=1=765432 $file.ovc
    [[ $(<out) == '765432 x3' ]]
    [[ $file != text ]] || (($(figure bytes_in) < $(wc -c <in) / 10))
  done
  for file in up down; do
    measured -m --where='1:n>=500000' --where='1:n<500100' $file.ovc
    sort -n out | cmp - <(sed -n 500000,500099p in)
    (($(figure bytes_in) < $(wc -c <in) / 10))
  done
}

@test "--having comes before --order-by and --limit" {
  gives 'a\nb\nb\nc\nc\nc\n' '      2 b\n' --count --having='count>1' --order-by=count --limit=1
  gives 'k,v\na,1\nb,5\nb,6\n' 'k,v_sum\nb,11\n' --csv -kk --agg=sum:v --having='sum>2'
}

@test "--fields keeps the cells' bytes, and the header follows" {
  gives 'a,"b",c,d,e\r\n"1",2,"x,y",4,5\r\n' 'c,a,d,e\r\n"x,y","1",4,5\r\n' --csv --fields=c,1,4-
  gives 'a,b,c\n1\n' 'c,a\n,1\n' --csv --fields=c,a
  gives '{"a":{"b":[1, 2]},"c":"\\u00e9"}\n' '{"c":"\\u00e9","a.b":[1, 2],"d":null}\n' --jsonl --fields=c,a.b,d 2>/dev/null ||
    grep -q "'d'" errors
  gives 'x:1:b\ny:2:a\n' 'a:2\nb:1\n' --field : -k3 --fields=-1,2
  rejects "past the result's last column" "$table" --csv --fields=4
}

@test "columns that nothing needs are not spilled, and ties keep their order" {
  data urls 1 | tr -d , | awk -v OFS=, 'BEGIN { print "k,id,note" } { print NR % 5, NR, $0 $0 $0 $0 $0 $0 $0 $0 $0 $0 $0 $0 }' >in
  measured --csv -t, -kk --fields=id -S 1M --compress-temp=none in
  cmp out <(echo id && tail -n +2 in | sort -s -t, -k1,1 | cut -d, -f2)
  (($(figure temp_bytes_written) < $(wc -c <in) / 8))
  gives '1 b x\n1 a y\n' 'y\nx\n' -k1,1 --fields=3
}

# bats test_tags=seeded
@test "coarse keys group as Python's dates, fractions and networks do" { model selections coarse_keys 96; }

@test "a coarse key needs a step that its type knows" {
  refuses 'invalid' -k1:date/1x /dev/null
  refuses 'invalid' -k1:n/0 /dev/null
  refuses 'invalid' -k1:ip/129 /dev/null
  refuses 'invalid' -k1:V/2 /dev/null
  gives 'a/b:n/2,c\n2,x\n1,y\n' 'a/b:n/2,c\n1,y\n2,x\n' --csv -k 'a/b:n/2'
}

@test "sorted files keep coarse keys and keys from the end, in format version 3" {
  printf '/b/c 25\n/a 11\n/x/y/a 19\n' >in
  ovcsort -s -k2:n/10 -o coarse.ovc in
  ovcsort -t/ -k-1 -o last.ovc in
  [[ $(od -An -tu1 -j8 -N1 coarse.ovc) -eq 3 && $(od -An -tu1 -j8 -N1 last.ovc) -eq 3 ]]
  gives '' '10 2\n20 1\n' -m --agg=count coarse.ovc
  gives '/q/b 0\n' '/a 11\n/x/y/a 19\n/q/b 0\n/b/c 25\n' -m last.ovc -
}

@test "-k -1 is the last field of each record" {
  gives 'a/b/z\nc/y\nx\n' 'x\nc/y\na/b/z\n' -t/ -k -1
  gives 'a b 10\nc 9  \n' 'c 9  \na b 10\n' -k -1n
  gives 'p 2 a\nq r 1 b\nz\n' 'z\nq r 1 b\np 2 a\n' -k -2,-2n
  gives 'a,-1,b\n1,y,1\n2,x,2\n' 'a,-1,b\n2,x,2\n1,y,1\n' --csv -k -1
}

# bats test_tags=seeded
@test "stddev is right for large values that lie close together" { model selections deviations 80; }

@test "stddev of one value is empty, and list is quoted as the format needs" {
  gives 'k,v\na,1\nb,2\nb,\nb,4\n' 'k,v_stddev,v_list\na,,1\nb,1.4142135623731,"2,4"\n' --csv -kk --agg=stddev:v,list:v
  gives '{"v":"a\\"b"}\n{"v":2}\n' '{"v_list":"a\\"b,2"}\n' --jsonl --agg=list:v
  gives '{"k":1,"v":"two"}\n{"k":2,"v":"nine"}\n{"k":3,"v":"one"}\n' '{"k":2}\n{"k":3}\n{"k":1}\n' --jsonl -kk --agg=list:v --order-by=list --fields=k
}

@test "threads: a list keeps the order of the input beyond memory" {
  seq 300000 | awk '{ print $1 % 3, $1 * 7919 % 100003 }' >in
  measured -k1,1 --agg=list:2 -S 1M --parallel=3 in
  cmp out <(for key in 0 1 2; do echo "$key $(awk -v key=$key '$1 == key { print $2 }' in | paste -sd,)"; done)
  (($(figure initial_runs) > 1))
}
