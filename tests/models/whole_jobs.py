"""Compares the operations with plain Python, on one random table saved as text, CSV, JSON Lines or a .ovc file."""
import functools
import itertools
import locale
import math
from collections import Counter
from decimal import Decimal, getcontext

from harness import OVCSORT, main, output_of, require_same, resources, write

getcontext().prec = 200
locale.setlocale(locale.LC_ALL, "")
NAMES = ["word", "small", "amount", "tag", "day"]
WORD, SMALL, AMOUNT, TAG, DAY = range(5)
NUMBERS = ("small", "amount", "count")
collated = functools.lru_cache(None)(functools.cmp_to_key(locale.strcoll))


def make_rows(rng, sizes=(0, 1, 40, 3000, 20000)):
    prefix = rng.choice(["", "", "long-shared-prefix-" * 3])
    words, tags, amounts = (rng.choice([1, 3, 40, 4000, 100000]) for _ in range(3))
    is_ragged = rng.random() < 0.3

    def amount():
        value = Decimal(rng.randint(-amounts, amounts)).scaleb(-rng.randrange(4) if is_ragged else -2)
        return f"{value * 10 ** 25 if is_ragged and rng.random() < 0.01 else value:f}"

    def word(n):
        return prefix + ["k", "K", "k-", "ké"][n % 4] + str(n // 4)

    return [(word(rng.randrange(words)), str(rng.randrange(5)), amount(), f"v{rng.randrange(tags)}",
             f"{rng.randint(1990, 2030)}-0{rng.randint(1, 9)}-1{rng.randrange(10)}") for _ in range(rng.choice(sizes))]


class Table:
    """One way to save rows, and to name their columns."""

    def __init__(self, rng):
        self.rng = rng
        self.kind = rng.choice(["text", "csv", "jsonl"])
        self.options = [{"text": "-t\t", "csv": "--csv", "jsonl": "--jsonl"}[self.kind]]
        self.quotes = rng.random() < 0.3

    def field(self, column):
        return str(column + 1) if self.kind == "text" else NAMES[column]

    def keys(self, columns):
        """A column's number, or its complement for descending order."""
        flags = lambda column: ["", "n", "n", "", "date"][max(column, ~column)]
        return [f"-k{self.field(max(c, ~c))}:" + ",".join(filter(None, [flags(c), "r" * (c < 0)])) if flags(c) or c < 0
                else f"-k{self.field(c)}" + (f",{c + 1}" if self.kind == "text" else "") for c in columns]

    def line(self, cells, names=NAMES):
        if self.kind == "jsonl":
            spell = lambda name, cell: cell if name in NUMBERS or cell[0] in "-0123456789" and "day" not in name else f'"{cell}"'
            return "{" + ",".join(f'"{name}":{spell(name, cell)}' for name, cell in zip(names, cells)) + "}"
        if self.kind == "csv" and self.quotes:
            cells = [f'"{cell}"' if cell[0] in "kv" and cell[-1] in "05" else cell for cell in cells]
        return ("," if self.kind == "csv" else "\t").join(cells)

    def text(self, lines, names=NAMES):
        return "".join(line + "\n" for line in [",".join(names)] * (self.kind == "csv") + list(lines)).encode()

    def save(self, name, rows, may_be_sorted=True):
        write(name, self.text(map(self.line, rows)))
        if not may_be_sorted or self.rng.random() < 0.8:
            return name
        output_of([OVCSORT, *self.options, "-s", f"-k{self.field(SMALL)}:n", "-o", f"{name}.ovc", name])
        rows.sort(key=lambda row: row[SMALL])
        return f"{name}.ovc"

    def require(self, options, files, lines, names=NAMES):
        limit = self.rng.choice([None, None, None, 1, 7, 2000])
        command = [OVCSORT, *resources(self.rng), *self.options, *options, *[f"--limit={limit}"] * bool(limit), *files]
        require_same(command, output_of(command), self.text(lines[:limit], names))

    def require_merged(self, keys, options, lists, lines):
        files = [write(f"sorted{i}", self.text(map(self.line, rows))) for i, rows in enumerate(lists)]
        self.require([*keys, *options, "-m"], files, lines)


def value(row, column):
    return Decimal(row[column]) if column in (SMALL, AMOUNT) else collated(row[column])


def ordered(rows, columns, get=value):
    for column in reversed(columns):
        rows = sorted(rows, key=lambda row: get(row, max(column, ~column)), reverse=column < 0)
    return rows


def identity(row, columns):
    return tuple(Decimal(row[c]) if c in (SMALL, AMOUNT) else row[c] for c in (max(c, ~c) for c in columns))


def grouped(rows, columns):
    groups = {}
    for row in rows:
        groups.setdefault(identity(row, columns), []).append(row)
    return list(groups.values())


def choose_columns(rng, most=2):
    return [rng.choice([c, c, ~c]) for c in rng.sample([WORD, SMALL, AMOUNT, TAG], rng.randint(1, most))]


def per_group(rng):
    table, rows, columns = Table(rng), make_rows(rng), choose_columns(rng, 3) + rng.choice([[], [~DAY]])
    name = table.save("in", rows)
    count, group_keys, is_stable = rng.choice([1, 1, 3, 500]), rng.randint(1, len(columns)), rng.random() < 0.5
    if table.kind == "text" and not is_stable:
        rows = sorted(rows, key=lambda row: collated(table.line(row)))
    lines = [table.line(row) for group in grouped(ordered(rows, columns), columns[:group_keys]) for row in group[:count]]
    options = [*table.keys(columns), f"--per-group={count}", f"--group-keys={group_keys}", *["-s"] * is_stable]
    table.require(options, [name], lines)
    if name == "in":
        for i in (1, 2):
            output_of([OVCSORT, *table.options, *options, f"--slice={i}/2", "-o", f"{i}.ovc", name])
        command = [OVCSORT, *table.options, *options, "-m", "1.ovc", "2.ovc"]
        require_same(command, b"".join(output_of([*command, f"--part={i}/3"]) for i in (1, 2, 3)), table.text(lines))


def all_repeated(rng):
    table, rows, columns = Table(rng), make_rows(rng), choose_columns(rng)
    name = table.save("in", rows)
    rows = ordered(rows, columns)
    lines = [table.line(row) for group in grouped(rows, columns) if len(group) > 1 for row in group]
    table.require([*table.keys(columns), "--all-repeated"], [name], lines)
    table.require_merged(table.keys(columns), ["--all-repeated"], [rows], lines)


def sets(rng):
    table, columns, pool = Table(rng), choose_columns(rng), make_rows(rng, (1, 40, 3000, 12000))
    lists = [rng.choices(pool, k=rng.choice([0, 5, len(pool), len(pool)])) for _ in range(rng.choice([2, 2, 3, 10]))]
    files = [table.save(f"in{i}", rows) for i, rows in enumerate(lists)]
    operation = rng.choice(["intersect", "except", "xor"])
    having = [{identity(row, columns) for row in rows} for rows in lists]
    holds = {"intersect": all, "except": lambda has: has[0] and sum(has) == 1, "xor": lambda has: sum(has) == 1}[operation]
    firsts = [group[0] for group in grouped(itertools.chain(*lists), columns)
              if holds([identity(group[0], columns) in keys for keys in having])]
    options, lines = [f"--set={operation}"], list(map(table.line, ordered(firsts, columns)))
    table.require([*table.keys(columns), *options], files, lines)
    table.require([*table.keys(columns), *options, "--input-order"], files, list(map(table.line, firsts)))
    table.require_merged(table.keys(columns), options, [ordered(rows, columns) for rows in lists], lines)


def whole_lines(rng):
    """Without keys, and long enough for identical lines to be counted in a table."""
    words = [row[WORD] for row in make_rows(rng, (3, 20000))]
    lists = [rng.choices(words, k=rng.choice([2, 30000, 300000])) for _ in range(2)]
    files = [write(f"in{i}", "".join(word + "\n" for word in words).encode()) for i, words in enumerate(lists)]
    counts, first, second = Counter(lists[0] + lists[1]), set(lists[0]), set(lists[1])
    by_key = sorted(counts, key=collated)
    options, lines = rng.choice([
        (["-u", "--input-order"], list(counts)),
        (["--count", "--input-order"], [f"{n:7} {word}" for word, n in counts.items()]),
        (["--count", "--order-by=count:nr"], [f"{counts[w]:7} {w}" for w in sorted(by_key, key=lambda w: -counts[w])]),
        (["--set=except"], [word for word in by_key if word not in second]),
        (["--set=intersect", "-r"], [word for word in by_key[::-1] if word in first and word in second]),
        (["--per-group=2"], [word for word in by_key for _ in range(min(counts[word], 2))]),
        (["--all-repeated"], [word for word in by_key if counts[word] > 1 for _ in range(counts[word])])])
    table = Table(rng)
    table.kind, table.options = "text", []
    table.require(options, files, lines)


def counted(rng):
    table, rows, columns = Table(rng), make_rows(rng), choose_columns(rng)
    name = table.save("in", rows)
    option, keeps = rng.choice([("-u", bool), ("--repeated", lambda n: n > 1), ("--singletons", lambda n: n == 1)])
    groups = grouped(rows, columns)
    table.require([*table.keys(columns), option, "--input-order"], [name],
                  [table.line(group[0]) for group in groups if keeps(len(group))])
    by_input = rng.random() < 0.3
    if not by_input:
        groups = ordered(groups, columns, lambda group, column: value(group[0], column))
    groups = sorted(sorted(groups, key=lambda group: Decimal(group[0][AMOUNT])), key=len, reverse=True)
    lines = [f"{len(group):7} {table.line(group[0])}" if table.kind == "text"
             else table.line([*group[0], str(len(group))], [*NAMES, "count"]) for group in groups]
    order = ["--order-by=count:r", f"--order-by={AMOUNT + 2 if table.kind == 'text' else 'amount'}:n"]
    table.require([*table.keys(columns), "--count", *order, *["--input-order"] * by_input], [name], lines, [*NAMES, "count"])


def quantile(cells, share):
    values = sorted(map(Decimal, cells))
    position = (len(values) - 1) * Decimal(share)
    low, high = values[math.floor(position)], values[math.ceil(position)]
    return f"{(low + (high - low) * (position % 1)).normalize() + 0:f}"


AGGREGATES = [("median", AMOUNT, "", lambda cells: quantile(cells, "0.5")),
              ("p95", AMOUNT, "", lambda cells: quantile(cells, "0.95")),
              ("p99.9", SMALL, "", lambda cells: quantile(cells, "0.999")),
              ("p0", SMALL, "", min),
              ("p100", AMOUNT, "", lambda cells: quantile(cells, "1")),
              ("sum", AMOUNT, "", lambda cells: f"{sum(map(Decimal, cells)) + 0:f}"),
              ("min", AMOUNT, "", lambda cells: min(cells, key=Decimal)),
              ("max", AMOUNT, "", lambda cells: max(cells, key=Decimal)),
              ("count", TAG, "", lambda cells: str(len(cells))),
              ("distinct", TAG, "", lambda cells: str(len(set(cells)))),
              ("distinct", AMOUNT, "", lambda cells: str(len(set(cells)))),
              ("max", DAY, ":date", max),
              ("min", WORD, ":text", lambda cells: min(cells, key=collated)),
              ("first", TAG, "", lambda cells: cells[0]),
              ("last", TAG, "", lambda cells: cells[-1])]


def aggregated(rng):
    table, rows, columns = Table(rng), make_rows(rng, (1, 40, 3000, 20000)), choose_columns(rng)[:rng.randrange(4)]
    name = table.save("in", rows, may_be_sorted=bool(columns))  # A .ovc file would bring keys of its own.
    chosen = rng.sample(AGGREGATES, rng.randint(1, 4))
    options = [*table.keys(columns), *(f"--agg={op}:{table.field(column)}{kind}" for op, column, kind, _ in chosen)]
    names = [NAMES[max(c, ~c)] for c in columns] + [f"{NAMES[column]}_{op}" for op, column, _, _ in chosen]
    by_input = rng.random() < 0.3
    results = [[group[0][max(c, ~c)] for c in columns] + [apply([row[c] for row in group]) for _, c, _, apply in chosen]
               for group in grouped(rows if by_input else ordered(rows, columns), columns)]
    if rng.random() < 0.6:
        op, column, kind, _ = chosen[0]
        place = len(columns)
        is_text = kind or op in ("first", "last")
        results.sort(key=lambda cells: (collated if is_text else Decimal)(cells[place]), reverse=True)
        by_name = table.kind == "jsonl" or rng.random() < 0.5
        options.append(f"--order-by={f'{table.field(column)}_{op}' if by_name else place + 1}:r")
    table.require([*options, *["--input-order"] * by_input], [name], [table.line(cells, names) for cells in results], names)


def joined(rng):
    table = Table(rng)
    table.kind, table.options, table.quotes = "csv", ["--csv"], False
    left, right = ([(rng.choice(["", *[row[WORD]] * 20]), *row[1:]) for row in make_rows(rng, sizes)]
                   for sizes in [(1, 40, 3000), (1, 20)])
    files = [write(name, table.text(map(table.line, rows))) for name, rows in [("left", left), ("right", right)]]
    mode = rng.choice(["match", "apart"])
    pairs = [(*row, *other[1:]) for row in sorted(left, key=lambda row: (not row[WORD], collated(row[WORD])))
             for other in [r for r in right if r[WORD] == row[WORD] and (row[WORD] or mode == "match")] or [[""] * 5]]
    pairs.sort(key=lambda pair: Decimal(pair[AMOUNT]))
    pairs.sort(key=lambda pair: pair[-1], reverse=True)
    table.require(["--join=left", "-kword", f"--empty-keys={mode}", "--right-prefix=r.", "--order-by=r.day:date,r",
                   "--order-by=amount:n"], files, list(map(",".join, pairs)), NAMES + [f"r.{name}" for name in NAMES[1:]])


if __name__ == "__main__":
    main([per_group, all_repeated, sets, whole_lines, counted, aggregated, joined])
