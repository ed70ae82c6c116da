#!/usr/bin/env bats
# .ovc files, slices and parts.
load ../helpers

# bats test_tags=seeded
@test "threads: sorted files give back their records, whole and in parts" {
  model operators sorted_files 30
  LC_ALL=en_US.UTF-8 model operators sorted_files 10
}

@test "files that releases 1.0 to 1.2 wrote, in format versions 1 to 3, open whole" {
  count=0
  for file in "$TESTS"/fixtures/v[123]-*.ovc; do
    locale=C
    [[ $file != *-en_US* ]] || locale=en_US.UTF-8
    LC_ALL=$locale ovcsort -m "$file" | cmp - "${file%.ovc}.txt"
    cat <(LC_ALL=$locale ovcsort -m --part=1/2 "$file") <(LC_ALL=$locale ovcsort -m --part=2/2 "$file") | cmp - "${file%.ovc}.txt"
    count=$((count + 1))
  done
  ((count == 11))
}

@test "a version 1 file whose keys are read otherwise now opens whole, in today's order" {
  local file=$TESTS/fixtures/outdated-v1.ovc expected='s\n20 KB\n900 MB\n1.5 GB\n'
  gives '' "$expected" -m "$file"
  gives '' "$expected" "$file"
  gives '' 's,count\n20 KB,2\n900 MB,2\n1.5 GB,2\n' -m --count "$file" "$file"
  cat <(ovcsort -m --part=1/2 "$file") <(ovcsort -m --part=2/2 "$file") | diff - <(printf '%b' "$expected")
}

@test "so does such a file of release 1.1" {
  gives '' 's\n1 GB\n1500 MB\n' -m "$TESTS/fixtures/outdated-1.1-sizes.ovc"
  gives '' '10.0.0.9:443\n10.0.0.10:80\n10.0.0.11\n' -m "$TESTS/fixtures/outdated-1.1-addresses.ovc"
  warns '2 cells could not be read' '' 'v,k\n1,a\n\x1a\n-1e10000,b\n  \n' -m "$TESTS/fixtures/odd-records-1.1.ovc"
}

@test "a file carries its dialect and nulls, and is version 1 if that can express it" {
  printf 'id\tt\n3\t"Open\n1\tMid\n4\t12" disc\n' | ovcsort --tsv -k id -o a.ovc
  gives '' 'id\tcount\n1\t1\n3\t1\n4\t1\n' --agg=count a.ovc
  gives '' 'id\tt\n3\t"Open\n4\t12" disc\n1\tMid\n' -k t a.ovc
  printf 'k\n2\nNA\n1\n' | ovcsort --csv -k k:n --null=NA --nulls=first -o b.ovc
  gives '' 'k\nNA\nNA\n1\n1\n2\n2\n' -m b.ovc b.ovc
  printf 'k,v\nb,1\n' | ovcsort --csv -k k -o c.ovc
  [[ $(od -An -tu1 -j8 -N1 a.ovc) -eq 2 && $(od -An -tu1 -j8 -N1 c.ovc) -eq 1 ]]
}

@test "a file carries its keys, format and header, on a pipe too" {
  printf 'k;v\r\nb;1,5\r\na;10\r\nc;1,5\r\n' | ovcsort --csv -k v:n -o a.ovc
  gives '' 'k;v;count\r\nb;1,5;4\r\na;10;2\r\n' -m --count a.ovc <(cat a.ovc)
  gives '' 'v;k_last\r\n1,5;c\r\n' --agg=last:k --limit=1 a.ovc
  gives '' 'k;v\r\nc;1,5\r\nb;1,5\r\na;10\r\n' -k k:r a.ovc
  gives 'k;v\r\nd;2\r\n' 'k;v\r\nb;1,5\r\nc;1,5\r\nd;2\r\na;10\r\n' -m a.ovc -
  ovcsort -c a.ovc
  run -1 ovcsort -C -u a.ovc
}

@test "--output-format overrides the name" {
  seq 3 | ovcsort --output-format=text -o a.ovc
  cmp a.ovc <(seq 3)
}

