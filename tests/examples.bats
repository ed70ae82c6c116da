#!/usr/bin/env bats
# The examples in the manual, the README and --help.
load helpers
load scripts/slurm_stand_ins

@test "each example prints what it shows, and so does the pipeline beside it" {
  stand_in_for_slurm
  ln -s "$OVCSORT" "$TESTS/../scripts/ovcsort-slurm" bin
  mv "bin/${OVCSORT##*/}" bin/program && mv bin/program bin/ovcsort
  "$PYTHON" -B "$TESTS/models/examples.py" "$TESTS/../man/ovcsort-examples.7" "$TESTS/../README" >counts
  read -r examples pipelines claims <counts
  ((examples == $(grep -c '^\$ ' "$TESTS/../man/ovcsort-examples.7") && pipelines >= 15 && claims >= 4))
  ovcsort --help | sed '1,/^Examples:/d' >from-help
  (($(wc -l <from-help) >= 3))
  printf '{"at":"2024-03-01T10:20:00Z"}\n' >events.jsonl
  bash -e from-help >/dev/null
}
