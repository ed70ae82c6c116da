#!/usr/bin/env bats
# Containers, sandboxes, odd file systems, and files that change during a job.
# shellcheck disable=SC2016,SC2154 # Quoted scripts expand later; Bats' run sets stderr.
load ../helpers

await_file() { timeout 60 bash -c 'until [[ -e $0 ]]; do sleep 0.02; done' "$1"; }

@test "on overlayfs, a hard-linked input of the lower layer is seen to be the output" {
  mkdir lower upper work merged
  seq -w 1 2 400000 >lower/a
  ln lower/a lower/twin
  seq -w 2 2 400000 >b
  in_overlay() {
    unshare -rm bash -c 'mount -t tmpfs none upper && mkdir upper/{files,work} &&
      mount -t overlay none -o lowerdir=lower,upperdir=upper/files,workdir=upper/work merged && cd merged && eval "$0"' "$1"
  }
  in_overlay true || skip "overlayfs cannot be mounted here"
  cmp <(in_overlay '"$OVCSORT" -m -S 1M -o a a ../b && cat a') <(seq -w 400000)
  cmp <(in_overlay '"$OVCSORT" -m -S 1M -o a - ../b <a && cat a') <(seq -w 400000)
}

@test "an input whose name comes to mean the output is protected when it is opened" {
  seq -w 1 2 400000 >out
  echo unused >other
  ln -s other link
  mkfifo first
  inode=$(stat -c %i out)
  "$OVCSORT" -S 1M -o out first link &
  { seq -w 2 2 400000 && ln -sf out link; } >first
  wait $!
  cmp out <(seq -w 400000)
  [[ $(stat -c %i out) != "$inode" ]]
}

@test "an input that becomes the output after writing has begun is an error" {
  echo 9999999 >other
  ln -s other link
  mkfifo first
  "$OVCSORT" --presorted=1 -k1,1n -S 1M -o out first link 2>errors &
  { seq 400000 && ln -sf out link; } >first
  wait $! && false
  grep -q "'link' has become the same file as the output" errors
}

@test "an output that grows after it was opened keeps no stale tail" {
  { await_file f && sleep 0.1 && printf 'b\na\nb\na\nb\n' >f && cat f; } | ovcsort -u -o f
  [[ $(<f) == $'a\nb' ]]
}

# The pipe holds the job up until the command has run.
sort_in_place_during() {
  seq 5 -1 1 >file
  mkfifo pipe
  "$OVCSORT" -n -o file file pipe &
  { eval "$1" && echo 6; } >pipe
  wait $!
  rm pipe
}

@test "a file that is linked, moved or given another mode while it is sorted in place is not parted from the result" {
  sort_in_place_during 'ln file twin'
  cmp twin <(seq 6)
  rm twin
  sort_in_place_during 'mv file moved && echo new >file'
  cmp moved <(seq 6)
  [[ $(<file) == new ]]
  sort_in_place_during 'chmod 600 file'
  [[ $(stat -c %a file) == 600 ]]
}

@test "no signal ends a job while it overwrites a hard-linked output, though --progress has a thread" {
  needs_plain_build
  for signal in TERM HUP PIPE USR1; do
    printf 'b\nb\na\n' >file
    ln -f file twin
    LD_PRELOAD=$FAULT_LIBRARY FAULT_CALL=ftruncate64 FAULT_AT=1 FAULT_KIND=pause FAULT_MARK=mark \
      env --default-signal "$OVCSORT" --progress -u -o file file &
    await_file mark
    kill -$signal $!
    sleep 0.1
    rm mark
    wait $! && false
    [[ $(<twin) == $'a\nb' && $(ls) == $'file\ntemp\ntwin' ]]
  done
}

@test "threads: a compressing program starts with no signal blocked" {
  printf '#!/bin/bash\ngrep SigBlk /proc/self/status >>masks\nexec cat\n' >pack
  chmod +x pack
  data urls 4 | ovcsort -S 2M --parallel=3 --compress-program=./pack >out
  [[ $(sort -u masks) == "$(grep SigBlk /proc/self/status)" ]]
}

@test "threads: runs, compressed runs and a join's group go on past a limit on file sizes" {
  data urls 12 >in
  sort in >expected
  (ulimit -f 1001 && ovcsort -S 2M --parallel=3 --batch-size=4 in) | cmp - expected
  # ThreadSanitizer would write a file of its own to TMPDIR, and crash when that is cut short.
  (ulimit -f 301 && TMPDIR=absent ovcsort -T temp -S 2M --compress-program=zstd in) | cmp - expected
  sed 's/^/k /' in >right
  (ulimit -f 1001 && ovcsort -S 2M --join <(echo k) right) | cmp - right
}

@test "sorting in place works where the file system lacks calls" {
  needs_plain_build
  for calls in fchown fchmod flistxattr rename fsync linkat 'fchown fchmod flistxattr rename fsync linkat'; do
    printf 'b\nb\na\n' >file
    chmod 640 file
    LD_PRELOAD=$FAULT_LIBRARY FAULT_ABSENT=$calls "$OVCSORT" -u -o file file
    [[ $(<file) == $'a\nb' && $(stat -c %a file) == 640 && $(ls) == $'file\ntemp' ]]
  done
}

@test "no thread's affinity is set, and few pipes are widened" {
  needs_plain_build
  strace -o calls true || skip "strace does not work here"
  data urls 3 >in
  strace -f -o calls -e trace=sched_setaffinity,clone,clone3 "$OVCSORT" --parallel=4 -S 2M -o out in
  grep -q clone calls
  run -1 grep sched_setaffinity calls
  bash -c "strace -f -o calls -e trace=fcntl \"\$OVCSORT\" -m -o out $(printf '<(echo %d) ' {100..299})"
  cmp out <(seq 100 299)
  (($(grep -c F_SETPIPE_SZ calls) == 2))
}

@test "peak memory is the program's own, not its parent's" {
  needs_plain_build
  "$PYTHON" -c 'import os, sys; held = b"x" * 200_000_000; os.execv(sys.argv[1], sys.argv[1:])' \
    "$OVCSORT" --stats=json /dev/null 2>stats
  (($(figure peak_memory_bytes) > 100000 && $(figure peak_memory_bytes) < 20000000))
}
