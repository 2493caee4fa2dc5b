"""A district supplies Schedule A by filling in the template, and nothing else."""

import csv
import io
import re
import subprocess
import sys
from datetime import date

import pytest

import ratewell

SCHEDULE_A = {"flat_rate": "840", "commercial_rate": "900", "quantity_rate": "5.25"}


def command(*arguments):
    line = [sys.executable, "-m", "ratewell", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, check=True).stdout


def test_a_run_without_prices_names_just_those_it_needs(examples):
    with pytest.raises(ratewell.MissingRatesError) as stopped:
        ratewell.bill("division-vi", examples / "accounts.csv", readings=examples / "readings.csv")
    assert set(stopped.value.names) == set(SCHEDULE_A)


def test_late_charges_need_no_rates_file():
    ledger = [{"date": "2024-07-01", "kind": "bill", "amount": "600"}]
    assert ratewell.load("division-vi").statement(ledger, "2024-10-31").balance == 612


def test_the_filled_template_is_enough(tmp_path, examples):
    template, path = command("rates", "division-vi", "--template"), tmp_path / "rates.toml"
    blank = re.compile(r'^([\w.]+) = ""$', re.MULTILINE)
    path.write_text(blank.sub(lambda m: f"{m[1]} = {SCHEDULE_A.get(m[1], 3)}", template))
    files = [examples / "accounts.csv", "--readings", examples / "readings.csv"]
    output = command("bill", "division-vi", *files, "--rates", path)
    totals = {row["account"]: row["total"] for row in csv.DictReader(io.StringIO(output))}
    assert totals["0101"] == "840.00"
    assert totals["0201"] == "3427.50"  # 2 x 900 + 310 x 5.25
    assert "illustrative" not in output
    assert ratewell.load("division-vi", rates=path).missing_figures(date(2024, 7, 1)) == ()
