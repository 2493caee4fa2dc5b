"""Model-generated inputs. Expected values come from a separate exact-fraction implementation."""

import csv
from decimal import Decimal
from pathlib import Path

import ratewell

DATA = Path(__file__).with_name("data")


def assert_matches(run, expected_file):
    with (DATA / expected_file).open(newline="") as file:
        (key, amount), *rows = csv.reader(file)
    assert run.rejects.is_empty()
    assert run.results.select(key, amount).rows() == [(name, Decimal(sum_)) for name, sum_ in rows]


def test_bills():
    run = ratewell.bill("newhall-ranch", DATA / "accounts.csv", example_rates=True)
    assert_matches(run, "bills.expected.csv")


def test_statements_need_no_illustrative_figure():
    run = ratewell.statement("newhall-ranch", DATA / "ledger.csv", "2023-10-15")
    assert_matches(run, "statement.expected.csv")


def test_refunds():
    run = ratewell.refund("newhall-ranch", DATA / "claims.csv", example_rates=True)
    assert_matches(run, "refunds.expected.csv")
