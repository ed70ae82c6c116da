#!/usr/bin/env bats
# Nothing is lost, whatever goes wrong.
# shellcheck disable=SC2016,SC2154 # Quoted scripts expand later; Bats' run sets stderr.
load ../helpers

sweep() {
  needs_plain_build
  "$PYTHON" -B "$TESTS/faults/sweep.py" "$@"
}

# with_fault CALL AT KIND ARGUMENT...
with_fault() { LD_PRELOAD=$FAULT_LIBRARY FAULT_CALL=$1 FAULT_AT=$2 FAULT_KIND=$3 FAULT_MARK=mark "$OVCSORT" "${@:4}"; }

# bats test_tags=slow
@test "any failing I/O call ends a sort cleanly" { sweep pipe fail open64 fstat64 read pread64 write fallocate64 ftruncate64 close; }
# bats test_tags=slow
@test "any failing allocation or thread ends a sort cleanly" { sweep in-place fail malloc calloc realloc aligned_alloc mmap64 pthread_create; }
# bats test_tags=slow
@test "a file sorted in place is old or new after any failure" { sweep in-place fail open64 pread64 write fchown fsync linkat rename close; }
# bats test_tags=slow
@test "a file sorted in place is old or new after SIGKILL" { sweep in-place kill write fsync linkat rename close; }
@test "a file merged in place is old or new after any failure" { sweep merge fail open64 write close; }
@test "a file with hard links is written only once the result is safe" { sweep hard-link fail write fsync ftruncate64 linkat; }
# bats test_tags=slow
@test "any damaged temp block is detected" { sweep pipe corrupt pread64; }

@test "damage to a long record in a temp file is found, though it goes out in parts" {
  needs_plain_build
  for at in 1 2; do
    run -2 --separate-stderr with_fault pread64 "$at" corrupt -S 1M -o out <(printf '%0900000d\n' 0)
    says 'a temp file in * is damaged'
  done
}

@test "a damaged temp block is named as the cause" {
  needs_plain_build
  run -2 --separate-stderr with_fault pread64 0 corrupt -S 1 <(data random 2)
  says 'a temp file in * is damaged'
}

@test "short and interrupted reads and writes lose nothing" {
  needs_plain_build
  data urls 2 >in
  sort in >expected
  for call in read pread64 write; do
    for kind in short interrupt again; do
      with_fault $call 0 $kind -S 1 in - </dev/null | cmp - expected
      with_fault $call 0 $kind -S 1 <(cat in) | cmp - expected
      rm mark
    done
  done
}

@test "non-blocking pipes and O_APPEND work" {
  data urls 3 >in
  unblock='import os, sys; os.set_blocking(0, False); os.set_blocking(1, False); os.execv(sys.argv[1], sys.argv[1:])'
  { sleep 0.2 && cat in; } | "$PYTHON" -c "$unblock" "$OVCSORT" | { sleep 0.5 && cat; } | cmp - <(sort in)
  echo first >out
  ovcsort in >>out
  cmp out <(echo first && sort in)
}

@test "without O_TMPFILE, temp files and sorting in place still work" {
  needs_plain_build
  data urls 2 >in
  sort in >expected
  chmod 640 in
  FAULT_NO_TMPFILE=1 with_fault none 1 fail -S 1 -o in in
  cmp in expected
  [[ $(stat -c %a in) == 640 && $(ls) == $'expected\nin\ntemp' ]]
  no_temp_file
}

@test "a full device gives a message with the cause and the way out" {
  data urls 3 >in
  refuses "cannot write '/dev/full': No space left on device (free some space" -o /dev/full in
  run -2 --separate-stderr bash -c 'set -o pipefail; (ulimit -f 0; exec "$OVCSORT" -S 1 in) 2>&1 >/dev/null | cat >&2'
  says 'cannot write a temp file in *: File too large (choose another folder with -T)'
  no_temp_file
}

