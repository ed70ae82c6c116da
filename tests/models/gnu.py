"""Compares ovcsort with GNU sort on random options and awkward lines.

What GNU sort 9.1 gets wrong is left out: NaNs, the byte 0x80 in numbers, the units R and Q, and hidden files' names under -V.
"""
import itertools
import locale
import os

from harness import OVCSORT, Mismatch, main, output_of, require_same, resources, run, write

LETTERS = "aAbBcChHlLzZéÉüßåÅæøčČñ·иЙ中แก"
MONTHS = ["jan", "FEB", "Mar", "mär", "mai", "May", "dec", "Dez", "okt", "led", "pro", "ja"]
ODD_BYTES = [b"\0", b"\1", b"\2", b"\t", b"\r", b"\x7f", b"\x81", b"\xc3", b"\xff", b"\xe4", b"\v", b"\xcc\x86"]


def number(rng):
    digits = "".join(rng.choices("0019", k=rng.choice([0, 1, 1, 2, 3, 7, 8, 9, 15, 16, 17, 18, 19, 20, 45])))
    fraction = rng.choice(["", "", "", ".", ".0", ".5", ".50", ",5", ",000", ".000", "." + "0" * 20 + "1", ".123"])
    suffix = rng.choice(["", "", "", "", "K", "k", "M", "Y", "e3", "E-2", "e", "e+30", "e-4950", "x1p3", "e5000"])
    return rng.choice(["", "", "", "-", "-", "+", " ", " -", "--"]) + digits + fraction + suffix


def version(rng):
    parts = ["a", "b", "Z", "1", "0", "00", "01", "10", ".", "-", "~", ".tar", ".gz", "pre", ".~", "_", "9" * 17]
    return rng.choice("ap0") + "".join(rng.choices(parts, k=rng.randint(0, 6)))


def token(rng):
    kind = rng.random()
    if kind < 0.3:
        return number(rng).encode()
    if kind < 0.45:
        return version(rng).encode()
    if kind < 0.53:
        return rng.choice(MONTHS + ["inf", "-inf", "0x1f"]).encode()
    if kind < 0.6:
        return b"".join(rng.choices(ODD_BYTES + [b"a", b"1"], k=rng.randint(0, 4)))
    return "".join(rng.choices(LETTERS[:rng.choice([4, 12, len(LETTERS)])] + "-. ", k=rng.randint(0, 5))).encode()


def make_lines(rng, terminator, count):
    tokens = [token(rng) for _ in range(rng.choice([3, 20, 300, 3000]))]
    gaps = [b" ", b" ", b"\t", b"  ", b":", b":", b",", b"\n"]
    prefix = b"p" * rng.choice([0, 0, 0, 0, 5, 70, 900])
    lines = []
    for _ in range(count):
        words = rng.choices(tokens, k=rng.randint(0, 4))
        line = b"".join(word + rng.choice(gaps) for word in words) + rng.choice(tokens)
        lines.append((prefix + line if rng.random() < 0.5 else line).replace(terminator, b""))
    if count > 100 and rng.random() < 0.1:
        for _ in range(12):
            lines[rng.randrange(count)] = b"x" * rng.choice([25000, 30000, 300000]) + rng.choice(lines[:9])[:9]
    return lines


def flags(rng):
    kind = rng.choice(["", "", "", "n", "n", "g", "h", "M", "V", "R", "d", "i"])
    return kind + "".join(flag for flag in "bfr" if rng.random() < 0.2)


def position(rng, least):
    return str(rng.randint(1, 4)) + (f".{rng.randint(least, 4)}" if rng.random() < 0.25 else "")


