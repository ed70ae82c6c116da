#!/usr/bin/env bats
# What stands above and below the records: comments, titles, headers and footers.
# shellcheck disable=SC2154 # Bats' run sets stderr.
load ../helpers

@test "--header keeps lines on top, and writes them once" {
  printf 'z\ny\nd\na\n' >a
  printf 'z\ny\nc\n' >b
  gives '' 'z\ny\na\nc\nd\n' --header=2 /dev/null a b
  gives 'n:v\nb:1\na:2\n' 'n:v\na:2\nb:1\n' --header -t: -k v:nr
  gives 'only' 'only\n' --header=3
}

@test "--comments keeps leading comments on top, from every input" {
  warns 'comment follows the first record*line 4' '#z\n#y\nb\n#late\na\n' '#z\n#y\n#late\na\nb\n' --comments
  gives '//z\nname\nb\na\n' '//z\nname\na\nb\n' --comments=// --header
  printf '##one\n#CHROM\nb\n' >a
  printf '##two\n#CHROM\na\n' >b
  gives '' '##one\n##two\n#CHROM\na\nb\n' --comments a b
}

@test "a header and no rows give the header" {
  gives 'k,v\n' 'k,v\n' --csv -k v
  gives '' '' --csv -k v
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

@test "inputs whose headers differ are an error that shows the difference" {
  printf 'k,v\n' >a
  printf '\xef\xbb\xbf"k",v\r\n1,2\r\n' >same
  printf 'k,w\n' >b
  gives '' 'k,v\n1,2\r\n' --csv a same
  refuses "differ in column 2: 'a' has 'v', but 'b' has 'w'" --csv a b
}

@test "title rows stay on top" {
  gives 'Sales, by city\n\ncity;v\nb;1\na;2\n' 'Sales, by city\n\ncity;v\na;2\nb;1\n' --csv -k city
}

@test "a title stays on top however the keys are given" {
  gives 'Date,2024-03-31\nDate,Payee,Amount\n2024-03-02,b,1\n2024-03-01,a,2\n' \
    'Date,2024-03-31\nDate,Payee,Amount\n2024-03-01,a,2\n2024-03-02,b,1\n' --csv -k date
  for keys in -k2 -u -kname; do
    gives 'Report,,\nid,name,n\n2,z,1\n1,A,3\n' 'Report,,\nid,name,n\n1,A,3\n2,z,1\n' --csv $keys
  done
  gives 'Export of May\nid;name;price\n2;b;1,5\n1;a;10,5\n' 'Export of May\nid;name;price\n1;a;10,5\n2;b;1,5\n' --csv --header=2 -k3nr
}

@test "a data row is not the header because a cell equals a key's name" {
  rejects "no column is named 'sales'" 'region,type,amount\nN,Sales,10\nS,Sales,20\n' --csv -k sales
}

@test "a header far down is refused with a hint, which works" {
  { seq 25 | sed 's/^/note /' && printf 'k,v\nb,1\na,2\n'; } >in
  refuses '--header=' --csv -k k in
  [[ $(ovcsort --csv --header=26 -k k in | tail -3 | xargs) == 'k,v a,2 b,1' ]]
}

@test "the last comment holds the names if it is as wide as the rows" {
  for key in POS:n 2n; do
    gives '##v1\n#CHROM\tPOS\nc2\t10\nc1\t9\n' '##v1\n#CHROM\tPOS\nc1\t9\nc2\t10\n' --tsv --comments -k $key
  done
  gives '# made today\nk,v\nb,1\na,2\n' '# made today\nk,v\na,2\nb,1\n' --csv --comments -k k
}

@test "--comments may be repeated" {
  gives 'track a\nbrowser b\nc2\nc1\n' 'track a\nbrowser b\nc1\nc2\n' --comments=track --comments=browser
}

@test "R writes no name over its row names" {
  gives 'mean\tlfc\tp\ng1\t100\t-2.5\t0.9\ng2\t5\t3.1\t0.001\n' 'mean\tlfc\tp\ng2\t5\t3.1\t0.001\n' --tsv -k p:n --limit=1
  gives 'a,b\n2,x,\n1,y,\n' 'a,b\n1,y,\n2,x,\n' --csv -k a
}

@test "--footer keeps the last records at the bottom, and out of groups and joins" {
  gives 'c\nb\na\n' 'b\nc\na\n' --footer
  gives 'k,v\nz,1\ny,2\n"a\nb",3\nEnd' 'k,v\ny,2\nz,1\n"a\nb",3\nEnd\n' --csv --footer=2
  gives 'b\na\n' 'b\na\n' --footer=5
  run -0 ovcsort --csv --agg=sum:n --footer <(printf 'region,n\nN,3\nS,4\nTotal,7\n')
  [[ ${lines[1]} == 7 ]]
  printf 'a 1\nb 2\nend 3\n' >left
  printf 'a x\nend y\nend z\n' >right
  [[ $(ovcsort --join --footer left right | grep -c end) -le 1 ]]
  { seq 300000 && echo 0; } >in
  cmp <(ovcsort -r --footer -S 1 --parallel=3 <in) <(head -n -1 in | sort -r && echo 0)
  refuses '--footer' --footer -o out.ovc in
}

@test "an aggregate over a total row draws a warning" {
  warns 'line 4*--footer' 'region,n\nN,3\nS,4\nTotal,7\n' 'n_sum\n14\n' --csv --agg=sum:n
  gives 'region,n\nN,3\nS,4\nW,7\n' 'n_sum\n14\n' --csv --agg=sum:n
}

@test "a spreadsheet's empty rows at the end are in no group" {
  gives 'a,b\n1,2\n,\n,\n' 'count\n1\n' --csv --agg=count
  gives 'a,b\n,\n1,2\n' 'count\n2\n' --csv --agg=count
  gives 'a,b\n1,2\n,\n,\n' 'a,b\n1,2\n,\n,\n' --csv
}

@test "a tab-separated file that is split at spaces draws a warning" {
  warns '--tsv' 'title\tyear\nB b\t1\nA\t2\n' 'title\tyear\nB b\t1\nA\t2\n' --header -k year:n
}
