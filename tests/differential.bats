#!/usr/bin/env bats
# Random options and awkward lines, against GNU sort, in the C locale.
load helpers

@test "small inputs sort as GNU sort does" { model gnu small 400; }
@test "spilling sorts on 1 to 5 threads give GNU's output" { model gnu large 40; }
@test "-m gives GNU's output, on inputs out of order too" { model gnu merge 40; }
@test "-c and -C give GNU's status and line" { model gnu check 40; }
@test "--debug underlines and warns where GNU sort does" { model gnu debug 100; }
@test "the portable vector routines give the same output" { OVCSORT_VECTOR=portable model gnu large 8; }
