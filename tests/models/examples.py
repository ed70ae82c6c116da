"""Usage: examples.py PAGE README. Runs the examples of the page, and then its pipelines and the README's on larger files.

In an example, "$ cat FILE" shows a file that later commands use."""
import gzip
import json
import random
import re
import sys
from pathlib import Path

from harness import Mismatch, require_same, run

ESCAPES = {r"\-": "-", r"\(aq": "'", r"\(ha": "^", r"\(ti": "~", r"\e": "\\"}


def read_examples(page):
    """Yields each command, the pipeline that equals it or None, and its result."""
    text = "".join(re.findall(r"^\.EX\n(.*?)^\.EE$", page, re.S | re.M))
    text = re.sub("|".join(map(re.escape, ESCAPES)), lambda match: ESCAPES[match[0]], text).replace("\\\n", "")
    for example in re.split(r"^\$ ", text, flags=re.M)[1:]:
        yield re.fullmatch(r"([^\n]*)\n(?:# ([^\n]*)\n)?(.*)", example, re.S).groups()


def printed_by(command):
    result = run(["bash", "-c", command])
    if result.returncode != 0 or result.stderr:
        raise Mismatch([command], f"status {result.returncode}: {result.stderr!r}")
    return result.stdout


def write_larger_files():
    """They have many ties, where a pipeline that is only nearly the same would show it."""
    rng = random.Random(1)

    def lines(line):
        return "".join(line() + "\n" for _ in range(3000))

    def word():
        return "".join(rng.choices("abcdefghi", k=3))

    for name in "words", "others", "log", "a", "b":
        Path(name).write_text(lines(word)[:4 * rng.choice([600, 3000])])
    Path("scores").write_text(lines(lambda: f"{word()} {rng.randint(-5, 40)}"))
    Path("events.jsonl").write_text(lines(lambda: json.dumps({"user": {"id": rng.randrange(200)}, "text": word()}, separators=(",", ":"))))
    Path("sales.csv").write_text("city,amount\n" + lines(lambda: f"{word()},{rng.randrange(500)}"))
    Path("in.bed.gz").write_bytes(gzip.compress(lines(lambda: f"chr{rng.randrange(12)}\t{rng.randrange(300)}\t900\t{word()}").encode()))


def check(page, readme):
    examples = list(read_examples(page))
    for command, pipeline, result in examples:
        if re.fullmatch(r"cat \S+", command):
            Path(command.split()[1]).write_text(result)
        for own in filter(None, [command, pipeline]):
            require_same([own], printed_by(own), result.encode())
    write_larger_files()
    claims = re.findall(r"^    (ovcsort .*)\n        (\S.*)$", readme, re.M)
    pairs = [(command, pipeline) for command, pipeline, _ in examples if pipeline]
    for command, pipeline in pairs + claims:
        require_same([command], printed_by(command), printed_by(pipeline) or b"something")
    print(len(examples), len(pairs), len(claims))


check(*(Path(name).read_text() for name in sys.argv[1:]))
