"""Times whole processes against each other, and prints a table for docs/performance.md.

    tox -e benchmark [-- --repeats 3 --only cycles]

Needs Linux or macOS, about 2 GB of scratch space, and a quiet machine.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).parent
COPY = "import sys, polars; polars.read_csv(sys.argv[1]).write_csv(sys.argv[2])"
PEAK_UNIT = 1 if sys.platform == "darwin" else 1024


class Bench:
    def __init__(self, folder, repeats, openfisca_python):
        self.folder, self.repeats, self.openfisca_python = folder, repeats, openfisca_python

    def make(self, call):
        """In a process of its own: a child's peak memory would otherwise include ours."""
        code = f"from pathlib import Path; from make_inputs import *; {call}"
        environment = {**os.environ, "PYTHONPATH": str(HERE.resolve())}
        subprocess.run([sys.executable, "-c", code], cwd=self.folder, env=environment, check=True)

    def time(self, *commands):
        """Median seconds and peak bytes of each command. They take turns, after a warm-up."""
        rounds = [[self.once(command) for command in commands] for _ in range(self.repeats + 1)][1:]
        return [
            (statistics.median(seconds for seconds, _ in runs), max(peak for _, peak in runs))
            for runs in zip(*rounds, strict=True)
        ]

    def openfisca(self):
        return [
            self.openfisca_python,
            str(HERE.resolve() / "on_openfisca.py"),
            "in.csv",
            "rival.csv",
        ]

    def once(self, command):
        start = time.perf_counter()
        child = subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            sys.exit(f"failed: {command}")
        return time.perf_counter() - start, usage.ru_maxrss * PEAK_UNIT


def bill(name, *options, district="rowland"):
    return [sys.executable, "-m", "ratewell", "bill", district, name, "-o", "bills.csv", *options]


def copy(name):
    return [sys.executable, "-c", COPY, name, "copy.csv"]


def one_month(bench):
    bench.make("write_rowland(Path('in.csv'), one_month)")
    (ours, _), (theirs, _), (bare, _) = bench.time(
        bill("in.csv"), bench.openfisca(), copy("in.csv")
    )
    bench.make(
        "a, b = (pl.read_csv(name)['total'] for name in ('bills.csv', 'rival.csv'));"
        "assert (a - b).abs().max() < 0.011, 'the two programs disagree'"
    )
    against = f"OpenFisca {theirs:.2f} s, itself {theirs / bare:.1f}x a bare copy"
    return "One month and zone", ours, f"{ours / theirs:.2f}x ({against})", "0.5x"


def cycles(bench):
    bench.make("write_rowland(Path('in.csv'), cycles)")
    (ours, _), (bare, _) = bench.time(bill("in.csv"), copy("in.csv"))
    return "Twenty read cycles", ours, f"{ours / bare:.1f}x (a bare copy {bare:.2f} s)", "3x"


def two_places(bench):
    bench.make("write_rowland(Path('in.csv'), cycles_to_two_places)")
    (ours, _), (theirs, _) = bench.time(bill("in.csv"), bench.openfisca())
    result = f"{ours / theirs:.2f}x (OpenFisca {theirs:.2f} s)"
    return "Twenty read cycles, use to two decimals", ours, result, "1x"


def hourly(bench):
    bench.make("write_hourly(Path('in.csv'))")
    (ours, peak), (bare, _) = bench.time(bill("in.csv", "--sum-by", "month"), copy("in.csv"))
    result = f"{ours / bare:.1f}x (a bare copy {bare:.2f} s); peak {peak / 1e9:.2f} GB"
    return "10,000,000 hourly rows, `--sum-by month`", ours, result, "5x; 2 GB"


def ledger(bench):
    bench.make("write_ledger(Path('in.csv'))")
    words = ["statement", "rowland", "in.csv", "--as-of", "2025-03-01", "-o", "statements.csv"]
    [(ours, _)] = bench.time([sys.executable, "-m", "ratewell", *words])
    return "A ledger of 1,000,000 rows", ours, f"{1e6 / ours:,.0f} rows a second", "20 s"


def distinct(bench):
    bench.make("write_rowland(Path('in.csv'), cycles, distinct=True)")
    [(ours, _)] = bench.time(bill("in.csv"))
    return "Every row distinct", ours, f"{1e6 / ours:,.0f} bills a second", "25,000"


def otay(bench):
    bench.make("write_otay(Path('in.csv'), Path('readings.csv'))")
    options = ("--readings", "readings.csv", "--example-rates")
    [(ours, _)] = bench.time(bill("in.csv", *options, district="otay"))
    return "Otay: 100,000 accounts, 1.2 million readings", ours, f"{1e5 / ours:,.0f} a second", ""


def ten_million(bench):
    bench.make("write_rowland(Path('in.csv'), cycles); write_rowland(Path('ten.csv'), cycles, 10)")
    (one, _), (ten, peak) = bench.time(bill("in.csv"), bill("ten.csv"))
    result = f"{ten / one:.1f}x a million rows; peak {peak / 1e9:.2f} GB"
    return "10,000,000 rows, twenty cycles", ten, result, "linear; 2 GB"


def ten_million_distinct(bench):
    bench.make("write_rowland(Path('ten.csv'), cycles, 10, distinct=True)")
    seconds, peak = bench.once(bill("ten.csv"))
    result = f"{1e7 / seconds:,.0f} bills a second; peak {peak / 1e9:.2f} GB"
    return "10,000,000 rows, every one distinct (one run)", seconds, result, "2 GB"


def main():
    every = (one_month, cycles, two_places, distinct, otay, ledger, hourly)
    every += (ten_million, ten_million_distinct)
    cases = {case.__name__: case for case in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=cases, default=list(cases))
    parser.add_argument("--openfisca-python", default=sys.executable)
    arguments = parser.parse_args()
    print("| case | time | result | target |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(folder, arguments.repeats, arguments.openfisca_python)
        for name in arguments.only:
            title, seconds, result, target = cases[name](bench)
            print(f"| {title} | {seconds:.2f} s | {result} | {target} |", flush=True)


if __name__ == "__main__":
    main()
