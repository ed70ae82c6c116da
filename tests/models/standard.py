"""Valid tables and JSON Lines, written by Python's own modules, must come back as the same records in the right order,
whatever their cells hold."""
import csv
import io
import json

from harness import OVCSORT, main, require_same, resources, run, write, Mismatch

PIECES = [";", ";", "|", "\t", ",", ", ", '"', '""', "\\", '\\"', "\\,", "\n", "\r\n", "\r", " ", "  ", "'", "#", "x", "y", "1",
          "2,5", "1.250", "2024", "id", "name", "Total", "sep=;", "\x1a", "é", "\\N", "NaN", "{", "[", ":"]


def make_cell(rng, pattern):
    """A column with a pattern has the same separators in every row, which is what could pass for another dialect."""
    if pattern:
        return pattern.join(rng.choice(["p", "q", "7", "name"]) for _ in range(4))
    cell = "".join(rng.choices(PIECES, k=rng.choice([0, 1, 1, 2, 3, 6])))
    return cell * rng.choice([30000, 150000]) if rng.random() < 0.002 else cell


def require_sorted(rng, options, text, expected):
    for from_pipe in (False, True):
        command = [OVCSORT, *options, *resources(rng)] + ([] if from_pipe else [write("input", text)])
        result = run(command, text if from_pipe else b"")
        # Of a tab-separated cell whose lines would be whole rows too, it rightly says that it may be either.
        if result.returncode != 0 or (result.stderr and b"would be whole rows too" not in result.stderr):
            raise Mismatch(command, f"status {result.returncode}: {result.stderr!r}")
        require_same(command, result.stdout, expected)


def tables(rng):
    separator = rng.choice(",,,,;\t|")
    line_end = rng.choice(["\n", "\r\n"])
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])

    def line(cells):
        out = io.StringIO()
        csv.writer(out, delimiter=separator, quoting=quoting).writerow(cells)
        return (out.getvalue()[:-2] + line_end).encode()

    width = rng.randint(2, 5)
    patterns = [rng.choice([None, None, ";", "|", "\t", ","]) for _ in range(width)]
    rows = [[make_cell(rng, pattern) for pattern in patterns] for _ in range(rng.choice([1, 2, 3, 10, 80, 700]))]
    key = rng.randrange(width)
    names = [f"c{column}" + rng.choice(["", "", "", " x", '"', "\\"]) for column in range(width)]
    options = ["--csv", "-k", rng.choice([str(key + 1), names[key]])]
    header = line(names)
    if rng.random() < 0.2:
        # Without a header, two separators may each make a valid table.
        options, header = ["--csv", "--no-header", "-t", separator, "-k", str(key + 1)], b""
        rows[0][0] = "first"
    ordered = sorted(rows, key=lambda row: (row[key] == "", row[key].encode()))
    require_sorted(rng, options, header + b"".join(map(line, rows)), header + b"".join(map(line, ordered)))


def json_lines(rng):
    name = rng.choice(["k", "a.b", "osm:id", "t[0]", "x:n", "geo:gn"])
    line_end = rng.choice([b"\n", b"\r\n", b"\r"])
    style = {"ensure_ascii": rng.random() < 0.5, "separators": rng.choice([(",", ":"), (", ", ": ")])}
    records = [{make_cell(rng, None)[:50] + "_": rng.choice([float("nan"), float("-inf"), None, [make_cell(rng, None)]]),
                name: make_cell(rng, None)} for _ in range(rng.choice([2, 3, 10, 700]))]

    def text(some):
        return b"".join(json.dumps(record, **style).encode() + line_end for record in some)

    require_sorted(rng, ["--jsonl", "-k", name], text(records), text(sorted(records, key=lambda record: record[name].encode())))


main([tables, json_lines])
