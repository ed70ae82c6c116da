"""Records of several lines, --diff and --shuffle on larger inputs than combinations.py has, and with long records."""
import csv
import gzip
import io
import json
import re
from collections import Counter

from harness import OVCSORT, Mismatch, main, output_of, require_same, resources, write


def word(rng):
    """A long one has letters throughout, since glibc's strcoll takes quadratic time over a run of other characters."""
    short = "".join(rng.choices("@a b", k=rng.choice([0, 1, 3, 3, 40])))
    return (short[:4] + "a") * 100000 if rng.random() < 0.001 else short


def several_lines(rng):
    count = rng.choice([0, 1, 2, 4])
    lines = [word(rng) for _ in range((count or 3) * rng.choice([1, 9, 6000]))]
    starts = [i for i, line in enumerate(lines) if i == 0 or (i % count == 0 if count else re.search("^@a|b$", line))]
    records = sorted("\n".join(lines[start:end]) for start, end in zip(starts, starts[1:] + [None]))
    expected = "".join(record + "\n" for record in records).encode()
    text = ("\n".join(lines) + ("" if lines[-1] and rng.random() < 0.5 else "\n")).encode()
    command = [OVCSORT, f"--record-lines={count}" if count else "--record-start=^@a|b$", *resources(rng)]
    require_same(command, output_of(command, rng.choice([text, gzip.compress(text, 1)])), expected)
    slices, name = rng.randint(1, 5), write("in", text)
    for number in range(1, slices + 1):
        output_of([*command, f"--slice={number}/{slices}", f"-o{number}.ovc", name])
    merge = [OVCSORT, "-m", *(f"{number}.ovc" for number in range(1, slices + 1)), *resources(rng)]
    require_same(merge, output_of(merge), expected)


def write_csv(rng, names, rows):
    out = io.StringIO()
    order = rng.sample(range(len(names)), len(names))
    csv.writer(out, quoting=rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]), delimiter=rng.choice(",;"),
               lineterminator=rng.choice(["\n", "\r\n"])).writerows([row[i] for i in order] for row in [names, *rows])
    return out.getvalue()


def read_csv(text):
    csv.field_size_limit(len(text))
    return csv.DictReader(io.StringIO(text, newline=""), delimiter=text[len("change")])


def write_json(rng, names, rows):
    return "".join(json.dumps(dict(rng.sample(list(zip(names, row)), len(names))), ensure_ascii=rng.random() < 0.5,
                              separators=rng.choice([(",", ":"), (" , ", ": ")])) + "\n" for row in rows)


def differences(rng):
    """Each file spells its cells and orders its columns in a way of its own."""
    option, write_rows, read = rng.choice([("--csv", write_csv, read_csv), ("--jsonl", write_json, lambda text: map(json.loads, text.splitlines()))])
    names, keys = ["id", "p", "q"], rng.choice([1, 30, 5000])

    def row():
        return f"k{rng.randrange(keys):04}", word(rng), rng.choice(["", 'é"', "a,;", "1"])

    old = [row() for _ in range(rng.choice([4, 5000]))]
    new = [own for own in old if rng.random() < 0.7] + [row() for _ in range(rng.choice([1, 3000]))] + old[:2]
    rng.shuffle(new)
    has_key = rng.random() < 0.7
    command = [OVCSORT, option, "--diff", *(["-kid"] if has_key else []), *resources(rng),
               write("old", write_rows(rng, names, old).encode()), write("new", write_rows(rng, names, new).encode())]
    found = [(result["change"], tuple(result[name] for name in names)) for result in read(output_of(command).decode())]
    gone, come = Counter(old) - Counter(new), Counter(new) - Counter(old)
    if [Counter(own for mark, own in found if mark in marks) for marks in ("-<", "+>")] != [gone, come]:
        raise Mismatch(command, "other records differ")
    counts = [Counter(own[0] for own in rows.elements()) for rows in (gone, come)]
    expected = [(mark, key) for key in sorted(counts[0] + counts[1]) for pairs in [min(counts[0][key], counts[1][key]) * has_key]
                for mark in "<>" * pairs + "-" * (counts[0][key] - pairs) + "+" * (counts[1][key] - pairs)]
    marks = [(mark, own[0]) for mark, own in found]
    require_same(command, repr(marks if has_key else sorted(marks)), repr(expected if has_key else sorted(expected)))


def even_shuffle(rng):
    """Each group of four records must come in each of its 24 orders about as often. A fair shuffle exceeds the bound on
    chi-squared once in a million times."""
    groups, bound, padding = 12000, 70.6, "x" * rng.choice([0, 1, 9])
    command = [OVCSORT, "--shuffle", "-k1,1", f"--seed={rng.randrange(100)}", *resources(rng)]
    text = "".join(f"{group:05}{padding} {member}\n" for group in range(groups) for member in "abcd")
    members = "".join(line[-1] for line in output_of(command, text.encode()).decode().splitlines())
    orders = Counter(members[i:i + 4] for i in range(0, len(members), 4))
    if len(orders) != 24 or sum((count - groups / 24) ** 2 / (groups / 24) for count in orders.values()) > bound:
        raise Mismatch(command, str(orders))


main([several_lines, differences, even_shuffle])
