"""What the seeded comparisons share: running commands, and reporting a case that differs."""
import os
import random
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

OVCSORT = os.environ["OVCSORT"]
TIMEOUT_SECONDS = 120


def run(command, stdin=b"", **environment):
    return subprocess.run(command, input=stdin, capture_output=True, timeout=TIMEOUT_SECONDS, check=False,
                          env={**os.environ, "LANGUAGE": "en", **environment})


def output_of(command, stdin=b"", **environment):
    result = run(command, stdin, **environment)
    if result.returncode != 0:
        raise Mismatch(command, f"status {result.returncode}: {result.stderr!r}")
    return result.stdout


class Mismatch(Exception):
    def __init__(self, command, detail):
        super().__init__(f"{shlex.join(map(os.fsdecode, command))}\n{detail}")


def require_same(command, actual, expected):
    if actual == expected:
        return
    at = next((i for i, (a, b) in enumerate(zip(actual, expected)) if a != b), min(len(actual), len(expected)))
    start = max(at - 80, 0)
    raise Mismatch(command, f"differs at byte {at}:\n  ours:     {actual[start:at + 80]!r}\n"
                            f"  expected: {expected[start:at + 80]!r}")


def resources(rng):
    """Options that must never change the output."""
    options = [f"--parallel={rng.randint(1, 5)}"]
    if rng.random() < 0.7:
        options.append("-S" + rng.choice(["1b", "300K", "1M", "4M"]))
    if rng.random() < 0.3:
        options.append(f"--batch-size={rng.randint(2, 5)}")
    if rng.random() < 0.2:
        options.append("--compress-temp=zstd")
    return options


def write(name, data):
    Path(name).write_bytes(data)
    return name


def main(cases):
    """Usage: SCRIPT CASE COUNT [FIRST_SEED]. A failing case leaves its files behind, and says where."""
    case = {function.__name__: function for function in cases}[sys.argv[1]]
    first = int(sys.argv[3]) if len(sys.argv) > 3 else 1
    folder = tempfile.mkdtemp(prefix="ovcsort-test-")
    os.chdir(folder)
    for seed in range(first, first + int(sys.argv[2])):
        try:
            case(random.Random(seed))
        except (Mismatch, subprocess.TimeoutExpired) as failure:
            sys.exit(f"seed {seed}, in {folder}, LC_ALL={os.environ.get('LC_ALL')}: {failure}")
    shutil.rmtree(folder)
