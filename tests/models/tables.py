"""Compares ovcsort's CSV handling with Python's csv module, on generated tables and on a real one."""
import csv
import datetime
import io
from decimal import Decimal
from pathlib import Path

from harness import OVCSORT, main, output_of, require_same, resources, write

REAL_TABLE = Path("/usr/share/ieee-data/oui.csv")
csv.field_size_limit(1 << 30)


def records_of(text, separator, line_end):
    """Pairs each record's own text with its cells, as the csv module divides them. A line of spaces is no record."""
    taken = []

    def lines():
        for line in io.StringIO(text, newline=""):
            taken.append(line)
            yield line

    for cells in csv.reader(lines(), delimiter=separator):
        record = "".join(taken)
        taken.clear()
        if record.strip(" \r\n"):
            yield (record if record.endswith(("\n", "\r")) else record + line_end), cells


def sort_records(records, keys):
    """A key is a column, a function from a cell to its value, and whether it is reversed. Empty cells go last."""
    for column, value, reverse in reversed(keys):
        cell = lambda record, column=column: record[1][column] if column < len(record[1]) else ""
        records = (sorted((r for r in records if cell(r)), key=lambda r, value=value: value(cell(r)), reverse=reverse)
                   + [r for r in records if not cell(r)])
    return records


def write_cell(rng, value, separator):
    must_quote = value.startswith('"') or any(special in value for special in (separator, "\n", "\r"))
    return '"' + value.replace('"', '""') + '"' if must_quote or rng.random() < 0.2 else value


def spell_number(rng, value, mark):
    text = f"{abs(value):,}" if rng.random() < 0.5 else str(abs(value))
    text = text.translate(str.maketrans(".,", ",.")) if mark == "," else text
    text = rng.choice(["{}", "{}", "${}", "{} €", " {} "]).format(text)
    return rng.choice(["-{}", "({})"]).format(text) if value < 0 else text


def spell_date(rng, value):
    zone = datetime.timezone(datetime.timedelta(minutes=rng.choice([0, 60, -330])))
    return rng.choice([value.astimezone(zone).isoformat(), value.strftime("%d %b %Y %H:%M"),
                       value.strftime("%B %d, %Y %I:%M %p"), value.strftime("%d/%m/%Y %H:%M:%S")])


def make_table(rng, rows):
    """Returns the text, its separator and line end, and what each spelled number and date stands for."""
    separator, line_end, mark = rng.choice(",;\t|"), rng.choice(["\n", "\n", "\r\n", "\r"]), rng.choice(".,")
    pieces = ["a", "b", "B", "é", " ", '"', '""', "\n", "\r\n", ",", ";", "\0", "\1", "x" * 70]
    words = ["".join(rng.choices(pieces, k=rng.randint(0, 5))) for _ in range(rng.choice([4, 50, 2000]))]
    meaning = {}
    lines = [separator.join(["name", "Unit Price", "when", "note"])]
    for row in range(rows):
        number = Decimal(rng.randint(-10 ** rng.randint(1, 25), 10 ** rng.randint(1, 25))).scaleb(-2)
        moment = datetime.datetime(1960, 1, 31, tzinfo=datetime.timezone.utc)
        moment += datetime.timedelta(minutes=rng.randrange(50_000_000) if row else 0)
        cells = [rng.choice(words), spell_number(rng, number, mark),
                 spell_date(rng, moment) if row else "31/01/1960", rng.choice(words) * rng.choice([1] * 999 + [900])]
        meaning.update({cells[1]: number, cells[2]: moment})
        if row and rng.random() < 0.1:
            cells[rng.randrange(4)] = ""
        if row and rng.random() < 0.05:
            cells = cells[:rng.randint(0, 3)]
        lines.append(separator.join(write_cell(rng, cell, separator) for cell in cells))
    return line_end.join(lines) + rng.choice([line_end, ""] if rows else [line_end]), separator, line_end, meaning


def choose_keys(rng, meaning):
    options, keys = [], []
    for column in rng.sample(range(4), rng.randint(0, 3)):
        reverse = rng.random() < 0.4
        flags = [flag for flag in (["", "n", "date", ""][column], "r" * reverse) if flag]
        name = rng.choice([str(column + 1), ["NAME", "unit price", "when", "note"][column]])
        options += ["-k", name + (":" + ",".join(flags) if flags else "")]
        keys.append((column, meaning.get if column in (1, 2) else str.encode, reverse))
    return options, keys or [(column, str.encode, False) for column in range(4)]


def generated(rng):
    text, separator, line_end, meaning = make_table(rng, rng.choice([0, 3, 200, 6000]))
    options, keys = choose_keys(rng, meaning)
    header, *records = records_of(text, separator, line_end)
    expected = header[0] + "".join(record for record, _ in sort_records(records, keys))
    encoding, mark = rng.choice([("utf-8", ""), ("utf-8", ""), ("utf-8", "\ufeff"), ("utf-16-le", "\ufeff"),
                                 ("utf-16-be", "\ufeff")])
    data, expected = (mark + text).encode(encoding), (mark + expected).encode(encoding)
    command = [OVCSORT, "--csv", *resources(rng), *options]
    require_same(command, output_of([*command, write("in.csv", data)]), expected)
    require_same(command, output_of(command, data), expected)
    output_of([*command, "-c"], expected)

    count = rng.randint(2, 9)
    slices = [f"{i}.ovc" for i in range(1, count + 1)]
    for i, name in enumerate(slices, 1):
        output_of([*command, f"--slice={i}/{count}", "--output-format=" + rng.choice(["ovc", "ovc-columns"]),
                   "-o", name, "in.csv"])
    parts = [output_of([OVCSORT, "-m", f"--part={i}/3", *resources(rng), *slices]) for i in (1, 2, 3)]
    require_same([*command, "--part"], b"".join(parts), expected)


def real(rng):
    header, *records = records_of(REAL_TABLE.read_bytes().decode(), ",", "\r\n")
    columns = rng.sample(range(len(header[1])), 2)
    expected = sort_records(records, [(columns[0], str.encode, False), (columns[1], str.encode, True)])
    command = [OVCSORT, "--csv", *resources(rng), "-k", header[1][columns[0]], "-k", header[1][columns[1]] + ":r",
               str(REAL_TABLE)]
    require_same(command, output_of(command), "".join(record for record, _ in [header, *expected]).encode())


if __name__ == "__main__":
    main([generated, real])
