#!/usr/bin/env bats
# Valid tables and JSON Lines are read as such, and large odd ones in linear time and bounded memory.
load ../helpers

# bats test_tags=seeded
@test "tables that Python wrote come back whole, from files and pipes" { model standard tables 600; }

# bats test_tags=seeded
@test "JSON Lines that Python wrote come back whole, from files and pipes" { model standard json_lines 160; }

@test "a valid table outranks another separator that its cells are full of" {
  gives 'id,tags\nb,x;y;z\na,p;q;r\n' 'id,tags\na,p;q;r\nb,x;y;z\n' --csv -k1
  gives 'id,tags\nb,x|y|z\na,p|q|r\n' 'id,tags\na,p|q|r\nb,x|y|z\n' --csv -k1
  gives 'id,tags\nb,x;y;z\na,p;q;r\nd,s;t;u\nc\n' 'id,tags\na,p;q;r\nb,x;y;z\nc\nd,s;t;u\n' --csv -k1
  gives 'z,x;y;z\nb,p;q;r\n' 'b,p;q;r\nz,x;y;z\n' --csv --no-header -k2
  gives 'k,v,\nb,x,y\na,1,2\n' 'k,v,\na,1,2\nb,x,y\n' --csv -k1
  gives 'Name, first;age\nDoe, Jo;9\nAbe, Al;30\n' 'Name, first;age\nAbe, Al;30\nDoe, Jo;9\n' --csv -k2:nr
  rejects 'give -k once for each' 'a,b\nx,1\n' --csv -k a,b --count
  rejects 'give -k once for each' 'a,b\n2,1\n' --csv -k a,b --count
}

@test "a quoted cell may be of any length" {
  "$PYTHON" -c 'print("k,t\nb,\"" + "x" * 300000 + "\"\nz,\"two\nlines\"")' >table
  ovcsort --csv -k k table >out
  cmp table out
}

@test "a key that is part of a column keeps the column's name" {
  gives 'timestamp,v\n2024-01-02T10:00,1\n' 'timestamp,v_sum\n2024-01,1\n' --csv -k1.1,1.7 --agg=sum:v
  printf 'day,w\n2024-01-09,2\n' >right
  gives 'timestamp,v\n2024-01-02,1\n' 'timestamp,timestamp,v,day,w\n2024-01,2024-01-02,1,2024-01-09,2\n' --csv -k1.1,1.7 --join - right
}

@test "a line of spaces is blank, and the end mark of DOS is no record" {
  gives 'k,v\na,1\n  \nb,2\n' 'k,v,count\na,1,1\nb,2,1\n' --csv -k k --count
  gives 'k,v\na,1\n,\n  \n' 'k,v,count\na,1,1\n' --csv -k k --count
  gives 'k\nb\n \na\n' 'k\n \na\nb\n' --csv
  gives '{"a":2}\n  \t\n{"a":1}\n' '{"a":1}\n{"a":2}\n' --jsonl -k a
  gives 'n,c\nb,2\na,1\n\x1a' 'count\n2\n' --csv --agg=count
  gives 'n,c\r\nb,2\r\na,1\r\n\x1a' 'n,c\r\na,1\r\nb,2\r\n\x1a' --csv
  gives 'n,c\nb,2\na,1\x1a' 'n,c\na,1\nb,2\n\x1a' --csv
  gives 'n,c\nb,2\na,1\n\x1a\n' 'n,c\na,1\nb,2\n\x1a\n' --csv
  gives '{"a":2}\n{"a":1}\n\x1a' '{"a":1}\n{"a":2}\n\x1a' --jsonl -k a
  gives 'n\nb\n\x1a\n' 'n\n\x1a\nb\n' --csv
  gives 'b\n\x1a' '\x1a\nb\n'
}

@test "a header that looks like a record draws a warning, and one of years or numbers none" {
  warns --no-header 'chr1\t5\nchr1\t2\n' 'chr1\t5\nchr1\t2\n' --tsv -k2:n
  warns --no-header 'chr1\t5\nchr1\t2\n' '5_sum\n2\n' --tsv --agg=sum:2
  warns --no-header '2024-03-01,b\n2024-01-01,a\n' '2024-03-01,b\n2024-01-01,a\n' --csv -k1:date
  gives 'chr1\t5\nchr1\t2\n' 'chr1\t5\nchr1\t2\n' --tsv --header -k2:n
  gives 'land,2023\nb,7\na,5\n' 'land,2023\na,5\nb,7\n' --csv -k2:n
  gives '0,1\n4,7\n3,5\n' '0,1\n3,5\n4,7\n' --csv -k2:n
  gives 'id,50%\n4,7\n3,5\n' 'id,50%\n3,5\n4,7\n' --csv -k2:n
}

