#!/usr/bin/env bats
# Headers, comments and CSV.
# shellcheck disable=SC2016,SC2154 # Dollar signs are currency; Bats' run sets stderr.
load ../helpers

@test "threads: generated tables sort as Python's csv module reads them" { model tables generated 25; }

@test "a real table with quoted newlines does too" {
  [[ -f /usr/share/ieee-data/oui.csv ]] || skip "ieee-data is not installed"
  model tables real 2
}

@test "--header keeps lines on top, and writes them once" {
  printf 'z\ny\nd\na\n' >a
  printf 'z\ny\nc\n' >b
  gives '' 'z\ny\na\nc\nd\n' --header=2 /dev/null a b
  gives 'n:v\nb:1\na:2\n' 'n:v\na:2\nb:1\n' --header -t: -k v:nr
  gives 'only' 'only\n' --header=3
}

@test "--comments keeps leading comments on top, from every input" {
  gives '#z\n#y\nb\n#late\na\n' '#z\n#y\n#late\na\nb\n' --comments
  gives '//z\nname\nb\na\n' '//z\nname\na\nb\n' --comments=// --header
  printf '##one\n#CHROM\nb\n' >a
  printf '##two\n#CHROM\na\n' >b
  gives '' '##one\n##two\n#CHROM\na\nb\n' --comments a b
}

@test "records stay whole, and keys are the unquoted values" {
  gives 'k,v\n"x\ny,z",10\n"b",9\n5" nail,11\n' 'k,v\n"b",9\n"x\ny,z",10\n5" nail,11\n' --csv -k v:n
  gives 'k\n"b"\na\n"a""b"\n' 'k\na\n"a""b"\n"b"\n' --csv
}

@test "a header and no rows give the header" {
  gives 'k,v\n' 'k,v\n' --csv -k v
  gives '' '' --csv -k v
}

@test "line ends are kept, and a last record gets the file's" {
  gives 'k,v\r\nb,1\r\na,2' 'k,v\r\na,2\r\nb,1\r\n' --csv -k k
  gives 'k,v\rb,1\ra,2' 'k,v\ra,2\rb,1\r' --csv -k k
  { echo id,v && seq 60000 | rev | sed 's/$/,x/'; } | sed 's/$/\r/' >in
  cmp <(ovcsort --csv -k id -S 1 in) <(head -1 in && tail -n +2 in | sort -s -t, -k1,1)
}

@test "a name matches exactly, else apart from case and spaces" {
  gives 'a,A\n1,2\n2,1\n' 'a,A\n2,1\n1,2\n' --csv -k A
  gives 'x, Größe \n1,2\n2,1\n' 'x, Größe \n2,1\n1,2\n' --csv -k GRÖßE
  gives '2020,1\n2,1\n1,2\n' '2020,1\n1,2\n2,1\n' --csv -k =2020
  gives 'a:n,2nd\n1,2\n2,1\n' 'a:n,2nd\n2,1\n1,2\n' --csv -k =2nd -k a:n
  printf 'Id,ID,city\n' >in
  refuses "no column is named 'town'; the columns are 'Id', 'ID', 'city'" --csv -k town in
  refuses "more than one column is named 'id'; the columns are" --csv -k id in
  refuses 'past the last column*write =2020' --csv -k 2020 in
  refuses 'names only with a header' -k city in
}

@test "a position is that column alone, the sort is stable, and without -k all columns count" {
  gives 'b,2,z\na,10,y\nc,2,a\n' 'b,2,z\nc,2,a\na,10,y\n' --csv --no-header -k 2n
  gives 'x,y\na b,1\na,2\na,1\n' 'x,y\na,1\na,2\na b,1\n' --csv
}

@test "empty and missing cells go last in either direction" {
  gives 'k,v\n1,\n2\n3,b\n4,""\n5,a\n' 'k,v\n5,a\n3,b\n1,\n2\n4,""\n' --csv -k v
  gives 'k,v\n1,\n2\n3,1\n4,2\n' 'k,v\n4,2\n3,1\n1,\n2\n' --csv -r -k v:n
}

@test "blank lines are no records, except in a file of one column" {
  gives 'k,v\n\nb,1\n\r\na,2\n\n' 'k,v\na,2\nb,1\n' --csv
  gives 'k\n\nb\na\n' 'k\na\nb\n\n' --csv
}

@test "-u, -c and -m work on records" {
  gives 'k,v\n"a",1\na,2\n' 'k,v\n"a",1\n' --csv -u -k k
  printf 'k,v\n"a\nz",1\nc,2\n' >a
  printf 'k,v\nb,3\n' >b
  gives '' 'k,v\n"a\nz",1\nb,3\nc,2\n' --csv -m -k k a b
  run -1 --separate-stderr ovcsort --csv -c -k v:r a
  says 'a:4: disorder: c,2'
}

@test "-m counts every copy of a cell that is no number" {
  printf 'k\n1\n1\nx\nx\nx\n' >a
  run -0 --separate-stderr ovcsort --csv -m -k k:n a a
  says '6 cells could not be read'
  [[ ${lines[*]} == 'k 1 1 1 1 x x x x x x' ]]
}

@test "inputs whose headers differ are an error that shows the difference" {
  printf 'k,v\n' >a
  printf '\xef\xbb\xbf"k",v\r\n1,2\r\n' >same
  printf 'k,w\n' >b
  gives '' 'k,v\n1,2\r\n' --csv a same
  refuses "differ in column 2: 'a' has 'v', but 'b' has 'w'" --csv a b
}

