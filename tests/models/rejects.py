"""--rejects: good records are known by how they were made, and the result must be that of those alone."""
import json
from collections import Counter
from pathlib import Path

from harness import OVCSORT, Mismatch, main, require_same, resources, run, write

FORMATS = {
    "csv": (["--csv", "-k", "k"], "k,v\n", lambda key, value: f'{key},{value}\n',
            ["a,1,2\n", "b\n", '"c\nd" e,1\n', '"x\ny",1,2\n'], "a,oops\n"),
    "jsonl": (["--jsonl", "-k", "k"], "", lambda key, value: json.dumps({"k": key, "v": value}) + "\n",
              ['{"k":"a",\n', "nonsense\n", '{"k":"b"} {}\n'], '{"k":"a","v":"oops"}\n'),
    "text": (["-s", "-k1,1"], "", lambda key, value: f"{key} {value}\n", [], "a oops\n"),
}


def expected_result(kind, operation, pairs):
    _, header, line, _, _ = FORMATS[kind]
    if operation == "sort":
        return header, [line(*pair) for pair in sorted(pairs, key=lambda pair: pair[0])]
    sums = Counter()
    for key, value in pairs:
        sums[key] += value
    row = {"csv": "{},{}\n", "jsonl": '{{"k":"{}","v_sum":{}}}\n', "text": "{} {}\n"}[kind]
    return header.replace("v", "v_sum"), [row.format(*item) for item in sorted(sums.items())]


def set_aside(rng):
    kind = rng.choice(list(FORMATS))
    options, header, line, unreadable, bad_cell = FORMATS[kind]
    operation = rng.choice(["sort", "sum"]) if unreadable else "sum"
    bad_lines = unreadable + ([bad_cell] if operation == "sum" else [])
    mode = rng.choice([[], [], ["-m"]])
    rate = rng.choice([0, 0.001, 0.2])
    pairs, bad, names, place = [], [], [], None
    for name in ["one", "two", "three"][:rng.randint(1, 3)]:
        own = [(f"k{rng.randrange(500):03}", rng.randrange(100)) for _ in range(rng.choice([5, 300, 40000]))]
        own = sorted(own, key=lambda pair: pair[0]) if mode else own
        lines = [header]
        for number, pair in enumerate(own):
            lines.append(line(*pair))
            if number > 2 and rng.random() < rate:
                place = place or f"{name}: line {''.join(lines).count(chr(10)) + 1}:"
                bad.append(rng.choice(bad_lines))
                lines.append(bad[-1])
        pairs += own
        names.append(write(name, "".join(lines).encode()))
    limit = rng.choice([None, None, 3])
    command = [OVCSORT, "--rejects=bad", *options, *mode, *resources(rng), *names]
    command += [f"--limit={limit}"] if limit else []
    command += ["--quote=\""] if kind == "csv" else []
    command += ["--agg=sum:" + ("2" if kind == "text" else "v")] if operation == "sum" else []
    result = run(command)
    warnings = result.stderr.decode().splitlines()
    is_announced = len(warnings) == 1 and f"warning: {len(bad)} record" in warnings[0] and place in warnings[0] if bad else not warnings
    if result.returncode != 0 or not is_announced:
        raise Mismatch(command, f"status {result.returncode}, {len(bad)} bad from {place} {result.stderr!r}")
    top, rows = expected_result(kind, operation, pairs)
    require_same(command, result.stdout, (top + "".join(rows[:limit])).encode())
    require_same(command, Path("bad").read_bytes(), (header + "".join(bad)).encode())


main([set_aside])
