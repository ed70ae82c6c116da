#!/usr/bin/env bats
# CSV: its records, dialects and encodings.
# shellcheck disable=SC2154 # Bats' run sets stderr.
load ../helpers

# bats test_tags=seeded
@test "threads: generated tables sort as Python's csv module reads them" { model tables generated 25; }

# bats test_tags=seeded
@test "threads: tables in random dialects are read back" { model dialects round_trip 60; }

# bats test_tags=seeded
@test "a real table with quoted newlines does too" {
  [[ -f /usr/share/ieee-data/oui.csv ]] || skip "ieee-data is not installed"
  model tables real 2
}

@test "records stay whole, and keys are the unquoted values" {
  gives 'k,v\n"x\ny,z",10\n"b",9\n5" nail,11\n' 'k,v\n"b",9\n"x\ny,z",10\n5" nail,11\n' --csv -k v:n
  gives 'k\n"b"\na\n"a""b"\n' 'k\na\n"a""b"\n"b"\n' --csv
}

@test "line ends are kept, and a last record gets the file's" {
  gives 'k,v\r\nb,1\r\na,2' 'k,v\r\na,2\r\nb,1\r\n' --csv -k k
  gives 'k,v\rb,1\ra,2' 'k,v\ra,2\rb,1\r' --csv -k k
  { echo id,v && seq 60000 | rev | sed 's/$/,x/'; } | sed 's/$/\r/' >in
  cmp <(ovcsort --csv -k id -S 1 in) <(head -1 in && tail -n +2 in | sort -s -t, -k1,1)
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

@test "an unclosed quote is an error that names the line where it opened" {
  { printf 'k,v\n"a\nb",1\nc,"open\n' && seq 400000; } >in
  echo old >out
  refuses 'in: line 4: a quote opens here and is never closed' --csv -S 1 -o out in
  refuses 'line 1: a quote opens' --csv <(printf 'k,"v\n1,2\n')
  [[ $(<out) == old ]]
}

@test "quotes are data where only that gives rows of even width" {
  gives 'id\tt\ty\n3\t"Open\t1975\n1\tMid\t1979\n4\t12" disc\t1988\n2\tEnd\t1985\n' 'count\n4\n' --tsv --agg=count
  gives 'a\tb\ty\n"Cup\t"Cup\t5\nx\tx\t7\n' 'y_sum\n12\n' --tsv --agg=sum:y
}

@test "threads: the evidence of a quoting may come anywhere, on a pipe too" {
  { printf 'id\tt\ty\n' && seq 100000 | sed 's/$/\tplain\t1/'; } >start
  { cat start && printf '3\t"Open\t1\n1\tMid\t1\n4\t12" disc\t1\n' && tail -n +2 start; } >stray
  { cat start && printf '3\t"two\nlines\t"\t1\n1\t"a ""b"""\t1\n4\tx\t1\n' && tail -n +2 start; } >quoted
  for file in stray quoted; do
    for resources in -S1 --parallel=4; do
      gives '' 'count\ty_sum\n200003\t200003\n' --tsv --agg=count,sum:y $resources $file
      gives '' 'count\ty_sum\n200003\t200003\n' --tsv --agg=count,sum:y $resources <(cat $file)
    done
  done
}

@test "a quoted cell that spans lines and does not close cleanly is an error" {
  rejects 'line 2*--quote=none' 'a,b,c\n1,"cut off\n2,"x",7\n3,"y",9\n' --csv --agg=count
  gives 'a,b,c\n1,"cut off\n2,"x",7\n3,"y",9\n' 'count\n3\n' --csv --agg=count --quote=none
}

@test "backslash escapes are recognized, and a backslash in RFC 4180 stays data" {
  gives 'id,t,n\n3,"size 5\\"",1\n2,"plain",20\n1,"x",300\n' 'count,n_sum\n3,321\n' --csv --agg=count,sum:n
  gives 'id,t,n\n3,"C:\\\\dir\\",1\n2,"plain",20\n' 'count,n_sum\n2,21\n' --csv --agg=count,sum:n
}

@test "a quote may open after spaces" {
  [[ $(printf 'No, Item, Cost, Tax\n1, "Rope, 8 m", 6.50, 0.50\n2, "Nails", 2.00, 0.25\n' |
    ovcsort --csv --agg=sum:Tax | tail -1) == 0.75 ]]
}

@test "--quote and --escape name the bytes" {
  gives "k,v\n'z,a',1\nb,2\n" "k,v\n'z,a',1\nb,2\n" --csv --quote="'" -k v:n
  gives 'k,v\nz^,a,2\nb,1\n' 'k,v\nb,1\nz^,a,2\n' --csv --escape=^ -k v:n
  refuses '--quote' --csv --quote=ab
  refuses '--quote' --quote=none
}

@test "rows wider than the header draw one warning, in joins too" {
  warns 'line 3' 'id,amount\n1,5\n2,1,250.00\n3,7\n4,0,0\n' 'amount_sum\n13\n' --csv --agg=sum:amount
  printf 'k1 x\nk2 y\n' >right
  warns 'line 2' 'k1 short\nk2 a longer text\n' 'k1 short x\nk2 a y\n' --join - right
}

@test "CR CR LF is a line end, and line ends may be mixed" {
  gives 'name,n\r\r\nb,10\r\r\na,2\r\r\n' 'name,n\r\r\na,2\r\r\nb,10\r\r\n' --csv -k n:n
  gives 'name,n\r\nb,10\na,2\r\n' 'name,n\r\na,2\r\nb,10\n' --csv -k n:n
  gives 'name,n\nb,10\ra,2\rc,1\n' 'count,n_sum\n3,13\n' --csv --agg=count,sum:n
}
