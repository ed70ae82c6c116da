#!/usr/bin/env bats
# The documents, the completions and the layers.
load helpers

long_options() { grep -oE -- '--[a-z][a-z0-9-]+' | sort -u; }

@test "--help, the manual and the completions name the same options" {
  ovcsort --help | grep -E '^ +-' | cut -c1-33 | long_options >expected
  (($(wc -l <expected) > 40))
  grep -A1 '^\.TP' "$TESTS/../man/ovcsort.1" | sed 's/\\-/-/g' | long_options | diff expected -
  long_options <"$TESTS/../scripts/completion.bash" | diff expected -
  long_options <"$TESTS/../scripts/completion.zsh" | diff expected -
}

# listed LABEL: the first word of each item in one of the lists of --help.
listed() { ovcsort --help | sed -n "/^$1:/,/[^,]\$/{s/^$1://;p;/[^,]\$/q}" | tr ',' '\n' | awk 'NF { print $1 }'; }

@test "--help lists what the tables hold, and the completions offer it" {
  local table name
  for table in 'Aggregates agg/function.c' 'Key.types key/type/key_type.c'; do
    (($(listed "${table% *}" | wc -l) == $(grep -c '^ *X(' "$TESTS/../src/${table#* }")))
  done
  [[ $(listed Codecs) == gzip*zstd* && $(ovcsort --help) == *BGZF* ]]
  for name in $(listed Aggregates | sed 's/p0/p95/') $(listed Codecs); do
    grep -qw "$name" "$TESTS/../scripts/completion.bash"
    grep -qw "$name" "$TESTS/../scripts/completion.zsh"
  done
}

@test "the bash completion offers options and their words" {
  # shellcheck source=/dev/null
  source "$TESTS/../scripts/completion.bash"
  COMP_WORDS=(ovcsort --pres)
  COMP_CWORD=1 _ovcsort
  [[ ${COMPREPLY[*]} == --presorted= ]]
  COMP_WORDS=(ovcsort --join '=' se)
  COMP_CWORD=3 _ovcsort
  [[ ${COMPREPLY[*]} == semi ]]
}

@test "the manual pages are clean" {
  mandoc -T lint -W style "$TESTS"/../man/*.[157]
}

@test "a folder includes only those below it, and the engine only the lowest three" {
  local below='' layer allowed used
  for layer in base os io ovc run sort format key ovcfile agg plan scan op exec cli; do
    case $layer in
      op) allowed=${below/ scan/} ;;
      format | key | ovcfile | agg) allowed=${below/ ovc run sort/} ;;
      *) allowed=$below ;;
    esac
    while read -r used; do
      [[ "$allowed $layer " == *" $used "* ]] || { echo "$layer includes $used" && false; }
    done < <(grep -rh --include='*.[ch]' '^#include "' "$TESTS/../src/$layer" | sed -n 's|^#include "\([a-z]*\)/.*|\1|p' | sort -u)
    below+=" $layer"
  done
  (($(wc -w <<<"$below") == $(find "$TESTS/../src" -mindepth 1 -maxdepth 1 -type d | wc -l)))
}

@test "no modules include each other in a circle" {
  cd "$TESTS/../src"
  grep -ro --include='*.[ch]' '^#include "[a-z0-9_/]*' . | sed 's|^\./||; s|\.[ch]:#include "| |' | tsort >/dev/null
}

# Prints the files under src, other than those that match $2, that name something which matches $1.
named_outside() { (cd "$TESTS/../src" && grep -rlE --include='*.[ch]' "$1" . | grep -vE "$2"); }

@test "entries of the tables are named only where they are defined and listed" {
  run -1 named_outside '\b(csv|text|jsonl)_format\b|\b(csv|json)_[a-z_]+\(' '^\./(format|cli)/'
  for entry in $(cd "$TESTS/../src" && sed -n 's/^ *X(\([a-z_]*\)).*/\1/p' key/type/key_type.c agg/function.c op/operator.c); do
    run -0 named_outside "\\b$entry\\b" '/(key_type|function|operator)\.c$'
    ((${#lines[@]} == 1)) || { echo "$entry: $output" && false; }
  done
  [[ $entry == plain_operator ]]
}

# bats test_tags=slow
@test "configure refuses xxHash before 0.8" {
  needs_plain_build
  mkdir old
  echo '#define XXH_VERSION_NUMBER 703' >old/xxhash.h
  run -1 --separate-stderr "$TESTS/../configure" CPPFLAGS="-I$PWD/old"
  says 'xxHash 0.8 or later is needed'
}
