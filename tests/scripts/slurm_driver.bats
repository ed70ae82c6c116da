#!/usr/bin/env bats
# What ovcsort-slurm asks of Slurm, seen through stand-ins for its commands. tests/suites has the real thing.
# shellcheck disable=SC2154 # Bats' run sets stderr, and the stand-ins set driver.
load ../helpers
load slurm_stand_ins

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

@test "selections and records of several lines give what the usual tools do" {
  stand_in_for_slurm
  data bed 0.3 >in
  "${driver[@]}" --tasks=2 -- --where '5>500' -k2:n/100000000 --agg=count --hav='count>1' --fields 2,1 in
  awk '$5 > 500 { n[int($2 / 1e8) * 1e8]++ } END { for (k in n) if (n[k] > 1) print n[k], k }' in | sort -k2,2n | cmp - out
  data fastq 0.3 >in
  "${driver[@]}" --tasks=2 -- --record-lines 4 in
  paste - - - - <in | sort | tr '\t' '\n' | cmp - out
  run -2 --separate-stderr "${driver[@]}" --tasks=2 -- --shuffle in
  says 'all of the input in one place'
  run -2 --separate-stderr "${driver[@]}" --tasks=2 -- --se=xor in
  says '--set needs'
}

@test "compressed inputs are sorted, and the output is compressed as ovcsort would do it" {
  stand_in_for_slurm
  gzip -k in
  "${driver[@]}" --tasks=2 -o out.zst -- -n in.gz in
  zstd -dc out.zst | cmp - <(sort -n in in)
  "${driver[@]}" --tasks=2 -- --compress-output=gzip:1 --l=3 -rn in
  [[ $(gzip -dc <out | xargs) == '50 49 48' ]]
}
