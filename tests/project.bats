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

@test "includes point one way" {
  declare -A may_use=([sys]='' [ovc]='sys' [run]='sys ovc' [sort]='sys ovc run' [record]='sys' [key]='sys record'
    [stored]='sys run record key' [ops]='sys ovc run sort record key stored' [cli]='sys record key ops')
  for folder in "$TESTS"/../src/*/; do
    layer=$(basename "$folder")
    while read -r used; do
      [[ " $layer ${may_use[$layer]} " == *" $used "* ]] || { echo "$layer includes $used" && false; }
    done < <(sed -n 's|^#include "\([a-z]*\)/.*|\1|p' "$folder"*.[ch] | sort -u)
  done
}

@test "configure refuses xxHash before 0.8" {
  needs_plain_build
  mkdir old
  echo '#define XXH_VERSION_NUMBER 703' >old/xxhash.h
  run -1 --separate-stderr "$TESTS/../configure" CPPFLAGS="-I$PWD/old"
  says 'xxHash 0.8 or later is needed'
}
