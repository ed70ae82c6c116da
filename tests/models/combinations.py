"""A short model of a whole job: format, keys, operator, --order-by and --limit, in random combinations.

A table has the columns a and b, which are words, and n, which is a number. A result is a list of (name, value) pairs."""
import csv
import io
import json
from functools import cmp_to_key
from itertools import groupby

from harness import OVCSORT, main, output_of, require_same, resources, write

NAMES = ["a", "b", "n"]


def csv_line(values):
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerow(values)
    return out.getvalue()


# The options, the words that cells may hold, and how a result is written.
FORMATS = {
    "text": (["-s", "-t", ":"], ["x", "y", "z z", "X"], lambda row: ":".join(str(value) for _, value in row) + "\n"),
    "blanks": (["-s"], ["x", "y", "zz", "X"], lambda row: " ".join(str(value) for _, value in row) + "\n"),
    "csv": (["--csv"], ["x", "y,1", 'z"', "two\nlines"], lambda row: csv_line(value for _, value in row)),
    "jsonl": (["--jsonl"], ["x", "y,1", 'z"', "two\nlines"], lambda row: json.dumps(dict(row), separators=(",", ":")) + "\n"),
}


def ordered(rows, keys):
    """Stably, by keys that are (name, is_reversed)."""
    def compare(first, second):
        for name, is_reversed in keys:
            a, b = dict(first)[name], dict(second)[name]
            if a != b:
                return 1 if (a > b) != is_reversed else -1
        return 0
    return sorted(rows, key=cmp_to_key(compare))


def values_of(row, keys):
    return [dict(row)[name] for name, _ in keys]


def groups(rows, keys, depth=None):
    return [list(group) for _, group in groupby(ordered(rows, keys), lambda row: values_of(row, keys[:depth]))]


def others(row, keys):
    return [cell for cell in row if cell[0] not in dict(keys)]


def aggregate(group, keys):
    numbers = [dict(row)["n"] for row in group]
    return [(name, dict(group[0])[name]) for name, _ in keys] + [
        ("count", len(group)), ("n_sum", sum(numbers)), ("n_max", max(numbers)), ("b_last", dict(group[-1])["b"])]


def join(kind, left, right, keys):
    def pair(own, other):
        start = own if kind == "jsonl" else [(name, dict(own)[name]) for name, _ in keys] + others(own, keys)
        return start + [("r_" + name, value) for name, value in others(other, keys)]
    return [pair(own, other) for own in ordered(left, keys) for other in right if values_of(own, keys) == values_of(other, keys)]


def operate(rng, kind, left, right, keys):
    """Returns the operator's options, whether it takes a second input, and its results."""
    found = [values_of(row, keys) for row in right]
    agg = "--agg=count,sum:n,max:n,last:b" if kind in ("csv", "jsonl") else "--agg=count,sum:3,max:3,last:2"
    return rng.choice([
        lambda: ([], False, ordered(left, keys)),
        lambda: (["-u"], False, [group[0] for group in groups(left, keys)]),
        lambda: (["--singletons"], False, [group[0] for group in groups(left, keys) if len(group) == 1]),
        lambda: (["--all-repeated"], False, [row for group in groups(left, keys) if len(group) > 1 for row in group]),
        lambda: (["--per-group=2"], False, [row for group in groups(left, keys, 1) for row in group[:2]]),
        lambda: (["--count"], False, [group[0] + [("count", len(group))] for group in groups(left, keys)]),
        lambda: ([agg], False, [aggregate(group, keys) for group in groups(left, keys)]),
        lambda: (["--set=except"], True, [group[0] for group in groups(left, keys) if values_of(group[0], keys) not in found]),
        lambda: (["--join=semi"], True, [row for row in ordered(left, keys) if values_of(row, keys) in found]),
        lambda: (["--join", "--right-prefix=r_"], True, join(kind, left, right, keys)),
    ])()


def whole_job(rng):
    kind = rng.choice(list(FORMATS))
    options, words, line = FORMATS[kind]
    has_names = kind in ("csv", "jsonl")

    def table(count):
        return [[("a", rng.choice(words)), ("b", rng.choice(words)), ("n", rng.randint(-9, 400))] for _ in range(count)]

    def text(rows, names, write_line=line):
        return ((csv_line(names) if kind == "csv" else "") + "".join(map(write_line, rows))).encode()

    def spell(name, position, is_number, is_reversed):
        return f"{name if has_names else position}:{'n' if is_number else 'b'}{'r' if is_reversed else ''}"

    left, right = table(rng.choice([3, 40, 40, 6000])), table(rng.choice([1, 8]))
    keys = [(name, rng.random() < 0.3) for name in rng.sample(NAMES, rng.randint(1, 2))]
    operator, has_right, results = operate(rng, kind, left, right, keys)
    if not results:
        return
    command = [OVCSORT, *options, *operator, *resources(rng)]
    command += ["-k" + spell(name, NAMES.index(name) + 1, name == "n", is_reversed) for name, is_reversed in keys]
    command += [write("left", text(left, NAMES))] + ([write("right", text(right, NAMES))] if has_right else [])

    names = [name for name, _ in results[0]]
    count_is_first = operator == ["--count"] and not has_names
    positions = names[-1:] + names[:-1] if count_is_first else names
    order = [(name, rng.random() < 0.5) for name in rng.sample(names, rng.choice([0, 1, 1, 2]))]
    command += ["--order-by=" + spell(name, positions.index(name) + 1, isinstance(dict(results[0])[name], int), is_reversed)
                for name, is_reversed in order]
    limit = rng.choice([None, None, 0, 1, 5, 300])
    command += [] if limit is None else [f"--limit={limit}"]
    write_line = (lambda row: f"{row[-1][1]:7} {line(row[:-1])}") if count_is_first else line
    require_same(command, output_of(command), text(ordered(results, order)[:limit], names, write_line))


main([whole_job])
