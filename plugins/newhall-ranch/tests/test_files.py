"""The tax roll, parcels spread over a file, and calculations that read a file."""

from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

import ratewell

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture(scope="module")
def tariff():
    return ratewell.load("newhall-ranch", example_rates=True)


def row(account, category, year="2021-22", **more):
    return {"account": account, "fiscal_year": year, "customer_class": category, **more}


def test_the_roll_has_two_instalments_that_add_up(tariff):
    run = ratewell.tax_roll(tariff, [row("0826001002", "single_family", water_gpd="180")])
    (parcel,) = run.results.rows(named=True)
    assert parcel["account"] == "0826001002"
    assert parcel["first_instalment"] == Decimal("253.62")  # 0.75 x 676.30 is 507.23
    assert parcel["second_instalment"] == Decimal("253.61")
    assert parcel["first_due"] == parcel["first_delinquent_after"] == date(2021, 12, 10)
    assert parcel["second_due"] == parcel["second_delinquent_after"] == date(2022, 4, 10)


def test_exempt_and_directly_billed_parcels_are_listed_apart(tariff):
    run = ratewell.tax_roll(tariff, EXAMPLES / "accounts.csv")
    reasons = dict(run.off_roll.select("account", "reason").rows())
    assert set(reasons) == {"0826003002", "0826004001"}
    assert "exempt" in reasons["0826003002"]
    assert "billed directly" in reasons["0826004001"]
    assert run.results.height == 6


def test_rows_join_by_account_and_year_wherever_they_are(tariff):
    rows = [
        row("1", "store", units="1"),
        row("1", "store", "2020-21", units="1"),
        row("2", "single_family"),
        row("1", "bank", units="1"),
    ]
    assert ratewell.bill(tariff, rows).results.select("account", "total").rows() == [
        ("1", Decimal("676.30")),  # one minimum for both uses
        ("1", Decimal("656.60")),
        ("2", Decimal("676.30")),
    ]


def test_one_bad_use_rejects_its_whole_parcel_and_no_other(tariff):
    run = ratewell.bill(tariff, [row("1", "single_family"), row("1", "bank"), row("2", "sfr")])
    assert run.results["account"].to_list() == ["2"]
    assert run.rejects.height == 2


def test_a_rebate_reads_water_records_from_a_file(tariff):
    application = {
        "fiscal_year": "2021-22",
        "customer_class": "single_family",
        "readings": EXAMPLES / "water-records.csv",
        "basis": "low_irrigation",
        "paid": "676.30",
        "claim_date": "2022-09-01",
    }
    # (13 x 45/61 + 11 + 14 x 13/59) x 748 / 120 is 147.6 gpd, so 156/260 of the charge is due.
    assert ratewell.fee(tariff, "rebate", application).total == Decimal("270.52")


def test_a_rebate_reads_several_uses_from_a_file(tariff):
    application = {
        "fiscal_year": "2021-22",
        "uses": EXAMPLES / "uses.csv",
        "unoccupied": "yes",
        "paid": "5000",
        "claim_date": "2022-09-01",
    }
    assert ratewell.fee(tariff, "rebate", application).total == Decimal("4323.70")  # 5000 - 676.30
