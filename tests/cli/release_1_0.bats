#!/usr/bin/env bats
# The commands in the README and the manual of release 1.0, with what that release wrote for them. Its .ovc files are in
# fixtures/.
load ../helpers

@test "the documented commands of 1.0 give what they gave" {
  printf 'chr2\t30\tb\nchr10\t200\ta\nchr2\t100\tc\nchr2\t30\ta\n' >big.bed
  printf 'to\nbe\nor\nnot\nto\nbe\n' >words
  printf 'b\t1.5\na\t2\nb\t0.25\n' >sales
  printf 'city,amount\r\nOslo,"1,200.50"\r\nBern,7\r\nOslo,90\r\n,3\r\n' >sales.csv
  printf 'id,item\n2,pen\n1,"ink, red"\n3,pad\n' >orders.csv
  printf 'id,name\n1,A\n2,B\n' >customers.csv
  printf 'y 1\nx 2\n' >a
  printf 'x 3\nz 4\n' >b
  printf 'name size\nb 10\na 9\n' >table
  printf 'chr1\t20\nchr1\t3\nchr2\t1\n' >by-chromosome.bed
  gives '' 'chr10\t200\ta\nchr2\t30\ta\nchr2\t30\tb\nchr2\t100\tc\n' -k1,1 -k2,2n -S 64M big.bed
  gives '' 'city,amount\r\nBern,7\r\nOslo,"1,200.50"\r\nOslo,90\r\n,3\r\n' --csv -k city -k amount:nr sales.csv
  gives '' '      2 be\n      1 not\n      1 or\n      2 to\n' --count words
  gives '' 'be\nto\n' --repeated words
  gives '' 'not\nor\n' --singletons words
  gives '' 'chr10\t200\ta\nchr2\t100\tc\nchr2\t30\ta\nchr2\t30\tb\n' -k2,2nr --limit=100 big.bed
  gives '' 'city,amount_sum\r\nBern,7\r\nOslo,1290.50\r\n,3\r\n' --csv -k city --agg=sum:amount sales.csv
  gives '' 'id,item,name\n1,"ink, red",A\n2,pen,B\n3,pad,\n' --csv --join=left -k id orders.csv customers.csv
  gives '' 'a\t2\t1\nb\t1.75\t2\n' -t '\t' -k1,1 --agg=sum:2,count sales
  gives '' 'chr1\t3\nchr1\t20\nchr2\t1\n' --presorted=1 -k1,1 -k2,2n by-chromosome.bed
  gives '' 'x 2 3\ny 1 \n' --join=left -k1,1 a b
  gives '' 'name size\na 9\nb 10\n' --header -k2,2n table
  gives '' '' -k1,1 -o day1.ovc big.bed
  gives '' '      2 chr10\t200\ta\n      6 chr2\t100\tc\n' -m --count day1.ovc day1.ovc
  gives '' '' --csv -k city -o 2026.ovc sales.csv
  gives '' 'city,amount_sum\r\nBern,14\r\nOslo,2581.00\r\n,6\r\n' -m --agg=sum:amount 2026.ovc 2026.ovc
  gives '' '' --slice=1/2 -o 1.ovc words
  gives '' '' --slice=2/2 -o 2.ovc words
  gives '' 'be\nbe\nnot\nor\nto\nto\n' -m --part=1/1 1.ovc 2.ovc
}
