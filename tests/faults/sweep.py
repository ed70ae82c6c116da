"""Usage: sweep.py SCENARIO KIND CALL...

Runs a small spilling job once for each occurrence of each call, with that one going wrong. It must then either give
the right result, or end with status 2 and a message. No temp file is left, and a file sorted in place is whole.
"""
import itertools
import os
import random
import signal
import subprocess
import sys
from pathlib import Path

# With a key, this is just enough input for threads to be used. As plain lines it is a small input.
rng = random.Random(1)
lines = [b"%d %x\n" % (rng.randrange(500), rng.getrandbits(160)) for _ in range(6000)]
unsorted, result = b"".join(lines), b"".join(sorted(lines))
SCENARIOS = {
    "pipe": (["-k1,1", "-o", "data"], b"old\n"),
    "in-place": (["-k1,1", "-o", "data", "data"], unsorted),
    "hard-link": (["-o", "data", "data"], unsorted),
    "merge": (["-k1,1", "-m", "-o", "data", "data", "empty", "empty"], result),
}


def problem_with(scenario, kind, process):
    held, old = Path("data").read_bytes(), SCENARIOS[scenario][1]
    saved = [path.read_bytes() for path in Path().glob("ovcsort-result-*")]
    if os.listdir("temp"):
        return "a temp file is left"
    if process.returncode == 0:
        return None if held == result and not saved else "status 0 with a wrong result"
    if process.returncode != (-signal.SIGKILL if kind == "kill" else 2) or (kind != "kill" and not process.stderr):
        return f"status {process.returncode}"
    if saved and (saved != [result] or (kind != "kill" and b"ovcsort-result-" not in process.stderr)):
        return "a file is left that is incomplete, or that the message does not name"
    may_be_torn = scenario == "pipe" or (scenario == "hard-link" and saved)
    return None if held in (old, result) or may_be_torn else "the file is neither old nor new"


def sweep(scenario, kind, call):
    arguments, old = SCENARIOS[scenario]
    for number in itertools.count(1):
        for path in [*Path().glob("ovcsort-result-*"), Path("mark"), Path("link")]:
            path.unlink(missing_ok=True)
        Path("data").write_bytes(old)
        if scenario == "hard-link":
            os.link("data", "link")
        process = subprocess.run(
            [os.environ["OVCSORT"], "-S1", "--parallel=2", "--batch-size=2", "-Ttemp", *arguments],
            input=unsorted if scenario == "pipe" else b"", capture_output=True, timeout=60, check=False,
            env={**os.environ, "LD_PRELOAD": os.environ["FAULT_LIBRARY"], "FAULT_CALL": call,
                 "FAULT_AT": str(number), "FAULT_KIND": kind, "FAULT_MARK": "mark"})
        problem = problem_with(scenario, kind, process)
        if problem:
            sys.exit(f"{call} number {number}: {problem}: {process.stderr!r}")
        if not Path("mark").exists():
            if number == 1 or process.returncode != 0:
                sys.exit(f"{call} is never called, or the job fails without a fault: {process.stderr!r}")
            return


os.makedirs("temp", exist_ok=True)
Path("empty").touch()
for name in sys.argv[3:]:
    sweep(sys.argv[1], sys.argv[2], name)
