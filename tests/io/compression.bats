#!/usr/bin/env bats
# Compressed input and output.
# shellcheck disable=SC2154 # Bats' run sets stderr.
load ../helpers

# The compressing programs whose format this build reads. The others must be refused with the reason.
packers() {
  for packer in gzip bgzip zstd xz bzip2; do
    if echo a | $packer | "$OVCSORT" >/dev/null 2>errors; then echo $packer; else grep -q 'built without lib' errors || echo false; fi
  done
}

sample() { data bed "${1:-2}" >in && sort -k1,1 -k2,2n in >expected; }
by_place() { ovcsort -k1,1 -k2,2n "$@"; }

@test "threads: every format is recognized, in files and pipes, with several members" {
  sample
  split -n l/3 in part-
  for packer in $(packers); do
    for part in part-* /dev/null; do $packer <"$part"; done >packed
    by_place packed | cmp - expected
    by_place -S 1M --parallel=3 < <(cat packed) | cmp - expected
  done
}

@test "threads: inputs of different formats go together, and equal keys keep their order" {
  sample 4
  split -n l/5 -d in part-
  gzip part-00 && zstd -q --rm part-02 && bgzip part-03 && gzip part-04
  for resources in --parallel=1 --parallel=4 '--parallel=3 -S8M'; do
    # shellcheck disable=SC2086 # They are two words.
    ovcsort -s -k1,1 $resources part-* | cmp - <(sort -s -k1,1 in)
    # shellcheck disable=SC2086
    ovcsort -u -k1,1 $resources part-* | cmp - <(sort -u -k1,1 in)
  done
}

@test "BGZF may go on as plain gzip, gzip may end in zeros, and zstd may have skippable frames and a long window" {
  gives '' 'a\nb\nc\n' <(echo c | bgzip && echo b | gzip && echo a | bgzip && head -c 100 /dev/zero)
  gives '' 'a\nb\n' <(printf '\x5a\x2a\x4d\x18\2\0\0\0xy' && echo b | zstd && echo a | zstd --long=28)
}

@test "every mode and format reads them" {
  printf 'k,v\nb,1\na,2\n' | gzip >a.gz
  printf 'k,w\na,x\n' | zstd >b.zst
  gives '' 'k,v,w\na,2,x\n' --csv --join -k k a.gz b.zst
  gives '' 'v_sum\n6\n' --csv --agg=sum:v a.gz a.gz
  gives '' '1\n1\n2\n2\n' -m <(seq 2 | gzip) <(seq 2 | zstd)
  run -1 ovcsort -c a.gz
  gives '' 'a\nb\n' -m <(printf 'b\na\n' | ovcsort --output-format=ovc | gzip)
  sample
  gzip -k in && bgzip -c in >in.bgz
  for i in 1 2 3; do ovcsort --slice=$i/3 in.gz in in.bgz; done | sort | cmp - <(sort in in in)
}

@test "text that only begins like a compressed file is text, and --decompress=none is GNU's behaviour" {
  gives 'BZh9 and so on\nA\n' 'A\nBZh9 and so on\n'
  seq 1000 | gzip >in.gz
  cmp <(ovcsort --decompress=none in.gz) <(sort in.gz)
}

@test "a cut or damaged input is an error that names it, and the output stays as it was" {
  sample 0.3
  echo old >out
  for packer in $(packers); do
    $packer <in >whole
    size=$(wc -c <whole)
    for cut in 12 $((size / 2)) $((size - 28)) $((size - 1)); do
      head -c $cut whole >bad
      refuses 'bad: byte *cut short' -o out bad
    done
    { head -c $((size / 2)) whole && printf 'XXXX' && tail -c +$((size / 2 + 5)) whole; } >bad
    refuses 'bad: byte ' -o out bad
    cat whole in >bad
    refuses 'bad: byte *followed by other bytes' -o out bad
  done
  [[ $(<out) == old ]]
}

# bats test_tags=slow
@test "threads: the output is compressed alike on any number of threads, and the usual programs read it" {
  sample 3
  for packer in $(packers | grep -v bgzip); do
    by_place "--compress-output=$packer:1" --parallel=3 in >packed
    $packer -dc <packed | cmp - expected
    by_place "--compress-output=$packer:1" --parallel=1 -S 1M in | cmp - packed
    ovcsort "--compress-output=$packer" /dev/null >packed
    $packer -dc <packed >empty
    [[ ! -s empty ]]
  done
}

@test "tabix takes the gzip output" {
  sample
  by_place --compress-output -o out.bed.gz in
  tabix -p bed out.bed.gz
  tabix out.bed.gz chr2 | cmp - <(grep -w ^chr2 expected)
}

@test "the suffix is enough if an input is compressed, and a file sorted in place stays compressed" {
  printf 'b\na\n' | gzip | tee in.gz >nameless
  gives '' '' -o out.zst <(cat in.gz)
  [[ $(zstd -dc out.zst | xargs) == 'a b' ]]
  gives '' '' -o plain in.gz
  [[ $(xargs <plain) == 'a b' ]]
  for file in in.gz nameless; do
    gives '' '' -o $file $file
    [[ $(gzip -dc <$file | xargs) == 'a b' ]]
  done
  warns '--compress-output' '' '' -o out.gz plain
  cmp out.gz plain
  refuses 'needs a format' --compress-output
  refuses 'level from 1 to 12' --compress-output=gzip:13
  refuses 'conflict' --compress-output=gzip -o a.ovc
}

@test "threads and memory follow the size of the text" {
  needs_plain_build
  yes 'the same line, again and again' | head -c 50M | zstd >in.zst
  measured --parallel=2 -S 100M --progress in.zst
  grep -q 'done: 52.4 MB' stats
  measured --parallel=2 -S 100M in.zst
  (($(figure threads) == 2 && $(figure memory_limit_bytes) == 100 << 20))
}
