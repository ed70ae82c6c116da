"""Compares the operators with the pipelines that they replace, and sorted files with the text that they hold."""
import decimal
import itertools
from pathlib import Path

import gnu
from harness import OVCSORT, main, output_of, require_same, resources, write

decimal.getcontext().prec = 200
TAB = "-t\t"


def make_rows(rng, name, sizes=(0, 1, 40, 3000, 25000), key_counts=(1, 3, 40, 4000, 100000)):
    """Tab-separated: a word, a small integer, a decimal number, a word."""
    prefix = rng.choice(["", "", "long-shared-prefix-" * 3])
    count = rng.choice(key_counts)
    spell = lambda n: prefix + ["k", "K", "k-", "ké"][n % 4] + str(n // 4)
    return write(name, "".join(
        f"{spell(rng.randrange(count))}\t{rng.randrange(5)}\t{rng.randint(-9999, 9999) / 100:.2f}\t"
        f"v{rng.randrange(rng.choice([3, 5000]))}\n" for _ in range(rng.choice(sizes))).encode())


def split_and_sort(rng, name, options):
    lines = Path(name).read_bytes().splitlines(keepends=True)
    cuts = [0, *sorted(rng.randint(0, len(lines)) for _ in range(2)), len(lines)]
    return [write(f"{name}{i}", output_of(["sort", "-s", *options], b"".join(lines[start:end])))
            for i, (start, end) in enumerate(zip(cuts, cuts[1:]))]


def compare(rng, keys, options, expected):
    """Runs the operator on a file, on sorted pieces of it with -m, and on slices and parts."""
    limit = rng.choice([None, None, 0, 1, 7, 2000])
    if limit is not None:
        options = [*options, f"--limit={limit}"]
        expected = b"".join(expected.splitlines(keepends=True)[:limit])
    command = [OVCSORT, *resources(rng), *keys, *options]
    require_same(command, output_of([*command, "in"]), expected)
    require_same([*command, "-m"], output_of([*command, "-m", *split_and_sort(rng, "in", keys)]), expected)
    for i in (1, 2, 3):
        output_of([*command, f"--slice={i}/3", "-o", f"{i}.ovc", "in"])
    parts = [output_of([*command, "-m", f"--part={i}/2", "1.ovc", "2.ovc", "3.ovc"]) for i in (1, 2)]
    require_same([*command, "--part"], b"".join(parts), expected)


def counts(rng):
    make_rows(rng, "in")
    options, flags = rng.choice([(["--count"], "-c"), (["--repeated"], "-d"), (["--singletons"], "-u"),
                                 (["--count", "--repeated"], "-cd"), (["--count", "--singletons"], "-cu"),
                                 (["-u"], "-f0")])
    if rng.random() < 0.5:
        write("in", output_of(["cut", "-f1,2", "in"]))
        keys = rng.choice([[], ["-r"]])
        compare(rng, keys, options, output_of(["uniq", flags], output_of(["sort", *keys, "in"])))
    else:
        expected = output_of(["uniq", flags, "-f3"], output_of(["sort", "-s", TAB, "-k4,4", "in"]))
        compare(rng, [TAB, "-k4,4"], options, expected)


def top(rng):
    make_rows(rng, "in")
    keys = [TAB, *rng.choice([["-k3,3nr", "-s"], ["-k1,1", "-s"], ["-s"], ["-r", "-s"]])]
    compare(rng, keys, [], output_of(["sort", *keys, "in"]))
    limit = rng.choice([1, 100, 9000])
    command = [OVCSORT, *resources(rng), TAB, "-k2,2nr", f"--limit={limit}", "in"]
    require_same(command, output_of(command), output_of(["head", f"-{limit}"], output_of(["sort", TAB, "-k2,2nr", "in"])))


def aggregates(rng):
    make_rows(rng, "in")
    keys, groups = rng.choice([(["-k1,1"], "1"), (["-k2,2n", "-k1,1r"], "2,1"), (["-k2,2n"], "2")])
    chosen = rng.sample([("count", "count 1"), ("sum:2", "sum 2"), ("min:2", "min 2"), ("max:2", "max 2"),
                         ("first:4", "first 4"), ("last:4", "last 4"), ("distinct:4", "countunique 4"),
                         ("distinct:2", "countunique 2"), ("mean:2", "mean 2")], rng.randint(1, 4))
    expected = output_of(["datamash", "-g", groups, *" ".join(theirs for _, theirs in chosen).split()],
                         output_of(["sort", "-s", TAB, *keys, "in"]), LC_ALL="C")
    compare(rng, [TAB, *keys], ["--agg=" + ",".join(ours for ours, _ in chosen)], expected)


def exact_sums(rng):
    digits = lambda: "".join(rng.choices("0123456789", k=rng.choice([1, 3, 17, 18, 19, 40])))
    rows = [(f"k{rng.randrange(30):02}", rng.choice(["", "-"]) + digits() + rng.choice(["", "." + digits()]))
            for _ in range(rng.choice([5, 9000]))]
    expected = ""
    for key, group in itertools.groupby(sorted(rows, key=lambda row: row[0]), lambda row: row[0]):
        values = [value for _, value in group]
        total = sum(map(decimal.Decimal, values)) + 0
        expected += f"{key} {total:f} {min(values, key=decimal.Decimal)} {max(values, key=decimal.Decimal)}\n"
    command = [OVCSORT, *resources(rng), "-k1,1", "--agg=sum:2,min:2,max:2"]
    require_same(command, output_of(command, "".join(f"{k} {v}\n" for k, v in rows).encode()), expected.encode())


def segments(rng):
    write("in", output_of(["sort", "-s", TAB, "-k1,1", make_rows(rng, "in")]))
    options = [TAB, "-k1,1", "-k3,3n", *rng.choice([[], ["-u"], ["-s"]])]
    command = [OVCSORT, *resources(rng), "--presorted=1", *options]
    expected = output_of(["sort", *options, "in"])
    require_same(command, output_of([*command, "in"]), expected)
    require_same(command, output_of(command, Path("in").read_bytes()), expected)
    require_same(command, output_of([*command, "-m", "in", "in"]), output_of(["sort", *options, "in", "in"]))


def joins(rng):
    one_is_dense = rng.random() < 0.4
    left = make_rows(rng, "left", *([(1, 5), (3,)] if one_is_dense else [(1, 40, 9000), (4000, 100000)]))
    right = make_rows(rng, "right", *([(30000,), (1, 3)] if one_is_dense else [(1, 40, 9000), (4000, 100000)]))
    if rng.random() < 0.5:
        left, right = right, left
    write(right, output_of(["awk", "-F\t", "-vOFS=\t", "{ print $4, $1, $3 }", right]))
    write("left.sorted", output_of(["sort", "-s", TAB, "-k1,1", left]))
    write("right.sorted", output_of(["sort", "-s", TAB, "-k2,2", right]))
    kind, flags = rng.choice([("inner", []), ("left", ["-a1"]), ("right", ["-a2"]), ("full", ["-a1", "-a2"]),
                              ("anti", ["-v1"]), ("semi", None)])
    if kind == "semi":
        write("right.keys", output_of(["sort", "-u", TAB, "-k2,2", right]))
        expected = output_of(["join", TAB, "-22", "-o1.1,1.2,1.3,1.4", "left.sorted", "right.keys"])
    else:
        shape = "-o1.1,1.2,1.3,1.4" if kind == "anti" else "-oauto"
        expected = output_of(["join", TAB, "-22", shape, *flags, "left.sorted", "right.sorted"])
    command = [OVCSORT, *resources(rng), TAB, f"--join={kind}", "-k1,1", "--right-key=2,2"]
    require_same(command, output_of([*command, left, right]), expected)
    require_same([*command, "-m"], output_of([*command, "-m", "left.sorted", "right.sorted"]), expected)
    output_of([OVCSORT, "-s", TAB, "-k1,1", "-o", "left.ovc", left])
    output_of([OVCSORT, "-s", TAB, "-k2,2", "-o", "right.ovc", right])
    command = [OVCSORT, *resources(rng), f"--join={kind}", "left.ovc", "right.ovc"]
    require_same(command, output_of(command), expected)


def sorted_files(rng):
    options, terminator, lines = gnu.make_case(rng, [0, 5, 300, 20000])
    files = gnu.write_parts(rng, lines, terminator, rng.randint(1, 4))
    expected = output_of(["sort", *options, *files])
    keys = [option for option in options if option.startswith("-k")]
    fields = [key[2:].translate(str.maketrans("", "", "bdfgiMhnRrV")).split(",") for key in keys]
    has_columns = keys and all("." not in key and field[0] <= field[-1] for key, field in zip(keys, fields))
    for name in files:
        layout = rng.choice(["ovc", "ovc-columns"]) if has_columns else "ovc"
        output_of([OVCSORT, *resources(rng), *options, f"--output-format={layout}", "-o", f"{name}.ovc", name])
    stored = [f"{name}.ovc" for name in files]
    command = [OVCSORT, *resources(rng), "-m", *(["-u"] if "-u" in options else []), *stored]
    require_same([*command, *options], output_of(command), expected)
    count = rng.randint(1, 5)
    require_same([*command, "--part", *options],
                 b"".join(output_of([*command, f"--part={i}/{count}"]) for i in range(1, count + 1)), expected)
    output_of([OVCSORT, "-c", stored[0]])
    anew = [option for option in options if option[:2] in ("-z", "-t")] + ["-k2"]
    command = [OVCSORT, *resources(rng), *anew]
    require_same([*command, *options], output_of(command, Path(stored[0]).read_bytes()),
                 output_of(["sort", *anew], output_of(["sort", *options, files[0]])))


if __name__ == "__main__":
    main([counts, top, aggregates, exact_sums, segments, joins, sorted_files])
