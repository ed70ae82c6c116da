#!/usr/bin/env bats
# --rejects.
# shellcheck disable=SC2154 # Bats' run sets stderr.
load ../helpers

# bats test_tags=seeded
@test "threads: the result is that of the good records, and the bad ones are kept in order" { model rejects set_aside 64; }

@test "rejects follow the header, byte for byte, and one warning names the first" {
  warns '2 records could not be read*line 3: it has 3 fields, not 2' '\xef\xbb\xbfk,v\r\nb,1\r\nx,"1",2\r\na,2\r\nlone\r\n' \
    '\xef\xbb\xbfk,v\r\na,2\r\nb,1\r\n' --csv --rejects=bad
  diff bad <(printf '\xef\xbb\xbfk,v\r\nx,"1",2\r\nlone\r\n')
  gives 'k,v\na,1\n' 'k,v\na,1\n' --csv --rejects=bad
  diff bad <(echo k,v)
  warns 'line 1' 'x,y,z\nb,1\na,2\n' 'a,2\nb,1\n' --csv --no-header --rejects=bad.gz
  diff <(gzip -dc bad.gz) <(echo x,y,z)
}

@test "other warnings keep their lines, and a join has each side's rejects under its header" {
  run -0 --separate-stderr ovcsort --csv -k v:n --rejects=bad < <(printf 'k,v\na\nb,1\nc,text\n')
  says "line 4: 'text'"
  printf 'k,w\na,7\nb,8,9\n' >right
  warns '2 records' 'k,v\na,1\nc\n' 'k,v,w\na,1,7\n' --csv --join --rejects=bad - right
  diff bad <(printf 'k,v\nc\nk,w\nb,8,9\n')
  echo '{"id":1}' >right
  warns 'is no object' '{"id":1}\n[1]\n' '{"id":1}\n' --jsonl --join -k id --rejects=bad - right
}

@test "the file is no input and not the output, and is kept if the job fails" {
  printf 'k,v\na,1,2\n' | tee table >kept
  ln table link
  refuses 'also an input' --csv --rejects=link table
  refuses 'also an input' --csv --rejects=table <kept table
  refuses 'also the output' --csv --rejects=out -o ./out table
  refuses 'also the output' --csv --rejects=/dev/stdout table
  refuses "cannot open 'absent/bad'" --csv --rejects=absent/bad table
  refuses 'No space left' --csv --rejects=/dev/full -o table table
  cmp table kept
  seq 99999 | gzip | head -c 9999 >cut.gz
  refuses 'cut short' --csv --rejects=table cut.gz
  cmp table kept
  refuses conflict -c --rejects=bad table
}

@test "errors that it would get past name it, and others do not" {
  rejects --rejects '{"a":\n' --jsonl
  rejects --rejects 'a x\n' --agg=sum:2
  rejects --rejects 'k,v\n"a\nb" c,1\n"d",2\n' --csv --quote='"'
  rejects 'day or the month first' 'd\n01/02/2020\n' --csv -k d:date --rejects=bad
  [[ $stderr != *--rejects* ]]
}
