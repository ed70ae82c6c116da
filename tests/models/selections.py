"""Coarse keys and stddev, against Python's datetime, decimal, ipaddress and statistics."""
import ipaddress
import statistics
from collections import Counter
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from fractions import Fraction

from harness import OVCSORT, Mismatch, main, output_of, require_same, resources

EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86400, "w": 7 * 86400}


def dates(rng):
    count, unit = rng.choice([(30, "s"), (15, "m"), (1, "h"), (6, "h"), (1, "d"), (1, "w"), (1, "mo"), (3, "mo"), (1, "y"), (10, "y")])
    spread = rng.choice([10**4, 10**7, 3 * 10**9])

    def cell():
        time = EPOCH + timedelta(seconds=rng.randint(-spread, spread))
        zone = rng.choice([None, timezone.utc, timezone(timedelta(minutes=-330))])
        return time, time.astimezone(zone).isoformat() if zone else time.strftime("%Y-%m-%d %H:%M:%S")

    def start(time):
        if unit in SECONDS:
            step = timedelta(seconds=count * SECONDS[unit])
            origin = EPOCH - timedelta(days=3 if unit == "w" else 0)
            return origin + (time - origin) // step * step
        step = count * (12 if unit == "y" else 1)
        year, month = divmod((time.year * 12 + time.month - 1) // step * step, 12)
        return datetime(year, month + 1, 1, tzinfo=timezone.utc)

    return f"date/{count}{unit}", cell, start, lambda time: time.strftime("%Y-%m-%dT%H:%M:%SZ" if unit in "smh" else "%Y-%m-%d")


def numbers(rng):
    step = rng.choice(["10", "7", "0.1", "0.25", "2.5", "1000000"])
    digits = rng.choice([2, 6, 17, 30])

    def cell():
        number = f"{Decimal(f'{rng.randint(-10**digits, 10**digits)}e-{rng.randint(0, 3)}'):f}"
        return Fraction(number), number

    def spell(number):
        text = f"{Decimal(f'{number * 100}e-2'):f}"
        return text.rstrip("0").rstrip(".")

    return f"n/{step}", cell, lambda number: number // Fraction(step) * Fraction(step), spell


def addresses(rng):
    bits = rng.choice([0, 8, 13, 24, 32])

    def cell():
        address = ipaddress.ip_address(rng.getrandbits(32) & 0xC30F03FF)
        return address, str(address)

    return f"ip/{bits}", cell, lambda address: ipaddress.ip_network((address, bits), strict=False), str


def coarse_keys(rng):
    key, cell, start, spell = rng.choice([dates, numbers, addresses])(rng)
    cells = [cell() for _ in range(rng.choice([5, 300, 9000]))]
    table = "".join(f"{text},{i}\n" for i, (_, text) in enumerate(cells))
    command = [OVCSORT, "--csv", "-t,", "--no-header", "--decimal-mark=.", "-k1:" + key, *resources(rng)]
    rows = sorted(enumerate(cells), key=lambda row: start(row[1][0]))
    require_same(command, output_of(command, table.encode()), "".join(f"{text},{i}\n" for i, (_, text) in rows).encode())
    counts = sorted(Counter(start(value) for value, _ in cells).items())
    command.append("--agg=count")
    require_same(command, output_of(command, table.encode()), "".join(f"{spell(own)},{count}\n" for own, count in counts).encode())


def deviations(rng):
    centre, places = rng.choice([0, 10**9, -10**17, 10**40]), rng.choice([0, 2, 9])
    groups = {key: [f"{Decimal(f'{centre + rng.randint(-999, 999)}e-{places}'):f}" for _ in range(rng.choice([2, 7, 4000]))] for key in "abc"}
    lines = [f"{key} {value}\n" for key, values in groups.items() for value in values]
    rng.shuffle(lines)
    command = [OVCSORT, "-k1,1", "--agg=stddev:2", *resources(rng)]
    found = dict(line.split() for line in output_of(command, "".join(lines).encode()).decode().splitlines())
    for key, values in groups.items():
        expected = float(statistics.variance(map(Fraction, values))) ** 0.5
        if abs(float(found[key]) - expected) > expected * 1e-13:
            raise Mismatch(command, f"{key}: {found[key]}, not {expected}")


main([coarse_keys, deviations])
