#!/usr/bin/env bats
# Results are cells until they are written, and one chain orders and limits them after every operator.
load ../helpers

# bats test_tags=seeded
@test "threads: formats, selections, keys, operators, --order-by and --limit combine as a model predicts" {
  model combinations whole_job 480
}

@test "--order-by works after -u and --per-group" {
  gives 'host,ms\na,30\nb,20\na,40\nb,5\n' 'host,ms\nb,5\na,30\n' --csv -k host -k ms:n --per-group=1 --order-by=ms:n
  gives 'a 3\nb 1\na 0\n' 'b 1\na 3\n' -u -k1,1 --order-by=2:n
}

@test "a limit counts whole records, whatever their cells hold" {
  printf 'k\tw\na\t"x\ny"\nb\tz\n' >right
  warns 'has no quoting' 'k\tv\na\t"5 pipe\nb\t2\nc\t3\n' 'k\tv\tw\na\t"5 pipe\t"x\ny"\n' --tsv --join --limit=1 - right
}

@test "--order-by finds its column whatever the other cells hold" {
  printf 'k\tu\na\t"x\ty"\nb\tq\n' >right
  warns 'has no quoting' 'k\tt\tn\nb\tp\t2\na\t"Hi" he said\t1\n' 'k\tt\tn\tu\na\t"Hi" he said\t1\t"x\ty"\nb\tp\t2\tq\n' \
    --tsv -k k --join --order-by=n:n - right
  gives 'a   z 1\nb y 2\nc  x 3\n' 'c  x 3\nb y 2\na   z 1\n' -k1,2 --agg=sum:3 --order-by=2
}

@test "a number stays one field where the decimal mark is the separator" {
  needs_locales
  LC_ALL=de_DE.UTF-8 gives 'b,3\na,1\na,2\n' 'a,1.5\nb,3\n' -t, -k1,1 --agg=mean:2 --order-by=mean
  gives 'a.1\na.2\n' 'a.1,5\n' -t. -k1,1 --agg=mean:2
}

@test "a join with -m writes one quoting, however late the left's shows" {
  { echo k,v && seq -f '1,%g' 300000 && echo '9,"a \"b\", c"'; } >left
  printf 'k,w\n1,"x""y"\n9,"x""y"\n' >right
  { echo k,v,w && seq -f '1,%g,"x\"y"' 300000 && echo '9,"a \"b\", c","x\"y"'; } >expected
  { echo k,v,w && seq -f '1,%g,"x""y"' 300000 && echo '9,"a ""b"", c","x""y"'; } >expected-of-pipe
  for size in 256K 1G; do
    ovcsort --csv -m --join -k k -S $size left right >out
    cmp out expected
    ovcsort --csv -m --join -k k -S $size <(cat left) right >out
    cmp out expected-of-pipe
  done
}

@test "memory follows a limit of any size" {
  needs_plain_build
  seq -f 'k %g' 3000 >numbers
  measured --join --order-by=2n --limit=1025 numbers numbers
  cmp out <(seq -f 'k 1 %g' 1025)
  (($(figure temp_bytes_written) == 0))
  measured --join --order-by=2nr --limit=20000 -S 64M numbers numbers
  [[ $(tail -1 out) == 'k 2994 2000' ]]
  (($(figure temp_bytes_written) == 0))
}

@test "threads: ties of --order-by keep their order in a locale, where most results are identical" {
  needs_locales
  awk 'BEGIN { for (i = 1; i <= 600000; i++) print i % 3 "," (i % 7 ? "x" : "y") "," (i % 997 ? "p" : i) }' >rows
  sort -s -t, -k1,1 rows | sort -s -t, -k2,2 >expected
  for size in 20M 1G; do
    LC_ALL=en_US.UTF-8 ovcsort -s -t, -k1,1 --order-by=2 --parallel=8 -S $size rows >out
    cmp out expected
  done
}
