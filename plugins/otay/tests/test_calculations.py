"""Calculations that read files."""

from decimal import Decimal
from pathlib import Path

import pytest

import ratewell

EXAMPLES = Path(__file__).parents[1] / "examples"
WINTER = {"period_start": "2015-01-01", "period_end": "2015-04-30", "usage_hcf": 80}


def findings(name, **values):
    answer = ratewell.fee("otay", name, values, example_rates=True)
    return {finding.name: finding.value for finding in answer.findings}


def complex_of(homes, month):
    kind = "multi_residential"
    return {"account": "7", "month": month, "customer_class": kind, "dwelling_units": homes}


def test_no_history_fees_from_the_files_that_bill_takes():
    found = findings(
        "no-history-fees", accounts=EXAMPLES / "accounts.csv", readings=EXAMPLES / "readings.csv"
    )
    # (12.75 + 24.28 + 75.00) / 3, and 340.00 / 24
    assert found == {"residential": Decimal("37.34"), "multi_residential": Decimal("14.17")}


@pytest.mark.parametrize(("on", "fee"), [(None, "4.25"), ("2016-04-01", "8.50")])
def test_a_customer_counts_as_last_billed(on, fee):
    accounts = [complex_of(10, "2016-06"), complex_of(5, "2016-03")]
    readings = [{"account": "7", **WINTER}]
    found = findings("no-history-fees", accounts=accounts, readings=readings, on=on)
    assert found == {"multi_residential": Decimal(fee)}  # 42.50 over 10 homes, or 5


def test_a_complex_without_dwelling_units_is_named():
    accounts, readings = [complex_of(None, "2016-03")], [{"account": "7", **WINTER}]
    with pytest.raises(ratewell.InputError, match="account 7 needs its dwelling_units"):
        findings("no-history-fees", accounts=accounts, readings=readings)


def test_readings_that_match_no_account_are_reported():
    readings = [{"account": "7", **WINTER}, {"account": "007", **WINTER}]
    values = {"accounts": [complex_of(5, "2016-03")], "readings": readings}
    answer = ratewell.fee("otay", "no-history-fees", values, example_rates=True)
    assert "readings for 1 id(s) match no account, such as 007" in answer.notes


def test_edus_of_several_uses():
    assert findings("edus", uses=EXAMPLES / "uses.csv") == {"edus": Decimal("21.6")}  # 12 + 7 + 2.6


def test_the_deposit_takes_one_account_from_a_ledger():
    ledger = EXAMPLES / "ledger.csv"
    found = findings("deposit", ledger=ledger, account="0005", delinquencies=5, on="2016-06-01")
    assert found["maximum_deposit"] == Decimal("900.00")
