"""Times `ratewell cycle` on made-up Rowland homes with two years of history, PDF included.

    python plugins/cycle/tests/benchmark.py 1000 10000

The first cycle takes the two years as files. The second has them in the first one's folder, as any
later month does. Each is a process of its own, measured by CPU time and peak memory (POSIX only).
"""

import csv
import os
import random
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import ratewell

FIRST_READ = date(2022, 3, 1)
MONTHS_OF_HISTORY = 24


def payment(chance, first_of_month, cents):
    """Return the day and the sum of a payment. One in ten is late, and pays the late fee too."""
    if chance.random() < 0.1:
        return first_of_month + timedelta(days=25), f"{(cents + 1000) / 100:.2f}"
    return first_of_month + timedelta(days=12), f"{cents / 100:.2f}"


def write_payments(folder):
    """Write the second cycle's payments. One of the first cycle's bills in twenty goes unpaid."""
    chance, rows = random.Random(24), ["account,date,amount"]
    with (folder / "first/bills.csv").open(encoding="utf-8") as file:
        for bill in csv.DictReader(file):
            if chance.random() > 0.05:
                day, paid = payment(chance, date(2024, 4, 1), Decimal(bill["amount_due"]) * 100)
                rows.append(f"{bill['account']},{day},{paid}")
    (folder / "payments-1.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")


def write_inputs(folder, accounts):
    """Write the customers, the history, and the reads of two more months."""
    chance = random.Random(23)
    tables = {
        "customers": ["account,name,mailing_address,customer_class,meter_size,zone"],
        "history": ["account,date,kind,amount"],
        "payments-0": ["account,date,amount"],
    }
    for month in (0, 1):
        tables[f"reads-{month}"] = ["account,read_date,reading,usage_unit"]
    days = [ratewell.add_months(FIRST_READ, month) for month in range(MONTHS_OF_HISTORY + 3)]
    for number in range(accounts):
        account = f"{number:06}"
        address = f'"{number} Example Street, Exampleton, ST {chance.randrange(5):05}"'
        service = f"single_family,{chance.choice(['5/8', '1'])},{chance.randint(1, 6)}"
        tables["customers"].append(f"{account},Customer {number},{address},{service}")
        reading, usual = chance.randrange(5000), chance.lognormvariate(2.5, 0.4)
        for month, day in enumerate(days):
            reading += round(usual * chance.uniform(0.7, 1.3), 2)
            cycle = max(0, month - MONTHS_OF_HISTORY - 1)
            tables[f"reads-{cycle}"].append(f"{account},{day},{reading:.2f},hcf")
            if 0 < month <= MONTHS_OF_HISTORY:
                amount = chance.randrange(6000, 14000)
                tables["history"].append(
                    f"{account},{day + timedelta(days=2)},bill,{amount / 100:.2f}"
                )
                paid_on, paid = payment(chance, day, amount)
                if month < MONTHS_OF_HISTORY:
                    tables["history"].append(f"{account},{paid_on},payment,{paid}")
                else:
                    tables["payments-0"].append(f"{account},{paid_on},{paid}")
    for name, rows in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")


def measure(folder, words):
    """Run one cycle, and return its seconds, its CPU seconds and its peak in MB."""
    command = [
        sys.executable,
        "-m",
        "ratewell",
        "cycle",
        "rowland",
        "customers.csv",
        *words.split(),
    ]
    started = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True)
    said = process.stderr.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(said)
    peak = usage.ru_maxrss / (1024**2 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak


def main():
    cycles = {
        "first": "--period 2024-03 --bill-date 2024-04-03 --ledger history.csv",
        "second": "--period 2024-04 --bill-date 2024-05-03 --after first",
    }
    print("| accounts | cycle | time | CPU time | peak |\n| --- | --- | --- | --- | --- |")
    for accounts in map(int, sys.argv[1:] or ["1000", "10000"]):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_inputs(folder, accounts)
            for month, (cycle, words) in enumerate(cycles.items()):
                words += f" --reads reads-{month}.csv --payments payments-{month}.csv -o {cycle}"
                if month:
                    write_payments(folder)
                seconds, cpu, peak = measure(folder, words)
                print(f"| {accounts:,} | {cycle} | {seconds:.1f} s | {cpu:.1f} s | {peak:.0f} MB |")


if __name__ == "__main__":
    main()
