#!/usr/bin/env bats
# The key types levels, ip and length.
# shellcheck disable=SC2154 # Bats' run sets stderr.
load ../helpers

@test "levels follow the first field of a file's lines, and bedtools accepts the result" {
  data bed 1 >in
  cut -f1 in | sort -ru | sed 's/$/\t300000000\t52\t60\t61/' >genome.fai
  ovcsort -k1,1:levels -k2,2n --levels=genome.fai in >out
  cmp out <(sort -k1,1r -k2,2n in)
  bedtools intersect -sorted -u -g genome.fai -a out -b out >/dev/null
}

@test "values that are not listed follow by their bytes, with one warning" {
  printf '\xef\xbb\xbflow\r\nmid\r\n\r\nhigh\r\nlow\r\n' >order
  warns '2 cells*line 1*levels' 'z\nhigh\nb\nlow\n' 'low\nhigh\nb\nz\n' -k1:levels --levels=order
  gives 'k\nlow\n\n"high"\nmid\n' 'k\n"high"\nmid\nlow\n\n' --csv -k k:levels,r --levels=order
  seq 300 -1 1 >long
  seq 300 | ovcsort -k1:levels --levels=long | cmp - long
}

@test "several files pair off with the keys, and a sorted file carries its levels" {
  printf 'b\na\n' >first
  printf 'y\nz\nx\n' >second
  gives 'a x\nb x\na y\nb z\n' '' -k1:levels -k2:levels --levels=first --levels=second -o a.ovc
  rm first
  gives '' 'b z\nb z\nb x\nb x\na y\na y\na x\na x\n' -m a.ovc a.ovc
  refuses 'orders differ' -m -k1:levels -k2:levels --levels=second a.ovc
  refuses 'needs --levels' -k1:levels /dev/null
  refuses 'once for each' --levels=second /dev/null
  refuses 'lists no level' -k1:levels --levels=/dev/null /dev/null
}

@test "ip puts IPv4 before IPv6, by value and then by prefix" {
  printf '%s\n' 9.0.0.1 10.0.0.0/8 10.0.0.0/24 10.0.0.0 010.000.000.002 10.0.0.10 ::1 ::ffff:1.2.3.4 2001:db8::/32 2001:DB8::a 2001:db8::10 >sorted
  tac sorted | ovcsort -k1:ip | cmp - sorted
  ovcsort -k1:ip,r sorted | cmp - <(tac sorted)
  warns '3 cells*IP address' '1.2.3.256\n1.2.3\n1.2.3.4/33\n2.0.0.0\n' '2.0.0.0\n1.2.3\n1.2.3.256\n1.2.3.4/33\n' -k1:ip
}

@test "length counts the locale's characters" {
  LC_ALL=C.UTF-8 gives 'abc\néé\n\xff\n' '\xff\néé\nabc\n' -k1:length
  gives 'abc\néé\n' 'abc\néé\n' -k1:length
  gives 'k\nab\n"a,b"\nb\n' 'k\n"a,b"\nab\nb\n' --csv -k k:length,r
}
