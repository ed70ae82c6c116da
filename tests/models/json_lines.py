"""Compares ovcsort's reading of JSON Lines with that of Python's json module."""
import json
from decimal import Decimal

from harness import OVCSORT, Mismatch, main, output_of, require_same, resources, run, write

PATHS = {"a": ["a"], "u.id": ["u", "id"], "t.0": ["t", "0"], "t.1.a": ["t", "1", "a"], r"x\.y": ["x.y"], "é": ["é"]}


def refuse_constant(name):
    raise ValueError(name)


def parse(line):
    return json.loads(line, parse_float=Decimal, parse_int=Decimal, parse_constant=refuse_constant)


def scalar(rng):
    text = "".join(rng.choices(["a", "b", "é", "😀", '"', "\\", "\n", "\0", "/", "x" * 40], k=rng.randint(0, 3)))
    return rng.choice([json.dumps(text, ensure_ascii=rng.random() < 0.5), "true", "false", "null", "-0", "1.0", "10e-1",
                       str(rng.randint(-20, 20)), f"{rng.randint(-99, 99)}.{rng.randrange(100)}E+{rng.randrange(30)}",
                       str(10 ** 25 + rng.randrange(3))])


def spelled_object(rng, members):
    space = rng.choice(["", "", " ", " \t"])
    chosen = rng.choices(members, k=rng.randint(0, len(members) + 1))  # A name may come twice.
    return "{" + space + ",".join(f"{space}{json.dumps(name, ensure_ascii=rng.random() < 0.5)}{space}:{space}{value()}{space}"
                                  for name, value in chosen) + "}"


def make_line(rng):
    leaf = lambda: scalar(rng)
    inner = lambda: spelled_object(rng, [("id", leaf), ("a", leaf)])
    array = lambda: "[" + ", ".join([leaf(), inner(), "[[]]"][:rng.randint(0, 3)]) + "]"
    return spelled_object(rng, [("a", leaf), ("u", inner), ("u", leaf), ("t", array), ("x.y", leaf), ("é", leaf)])


def key_at(value, steps):
    for step in steps:
        if isinstance(value, list) and step.isdigit():
            value = value[int(step)] if int(step) < len(value) else None
        else:
            value = value.get(step) if isinstance(value, dict) else None
    if isinstance(value, bool):
        return 1, value
    return (2, value) if isinstance(value, Decimal) else (3, value.encode()) if isinstance(value, str) else None


def order(rng):
    end = rng.choice(["\n", "\r\n"])
    lines = [make_line(rng) + end for _ in range(rng.choice([1, 50, 3000]))]
    data = "".join(line + end * (rng.random() < 0.02) for line in lines).encode()
    keys = [(path, rng.random() < 0.4) for path in rng.sample(list(PATHS), rng.randint(1, 3))]
    nulls_first = rng.random() < 0.3
    for path, reverse in reversed(keys):
        keyed = [(key_at(parse(line), PATHS[path]), line) for line in lines]
        present = [line for _, line in sorted((k for k in keyed if k[0]), key=lambda k: k[0], reverse=reverse)]
        absent = [line for key, line in keyed if not key]
        lines = absent + present if nulls_first else present + absent
    options = [word for path, reverse in keys for word in ("-k", path + ":r" * reverse)] + ["--nulls=first"] * nulls_first
    command = [OVCSORT, "--jsonl", *options, *resources(rng)]
    expected = "".join(lines).encode()
    require_same(command, output_of([*command, write("in", data)]), expected)
    output_of([*command, "-c"], expected)
    output_of([*command, "-o", "in.ovc"], data)
    require_same(command, output_of([OVCSORT, "-m", "in.ovc"]), expected)


def validity(rng):
    line = make_line(rng)
    for _ in range(rng.randint(1, 2)):
        at = rng.randrange(len(line) + 1)
        line = line[:at] + rng.choice(["", "", *'{}[]",:\\0-.eu \t\1']) + line[at + rng.randint(0, 1):]
    try:
        parse(line or "0")
        status = 0
    except ValueError:
        status = 2
    command = [OVCSORT, "--jsonl", "-k", rng.choice(["a", "u.id:n"])]
    result = run(command, ('{"a":1,"u":{"id":2}}\n' + line + "\n").encode())
    if result.returncode != status or (status and b"line 2" not in result.stderr):
        raise Mismatch(command, f"status {result.returncode} for {line!r}: {result.stderr!r}")


if __name__ == "__main__":
    main([order, validity])