@test "a guessed decimal point draws a warning where the locale has a comma" {
  needs_locales
  LC_ALL=de_DE.UTF-8 warns --decimal-mark 'c\tpop\nb\t950\na\t12.500\n' 'c\tpop\na\t12.500\nb\t950\n' --tsv -k pop:n
  LC_ALL=de_DE.UTF-8 gives 'c\tpop\nb\t9.5\na\t12.500\n' 'c\tpop\nb\t9.5\na\t12.500\n' --tsv -k pop:n
  gives 'c\tpop\nb\t950\na\t12.500\n' 'c\tpop\na\t12.500\nb\t950\n' --tsv -k pop:n
}

@test "comments that name other columns, or follow the records, draw a warning" {
  printf '##v\n#CHROM\tPOS\tann\n1\t5\tx\n' >a.vcf
  printf '##v\n#CHROM\tPOS\tbob\n1\t2\ty\n' >b.vcf
  run -0 --separate-stderr ovcsort --comments -k1,1 a.vcf b.vcf
  says 'warning: *name different columns'
  printf '@PG\tID:a\nr\t1\t2\t3\n' >a.sam
  printf '@PG\tID:b\nq\t1\t2\t3\n' >b.sam
  gives '' '@PG\tID:a\n@PG\tID:b\nq\t1\t2\t3\nr\t1\t2\t3\n' --comments=@ a.sam b.sam
  warns "follows the first record*line 3: '##FASTA'" '##gff\nc\t1\n##FASTA\n>c\n' '##gff\n##FASTA\n>c\nc\t1\n' --comments -k1,1
  gives '#c\nk,v\na,"x\n#y"\n' '#c\nk,v\na,"x\n#y"\n' --comments --csv
}

@test "JSON has NaN and infinities, and lines may end in CR" {
  gives '{"k":"b","v":NaN}\n{"k":"a","v":-Infinity}\n' '{"k":"a","v":-Infinity}\n{"k":"b","v":NaN}\n' --jsonl -k k
  gives '{"v":Infinity}\n{"v":1}\n{"v":-Infinity}\n' '{"v":-Infinity}\n{"v":1}\n{"v":Infinity}\n' --jsonl -k v
  warns 'missing value' '{"v":NaN}\n{"v":Infinity}\n' '{"v_max":Infinity,"v_median":Infinity}\n' --jsonl --agg=max:v,median:v
  rejects 'not valid' '{"v":-NaN}\n' --jsonl
  gives '{"a":2}\r{"a":1}\r' '{"a":1}\r{"a":2}\r' --jsonl -k a
  gives '{"a":\r2}\n{"a":1}\n' '{"a":1}\n{"a":\r2}\n' --jsonl -k a
}

@test "of the readings of a path, the one that the records have wins" {
  gives '{"osm:id":2}\n{"osm:id":1}\n' '{"osm:id":1}\n{"osm:id":2}\n' --jsonl -k osm:id
  gives '{"id.orig_h":"b"}\n{"id.orig_h":"a"}\n' '{"id.orig_h":"a"}\n{"id.orig_h":"b"}\n' --jsonl -k id.orig_h
  gives '{"t":[2]}\n{"t":[1]}\n' '{"t":[1]}\n{"t":[2]}\n' --jsonl -k 't[0]'
  gives '{"a.b":1,"a":{"b":2}}\n{"a.b":2,"a":{"b":1}}\n' '{"a.b":2,"a":{"b":1}}\n{"a.b":1,"a":{"b":2}}\n' --jsonl -k a.b
  gives '{"x":{"a.b":2}}\n{"x":{"a.b":3}}\n' '{"x.a.b_sum":5}\n' --jsonl --agg=sum:x.a.b
  gives '{"k":1,"a.b":2}\n{"k":2,"a.b":1}\n' '{"k":2,"a.b":1,"count":1}\n{"k":1,"a.b":2,"count":1}\n' --jsonl -k k --count --order-by=a.b
  gives '{"k":1,"d":"01/02/2020"}\n{"k":2,"d":"25/01/2020"}\n' '{"k":2,"d":"25/01/2020","count":1}\n{"k":1,"d":"01/02/2020","count":1}\n' \
    --jsonl -k k --count --order-by=d:date
}

@test "a path that no record has must not drop or merge records" {
  printf '{"t":"a"}\n{"t":"b"}\n' | tee f >kept
  for operation in -u --count --per-group=1 --agg=count '-m -u'; do
    # shellcheck disable=SC2086 # It may be two options.
    refuses "no record has a value at 'txt'" --jsonl $operation -k txt -o f f
    cmp f kept
  done
  refuses "no record has a value at 'txt'" --jsonl --join -k txt f f
  warns 'no record has' '{"t":"b"}\n{"t":"a"}\n' '{"t":"b"}\n{"t":"a"}\n' --jsonl -k txt
}

