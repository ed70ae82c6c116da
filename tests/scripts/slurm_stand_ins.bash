# Stand-ins for Slurm's commands, which log their calls in the file "calls".
# shellcheck disable=SC2016,SC2034 # Quoted scripts expand later; the tests use `driver`.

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
