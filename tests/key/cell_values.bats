#!/usr/bin/env bats
# Numbers, dates, case and missing values in cells.
# shellcheck disable=SC2016,SC2154 # Dollar signs are currency; Bats' run sets stderr.
load ../helpers

@test "numbers are read as spreadsheets write them" {
  gives 'k,v\na,"$1,200.50"\nb,(7)\nc, +3 \nd,50%\ne,1e2\n' 'k,v\nb,(7)\nd,50%\nc, +3 \ne,1e2\na,"$1,200.50"\n' --csv -k v:n
  gives 'v\n１２．５\n－３\n7\n' 'v\n－３\n7\n１２．５\n' --csv -k v:n
  warns --decimal-mark 'k;v\na;1.200\nb;7\n' 'k;v\nb;7\na;1.200\n' --csv -k v:n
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

@test "aggregates skip the usual markers, with one warning" {
  for marker in NA N/A '#N/A' NaN NULL None ND '\\N' - -- . '?' '$ -'; do
    warns 'line 3' "x\n1\n$marker\n2\n$marker\n" 'x_sum,x_min,x_max,x_mean\n3,1,2,1.5\n' --csv --agg=sum:x,min:x,max:x,mean:x
  done
  warns 'line 2' 'a 5\na -\n' 'a 5\n' -k1,1 --agg=sum:2
  rejects "line 3: 'many'" 'x\n1\nmany\n' --csv --agg=sum:x
}

@test "--null makes cells empty without a warning, and they are written unchanged" {
  gives 'k,v\na,NA\nb,2\nc,-99\nd,1\n' 'k,v\nd,1\nb,2\na,NA\nc,-99\n' --csv -k v:n --null=NA --null=-99
  gives 'k,v\na,NA\nb,2\nc,-99\nd,1\n' 'v_sum,v_count\n3,2\n' --csv --agg=sum:v,count:v --null=NA --null=-99
  gives 'k\nzz\nNA\n"NA"\nb\n' 'k\nb\nzz\nNA\n"NA"\n' --csv --null=NA
}

@test "--nulls places empty cells, in either direction" {
  gives 'k,v\na,1\nb,\nc,2\n' 'k,v\nb,\nc,2\na,1\n' --csv -k v:nr --nulls=first
  gives 'k,v\na,x\nb,\nc,y\n' 'k,v\nb,\na,x\nc,y\n' --csv -k v --nulls=first
  gives 'a:x\nb:\nc:y\n' 'a:x\nc:y\nb:\n' -t: -k2,2 --nulls=last
  refuses 'first*last' --nulls=middle
}

@test "n knows infinities" { gives 'v\n3\n-Inf\nInf\n' 'v\nInf\n3\n-Inf\n' --csv -k v:nr; }

@test "the decimal mark is inferred from all numeric columns, and from both sides of a join" {
  gives 'v;w\n1.250;0.5\n12.125;0.25\n' 'v_sum\n13.375\n' --csv --agg=sum:v
  warns '--decimal-mark' 's;d\na;1.659\nb;1.719\n' 'd_mean\n1689\n' --csv --agg=mean:d
  printf 'v;b\n1.250;p\n' >right
  gives 'v;a\n1.250;x\n2.5;y\n' 'v;a;b\n1.250;x;p\n' --csv --join -k v:n - right
}

@test "g and h read cells as n does" {
  gives 'v\n"1,200"\n900\n1.5\n' 'v\n1.5\n900\n"1,200"\n' --csv -k v:g
  [[ $(printf 'v\n"1,200"\n900\n' | ovcsort --csv -k v:g 2>/dev/null | xargs) == 'v 900 1,200' ]]
  warns '--null' 'p\nNA\n1e-9\n' 'p\nNA\n' --csv -k p:g --limit=1
  gives 'p\nNA\n1e-9\n' 'p\n1e-9\n' --csv -k p:g --limit=1 --null=NA
  gives 's\n1.5 GB\n900 MB\n20 KB\n' 's\n20 KB\n900 MB\n1.5 GB\n' --csv -k s:h
}

@test "a mean has no more digits than it needs" {
  [[ $(printf 'p\n0.3\n1e-300\n' | ovcsort --csv --agg=mean:p | xargs) == 'p_mean 0.15' ]]
}

@test "in a locale, cells keep their own decimal mark, and f folds all letters" {
  needs_locales
  export LC_ALL=de_DE.UTF-8
  gives 'p\n0.5\n0.2\n0.04\n' 'p\n0.04\n0.2\n0.5\n' --csv -k p:g -u --decimal-mark=.
  gives 'n\nMüller\nMÜLLER\n' 'n\nMüller\n' --csv -k n:f -u
  printf 'Müller\nMÜLLER\n' >in
  like_gnu -f -u in
}

# ascending CELL... [-- OPTION...]: as dates, they are all read, and in strictly this order.
ascending() {
  local cells=()
  while (($# > 0)) && [[ $1 != -- ]]; do
    cells+=("$1")
    shift
  done
  { echo d && printf '%s\n' "${cells[@]}" | tac; } | ovcsort --tsv -k d:date -u "${@:2}" >actual 2>errors
  diff <(printf '%s\n' d "${cells[@]}") actual
  diff /dev/null errors
}

@test "the order of day, month and year comes from the whole column" {
  ascending 23-12-20 24-03-15 25-01-02 45-01-01
  warns '--date-format' 'd\n24-03-15\n23-12-20\n25-01-02\n' 'd\n25-01-02\n24-03-15\n23-12-20\n' --csv -k d:date
  { echo d && yes 01/02/2031 | head -1200 && printf '13/02/2031\n02/01/2031\n'; } >in
  [[ $(ovcsort --csv -k d:date -u in | xargs) == 'd 02/01/2031 01/02/2031 13/02/2031' ]]
  ovcsort --csv -k d:date < <(cat in) >out
  { printf 'd\n02/01/2031\n' && yes 01/02/2031 | head -1200 && echo 13/02/2031; } | cmp - out
}

@test "dates and times are read as people write them" {
  ascending '2031-03-15 14:01' '2031-03-15 14.05'
  ascending Dec-74 Jul-75 Jan-76
  ascending '11:30 a.m.' '1:05 p.m.' 15:00
  ascending '2031-03-15 14:29' 20310315143000 '2031-03-15 14:31'
  ascending 2014-12-31 2015Q1 2015-02-01 2015Q2
  ascending 'Jan 30 10:00:00' 'Feb  3 10:00:00' 'Feb 10 09:00:00'
  ascending '[02/Jan/2031:10:00:00' '[01/Feb/2031:10:00:00'
  ascending '2031-02-03T10:00:00+05:30:00' '2031-02-03 10:00:01 +0530 IST' '2031-02-03T09:00:00+01:00[Europe/Paris]' \
    'Mon Feb 03 2031 10:00:00 GMT+0100 (CET)' '2031-02-03T09:00:01Z'
  ascending 2031年3月5日 2031年10月1日
  warns '--date-format' 'd\nsoon\n2031-01-01\n' 'd\n2031-01-01\nsoon\n' --csv -k d:date
}

@test "month names are read in the locale's language and in English, in any case" {
  needs_locales
  LC_ALL=ru_RU.UTF-8 ascending 'Январь 2020' '5 февраля 2020' 'Апрель 2020'
  LC_ALL=de_DE.UTF-8 ascending '5. MÄRZ 2020' '1. Mai 2020'
  LC_ALL=tr_TR.UTF-8 ascending '5 Mart 2020' '5 APRIL 2020' '6 NİSAN 2020'
}

@test "every field of a --date-format counts, or the format is refused" {
  ascending 2030-W09 2030-W10 2031-W01 -- --date-format=%G-W%V
  ascending 2030-09 2030-10 2031-01 -- --date-format=%Y-%W
  ascending 9 10 200 -- --date-format=%j
  ascending '2030-W09 Tue' '2030-W09 Fri' -- '--date-format=%G-W%V %a'
  ascending '10:00 CET' '10:00 UTC' '10:00 EST' -- '--date-format=%H:%M %Z'
  ascending '03/10/2030 10:00:00.25' '03/10/2030 10:00:00.3' -- '--date-format=%m/%d/%Y %T.%f'
  ascending Tue Fri -- --date-format=%a
  refuses '--date-format' -k 1:date --date-format=%Y-%q /dev/null
}

@test "--date-format may be given once for each date key" {
  gives 'a,b\n01/02/2030,01/02/2030\n01/02/2030,02/01/2030\n02/01/2030,05/05/2030\n' \
    'a,b\n02/01/2030,05/05/2030\n01/02/2030,01/02/2030\n01/02/2030,02/01/2030\n' \
    --csv -k a:date -k b:date --date-format=%d/%m/%Y --date-format=%m/%d/%Y
}

@test "cells are ordered by size, and plain text by unit first" {
  gives 'mem\n1500 MB\n1 GB\n' 'mem_max\n1500 MB\n' --csv --agg=max:mem:h
  gives 's\n1025\n1K\n1 kB\n0.5G\n600M\n1023\n-2K\n-1\n' 's\n-2K\n-1\n1 kB\n1023\n1K\n1025\n0.5G\n600M\n' --csv -k s:h
  gives '1G\n1500M\n' '1500M\n1G\n' -h
}

@test "quantiles take infinities, and a tiny or huge mean has an exponent" {
  gives 'v\n1\ninf\n2\n' 'v_median,v_p0,v_p75\n2,1,inf\n' --csv --agg=median:v,p0:v,p75:v
  gives '-inf\ninf\n' 'nan -inf inf\n' --agg=median:1,p0:1,p100:1
  rejects 'summed exactly' 'v\ninf\n' --csv --agg=sum:v
  gives '0.0\n1e-180\n' '5e-181 5e-181\n' --agg=mean:1,median:1
  gives '-25e100\n' '-2.5e+101\n' --agg=mean:1
  gives '1e-20\n' '0.00000000000000000001\n' --agg=mean:1
}

@test "an exponent past the limit is refused, except under g" {
  rejects 'limit of 9999' 'v\n1\n-1e10000\n' --csv -k v:n
  rejects 'limit of 9999' 'v\n-1e10000\n' --csv -k v:h
  rejects 'limit of 9999' '{"v":-1e10000}\n' --jsonl -k v
  rejects 'limit of 9999' '-1e10000\n' --agg=min:1
  gives 'v\n-1\n-1e10000\n' 'v\n-1e10000\n-1\n' --csv -k v:g
}
