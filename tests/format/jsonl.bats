#!/usr/bin/env bats
# JSON Lines.
# shellcheck disable=SC2154 # Bats' run sets stderr.
load ../helpers

# bats test_tags=seeded
@test "threads: generated records sort as Python's json module reads them" { model json_lines order 20; }
# bats test_tags=seeded
@test "a damaged line is refused exactly if Python's json module refuses it" { model json_lines validity 250; }

@test "without a type, false and true come first, then numbers, strings and the rest; absent and null go last" {
  gives '{}\n{"k":[1]}\n{"k":""}\n{"k":10}\n{"k":null}\n{"k":9}\n{"k":true}\n{"k":false}\n' \
    '{"k":false}\n{"k":true}\n{"k":9}\n{"k":10}\n{"k":""}\n{"k":[1]}\n{}\n{"k":null}\n' --jsonl -k k
  gives '"a"\n10\n9\n' '9\n10\n"a"\n' --jsonl
  gives '[2,"a"]\n[1,"b"]\n' '[1,"b"]\n[2,"a"]\n' --jsonl -k 0
}

@test "n and date read strings too" {
  gives '{"k":"10"}\n{"k":9.5}\n{"k":"\\u0039"}\n' '{"k":"\\u0039"}\n{"k":9.5}\n{"k":"10"}\n' --jsonl -k k:n
  gives '{"at":"2031-01-02T00:00:00Z"}\n{"at":"1 Jan 2031"}\n' '{"at":"1 Jan 2031"}\n{"at":"2031-01-02T00:00:00Z"}\n' --jsonl -k at:date
}

@test "a byte order mark stays first, and line ends are kept" {
  gives '\xef\xbb\xbf{"k":2}\r\n\r\n{"k":1}' '\xef\xbb\xbf{"k":1}\r\n{"k":2}\r\n' --jsonl -k k
}

@test "--count adds a member, and --agg writes objects" {
  local input='{"u":{"id":1},"v":1.5,"s":"a\\"b"}\n{"u":{"id":1.0},"v":"2"}\n{ }\n'
  gives "$input" '{"u":{"id":1},"v":1.5,"s":"a\\"b","count":2}\n{"count":1}\n' --jsonl -k u.id --count
  gives "$input" '{"u.id":1,"count":2,"v_sum":3.5,"v_max":"2","s_first":"a\\"b"}\n{"u.id":null,"count":1,"v_sum":0,"v_max":null,"s_first":null}\n' \
    --jsonl -k u.id --agg=count,sum:v,max:v,first:s
  gives '1\n1\n' '{"value":1,"count":2}\n' --jsonl --count
}

@test "a join adds the right's members to the left's object" {
  printf '{"id":1,"a":"x"}\n{"id":2,"a":"y"}\n' >left
  printf '{"b": [1], "key":1}\n{"key":3}\n' >right
  gives '' '{"id":1,"a":"x","b": [1]}\n{"id":2,"a":"y"}\n{"key":3}\n' --jsonl --join=full -k id --right-key=key left right
  gives '' '{"id":2,"a":"y"}\n' --jsonl --join=anti -k id --right-key=key left right
  warns --right-prefix '{"id":1,"a":"z"}\n' '{"id":1,"a":"x","a":"z"}\n' --jsonl --join -k id left -
  refuses 'needs a key' --jsonl --join left right
}

@test "a line that is no whole value, or nests too deeply, is an error with its number" {
  { yes '{"k":1}' | head -50000 && echo '{"k":1'; } >in
  for options in -kk -kk:n '-kk --limit=1' --agg=count '-kk -m' '-kk -c' '-kk -u'; do
    # shellcheck disable=SC2086 # They are several words.
    refuses 'in: line 50001: *ends too soon' --jsonl $options in
  done
  nested() { printf '[%.0s' $(seq "$1") && printf ']%.0s' $(seq "$1") && echo; }
  nested 1024 | ovcsort --jsonl | cmp - <(nested 1024)
  refuses 'line 1*deeper than the limit of 1,024' --jsonl <(nested 1025)
}

@test "a path that no record has draws a warning" {
  warns "'user.di'" '{"user":{"id":1}}\n' '{"user":{"id":1}}\n' --jsonl -k user.di
}

@test "a sorted file carries its paths" {
  printf '{"a":2,"b":1}\n{"a":1,"b":2}\n' >in
  ovcsort --jsonl -k a -o a.ovc in
  ovcsort --jsonl -k b -o b.ovc in
  gives '' '{"a":1,"b_sum":4}\n{"a":2,"b_sum":2}\n' -m --agg=sum:b a.ovc a.ovc
  gives '' '{"a":2,"b":1}\n{"a":1,"b":2}\n' -k b a.ovc
  refuses 'orders differ' -m a.ovc b.ovc
}

@test "blank lines at the end are dropped under --nulls=first too" {
  gives '{"a":1}\n{}\n\n \n' '{}\n{"a":1}\n' --jsonl -k a --nulls=first
  gives 'a,b\n1,2\n,3\n\n,\n\n' 'a,b\n,3\n1,2\n,\n' --csv -k a --nulls=first
}
