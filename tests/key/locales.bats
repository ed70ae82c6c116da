#!/usr/bin/env bats
# GNU's order in other locales than C.
load ../helpers

compare_in() {
  [[ $(LC_ALL=$1 locale charmap) == "${1#*.}" ]]
  LC_ALL=$1 model gnu all_short_strings 6
  LC_ALL=$1 model gnu small 80
  LC_ALL=$1 model gnu large 3
  LC_ALL=$1 model gnu merge 4
  LC_ALL=$1 model gnu check 4
}

# bats test_tags=seeded
@test "en_US.UTF-8" { compare_in en_US.UTF-8; }
# bats test_tags=seeded
@test "de_DE.UTF-8" { compare_in de_DE.UTF-8; }
# bats test_tags=seeded
@test "cs_CZ.UTF-8" { compare_in cs_CZ.UTF-8; }
# bats test_tags=seeded
@test "da_DK.UTF-8" { compare_in da_DK.UTF-8; }
# bats test_tags=seeded
@test "C.UTF-8" { compare_in C.UTF-8; }
# bats test_tags=seeded
@test "de_DE.ISO-8859-1" { compare_in de_DE.ISO-8859-1; }

# bats test_tags=seeded
@test "columns of numbers have the locale's decimal mark and last resort" { LC_ALL=de_DE.UTF-8 model gnu number_columns 8; }

@test "strcoll decides where whole strxfrm keys disagree with it" { LC_ALL=en_US.UTF-8 gives '1--a\n1-a\n' '1-a\n1--a\n'; }
@test "invalid bytes are data" { LC_ALL=en_US.UTF-8 gives 'b\n\xffx\na\n' 'a\nb\n\xffx\n'; }

@test "each category of the locale counts for itself" {
  unset LC_ALL
  LANG=C LC_NUMERIC=de_DE.UTF-8 gives '1.000\n2,5\n2,25\n' '2,25\n2,5\n1.000\n' -n
  LANG=C LC_TIME=cs_CZ.UTF-8 gives 'pro\nled\n' 'led\npro\n' -M
  LANG=C LC_COLLATE=en_US.UTF-8 gives 'B\na\n' 'a\nB\n'
}

@test "a thousands separator above byte 127 works in a single-byte locale" {
  LC_ALL=fr_FR.ISO-8859-1 gives '1\xa0000\n999\n' '999\n1\xa0000\n' -n
}

@test "threads: keys with more values than can be labelled keep their order" {
  data names 2 >in
  for memory in 1 100M; do
    cmp <(LC_ALL=en_US.UTF-8 ovcsort -S $memory --parallel=3 -k1,1 -k3,3nr in) <(LC_ALL=en_US.UTF-8 sort -k1,1 -k3,3nr in)
  done
}

@test "ties that the first records do not foretell are still ordered" {
  { seq 30000 | sed 's/$/ x/' && data names 0.3 | sed 's/^/7 /'; } >in
  cmp <(LC_ALL=en_US.UTF-8 ovcsort -r -k1,1n in) <(LC_ALL=en_US.UTF-8 sort -r -k1,1n in)
}
