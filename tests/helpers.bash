# Loaded by every test file. tests/run sets BUILD and PYTHON; OVCSORT is the program under test.
# shellcheck disable=SC2154 # Bats' run sets status, output and stderr.
bats_require_minimum_version 1.8.0

setup() {
  export LC_ALL=C LANGUAGE=en TMPDIR=$BATS_TEST_TMPDIR/temp
  export TESTS=${BASH_SOURCE[0]%/*}
  mkdir "$TMPDIR"
  TEST_PID=$BASHPID
  cd "$BATS_TEST_TMPDIR" || return
}

# A pipeline or a substitution would lose the status, so there a failure is noted for `teardown`. Only `run` may expect
# one. Being cut off by a reader such as head is no failure.
ovcsort() {
  local status=0 broken_pipe=141
  "$OVCSORT" "$@" || status=$?
  if ((status != 0 && status != broken_pipe && BASHPID != TEST_PID)) && [[ " ${FUNCNAME[*]} " != *' run '* ]]; then
    echo "status $status: ovcsort $*" >>"$BATS_TEST_TMPDIR/.failures"
  fi
  return $status
}

teardown() { [[ ! -e $BATS_TEST_TMPDIR/.failures ]] || { cat "$BATS_TEST_TMPDIR/.failures" && false; }; }

# data KIND MEGABYTES
data() { ${EMULATOR:+"$EMULATOR"} "$BUILD/bench-data" "$@"; }

# model SCRIPT CASE COUNT: seeded comparisons, with the build that recomputes every code if there is one. COUNT is
# for all suites together: the usual one runs the first eighth, and the thorough one the rest if the test is tagged as seeded.
model() {
  local count=$((($3 - 1) / ${SLOWDOWN:-8} + 1)) first=1
  [[ -z ${THOROUGH-} ]] || ((first = count + 1, count = $3 > count ? $3 - count : 1))
  OVCSORT=${OVCSORT_CHECKED:-$OVCSORT} "$PYTHON" -B "$TESTS/models/$1.py" "$2" "$count" "$first"
}

# in_two_locales SCRIPT CASE COUNT: the same, and half as many in a locale.
in_two_locales() {
  model "$@"
  LC_ALL=en_US.UTF-8 model "$1" "$2" "$(($3 / 2))"
}

# gives INPUT OUTPUT ARGUMENT...: both texts are as for printf's %b. Nothing may go to stderr.
gives() {
  printf '%b' "$1" | ovcsort "${@:3}" >actual 2>errors || { cat errors && false; }
  diff -a <(printf '%b' "$2") actual
  diff /dev/null errors
}

# warns PATTERN INPUT OUTPUT ARGUMENT...: the same, but with one warning, which matches the glob.
warns() {
  printf '%b' "$2" | ovcsort "${@:4}" >actual 2>errors || { cat errors && false; }
  diff -a <(printf '%b' "$3") actual
  stderr=$(<errors)
  says "warning: *$1"
  [[ $stderr != *$'\n'* ]]
}

# rejects PATTERN INPUT ARGUMENT...: `refuses`, for a text on standard input.
rejects() { refuses "$1" "${@:3}" < <(printf '%b' "$2"); }

# refuses PATTERN ARGUMENT...: status 2, and a message that matches the glob.
refuses() {
  run -2 --separate-stderr ovcsort "${@:2}"
  says "$1"
}

# says PATTERN: of the last run's stderr.
says() {
  # shellcheck disable=SC2053 # It is meant as a glob.
  [[ $stderr == *$1* ]] || { echo "stderr: $stderr" && false; }
}

# like_gnu ARGUMENT...: the same output and status as GNU sort.
like_gnu() {
  local ours=0 theirs=0
  ovcsort "$@" >ours 2>/dev/null </dev/null || ours=$?
  sort "$@" >theirs 2>/dev/null </dev/null || theirs=$?
  ((ours == theirs)) || { echo "$*: status $ours, not $theirs" && false; }
  cmp ours theirs
}

# figure NAME: from the JSON in the file "stats".
figure() { "$PYTHON" -c 'import json, sys; print(json.load(open("stats"))[sys.argv[1]])' "$1"; }

# measured ARGUMENT...: writes the files "out" and "stats".
measured() { ovcsort --stats=json "$@" >out 2>stats; }

# The locales in which to compare with GNU sort. A build with musl has no collation rules.
locales() { if [[ -n ${C_LOCALE_ONLY-} ]]; then echo C C.UTF-8; else echo C en_US.UTF-8; fi; }

needs_locales() { [[ -z ${C_LOCALE_ONLY-} ]] || skip "the C library has no locales"; }
needs_plain_build() { [[ -z ${SLOWDOWN-} ]] || skip "not with a sanitizer or an emulator"; }
no_temp_file() { [[ -z $(ls -A "$TMPDIR") ]]; }
