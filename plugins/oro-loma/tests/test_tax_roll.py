"""Section 17: who goes on the county's roll, for how much, and when."""

from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

import ratewell

EXAMPLE = Path(__file__).parents[1] / "examples" / "accounts.csv"
HOME = {
    "account": "0412003400",
    "period_start": "2008-07-01",
    "period_end": "2009-06-30",
    "customer_class": "single_family",
}


def roll(**changes):
    return ratewell.tax_roll("oro-loma", [HOME | changes])


def test_a_home_pays_in_two_halves():
    (row,) = roll().results.to_dicts()
    assert row["account"] == "0412003400"
    assert (row["first_instalment"], row["second_instalment"]) == (89, 89)
    assert (row["first_due"], row["first_delinquent_after"]) == (
        date(2008, 11, 1),
        date(2008, 12, 10),
    )
    assert (row["second_due"], row["second_delinquent_after"]) == (
        date(2009, 2, 1),
        date(2009, 4, 10),
    )


@pytest.mark.parametrize(
    ("changes", "total"),
    [
        ({"vacant": "yes"}, "178.00"),
        ({"service_start": "2008-06-30"}, "178.00"),
        ({"lift_station_charge": "36.25"}, "214.25"),
        ({"special_charge": "160"}, "160.00"),
        ({"delinquent_balance": "50"}, "228.00"),
        ({"delinquent_balance": "50", "disconnected": "yes"}, "50.00"),
        ({"delinquent_balance": "50", "customer_class": "commercial"}, "50.00"),
    ],
)
def test_on_the_roll(changes, total):
    run = roll(**changes)
    assert run.total == Decimal(total)
    assert run.off_roll.is_empty()


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"tax_exempt": "yes"}, "public"),
        ({"tax_exempt": "yes", "customer_class": "school", "delinquent_balance": "9"}, "public"),
        ({"customer_class": "commercial", "usage_hcf": "90"}, "EBMUD"),
        ({"customer_class": "school", "usage_hcf": "90"}, "EBMUD"),
        (
            {"customer_class": "significant_industrial", "usage_hcf": 9, "bod_lb": 1, "ss_lb": 1},
            "quarter",
        ),
        ({"customer_class": "special", "special_charge": "500"}, "only residential"),
        ({"service_start": "2008-07-01"}, "sewer permit"),
        ({"period_start": "2008-07-02"}, "part year"),
        ({"period_end": "2009-06-29"}, "part year"),
        ({"period_end": "2009-07-01"}, "each fiscal year"),
        ({"disconnected": "yes"}, "disconnected"),
        (
            {"customer_class": "commercial", "usage_hcf": "90", "delinquent_balance": "50"},
            "put delinquent_balance on a row",
        ),
    ],
)
def test_off_the_roll_with_a_reason(changes, reason):
    run = roll(**changes)
    assert run.results.is_empty()
    assert reason in run.off_roll["reason"].item()


def test_every_charge_is_on_the_roll_or_listed_apart():
    run = ratewell.tax_roll("oro-loma", EXAMPLE)
    assert run.total == Decimal("8740.62")  # 178 + 214.25 + 12 x 178 + 40 x 145 + 412.37
    assert run.total + run.off_roll["total"].sum() == ratewell.bill("oro-loma", EXAMPLE).total
