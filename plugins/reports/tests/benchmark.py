"""Times `audit` and `compare` against a plain `bill`, as whole processes.

    python plugins/reports/tests/benchmark.py ACCOUNTS.csv.gz [--rounds 3] [--only WORD]

ACCOUNTS is a Rowland file. Faults are planted in seeded, gzipped copies of it, and the number
that `audit` explains is reported too,
after the share of bills with each flag. Rounds are interleaved, and each command's best one counts.
"""

import argparse
import gzip
import os
import random
import subprocess
import sys
import tempfile
import time
from datetime import date
from decimal import Decimal
from pathlib import Path

import polars as pl

import ratewell
from ratewell_reports import audit

TARGET = 4
PROPOSED = Path(__file__).parents[1] / "examples" / "proposed.toml"
USE = pl.col("usage_hcf").cast(pl.Int64)
FAULTS = {
    "meter": {"meter_size": pl.lit("3")},
    "zone": {"zone": pl.col("zone").cast(pl.Int64) % 6 + 1},
    "class": {"customer_class": pl.lit("recycled")},
    "drought": {"drought_level": pl.lit(2)},
    "months": {"months": pl.lit(1)},
    "ten times": {"usage_hcf": (USE * 10).clip(upper_bound=10**7)},
    "no use": {"usage_hcf": pl.lit(0)},
}


def totals(tariff, accounts):
    run = ratewell.bill(tariff, accounts)
    assert run.rejects.is_empty(), run.rejects
    return run.results["total"]


def at_previous_rates(tariff, accounts):
    years = accounts.with_row_index().with_columns(year=pl.col("period_start").str.head(4))
    parts = []
    for (year,), part in years.group_by("year"):
        old = tariff.with_rates_of(date(max(int(year) - 1, 2022), 1, 1))
        parts.append(part.select("index", totals(old, part.drop("index", "year"))))
    return pl.concat(parts).sort("index")["total"]


def with_a_mistyped_price(tariff, accounts):
    """The totals with every service charge a tenth of a dollar too high."""
    lines = ratewell.bill(tariff, accounts, lines=True).lines
    extra = pl.when(code="service_charge").then(pl.col("quantity") * Decimal("0.1")).otherwise(0)
    by_bill = lines.group_by("row", maintain_order=True).agg((pl.col("amount") + extra).sum())
    return by_bill["amount"].round(2).cast(pl.Decimal(38, 2))


def plant_faults(source, folder):
    """Copies of the file with a `billed` column, by name."""
    tariff, chance = ratewell.load("rowland"), random.Random(1)
    accounts = pl.read_csv(source, infer_schema=False)
    right = totals(tariff, accounts)
    noise = pl.Series([Decimal(chance.randrange(100, 9000)) / 100 for _ in range(right.len())])
    wrong = [totals(tariff, accounts.with_columns(**changes)) for changes in FAULTS.values()]
    wrong.append(at_previous_rates(tariff, accounts))

    def mixed(share, kinds):
        options = [each.to_list() for each in kinds]
        return [
            chance.choice(options)[at] if chance.random() < share else amount
            for at, amount in enumerate(right)
        ]

    columns = {
        "2% wrong, 8 causes": mixed(0.02, wrong),
        "2% wrong, no cause": mixed(0.02, [right + noise]),
        "all wrong, old rates": wrong[-1],
        "all wrong, 8 causes": mixed(1, wrong),
        "all wrong, no cause": right + noise,
        "all wrong, a price": with_a_mistyped_price(tariff, accounts),
    }
    files = {name: folder / f"billed-{at}.csv.gz" for at, name in enumerate(columns)}
    for name, billed in columns.items():
        text = accounts.with_columns(billed=pl.Series(billed)).write_csv()
        files[name].write_bytes(gzip.compress(text.encode(), 6))
    return files


def timed(arguments):
    """Seconds on the clock, and of CPU with the workers'."""
    before, start = os.times(), time.perf_counter()
    command = [sys.executable, "-m", "ratewell", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True)
    wall, after = time.perf_counter() - start, os.times()
    return wall, sum(after[2:4]) - sum(before[2:4])


def explained(path):
    if path.suffix != ".csv" or not path.name.startswith("audit"):
        return ""
    causes = pl.read_csv(path, infer_schema=False)["likely_cause"]
    return f"{causes.count():,} of {causes.len():,} explained"


def print_flags(path):
    found = audit("rowland", path)
    for flag, bills in found.flags.group_by("flag").agg(pl.n_unique("row")).sort("flag").rows():
        print(f"{flag:20}{bills:8,}{bills / found.checked:9.3%}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("accounts", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", default="", help="time only the commands with this in their name")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, source = Path(name), options.accounts
        files = plant_faults(source, folder)
        print_flags(files["2% wrong, 8 causes"])
        work = {f"audit, {name}": ["audit", "rowland", path] for name, path in files.items()}
        compare = ["compare", "rowland", source]
        work["compare --proposed"] = [*compare, "--proposed", PROPOSED, "--target-revenue", "2"]
        work["compare drought_level=2"] = [*compare, "drought_level=2"]
        commands = {"bill": ["bill", "rowland", source, "-o", folder / "bills.csv"]}
        for at, (name, arguments) in enumerate(work.items()):
            for kind in ("csv", "html"):
                if options.only in (label := f"{name}, to {kind}"):
                    commands[label] = [*arguments, "-o", folder / f"{arguments[0]}-{at}.{kind}"]
        rounds = [
            {name: timed(arguments) for name, arguments in commands.items()}
            for _ in range(options.rounds)
        ]
        best = {name: [min(each[name][i] for each in rounds) for i in (0, 1)] for name in commands}
        print(f"{'':42}{'wall s':>8}{'ratio':>7}{'CPU s':>8}{'ratio':>7}")
        plain_wall, plain_cpu = best["bill"]
        for name, (wall, cpu) in best.items():
            figures = f"{wall:8.2f}{wall / plain_wall:7.2f}{cpu:8.2f}{cpu / plain_cpu:7.2f}"
            print(f"{name:42}{figures}  {explained(commands[name][-1])}")
    return int(any(wall > TARGET * plain_wall for wall, _ in best.values()))


if __name__ == "__main__":
    sys.exit(main())
