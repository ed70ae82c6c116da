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

@test "an address may have a port or a zone" {
  local ordered='10.0.0.9\n10.0.0.9:80\n10.0.0.9:443\n10.0.0.10:80\n[::1]\n[::1]:80\nfe80::9\nfe80::9%eth0\n[fe80::9%eth0]:1\nfe80::9%eth1\nfe80::10%eth0\n'
  gives "$(printf '%b' "$ordered" | tac)" "$ordered" -k1,1:ip
  for text in 10.0.0.9:65536 10.0.0.9: 10.0.0.9%eth0 '[::1]80' 10:30 10.0.0.0/8:80; do
    warns 'is not an IP address' "$text\n" "$text\n" -k1,1:ip
  done
}

@test "dates may have a zone's name and fractions of any unit, and lie before 1970" {
  gives '2024-01-05T10:00Z[Europe/London]\n2024-01-05T09:00Z\n' '2024-01-05T09:00Z\n2024-01-05T10:00Z[Europe/London]\n' -k1:date
  gives '2024-03-05T10:30,5\n2024-03-05T10:30:31\n2024-03-05T10:30:29\n2024-03-05T10,51\n' \
    '2024-03-05T10:30:29\n2024-03-05T10:30,5\n2024-03-05T10:30:31\n2024-03-05T10,51\n' -k1:date
  warns 'is not a date' '-0044-03-15\n0100-01-01\n' '0100-01-01\n-0044-03-15\n' -k1:date
  gives '0.25\n-0.5\n-1.0\n-1.5\n-0.25\n' '-1.5\n-1.0\n-0.5\n-0.25\n0.25\n' -k1:date --date-format=%s.%f
}

@test "zones outside the key, and a new year without years, draw a warning" {
  local early='[31/Jan/2024:23:45:00 +0000]\n' late='[01/Feb/2024:00:30:00 +0100]\n'
  warns '-k1,2:date' "$late$early" "$early$late" -k1:date
  gives "$early$late" "$late$early" -k1,2:date
  gives "$early$early" "$early$early" -k1:date
  warns '-k1,3:date' '2024-01-01 10:00:00 +01:00\n2024-01-02 10:00:00 +02:00\n' '2024-01-01 10:00:00 +01:00\n2024-01-02 10:00:00 +02:00\n' -k1,2:date
  gives '2024-01-01 +0100\n2024-01-02 -1000\n' '2024-01-01 +0100\n2024-01-02 -1000\n' -k1:date
  warns 'no years*December and January' 'Dec 31 23:59:58 a\nJan  1 00:00:01 b\n' 'Jan  1 00:00:01 b\nDec 31 23:59:58 a\n' -k1,3:date
  gives 'Dec  1 00:00:01 b\nNov 30 23:59:58 a\n' 'Nov 30 23:59:58 a\nDec  1 00:00:01 b\n' -k1,3:date
  gives '2000-12-31T10:00\n2000-01-01T10:00\n' '2000-01-01T10:00\n2000-12-31T10:00\n' -k1:date
}