def make_options(rng):
    options = [f"-{flag}" for flag in flags(rng)] if rng.random() < 0.5 else []
    for _ in range(rng.choice([0, 0, 1, 1, 2, 3])):
        start = position(rng, 1)
        end = rng.choice(["", "," + start.split(".")[0], "," + position(rng, 0) + rng.choice(["", "b"])])
        options.append(f"-k{start}{flags(rng) if rng.random() < 0.7 else ''}{end}")
    options += [flag for flag in ["-s", "-u", "-z"] if rng.random() < 0.2]
    if rng.random() < 0.4:
        options.append("-t" + rng.choice([":", ":", " ", ",", "\t", "\\0"]))
    write("salt", rng.randbytes(16))
    return options + ["--random-source=salt"]


def make_case(rng, sizes):
    options = make_options(rng)
    terminator = b"\0" if "-z" in options else b"\n"
    lines = make_lines(rng, terminator, rng.choice(sizes))
    if any("V" in option for option in options):
        lines = [line.replace(b".", b"a.") for line in lines]
        options = [option.split(".")[0] if option.startswith("-k") else option for option in options]
    return options, terminator, lines


def write_parts(rng, lines, terminator, count):
    cuts = [0, *sorted(rng.randint(0, len(lines)) for _ in range(count - 1)), len(lines)]
    return [write(f"in{i}", terminator.join(lines[start:end]) + (terminator if start < end and rng.random() < 0.8 else b""))
            for i, (start, end) in enumerate(zip(cuts, cuts[1:]))]


def compare(rng, options, files):
    stdin = b""
    if rng.random() < 0.3:
        with open(files[0], "rb") as first:
            stdin, files = first.read(), ["-", *files[1:]]
    command = [OVCSORT, *resources(rng), *options, *files]
    require_same(command, output_of(command, stdin), output_of(["sort", *options, *files], stdin))


def small(rng):
    options, terminator, lines = make_case(rng, [0, 1, 2, 30, 300, 1000])
    compare(rng, options, write_parts(rng, lines, terminator, rng.randint(1, 3)))


def large(rng):
    options, terminator, lines = make_case(rng, [12000, 30000])
    compare(rng, options, write_parts(rng, lines, terminator, rng.randint(1, 3)))


def merge(rng):
    options, terminator, lines = make_case(rng, [5, 300, 20000])
    files = write_parts(rng, lines, terminator, rng.choice([1, 2, 3, 9]))
    for name in files:
        if rng.random() < 0.8:
            output_of(["sort", *(option for option in options if option != "-u"), "-o", name, name])
    compare(rng, ["-m", *options], files)


def check(rng):
    options, terminator, lines = make_case(rng, [0, 5, 300, 20000])
    lines = output_of(["sort", *options], terminator.join(lines)).split(terminator)[:-1]
    if lines and rng.random() < 0.6:
        lines.insert(rng.randrange(len(lines)), rng.choice(lines))
    arguments = [rng.choice(["-c", "-c", "-C"]), *options, write("in", terminator.join(lines))]
    command = [OVCSORT, *resources(rng), *arguments]
    ours, theirs = run(command), run(["sort", *arguments])
    if ours.returncode != theirs.returncode:
        raise Mismatch(command, f"status {ours.returncode}, not {theirs.returncode}")
    require_same(command, ours.stderr.partition(b": ")[2], theirs.stderr.partition(b": ")[2])


def debug(rng):
    options, terminator, lines = make_case(rng, [40])
    arguments = ["--debug", *options, write("in", terminator.join(line.replace(b"\0", b"") for line in lines))]
    ours, theirs = run([OVCSORT, *arguments]), run(["sort", *arguments])
    require_same([OVCSORT, *arguments], ours.stdout, theirs.stdout)
    if ours.stderr.count(b"\n") != theirs.stderr.count(b"\n"):
        raise Mismatch([OVCSORT, *arguments], f"other warnings:\n{ours.stderr.decode()}\n{theirs.stderr.decode()}")


