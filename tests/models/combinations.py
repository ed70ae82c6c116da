"""A short model of a whole job: format, --where, --shuffle, keys, operator, --having, --order-by, --limit, --fields and
split output, in random combinations.

A table has the columns a and b, which are words, and n, which is a number. A result is a list of (name, value) pairs."""
import csv
import io
import json
import operator
import re
import shutil
from collections import Counter
from itertools import groupby, zip_longest
from pathlib import Path

from harness import OVCSORT, Mismatch, main, output_of, require_same, resources, write

NAMES = ["a", "b", "n"]


def csv_line(values):
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerow(values)
    return out.getvalue()


# The options, the words that cells may hold, and how a result is written.
FORMATS = {
    "text": (["-s", "-t", ":"], ["x", "y", "z z", "X"], lambda row: ":".join(str(value) for _, value in row) + "\n"),
    "blanks": (["-s"], ["x", "y", "zz", "X"], lambda row: " ".join(str(value) for _, value in row) + "\n"),
    "lines": (["-s", "--record-lines=3", "-t", r"\n"], ["x", "y", "z z", "X"], lambda row: "".join(f"{value}\n" for _, value in row)),
    "csv": (["--csv"], ["x", "y,1", 'z"', "two\nlines"], lambda row: csv_line(value for _, value in row)),
    "jsonl": (["--jsonl"], ["x", "y,1", 'z"', "two\nlines"], lambda row: json.dumps(dict(row), separators=(",", ":")) + "\n"),
}


COMPARISONS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
               "~": lambda cell, pattern: re.search(pattern, cell), "!~": lambda cell, pattern: not re.search(pattern, cell)}


def value(row, key):
    """A key is (name, is_reversed, step). With a step, it is coarse."""
    name, _, step = key
    return dict(row)[name] // step * step if step else dict(row)[name]


def values_of(row, keys):
    return [value(row, key) for key in keys]


def ordered(rows, keys):
    rows = list(rows)
    for key in reversed(keys):
        rows.sort(key=lambda row, key=key: value(row, key), reverse=key[1])
    return rows


def groups(rows, keys, depth=None):
    return [list(group) for _, group in groupby(ordered(rows, keys), lambda row: values_of(row, keys[:depth]))]


def others(row, keys):
    return [cell for cell in row if cell[0] not in [key[0] for key in keys]]


def aggregate(group, keys):
    numbers = [dict(row)["n"] for row in group]
    return [(key[0], value(group[0], key)) for key in keys] + [
        ("count", len(group)), ("n_sum", sum(numbers)), ("n_max", max(numbers)), ("b_last", dict(group[-1])["b"]),
        ("a_list", ",".join(dict(row)["a"] for row in group))]


def join(kind, left, right, keys):
    def pair(own, other):
        start = own if kind == "jsonl" else [(key[0], dict(own)[key[0]]) for key in keys] + others(own, keys)
        return start + [("r_" + name, cell) for name, cell in others(other, keys)]
    return [pair(own, other) for own in ordered(left, keys) for other in right if values_of(own, keys) == values_of(other, keys)]


def differences(kind, old, new, keys):
    def content(row):
        return FORMATS[kind][2](row)[:-1] if kind != "csv" else [str(cell) for _, cell in row]

    def only_in(own, other, values):
        counts = [Counter(tuple(row) for row in rows if values_of(row, keys) == values) for rows in (own, other)]
        return sorted(map(list, (counts[0] - counts[1]).elements()), key=content)

    results = []
    for group in groups(old + new, keys):
        values = values_of(group[0], keys)
        for pair in zip_longest(only_in(old, new, values), only_in(new, old, values)):
            results += [[("change", mark)] + row for mark, row in zip("<>" if all(pair) else "-+", pair) if row]
    return results


def shuffled(rng, kind, rows, text):
    """Returns the options, and the rows in the order that those give them. A shuffle goes by a record's place in the input, so
    the order of rows that a job keeps, or that tie, is that of a shuffle of them all."""
    options, line = ["--shuffle", f"--seed={rng.getrandbits(64)}"], FORMATS[kind][2]
    command = [OVCSORT, *FORMATS[kind][0], *options]
    rest = io.StringIO(output_of(command, text).decode())
    if kind == "csv":
        rest.readline()
    known, result, record = {line(row): row for row in rows}, [], ""
    for piece in rest:
        record += piece
        if record in known:
            result.append(known[record])
            record = ""
    if sorted(result) != sorted(rows):
        raise Mismatch(command, "the records are not those of the input")
    return options, result


def operate(rng, kind, left, right, keys, choices):
    """Returns the operator's options, whether it takes a second input, and its results."""
    found = [values_of(row, keys) for row in right]
    agg = "--agg=count,sum:n,max:n,last:b,list:a" if kind in ("csv", "jsonl") else "--agg=count,sum:3,max:3,last:2,list:1"
    # The canonical form of JSON orders numbers in a way of its own, which shows unless they are keys.
    can_diff = kind != "jsonl" or ("n", 0) in [(name, step) for name, _, step in keys]
    return rng.choice([
        lambda: ([], False, ordered(left, keys)),
        lambda: (["-u"], False, [group[0] for group in groups(left, keys)]),
        lambda: (["--all-repeated"], False, [row for group in groups(left, keys) if len(group) > 1 for row in group]),
        lambda: (["--per-group=2"], False, [row for group in groups(left, keys, 1) for row in group[:2]]),
        lambda: (["--singletons"], False, [group[0] for group in groups(left, keys) if len(group) == 1]),
        lambda: (["--diff"], True, differences(kind, left, right, keys) if can_diff else []),
        lambda: (["--count"], False, [group[0] + [("count", len(group))] for group in groups(left, keys)]),
        lambda: ([agg], False, [aggregate(group, keys) for group in groups(left, keys)]),
        lambda: (["--set=except"], True, [group[0] for group in groups(left, keys) if values_of(group[0], keys) not in found]),
        lambda: (["--join=semi"], True, [row for row in ordered(left, keys) if values_of(row, keys) in found]),
        lambda: (["--join", "--right-prefix=r_"], True, join(kind, left, right, keys)),
    ][:choices])()


