#!/usr/bin/env bats
# What ovcsort-slurm asks of Slurm, seen through stand-ins for its commands. tests/suites has the real thing.
# shellcheck disable=SC2016,SC2154 # Quoted scripts expand later; Bats' run sets stderr.
load ../helpers

command_that() { printf '#!/bin/bash\necho "${0##*/} $*" >>calls\n%s\n' "$2" >"bin/$1" && chmod +x "bin/$1"; }

# The tasks are run by the first squeue that can see their job, unless the file "stuck" exists.
stand_in_for_slurm() {
  mkdir bin
  seq 50 >in
  command_that sbatch 'printf "%s\0" "${@: -4}" >queued; env -0 >environment
    [[ " $* " == *" --quiet "* || " $* " == *" -Q "* ]] || echo "77${ANSWERING_CLUSTER:+;$ANSWERING_CLUSTER}"'
  command_that squeue '[[ -z $ANSWERING_CLUSTER ]] || echo "CLUSTER: $ANSWERING_CLUSTER"
    [[ -z $SQUEUE_STATES && (-z $ANSWERING_CLUSTER || $* == *--clusters=$ANSWERING_CLUSTER*) ]] || exit 0
    [[ ! -e stuck ]] || { echo 77_1; touch seen; exit; }
    mapfile -d "" task <queued; mapfile -d "" variables <environment
    for i in 1 2; do env -i "${variables[@]}" $TASK_VARIABLES SLURM_JOB_ID=77 SLURM_ARRAY_TASK_ID=$i "${task[@]}"; done'
  command_that scancel '[[ -n $SCANCEL_STATE ]] || touch cancelled'
  command_that scontrol 'echo "MaxArraySize            = 11"'
  command_that spy "exec $(printf %q "$OVCSORT") \"\$@\""
  export PATH=$PWD/bin:$PATH
  driver=(env "OVCSORT=$PWD/bin/spy" "$TESTS/../scripts/ovcsort-slurm" --work-dir=work -o out)
}

@test "an array is watched on the cluster that took it, whatever SQUEUE variables say" {
  stand_in_for_slurm
  ANSWERING_CLUSTER=far SQUEUE_STATES=RUNNING "${driver[@]}" --tasks=2 --clusters=far -- -n in
  cmp out in
  grep -qx 'scontrol --clusters=far show config' calls
}

@test "an interrupted array is cancelled on its own cluster, whatever SCANCEL variables say" {
  stand_in_for_slurm
  touch stuck
  ANSWERING_CLUSTER=far SCANCEL_STATE=PENDING "${driver[@]}" --tasks=2 -M far -- in &
  until [[ -e seen ]]; do sleep 0.05; done
  kill $!
  wait $! || (($? == 2))
  [[ $(grep scancel calls) == 'scancel --clusters=far 77' && -e cancelled ]]
}

@test "a task is sized by its own allocation, not by the one that submits it" {
  stand_in_for_slurm
  SLURM_MEM_PER_NODE=40 SLURM_CPUS_PER_TASK=64 TASK_VARIABLES='SLURM_MEM_PER_CPU=100 SLURM_CPUS_ON_NODE=2' \
    "${driver[@]}" --tasks=2 --mem-per-cpu=100 -- in
  [[ $(grep -c -- '--parallel=2 -S150M' calls) == 4 ]]
}

@test "--quiet silences the driver, and does not cost it the job's number" {
  stand_in_for_slurm
  run -0 "${driver[@]}" --tasks=2 --quiet -- -n in
  [[ -z $output ]]
  cmp out in
}

@test "more tasks than MaxArraySize allows, and options that hide the job, are refused before submitting" {
  stand_in_for_slurm
  run -2 --separate-stderr "${driver[@]}" --tasks=11 -- in
  says 'more than the 10 *MaxArraySize'
  run -2 "${driver[@]}" --tasks=2 --test-only -- in
  run -2 "${driver[@]}" --tasks=2 -sQ -- in
  for option in --set=xor --order-by=1 --input-order; do
    run -2 --separate-stderr "${driver[@]}" --tasks=2 -- -u "$option" in in
    says 'needs all of the input in one place'
  done
  run -1 grep sbatch calls
}

@test "--per-group, --all-repeated and quantiles give what one process does" {
  stand_in_for_slurm
  data bed 0.3 >in
  for option in --per-group=2 --all-repeated --agg=median:2; do
    "${driver[@]}" --tasks=2 -- -k5,5n -k1,1 "$option" in
    ovcsort -k5,5n -k1,1 "$option" in | cmp - out
  done
}

@test "compressed inputs are sorted, and the output is compressed as ovcsort would do it" {
  stand_in_for_slurm
  gzip -k in
  "${driver[@]}" --tasks=2 -o out.zst -- -n in.gz in
  zstd -dc out.zst | cmp - <(sort -n in in)
  "${driver[@]}" --tasks=2 -- --compress-output=gzip:1 --l=3 -rn in
  [[ $(gzip -dc <out | xargs) == '50 49 48' ]]
}
