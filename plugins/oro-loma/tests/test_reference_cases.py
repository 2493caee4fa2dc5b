"""The files in data/ are model-generated.

Their expected values come from a separate exact-fraction implementation, not from bills that the
district issued.
"""

import csv
from decimal import Decimal
from pathlib import Path

import ratewell

DATA = Path(__file__).with_name("data")


def assert_matches(run, expected_file, key, amount):
    with (DATA / expected_file).open(newline="", encoding="utf-8") as file:
        expected = [(row[key], Decimal(row[amount])) for row in csv.DictReader(file)]
    assert run.rejects.is_empty()
    assert run.results.select(key, amount).rows() == expected


def test_bills():
    run = ratewell.bill("oro-loma", DATA / "accounts.csv")
    assert_matches(run, "bills.expected.csv", "account", "total")


def test_statements():
    run = ratewell.statement("oro-loma", DATA / "ledger.csv", "2009-06-15")
    assert_matches(run, "statement.expected.csv", "account", "balance")


def test_refunds():
    run = ratewell.refund("oro-loma", DATA / "claims.csv")
    assert_matches(run, "refunds.expected.csv", "claim", "total")


def test_every_denial_says_why():
    results = ratewell.refund("oro-loma", DATA / "claims.csv").results
    denials = [notes for total, notes in results.select("total", "notes").rows() if not total]
    assert len(denials) == 17
    assert all("vacancy" in notes or "more than 3 years" in notes for notes in denials)
