#!/usr/bin/env bats
# ovcsort-slurm on a two-node Slurm cluster that runs on this machine for the length of this file.
# shellcheck disable=SC2016,SC2154 # Odd names and quoted scripts must not expand; Bats' run sets stderr.
load ../helpers

start() {
  "$@" >>"$BATS_FILE_TMPDIR/log" 2>&1 3>&- &
  echo $! >>"$BATS_FILE_TMPDIR/processes"
}

eventually() {
  for _ in $(seq 300); do
    "$@" && return
    sleep 0.2
  done
  return 1
}

both_nodes_are_idle() { [[ $(sinfo -h -N -t idle 2>/dev/null | wc -l) == 2 ]]; }

setup_file() {
  local folder=$BATS_FILE_TMPDIR host port=$((20000 + $$ % 3000 * 3))
  host=$(hostname -s)
  mkdir "$folder"/{state,spool-n1,spool-n2}
  (umask 077 && head -c 128 /dev/urandom >"$folder/key")
  export SLURM_CONF=$folder/slurm.conf
  cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
AuthInfo=socket=$folder/munge.sock
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool-%n
SlurmctldPidFile=$folder/controller.pid
SlurmdPidFile=$folder/node-%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=n1 NodeHostname=$host NodeAddr=127.0.0.1 Port=$((port + 1)) CPUs=1 RealMemory=500
NodeName=n2 NodeHostname=$host NodeAddr=127.0.0.1 Port=$((port + 2)) CPUs=1 RealMemory=500
PartitionName=all Nodes=n1,n2 Default=YES State=UP
END
  start munged -F -f --key-file="$folder/key" --socket="$folder/munge.sock" --pid-file="$folder/munge.pid" --seed-file="$folder/seed"
  eventually test -S "$folder/munge.sock"
  start slurmctld -D
  start slurmd -D -N n1
  start slurmd -D -N n2
  eventually both_nodes_are_idle || { cat "$folder/log" && false; }
}

teardown_file() {
  local process
  for process in $(tac "$BATS_FILE_TMPDIR/processes"); do
    kill "$process" || true
    wait "$process" || true
  done
}

# The tasks run a stand-in that notes each call. While the file "trap" exists, slice 2 is killed midway.
cluster_sort() {
  cat >spy <<END
#!/bin/bash
[[ -z \$SLURM_JOB_ID ]] || echo "\$SLURMD_NODENAME \$*" >>"$PWD/calls"
if [[ -e "$PWD/trap" && \$* == *--slice=2/* ]]; then
  LD_PRELOAD="$FAULT_LIBRARY" FAULT_CALL=write FAULT_AT=5 FAULT_KIND=kill exec "$OVCSORT" "\$@"
fi
exec "$OVCSORT" "\$@"
END
  chmod +x spy
  : >calls
  OVCSORT=$PWD/spy "$TESTS/../scripts/ovcsort-slurm" "$@"
}

@test "both nodes sort, within their allocations, files with odd names" {
  data bed 8 >'a b;$(touch oops)'
  data bed 3 2 >$'-c\n%j'
  SLURM_MEM_PER_NODE=9000 SQUEUE_PARTITION=none cluster_sort --tasks=4 --work-dir='work %j $x' -o 'out *' --mem-per-cpu=100 -Q -- -s -k 1,1 --key 5,5n 'a b;$(touch oops)' -- $'-c\n%j'
  cmp 'out *' <(sort -s -k1,1 -k5,5n 'a b;$(touch oops)' ./$'-c\n%j')
  [[ $(cut -d' ' -f1 calls | grep '^n' | sort -u | xargs) == 'n1 n2' && $(grep -c -- '--parallel=1 -S75M' calls) == 8 ]]
  [[ ! -e oops && -z $(ls 'work %j $x') ]]
}

@test "a killed task leaves no output, and a second run does only what is missing" {
  data csv 6 >in.csv
  echo old >out
  touch trap
  run -2 --separate-stderr cluster_sort --tasks=3 --work-dir=work -o out -- --csv -k city --count in.csv
  says 'slice task 2 failed'
  [[ $(<out) == old ]]
  rm trap
  cluster_sort --tasks=3 --work-dir=work -o out -- --csv -k city --count in.csv
  cmp out <(ovcsort --csv -k city --count in.csv)
  [[ $(grep -o -- '--slice=[0-9]' calls) == --slice=2 ]]
}

@test "results from other inputs or options are not reused" {
  data urls 3 >in
  touch trap
  run -2 cluster_sort --tasks=2 --work-dir=work -o out -- in
  touch -r in stamp
  tr a b <in >changed
  cat changed >in
  touch -r stamp in
  run -2 cluster_sort --tasks=2 --work-dir=work -o out -- in
  grep -q -- --slice=1/ calls
  rm trap
  cluster_sort --tasks=2 --work-dir=work -o out -- -r in
  cmp out <(sort -r in)
}

@test "mistakes are reported before anything is submitted" {
  touch in
  run -2 cluster_sort --tasks=2 --work-dir=work -o out -- -k0 in
  run -2 cluster_sort --tasks=2 --work-dir=work -o out -- -rm in
  run -2 cluster_sort --tasks=2 --work-dir=work -o out -- none
  run -2 --separate-stderr cluster_sort --tasks=1001 --work-dir=work -o out -- in
  says MaxArraySize
  run -2 cluster_sort --tasks=0 --work-dir=work -o out -- in
  run -2 cluster_sort --tasks=2 --work-dir=work -o out --partition=none -- in
  [[ ! -s calls && ! -e out ]]
}
