"""Bills from files.

The files in data/ are model-generated. Their expected totals come from a separate exact-fraction
implementation, not from bills that the district issued.
"""

import csv
from decimal import Decimal
from pathlib import Path

import pytest

import ratewell

DATA = Path(__file__).parent / "data"
EXAMPLES = Path(__file__).parents[1] / "examples"


def test_generated_accounts_match_to_the_cent():
    with (DATA / "bills.expected.csv").open(newline="") as file:
        expected = [(row["account"], Decimal(row["total"])) for row in csv.DictReader(file)]
    run = ratewell.bill(
        "otay", DATA / "accounts.csv", readings=DATA / "readings.csv", example_rates=True
    )
    assert run.results.select("account", "total").rows() == expected


@pytest.mark.parametrize(
    ("dates", "total"),
    [
        ({"period_start": "2015-12-01", "period_end": "2016-01-01"}, "27.75"),
        ({"period_start": "2015-11-30", "period_end": "2015-12-31"}, "43.00"),
        (
            {"period_start": "2015-12-01", "period_end": "2016-01-01", "bill_date": "2015-12-31"},
            "43.00",
        ),
        ({"month": "2015-12"}, "43.00"),
    ],
)
def test_read_to_read_is_billed_on_the_day_of_the_read(dates, total):
    # Billed in 2016, it has the winter of 2015: 15 + 6 x 0.85 x 2.50. In 2015 it has none: 15 + 28.
    winter = {"period_start": "2015-01-01", "period_end": "2015-04-30", "usage_hcf": 24}
    run = ratewell.bill(
        "otay",
        [{"account": "1", "customer_class": "residential", **dates}],
        readings=[{"account": "1", **winter}],
        read=ratewell.ReadOptions(read_to_read=True),
        example_rates=True,
    )
    assert run.results["total"].to_list() == [Decimal(total)]


def test_the_working_shows_each_reading_and_its_share():
    [explained] = ratewell.explain(
        "otay",
        EXAMPLES / "accounts.csv",
        "0002",
        readings=EXAMPLES / "readings.csv",
        example_rates=True,
    )
    working = "\n".join(step.text for step in explained.result.working)
    assert "17.2 (43/60 of 24, 2014-12-15 to 2015-02-12) + 20 (" in working
    assert "45.7 HCF / 4 months = 11.425 HCF a month; less 15%" in working


def test_the_example_ledger_and_claims():
    ledger = ratewell.statement("otay", EXAMPLES / "ledger.csv", "2016-05-15", example_rates=True)
    # Paid on the last day; 250 + 5%; 273.75 + 13.69 + a returned payment.
    assert ledger.results["balance"].to_list() == [0, Decimal("262.50"), Decimal("312.44")]
    claims = ratewell.refund("otay", EXAMPLES / "claims.csv")
    assert claims.results["total"].to_list() == [Decimal("5586.89"), 0]


LISTED = {
    "low": [
        "Car wash",
        "General office and buildings",
        "Barber and beauty shops",
        "Department, retail stores and general commercial",
        "Hospitals and convalescent homes",
        "Public Laundromats and dry cleaners",
        "Professional office or office building",
        "Warehouse",
        "Bars without dining facilities",
        "Churches",
        "Schools (Elementary, junior & High Schools, Colleges)",
    ],
    "medium": [
        "Hotels without dining facilities or cooking facilities",
        "Auto repair/sales shop and service station",
        "Shopping centers",
    ],
    "high": [
        "Bakery or bakery with deli",
        "Hotel with dining facilities",
        "Restaurants and bars with food",
        "Grocery stores with onsite butcher and/or bakery",
    ],
}


@pytest.fixture(scope="module")
def tariff():
    return ratewell.load("otay")


def strength_of(tariff, business):
    findings = tariff.fee("strength", {"business_type": business}).findings
    return next(finding.value for finding in findings if finding.name == "strength")


@pytest.mark.parametrize(
    ("business", "strength"),
    [(business, strength) for strength in LISTED for business in LISTED[strength]],
)
def test_each_business_category_as_the_code_names_it(tariff, business, strength):
    assert strength_of(tariff, business) == strength


def test_every_synonym_leads_to_a_listed_business(tariff):
    [column] = [column for column in tariff.columns if column.name == "business_type"]
    for spelling, business in column.synonyms.items():
        assert strength_of(tariff, spelling) == strength_of(tariff, business)


def test_a_winter_that_is_a_day_short_is_named():
    home = {"month": "2020-03", "customer_class": "residential"}
    readings = [{"period_start": "2019-01-01", "period_end": "2019-04-29", "usage_hcf": 40}]
    bill = ratewell.load("otay", example_rates=True).quote(home, readings)
    assert any("2019-01-01 to 2019-04-30" in note for note in bill.notes)
    with pytest.raises(ratewell.MissingRatesError, match="January to April of the year before"):
        ratewell.load("otay").quote(home, readings)