@test "threads: the file does not depend on memory or threads" {
  data bed 6 >in
  for format in ovc ovc-columns; do
    cmp <(ovcsort -k1,1 --output-format=$format -S 1 --parallel=1 in) <(ovcsort -k1,1 --output-format=$format --parallel=4 in)
  done
}

@test "key columns make many keys smaller than zstd does" {
  data deep 10 >in
  mapfile -t keys < <(seq 20 | sed 's/.*/-k&,&n/')
  ovcsort -t '\t' "${keys[@]}" --output-format=ovc-columns -o out in
  (($(wc -c <out) < $(ovcsort -m out | zstd -3 | wc -c)))
  refuses 'needs keys that are whole fields' -k1.2,1.3 --output-format=ovc-columns in
}

@test "merging different orders is an error that shows both" {
  seq 3 | ovcsort -k1,1n -o a.ovc
  seq 3 | ovcsort -k1,1r -o b.ovc
  refuses "'a.ovc' is sorted by -k1,1n *'b.ovc' is sorted by -k1,1r" -m a.ovc b.ovc
  refuses 'the merge is by -k2 *' -m -k2 a.ovc
  gives '' '1\n1\n2\n2\n3\n3\n' a.ovc b.ovc
}

@test "a reader with another collation says so, and can still get the records" {
  printf 'B\na\n' | LC_ALL=en_US.UTF-8 ovcsort -o a.ovc
  refuses 'collation en_US.utf8, but this one has collation C' -m a.ovc
  gives '' 'B\na\n' a.ovc
}

# bats test_tags=slow,sanitized
@test "any damaged byte and any cut is an error that names the file and an offset" {
  needs_plain_build
  seq 40 | ovcsort -k1,1 -o good.ovc
  "$PYTHON" -B - <<'END'
import os, subprocess
good = open("good.ovc", "rb").read()
flipped = [good[:at] + bytes([good[at] ^ 1 << at % 8]) + good[at + 1:] for at in range(len(good))]
for bad in [*flipped, *(good[:size] for size in range(4, len(good))), good + good]:
    open("bad.ovc", "wb").write(bad)
    result = subprocess.run([os.environ["OVCSORT"], "-m", "bad.ovc"], capture_output=True, check=False)
    assert result.returncode == 2 and b"bad.ovc: offset " in result.stderr, (bad, result)
END
}

@test "a file of a later format version is refused as such" {
  refuses 'format version 4' <(printf '\x89OVC\0\xff\r\n\4\0\0\0\xfb\xff\xff\xff')
}

@test "slices hold every record once" {
  printf 'c\nb' >a
  touch empty
  data urls 0.01 >b
  printf 'x%.0s' $(seq 9000) >c
  for count in 1 2 7 40; do
    for i in $(seq $count); do ovcsort "--slice=$i/$count" a empty a b c; done | sort | cmp - <(sort a a b c)
  done
  refuses 'needs regular files' --slice=1/2 <(seq 3)
  refuses 'I from 1 to N' --slice=0/2 a
}

# bats test_tags=slow
@test "parts are about equal, and each reads only its own blocks" {
  data urls 16 >in
  for i in 1 2 3; do ovcsort "--slice=$i/3" -o "$i.ovc" in; done
  for i in 1 2 3 4; do
    measured -m "--part=$i/4" ./?.ovc
    (($(figure bytes_out) > 3800000 && $(figure bytes_out) < 4200000 && $(figure bytes_in) < 6000000))
    cat out
  done | cmp - <(sort in)
  refuses 'needs the names of sorted files' -m --part=1/2 in
}

@test "threads: long records have blocks of their own, and no place in the index" {
  { data long 2 && data vast 8 && data urls 1; } >in
  sort -k2,2 in >expected
  for form in ovc ovc-columns; do
    ovcsort -S 4M --parallel=3 -k2,2 --output-format=$form -o in.ovc in
    cmp <(ovcsort -S 4M -k2,2 in.ovc) expected
    cmp <(for part in 1 2 3; do ovcsort -m --part=$part/3 in.ovc; done) expected
    (($(wc -c <in.ovc) - $(tail -c 16 in.ovc | od -An -N8 -tu8) < 1200000))
  done
}