@test "inputs and the output are checked before the work starts" {
  echo old >out
  mkfifo never
  refuses "cannot read 'none': No such file" -o out never none
  refuses "cannot read '.': Is a directory" -o out never .
  refuses "cannot open 'none/out'" -o none/out never
  TMPDIR=none refuses 'cannot create a temp file' -S 1 -o out <(data random 2)
  [[ $(<out) == old ]]
}

@test "sorting in place keeps mode, owner and symbolic links" {
  printf 'b\na\n' >file
  chmod 2751 file
  ((EUID != 0)) || chown 12:34 file
  before=$(stat -c '%a %u %g' file)
  ln -s file link
  ovcsort -o link link
  [[ -L link && $(<file) == $'a\nb' && $(stat -c '%a %u %g' file) == "$before" ]]
}

@test "sorting in place keeps hard links, and works in a read-only folder" {
  mkdir folder
  printf 'b\nb\na\n' | tee file >folder/file
  ln file other
  # shellcheck disable=SC2094 # That is the point.
  ovcsort -u -o file <file
  [[ $(<other) == $'a\nb' ]]
  chmod 555 folder
  without_privilege=()
  ((EUID != 0)) || without_privilege=(setpriv --bounding-set=-dac_override)
  inode=$(stat -c %i folder/file)
  "${without_privilege[@]}" "$OVCSORT" -u -o folder/file folder/file
  [[ $(<folder/file) == $'a\nb' && $(stat -c %i folder/file) == "$inode" ]]
  chmod 755 folder
  no_temp_file
}

@test "a closed pipe ends a spilling sort silently, by SIGPIPE" {
  data urls 5 >in
  run -0 bash -c 'env --default-signal=PIPE "$OVCSORT" -S 1 in | head -c 1 >/dev/null; echo "${PIPESTATUS[0]}"'
  [[ $output == 141 ]]
  no_temp_file
}

@test "closed standard descriptors are errors" {
  run -2 bash -c 'echo a | "$OVCSORT" >&-'
  run -2 bash -c '"$OVCSORT" <&-'
}

@test "a compressor that fails gives a message and status 2" {
  data urls 3 >in
  for body in 'exit 3' 'cat; exit 3' 'head -c 100' 'kill -KILL $$' '[ "$1" ] && exit 3; cat' '[ "$1" ] && exec tr a b; cat' 'cat; echo more'; do
    printf '#!/bin/sh\n%s\n' "$body" >pack
    chmod +x pack
    run -2 --separate-stderr ovcsort -S 1M --compress-program=./pack -o out in
    [[ $stderr == *"'./pack"* || $stderr == *damaged* ]]
  done
  no_temp_file
}

@test "threads: no compressor outlives a sort that fails" {
  data urls 3 >in
  # With -d it gives back rubbish, and then lingers: closed pipes do not end it.
  printf '#!/bin/sh\n[ "$1" ] || exec cat\necho $$ >>started\nhead -c 100 /dev/zero\nexec sleep 60 >&- 2>&- 3>&-\n' >pack
  chmod +x pack
  refuses damaged -S 1M --parallel=2 --compress-program=./pack -o out in
  local process outlived=0
  while read -r process; do
    if kill "$process" 2>/dev/null; then outlived=$((outlived + 1)); fi
  done <started
  [[ -s started && $outlived == 0 ]]
}

# bats test_tags=slow
@test "it sorts under tight limits, and without threads" {
  needs_plain_build
  data urls 80 >in
  sort in >expected
  (ulimit -v 60000 && "$OVCSORT" in) | cmp - expected
  (ulimit -v 60000 && "$OVCSORT" -S 1G --parallel=16 -k1,1 in) | cmp - expected
  (ulimit -n 10 && "$OVCSORT" -S 1M --parallel=8 in 3>&- 4>&-) | cmp - expected
  with_fault pthread_create 0 fail -S 4M --parallel=3 in | cmp - expected
}