def conditions(rng, option, rows, spell):
    """Returns none, one or two of the option, and the test that they make."""
    options, tests = [], []
    for _ in range(rng.choice([0, 0, 1, 2])):
        name, wanted = rng.choice(rng.choice(rows))
        sign = rng.choice(list(COMPARISONS)[:6 if isinstance(wanted, int) else 8])
        wanted = rng.choice(["^[xy]", "[ ,X]", "z$"]) if "~" in sign else wanted if isinstance(wanted, int) else wanted[:20]
        options.append(f"{option}={spell(name)}{rng.choice(['', ' '])}{sign}{rng.choice(['', ' '])}{wanted}")
        tests.append((name, COMPARISONS[sign], wanted))
    return options, lambda row: all(test(dict(row)[name], wanted) for name, test, wanted in tests)


def part_name(cell):
    return re.sub("[\n/%]", lambda match: f"%{ord(match[0]):02X}", str(cell))


def cut_by_size(rows, size, header_size, line):
    parts, used = [], size
    for row in rows:
        if used + len(line(row)) > size:
            parts.append([])
            used = header_size
        parts[-1].append(row)
        used += len(line(row))
    return {f"{number:06}": part for number, part in enumerate(parts, 1)}


def require_parts(command, expected):
    shutil.rmtree("parts", ignore_errors=True)
    Path("parts").mkdir()
    require_same(command, output_of([*command, "-oparts/{}"]), b"")
    require_same(command, repr(sorted((path.name, path.read_bytes()) for path in Path("parts").iterdir())), repr(sorted(expected.items())))


def whole_job(rng):
    kind = rng.choice(list(FORMATS))
    options, words, line = FORMATS[kind]
    has_names = kind in ("csv", "jsonl")

    def table(count):
        return [[("a", rng.choice(words)), ("b", rng.choice(words)), ("n", rng.randint(-9, 400))] for _ in range(count)]

    def text(rows, names, write_line=line):
        return ((csv_line(names) if kind == "csv" else "") + "".join(map(write_line, rows))).encode()

    def column(name, names):
        return name if has_names else str(names.index(name) + 1)

    def spell(field, key, is_number):
        return f"{field}:{'n' if is_number else 'b'}{f'/{key[2]}' if key[2] else ''}{',r' if key[1] else ''}"

    left, right = table(rng.choice([3, 40, 40, 6000])), table(rng.choice([1, 8]))
    where, matches = conditions(rng, "--where", left, lambda name: column(name, NAMES))
    keys = [(name, rng.random() < 0.3, rng.choice([0, 0, 50]) if name == "n" else 0) for name in rng.sample(NAMES, rng.randint(1, 2))]
    right += rng.choice([[], left[1:50]])
    shuffle, rows = shuffled(rng, kind, left, text(left, NAMES)) if rng.random() < 0.15 else ([], left)
    chosen, has_right, results = operate(rng, kind, list(filter(matches, rows)), list(filter(matches, right)), keys, 4 if shuffle else None)
    if not results:
        return
    command = [OVCSORT, *options, *where, *shuffle, *chosen, *resources(rng)]
    for key in keys:
        from_end = kind != "jsonl" and rng.random() < 0.2
        command.append("-k" + spell(NAMES.index(key[0]) - len(NAMES) if from_end else column(key[0], NAMES), key, key[0] == "n"))
    command += [write("left", text(left, NAMES))] + ([write("right", text(right, NAMES))] if has_right else [])

    names = [name for name, _ in results[0]]
    count_is_first = chosen == ["--count"] and not has_names
    positions = names[-1:] + names[:-1] if count_is_first else names
    having, matches = conditions(rng, "--having", results, lambda name: column(name, positions))
    order = [(name, rng.random() < 0.5, 0) for name in rng.sample(names, rng.choice([0, 1, 1, 2]))]
    command += having + ["--order-by=" + spell(column(key[0], positions), key, isinstance(dict(results[0])[key[0]], int)) for key in order]
    limit = rng.choice([None, None, 0, 1, 5, 300])
    command += [] if limit is None else [f"--limit={limit}"]
    results = ordered(filter(matches, results), order)[:limit]
    write_line = (lambda row: f"{row[-1][1]:7} {line(row[:-1])}") if count_is_first else line
    if chosen == ["--diff"] and not has_names:
        write_line = lambda row: f"{row[0][1]} {line(row[1:])}"
    first_keys = [part_name(value(row, keys[0])) for row in results]
    if rng.random() < 0.4:
        names, write_line = rng.sample(names, rng.randint(1, 3)), line
        command.append("--fields=" + ",".join(column(name, positions) for name in names))
        results = [[(name, dict(row)[name]) for name in names] for row in results]
    split = rng.choice([None, None, None, "size", None if order else "key"])
    if split == "size":
        size = rng.choice([1, 60, 9000]) + len(results)
        command.append(f"--split-size={size}")
        parts = cut_by_size(results, size, len(text([], names)), write_line)
    elif split == "key":
        command.append("--split-by")
        parts = {name: [row for _, row in part] for name, part in groupby(zip(first_keys, results), lambda pair: pair[0])}
    if split:
        require_parts(command, {name: text(part, names, write_line) for name, part in parts.items()})
    else:
        require_same(command, output_of(command), text(results, names, write_line))


main([whole_job])
