#!/usr/bin/env bats
# Small inputs that have broken other sorts.
load ../helpers

@test "-n: a plus sign is no number" { gives '3\n+5\nNaN\n+40\n-1\n' '-1\n+40\n+5\nNaN\n3\n' -n; }
@test "-nu keeps the first of equal keys" { gives '7 pear\nfig\n07 apple\nkiwi\n' 'fig\n7 pear\n' -nu; }
@test "-g reads hexadecimal" { gives '0x20\n17\n0x1p3\n' '0x1p3\n17\n0x20\n' -g; }
@test "-g orders several NaNs" { gives '1\nnan\nx\n-nan\nNAN\n-inf\n' 'x\n-nan\nNAN\nnan\n-inf\n1\n' -g; }
@test "-h puts the suffix before the number" { gives '1G\n5000M\n0.1T\n900\n' '900\n5000M\n1G\n0.1T\n' -h; }
@test "-h goes on after Y with R and Q" { gives '1Q\n2R\n3Y\n-1Q\n' '-1Q\n3Y\n2R\n1Q\n' -h; }
@test "-t ends a numeric key at the next field" { gives 'a:1:30\nb:2:4\nc:3:100\n' 'b:2:4\na:1:30\nc:3:100\n' -t: -k3n; }
@test "-V puts .0 before .A" { gives '.A\na\n.0\n..\n.\n\n' '\n.\n..\n.0\n.A\na\n' -V; }
@test "a last line gets its terminator" { gives 'b\0c\na' 'a\nb\0c\n'; }

@test "-V leaves suffixes for last and puts a tilde first" {
  gives 'p-2.1.1.tgz\np-2.1.tgz\np-2.1~rc.tgz\npx-1.tgz\n' 'px-1.tgz\np-2.1~rc.tgz\np-2.1.tgz\np-2.1.1.tgz\n' -V
}

@test "-n is exact at any length" {
  long=$(printf '%0500d' 0)
  gives "1${long}2\n1${long}1.${long}1\n1${long}1\n" "1${long}1\n1${long}1.${long}1\n1${long}2\n" -ns
}

@test "-g has the precision of long double" {
  gives '1.000000000000000002\n1.000000000000000001\n1e-4000\n0\n' '0\n1e-4000\n1.000000000000000001\n1.000000000000000002\n' -gs
}

@test "positions up to and past SIZE_MAX read nothing" {
  for huge in 4294967297 18446744073709551615 18446744073709551616 99999999999999999999999; do
    gives 'b 1\na 2\n' 'b 1\na 2\n' -s "-k$huge"
    gives 'b 1\na 2\n' 'b 1\na 2\n' -s "-k1.$huge"
    gives 'b 1\na 2\n' 'a 2\nb 1\n' -s "-k1,$huge.$huge"
  done
}

@test "-R shuffles anew each time and keeps equal keys together" {
  { seq 200 && seq 200; } >in
  ovcsort -R in >first
  ovcsort -R in >second
  run ! cmp -s first second
  [[ $(uniq first | wc -l) == 200 ]]
  cmp <(sort first) <(sort in)
}