def all_short_strings(rng):
    """Every string of up to five symbols, which finds what random long ones hide."""
    alphabet = rng.choice(["a1-. ", "chCH-", "aAåÅb", "eéE_f", "lL·a\u0306", "иИ\u0306йк", "sßS t"])
    encoding = "latin-1" if "8859" in os.environ["LC_ALL"] else "utf-8"
    words = ["".join(symbols).encode(encoding, "replace")
             for size in range(6) for symbols in itertools.product(alphabet, repeat=size)]
    rng.shuffle(words)
    compare(rng, rng.choice([[], ["-u"], ["-r"], ["-f"]]), [write("in", b"\n".join(words))])
    pairs = [rng.choice(words) + b":" + rng.choice(words[:40]) for _ in range(20000)]
    compare(rng, ["-t:", "-k1,1", "-k2,2r", rng.choice(["-s", "-u", "-r"])], [write("in", b"\n".join(pairs))])


def long_lines(rng):
    """Lines and keys on both sides of the sizes at which they go to a temp file."""
    options, terminator, lines = make_case(rng, [150])
    fillers = [b"w" * (size + rng.randint(-8, 4)) for size in (2046, 4095, 16380, 16380, 40000)] + [b"w" * 600000]
    for _ in range(120):
        line = rng.choice(lines[:20])
        at = rng.choice([0, rng.randint(0, len(line))])
        lines.insert(rng.randint(20, len(lines)), line[:at] + rng.choices(fillers, [9, 9, 9, 9, 9, 1])[0] + line[at:])
    files = write_parts(rng, lines, terminator, 3)
    command = [OVCSORT, "-S" + rng.choice(["1b", "1M"]), f"--parallel={rng.randint(1, 5)}", *options]
    require_same(command, output_of([*command, *files]), output_of(["sort", *options, *files]))
    for name in files[:2]:
        output_of(["sort", *options, "-o", name, name])
    require_same([*command, "-m"], output_of([*command, "-m", *files]), output_of(["sort", *options, "-m", *files]))
    for name in files[1:]:
        statuses = [b"%d" % run([*program, "-C", name]).returncode for program in (command, ["sort", *options])]
        require_same([*command, "-C", name], *statuses)


ODD_NUMBERS = ["", "007", "-0", "+1", " 1", "1 ", "1.", ".5", "1e5", "1E+05", "1e+100", "0x10", "inf", "1\r", "1,000",
               "9223372036854775808", "0.1234567890123456", "7" * 40000]


def number_columns(rng):
    """Lines that are one number each, as programs print them; and at times an odd one, at any place."""
    locale.setlocale(locale.LC_NUMERIC, "")
    styles = rng.choice([["%d"], ["%d"], ["%.2f"], ["%d", "%.1f", "%.3f"], ["%.9g"], ["%g", "%.0e", "%.3e", "%.2f"]])
    bits = rng.choice([3, 18, 30] + [63] * (styles == ["%d"]))
    scales = [1] if styles == ["%d"] else [1, 1 / 64, 1e-7]
    skew = rng.choice([1, bits])
    lines = [rng.choice(styles) % (rng.choice([1, -1]) * (rng.getrandbits(bits) >> rng.randrange(skew)) * rng.choice(scales))
             for _ in range(100000 if bits < 18 or skew > 1 else 40000)]
    for _ in range(rng.choice([0, 0, 0, 1, 3])):
        lines.insert(rng.choice([len(lines), rng.randrange(len(lines))]), rng.choice(ODD_NUMBERS))
    options = [rng.choice(["-n", "-g", "-k1,1n", "-k1gr"] if "e" not in "".join(lines[:99]) else ["-g", "-k1,1gr"])]
    options += [option for option in ["-r", "-u", "-s", "-z"] if rng.random() < 0.25]
    mark = locale.localeconv()["decimal_point"]
    files = write_parts(rng, [line.replace(".", mark).encode() for line in lines], b"\0" if "-z" in options else b"\n",
                        rng.randint(1, 3))
    compare(rng, options, files)


if __name__ == "__main__":
    main([long_lines, small, large, merge, check, debug, all_short_strings, number_columns])
