#!/usr/bin/env bats
# --split-by and --split-size. The model in op/results.bats has their combinations with other options.
load ../helpers

names() { find "$1" -mindepth 1 -printf '%P\n' | sort | paste -sd ' '; }

@test "each part has the header, and is compressed as its name says" {
  mkdir out
  gives 'at,v\n2024-03-02 01:00,a\n2024-03-01 09:00,b\n2024-03-02 00:00,c\n' '' --csv -k at:date/1d -kv --split-by -o 'out/{}.csv.gz'
  [[ $(names out) == '2024-03-01.csv.gz 2024-03-02.csv.gz' ]]
  [[ $(gzip -dc out/2024-03-02.csv.gz) == $'at,v\n2024-03-02 01:00,a\n2024-03-02 00:00,c' ]]
  gives 'b  1\na 01\nc 2\n' '' -k2,2n --split-by -o '{}.ovc'
  gives '' 'a 01\nb  1\n' -m 01.ovc
}

@test "a name never leaves the folder, and two keys never share a file" {
  mkdir -p top/out
  local long
  long=$(printf 'é%.0s' {1..200})
  ln -s ../victim top/out/link
  printf '%s\n' .. . a/b a%2Fb '' %empty ../x link "${long}1" "${long}2" >in
  ovcsort -t, -k1,1 --split-by -o 'top/out/{}' in
  [[ $(ls -A top) == out && $(names top/out) == '%25empty %2E %2E. %2E.%2Fx %empty a%252Fb a%2Fb link é'*%-*' é'*%-* ]]
  cat top/out/* | sort | cmp - <(sort in)
  mkdir two json
  gives 'a_b,c\na,b_c\n' '' -t, -k1,1 -k2,2 --split-by=2 -o 'two/{}/x'
  [[ $(names two) == 'a%5Fb_c a%5Fb_c/x a_b%5Fc a_b%5Fc/x' ]]
  gives '{"k":"1"}\n{"k":1}\n' '' --jsonl -kk --split-by -o 'json/{}'
  [[ $(<json/1) == '{"k":1}' && $(<'json/1%~2') == '{"k":"1"}' ]]
}

@test "threads: 20,000 parts need few descriptors" {
  mkdir out
  seq 0 199999 | awk '{ print $1 % 20000, $1 }' >in
  (ulimit -n 32 && ovcsort -k1,1 --split-by -S 1M --parallel=4 -o 'out/{}' in)
  (($(find out -type f | wc -l) == 20000))
  cat out/* | cmp - <(sort -k1,1 in)
  cmp out/19999 <(grep '^19999 ' in | sort)
}

@test "parts of a size are cut between records, and their names sort in order" {
  mkdir out
  gives 'k\nb\n"a\na"\nlonger than a part\nc\n' '' --csv --split-size=10 -o 'out/{}'
  [[ $(tail -n +1 out/* | paste -sd '|') == '==> out/000001 <==|k|"a|a"|b||==> out/000002 <==|k|c||==> out/000003 <==|k|longer than a part' ]]
  data urls 2 >in
  ovcsort --split-size=100K -S 1M -o 'p{}.zst' in
  zstd -dc p*.zst | cmp - <(sort in)
  (($(zstd -dc p000002.zst | wc -c) > 101000 && $(zstd -dc p000002.zst | wc -c) <= 102400))
}

@test "parts may replace the inputs, even in a merge" {
  mkdir out
  for key in a b c; do seq -f "$key %05.0f" 20000; done >all
  for i in 0 1 2; do awk -v i=$i 'NR % 3 == i' all >"out/$(cut -c$((i + 1)) <<<cab)"; done
  chmod 640 out/a
  ovcsort -m -k1,1 --split-by -S 1M --batch-size=2 -o 'out/{}' out/*
  [[ $(names out) == 'a b c' && $(stat -c %a out/a) == 640 ]]
  cat out/* | cmp - all
}

@test "a failure leaves the inputs as they were, and no half-written part" {
  mkdir out
  { echo 'a 1' && echo 'b 1' && seq -f 'c %.0f' 100000; } >out/a
  cp out/a original
  limited() { ulimit -f 100 && ovcsort "$@"; }
  run -2 --separate-stderr limited -k1,1 --split-by -o 'out/{}' out/a
  says "cannot write the part 'out/c'"
  [[ $(names out) == 'a b' && $(<out/b) == 'b 1' ]]
  cmp out/a original
  rejects 'out of order' 'x\ny\nx\n' -m -k1,1 --split-by -o 'out/{}'
}

@test "a part does not replace the rejects" {
  warns '1 record' 'k,v\nbad,1\nx\nz,2\n' '' --csv -kk --split-by -o '{}.csv' --rejects=bad.csv
  [[ $(<bad.csv) == $'k,v\nx' && $(<'bad%~2.csv') == $'k,v\nbad,1' ]]
}

@test "combinations without a meaning are refused with the reason" {
  refuses 'one {}' --split-by -k1,1 -o x /dev/null
  refuses 'make the folder first' --split-by -k1,1 -o 'none/{}' /dev/null
  refuses 'needs a key' --split-by -o '{}' /dev/null
  refuses 'more keys than the 1' --split-by=2 -k1,1 -o '{}' /dev/null
  refuses 'would not be together' --split-by -k1,1 --order-by=2 -o '{}'
  refuses 'size in bytes' --split-size=1x -o '{}'
}