@test "the separator is detected" {
  for separator in ',' ';' '\t' '|'; do
    gives "k${separator}v\n\"a,;|\"${separator}2\nb${separator}1\n" "k${separator}v\nb${separator}1\n\"a,;|\"${separator}2\n" --csv -k 2
  done
  gives 'sep=^\nk^v\na^2\nb^1\n' 'sep=^\nk^v\nb^1\na^2\n' --csv -k v
  gives '1,5;2,5\n1,25;3,5\n' '1,25;3,5\n1,5;2,5\n' --csv --no-header -k 1n
  gives 'v\n1,5\n1,25\n' 'v\n1,25\n1,5\n' --csv -k v:n
  gives 'k,x\tv\na,9\t2\nb,1\t1\n' 'k,x\tv\nb,1\t1\na,9\t2\n' --tsv -k 2
}

@test "byte order marks, UTF-16 and code pages come back as they came" {
  gives '\xef\xbb\xbf"k",v\nb,1\na,2\n' '\xef\xbb\xbf"k",v\na,2\nb,1\n' --csv -k k
  gives '\xef\xbb\xbfb\na\n' '\xef\xbb\xbfa\nb\n' --csv --no-header
  gives '\xff\xfek\0\n\0b\0\n\0a\0' '\xff\xfek\0\n\0a\0\n\0b\0\n\0' --csv -k k
  gives 'x;Gr\xf6\xdfe\n\xe4;2\nb;1\n' 'x;Gr\xf6\xdfe\nb;1\n\xe4;2\n' --csv -k größe
  gives 'x;\xc3\xee\xf0\xee\xe4\na;2\nb;1\n' 'x;\xc3\xee\xf0\xee\xe4\nb;1\na;2\n' --csv -k Город
  refuses 'UTF-16 without a byte order mark' --csv <(printf 'k\0,\0v\0')
  refuses 'UTF-16 text is cut short' --csv <(printf '\xff\xfek\0\n')
  refuses 'zip archive or a workbook' --csv <(printf 'PK\3\4..')
}

@test "title rows stay on top" {
  gives 'Sales, by city\n\ncity;v\nb;1\na;2\n' 'Sales, by city\n\ncity;v\na;2\nb;1\n' --csv -k city
}

@test "numbers are read as spreadsheets write them" {
  gives 'k,v\na,"$1,200.50"\nb,(7)\nc, +3 \nd,50%\ne,1e2\n' 'k,v\nb,(7)\nd,50%\nc, +3 \ne,1e2\na,"$1,200.50"\n' --csv -k v:n
  gives 'v\n１２．５\n－３\n7\n' 'v\n－３\n7\n１２．５\n' --csv -k v:n
  gives 'k;v\na;1.200\nb;7\n' 'k;v\nb;7\na;1.200\n' --csv -k v:n
  gives 'k;v\na;1.200\nb;7.5\n' 'k;v\na;1.200\nb;7.5\n' --csv -k v:n
  gives 'k;v\nb;7\na;1.200\n' 'k;v\na;1.200\nb;7\n' --csv -k v:n --decimal-mark=.
}

@test "cells that are no number go last, with one warning" {
  run -0 --separate-stderr ovcsort --csv -k v:nr <(printf 'k,v\na,1\nb,n/a\nc,\nd,2\ne,?\n')
  [[ $output == $'k,v\nd,2\na,1\ne,?\nb,n/a\nc,' && $stderr != *$'\n'* ]]
  says "2 cells * line 3: 'n/a' in field 2 ('v')"
}

@test "dates sort by their instants" {
  gives 'when\n2024-03-05T10:00+02:00\n2024-03-05T09:00Z\n4 Mar 2024\n' 'when\n2024-03-05T09:00Z\n2024-03-05T10:00+02:00\n4 Mar 2024\n' --csv -k when:date,r
  gives 'when\n02/01/2024\n01/02/2024\n01/13/2024\n' 'when\n01/02/2024\n01/13/2024\n02/01/2024\n' --csv -k when:date
  gives 'when\n01/02/2024\n02/01/2024\n' 'when\n02/01/2024\n01/02/2024\n' --csv -k when:date --date-format=%d/%m/%Y
  refuses 'line 2: *01/02/2024*--date-format' --csv -k when:date <(printf 'when\n01/02/2024\n')
}

@test "threads: the first cell that contradicts the first 1,000 records is named, whatever -S is" {
  { echo 'n,when' && yes '1.5,25/01/2024' | head -50000 && yes '"1,5",01/25/2024' | head -50000; } >in
  for resources in -S1 --parallel=4; do
    refuses "in: line 50002: '1,5'*--decimal-mark" --csv -k n:n $resources in
    refuses "in: line 50002: '01/25/2024'*--date-format" --csv -k when:date $resources in
  done
}

@test "an unclosed quote is an error that names the line where it opened" {
  { printf 'k,v\n"a\nb",1\nc,"open\n' && seq 400000; } >in
  echo old >out
  refuses 'in: line 4: a quote opens here and is never closed' --csv -S 1 -o out in
  refuses 'line 1: a quote opens' --csv <(printf 'k,"v\n1,2\n')
  [[ $(<out) == old ]]
}
