#!/usr/bin/env bats
# Files that are no text, and compressed ones that are unusual.
load ../helpers

@test "a table that is packed in a way that is not read is refused, with the way to unpack it" {
  seq -f '%g,x' 300 >t.csv
  tar czf t.tar.gz t.csv
  refuses 'tar archive*tar -xOf' --csv --agg=count t.tar.gz
  refuses 'tar archive' --jsonl t.tar.gz
  gzip <t.csv | gzip >twice.gz
  refuses 'compressed twice' --csv --agg=count twice.gz
  xz --format=lzma <t.csv >t.lzma
  refuses 'lzma*xz -dc' --csv --agg=count t.lzma
  rejects Parquet 'PAR1\x15\x04\x15' --csv --agg=count
  rejects 'lz4 -dc' '\x04\x22\x4d\x18\x64\x40' --csv --agg=count
  rejects 'compress (.Z)' '\x1f\x9d\x90\x31' --csv --agg=count
  gives 'PAR1,BAM\nCRAM,ustar\n' 'PAR1,BAM\nCRAM,ustar\n' --csv
}

@test "a binary file is not sorted in place, and else draws a warning" {
  printf 'BAM\1z\na\n' | gzip | tee x.bam >kept
  refuses 'destroy*BAM*samtools' -o x.bam x.bam
  cmp x.bam kept
  warns 'BAM file' '' 'BAM\1z\na\n' x.bam
  gives 'BAM\1z\nA\n' 'A\nBAM\1z\n' --decompress=none
}

@test "a zstd dictionary is named, bzip2 may be padded, and gzip may have no reserved flags" {
  for i in {1..300}; do seq "$i" $((i + 99)) >"sample$i"; done
  zstd -q --train sample* -o dictionary 2>/dev/null
  zstd -q -D dictionary sample1 -o packed.zst
  refuses 'needs the dictionary' packed.zst
  { printf 'b\na\n' | bzip2 && head -c 700 /dev/zero; } >padded.bz2
  gives '' 'a\nb\n' padded.bz2
  for flags in 20 40 80; do
    { echo a | gzip && printf '\x1f\x8b\x08%b' "\\x$flags" && echo a | gzip | tail -c +5; } >flagged.gz
    refuses 'is damaged' flagged.gz
  done
}
