"""Writes random tables in random dialects, and checks that ovcsort reads the same cells back, unaided."""
from dataclasses import dataclass

from harness import OVCSORT, Mismatch, main, require_same, resources, run, write


@dataclass
class Style:
    """A way of quoting. `telling` is a value that no other way reads as a row of the right width."""
    pieces: list
    write_cell: object
    telling: str
    padding: str = ""


def doubled(value, separator):
    special = value.startswith(" ") or any(byte in value for byte in (separator, '"', "\n"))
    return '"' + value.replace('"', '""') + '"' if special else value


def escaped(value, _):
    return '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'


def styles(separator):
    return [Style([separator, '"', "\n", "\\"], doubled, f'a"{separator}\nb'),
            Style(['"', "\\"], lambda value, _: value, '"Open'),
            Style([separator, '"', "\n"], escaped, f'5"{separator} x'),
            Style([separator], doubled, f"a{separator}b", " " * (separator != "\t"))]


def round_trip(rng):
    separator = rng.choice(",;\t|")
    style = rng.choice(styles(separator))
    line_ends = rng.choice([["\n"], ["\n"], ["\r\n"], ["\r\r\n"], ["\n", "\r\n"]])
    clean_rows = rng.choice([0, 0, 100, 30000])
    rows = []
    for number in range(clean_rows + rng.choice([5, 300])):
        if number < clean_rows:
            text = "plain"
        elif number < clean_rows + 3:
            text = style.telling
        else:
            text = "".join(rng.choices(["a", "é", "b c"] * 2 + style.pieces, k=rng.randint(1, 4)))
        amount = rng.randrange(1000)
        cell = text if number < clean_rows else style.write_cell(text, separator)
        rows.append((amount, (separator + style.padding).join([str(number), cell, str(amount)]) + rng.choice(line_ends)))
    top = rng.choice(["", "", "Report of May" + line_ends[0]]) + separator.join(["id", "text", "amount"]) + line_ends[0]
    data = (top + "".join(row for _, row in rows)).encode()
    expected = (top + "".join(row for _, row in sorted(rows, key=lambda row: row[0]))).encode()

    command = [OVCSORT, "--csv", "-k", "amount:n", *resources(rng)]
    for result in run([*command, write("in.csv", data)]), run(command, data):
        if result.returncode != 0 or result.stderr:
            raise Mismatch(command, f"status {result.returncode}: {result.stderr!r}")
        require_same(command, result.stdout, expected)
    run([*command, "-o", "sorted.ovc"], data)
    require_same(command, run([OVCSORT, "-k", "id:n", "sorted.ovc"]).stdout, data)


if __name__ == "__main__":
    main([round_trip])
