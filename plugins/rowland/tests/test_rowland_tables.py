"""Whole files, billed to the cent.

The files in data/ are model-generated, with expected values from a separate exact-fraction
implementation. They are not bills that the district issued.
"""

import csv
from decimal import Decimal
from pathlib import Path

import pytest

import ratewell

DATA = Path(__file__).with_name("data")
EXAMPLES = Path(__file__).parents[1] / "examples"
REAL_USAGE = Path(__file__).resolve().parents[4] / "shared/data/real-usage-rowland.csv.gz"


def test_generated_accounts_match_to_the_cent():
    with (DATA / "bills.expected.csv").open(newline="") as file:
        expected = [(row["account"], Decimal(row["total"])) for row in csv.DictReader(file)]
    run = ratewell.bill("rowland", DATA / "accounts.csv")
    assert len(expected) == 60
    assert run.results.select("account", "total").rows() == expected
    assert not run.illustrative


@pytest.mark.skipif(not REAL_USAGE.exists(), reason="the real usage file is not on this machine")
def test_real_usage():
    run = ratewell.bill("rowland", REAL_USAGE)
    assert (run.results.height, run.rejects.height) == (217_256, 0)
    assert run.total == run.results["total"].sum() == Decimal("139796868.72")


def test_the_example_accounts_bill_every_row():
    run = ratewell.bill("rowland", EXAMPLES / "accounts.csv")
    assert run.results.height == run.rows_read
    # 46.40 + 8 x 3.41 + 4 x 3.84
    assert run.results.select("account", "total").row(0) == ("0001", Decimal("89.04"))


def test_the_example_ledger_gives_the_same_statement_on_a_rerun():
    tariff = ratewell.load("rowland")
    for _ in range(2):
        run = ratewell.statement(tariff, EXAMPLES / "ledger.csv", "2024-06-15")
        assert run.results.select("account", "penalties", "balance").rows() == [
            ("0001", Decimal(0), Decimal(0)),
            ("0002", Decimal(10), Decimal("278.86")),
            # 1.5% of 1,181.16 is 17.7174; the 600.00 came after the last day.
            ("0005", Decimal("17.72"), Decimal("598.88")),
        ]


def test_there_is_no_tax_roll():
    with pytest.raises(ratewell.InputError, match="has no tax roll"):
        ratewell.tax_roll("rowland", EXAMPLES / "accounts.csv")
