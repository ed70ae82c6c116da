#!/usr/bin/env bats
# Records of several lines.
load ../helpers

reads='@r2 x\nAC\n+\n@I\n@r1 y\nGT\n+\nII\n'
sorted_reads='@r1 y\nGT\n+\nII\n@r2 x\nAC\n+\n@I\n'

# bats test_tags=seeded
@test "threads: they sort whole from pipes, compressed files and slices" { model records several_lines 64; }

@test "keys see the record as under -z, and its lines can be the fields" {
  gives "$reads" "$sorted_reads" --record-lines=4 -k1,1
  gives "$reads" "$sorted_reads" --record-lines=4 -k3,3r
  gives "$reads" '@r1 y\nGT\n' --record-lines=4 -t '\n' --where=2=GT --fields=1,2
  gives 'title\nb\n1\na\n2\nend\n.\n' 'title\na\n2\nb\n1\nend\n.\n' --record-lines=2 --header --footer
  refuses 'needs records of several lines' -t '\n' /dev/null
}

@test "text before the first match is a record, and line ends stay as they are" {
  gives 'z\ny\n2 b\n at\n1 a\n\n' '1 a\n\n2 b\n at\nz\ny\n' --record-start='^[0-9]'
  gives 'b:\r\n1\r\na:\r\n2' 'a:\r\n2\nb:\r\n1\r\n' --record-start=':$'
  gives '' '' --record-start=x
}

@test "a last record that is cut short is an error, or a reject" {
  rejects "record 3: the input ends after 2 of the record's 4 lines*--rejects" "$reads@r3\nA\n" --record-lines=4
  [[ -z $output ]]
  rejects 'after 3 of' "$reads@r3\nA\n+\n" --record-lines=4 -m
  rejects 'after 1 of' "$sorted_reads\n" --record-lines=4 -c
  printf '%b' "@r3\nA\n" >short
  warns '1 record' "$reads" "$sorted_reads" --record-lines=4 --rejects=bad short -
  cmp bad short
}

@test "a check names the record that is out of order, and ends its message as a line" {
  status=0
  "$OVCSORT" -c --record-lines=2 2>message < <(printf 'b\n1\na\n2\n') || status=$?
  ((status == 1))
  cmp message <(printf '%s: -:2: disorder: a\n2\n' "$OVCSORT")
}

@test "a sorted file knows that its records have several lines" {
  printf '%b' "$reads" >in
  ovcsort --record-lines=4 -o in.ovc in
  [[ $(od -An -tu1 -j8 -N1 in.ovc) -eq 3 ]]
  gives '' "$sorted_reads" -m in.ovc
  gives '@r3\nA\n+\nI\n' "$sorted_reads@r3\nA\n+\nI\n" -m --record-lines=4 in.ovc -
  refuses 'do not go together' -m in.ovc in
  ovcsort -o lines.ovc in
  refuses 'not made of records of several lines' --record-lines=4 lines.ovc
}

@test "what they cannot be is refused with the reason" {
  rejects 'NUL byte' 'a\0\nb\n' --record-lines=2
  refuses 'where records end' --record-lines=2 --csv
  refuses 'where records end' --record-start=x -z
  refuses 'where records start' --record-start=x --record-lines=2
  refuses 'missing closing parenthesis' --record-start='('
}