@test "a result with a name twice, and a number matched with a string, draw a warning" {
  warns "member 'count' already" '{"k":"a","count":9}\n' '{"k":"a","count":9,"count":1}\n' --jsonl -k k --count
  warns "'count' twice" '{"count":9}\n' '{"count":9,"count":1}\n' --jsonl -k count --agg=count
  warns "'count' twice" 'count,v\n9,1\n' 'count,count\n9,1\n' --csv -k count --agg=count
  echo '{"id":"1"}' >right
  warns 'id:n' '{"id":1}\n' '' --jsonl --join -k id - right
  warns 'id:n' '{"id":1}\n' '' --jsonl --set=intersect -k id - right
  gives '{"id":1}\n' '{"id":1}\n' --jsonl --join -k id:n - right
}

# within MEGABYTES ARGUMENT...: the peak of memory, from a file and from a pipe. The input is the file "table".
within() {
  measured "${@:2}" table
  (($(figure peak_memory_bytes) < $1 * 1000000))
  mv out from-file
  # shellcheck disable=SC2002 # The pipe is the point.
  cat table | measured "${@:2}"
  (($(figure peak_memory_bytes) < $1 * 1000000))
  cmp out from-file
}

# linear TIMES ARGUMENT...: the checked build goes over no more than this many times the bytes that it reads.
linear() {
  "$OVCSORT_CHECKED" --stats=json "${@:2}" >out 2>stats
  (($(figure counted_work) < $1 * $(figure bytes_in)))
}

@test "a million empty rows take linear work and little memory, wherever they stand" {
  needs_plain_build
  for last in '' b,2; do
    "$PYTHON" -c 'import sys; print("k,v" + ",c" * 28 + "\na,1\n" + ("," * 29 + "\n") * 1000000 + sys.argv[1])' "$last" >table
    within 24 --csv -k k --agg=sum:v -S 16M
    diff out <(printf 'k,v_sum\na,1\n%b' "${last:+b,2\n,0\n}")
    linear 12 --csv -k k --agg=sum:v -S 16M table
    within 24 --csv -k k --nulls=first -S 16M
    (($(wc -l <out) == $(grep -c . table)))
  done
}

@test "samples and looking ahead take little memory" {
  needs_plain_build
  "$PYTHON" -c 'print("k,t"); [print(f"{1200 - i}," + "x" * 60000) for i in range(1200)]' >table
  within 24 --csv -k k:n -S 16M
  [[ $(sed -n '2s/,.*//p' out) == 1 ]]
  "$PYTHON" -c 'print("k,t\na,\"5 inch\n" + "b,a plain row of text\n" * 3000000, end="")' >table
  within 24 --csv -k k --count -S 16M
  diff out <(printf 'k,t,count\na,"5 inch,1\nb,a plain row of text,3000000\n')
  run -2 --separate-stderr ovcsort --csv --quote='"' -k k --count -S 16M table
  says 'line 2: a quote opens here and is never closed'
}

@test "long cells, footers and wide objects take linear work" {
  needs_plain_build
  "$PYTHON" -c 'print("k,t\na,\"" + "a line of a cell\n" * 66000 + "\"\nb,x")' >table
  linear 40 --csv -m -S 256K table
  cmp out table
  seq -f '%g,x' 100000 >table
  linear 40 --csv --no-header --footer=20000 table
  "$PYTHON" -c 'import json; [print(json.dumps({"id": i, **{f"m{j}": j for j in range(1000)}})) for i in range(100)]' >table
  linear 10 --jsonl --join -k id table table
  "$PYTHON" -c 'print(*(f"c{j}" for j in range(20000)), sep=","); print(*range(20000), sep=",")' >table
  linear 40 --csv --join --right-prefix=r_ table table
  [[ $(head -1 out) == *,r_c19999 ]]
}

@test "a set of many inputs takes temp space that follows their size" {
  "$PYTHON" -c '
for i in range(600):
    open(f"in{i}", "w").write("".join(f"{key}\n" for key in ["all", "all", f"pair{i // 2}", *(f"own{i}-{j}" for j in range(40))]) + "most\n" * (i > 0))'
  measured --set=xor -S 1M in*
  grep -h own in* | sort | cmp - out
  (($(figure temp_bytes_written) < 5 * $(figure bytes_in)))
  gives '' 'all\n' --set=intersect -S 1M in*
  gives '' 'all\n' --set=intersect --input-order in*
}
