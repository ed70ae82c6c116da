#!/usr/bin/env bats
# -m where several threads load one input. A small -S makes a chunk of every kilobyte or two.
load ../helpers

# rising SEED LINES EVERY: keys that rise and often repeat. About one line in EVERY has a key from anywhere.
rising() {
  awk -v state="$1" -v lines="$2" -v every="$3" '
    function random(limit) { state = state * 16807 % 2147483647; return state % limit }
    BEGIN {
      for (i = 0; i < lines; i++) {
        key += random(i % 5000 < 1000 ? 900 : 3) == 0
        printf "%06d %s%d\n", every && !random(every) ? random(key + 300) : key, random(2) ? "a" : "B", random(50)
      }
    }'
}

@test "threads: several share an input of a merge, in order or not, as with GNU sort" {
  for every in 0 40 3000; do
    rising 1 60000 $every >long
    rising 2 25000 $every >short
    for locale in $(locales); do
      for flags in '' '-s -k1,1n' '-u -k1,1' '-k1,1 -k2,2r'; do
        # shellcheck disable=SC2086 # The flags are several words.
        LC_ALL=$locale like_gnu -m --parallel=6 -S 2M $flags long short
      done
    done
  done
}

@test "threads: a group that spans the chunks of a shared input keeps its order" {
  rising 3 80000 0 >rows
  awk 'NR == 1 || $1 != key { if (NR > 1) print key, count, first, last; key = $1; count = 0; first = $2 }
    { count++; last = $2 } END { print key, count, first, last }' rows >expected
  ovcsort -m --parallel=6 -S 2M -t ' ' -k1,1 --agg=count,first:2,last:2 rows >out
  cmp out expected
}

@test "threads: of many faults in a shared input, a merge reports the first" {
  rising 4 60000 0 | awk 'NR >= 30000 && NR % 50 == 0 { $1 = "000000" } 1' >disordered
  rising 5 60000 0 >other
  { echo k,v && seq -f '%g,1' 30000 && seq -f '%g,x' 30001 90000; } >damaged
  for _ in 1 2 3 4 5; do
    refuses 'disordered: line 30000: *out of order' -m --parallel=6 -S 2M --set=xor -k1,1 other disordered
    refuses 'damaged: line 30002: ' -m --parallel=6 -S 2M --csv -k k:n --agg=sum:v damaged
  done
}

@test "threads: a merge counts an unread cell once, though it makes a chunk's rows twice" {
  { echo k,v && seq 60000 | awk '{ print (NR % 20 ? NR : "none") ",1" }'; } >cells
  run -0 --separate-stderr ovcsort -m --parallel=6 -S 2M --csv -k k:n -o out cells
  says '3000 cells could not be read*line 21:'
  cmp out cells
}
