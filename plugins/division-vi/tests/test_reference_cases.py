"""The files in data/ are model-generated.

Their expected values come from a separate exact-fraction implementation, not from issued bills.
"""

import csv
from decimal import Decimal
from pathlib import Path

import ratewell

DATA = Path(__file__).with_name("data")


def expected(name, column):
    with (DATA / name).open(newline="") as file:
        return [(row["account"], Decimal(row[column])) for row in csv.DictReader(file)]


def test_bills_match_to_the_cent(tariff):
    run = ratewell.bill(tariff, DATA / "accounts.csv", readings=DATA / "readings.csv")
    assert run.results.select("account", "total").rows() == expected("bills.expected.csv", "total")


def test_statements_match_to_the_cent(tariff):
    balances = ratewell.statement(tariff, DATA / "ledger.csv", "2020-06-15").results
    wanted = expected("statement.expected.csv", "balance")
    assert balances.select("account", "balance").rows() == wanted
