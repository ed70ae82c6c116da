#!/usr/bin/env bats
# --diff.
load ../helpers

# differs OLD NEW OUTPUT ARGUMENT...
differs() {
  printf '%b' "$2" >new
  gives "$1" "$3" --diff "${@:4}" - new
}

# bats test_tags=seeded
@test "threads: files that are spelled differently differ as Python's counters say" { in_two_locales records differences 32; }

@test "records are gone, new or changed, and duplicates count" {
  differs 'c 1\nb 1\na 1\na 1\n' 'a 1\nd 1\nb 2\n' '- a 1\n< b 1\n> b 2\n- c 1\n+ d 1\n' -k1,1
  differs 'b 1\na 1\n' 'b 2\na 1\na 1\n' '+ a 1\n- b 1\n+ b 2\n'
  differs 'k:1\nk:2\nk:3\n' 'k:2\nk:4\n' '< k:1\n> k:4\n- k:3\n' -t: -k1,1
  differs '1 a\n' '1.0 a\n' '< 1 a\n> 1.0 a\n' -k1,1n
  differs 'a\n' 'a' ''
}

@test "cells compare by value, and come out in the old file's columns" {
  differs 'id,v,w\n1,a,\n2,"b",x\n' 'w;id;v\r\n;"1";a\r\ny,z;2;b\r\n' 'change,id,v,w\n<,2,"b",x\n>,2,b,"y,z"\n' --csv -k1
  differs 'id,v\n1,a\n2,b\n' 'v,id\nc,1\nd,2\n' 'v,change\nd,>\n' --csv -kid --where=1=2 --having='change=>' --fields=v,change 2>/dev/null ||
    grep -q 'a space after it' errors
  differs '' 'id,v\n1,a\n' 'change,id,v\n+,1,a\n' --csv -kv
  differs 'id,v\n1,a\n' '' 'change,id,v\n-,1,a\n' --csv -kv
  printf 'id,w\n1,a\n' >new
  rejects "has a column 'v' that 'new' lacks" 'id,v\n1,a\n' --csv --diff - new
}

@test "JSON values compare whatever their spelling, and get a member" {
  differs '{"a":[1,{"x":10,"y":-0.5}],"b":"\\u00e9"}\n' '{ "b":"é", "a":[1.0, {"y":-5e-1,"x":1E+1}] }\n' '' --jsonl
  differs '{"k":1,"v":[1,2]}\n' '{"k":1,"v":[2,1]}\n' '{"change":"<","k":1,"v":[1,2]}\n{"change":">","k":1,"v":[2,1]}\n' --jsonl -kk
  differs '10\n' '"10"\n100\n1e1\n' '{"change":"+","value":"10"}\n{"change":"+","value":100}\n' --jsonl
  rejects 'line 2' '{}\n{\n' --jsonl --diff - new
}

@test "threads: one key with more differences than memory holds" {
  seq -f 'k %07.0f' 1 2 400000 >old
  seq -f 'k %07.0f' 2 2 400000 >new
  measured --diff -k1,1 -S 1M --parallel=3 old new
  cmp out <(paste -d '\n' <(sed 's/^/< /' old) <(sed 's/^/> /' new))
}

@test "combinations without a meaning are refused with the reason" {
  refuses 'two inputs, OLD and NEW' --diff /dev/null
  refuses 'second ovcsort' --diff -u /dev/null /dev/null
  refuses 'would miss its partners' --diff --slice=1/2 /dev/null /dev/null
  refuses 'write text' --diff -o x.ovc /dev/null /dev/null
}
