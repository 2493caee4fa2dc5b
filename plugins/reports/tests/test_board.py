"""What a board asks of a comparison: each year, what homes can afford, and the gist."""

from datetime import date

import polars as pl
import pytest

import ratewell
from ratewell_reports import compare


def texts(table, *names):
    return table.select(pl.col(names).cast(str)).rows()


@pytest.fixture
def steps(rates_file):
    return rates_file({"2026-01-01": 'meter."5/8" = 25.00', "2027-01-01": "water.shop = 3.63"})


def test_a_proposal_with_several_dates_gives_each_year(brook, row, steps):
    # In 2025 the home owes 21.30 + 31.60, and the shop 21.30 + 330.00.
    rows = [row(), row(account="S", customer_class="shop", usage_hcf=100)]
    found = compare(brook, rows, proposed=steps, current_on="2025-01-01")
    assert texts(
        found.by_year, "effective", "proposed", "change", "step_percent", "typical_bill"
    ) == [
        ("2026-01-01", "411.60", "7.40", "1.83", "56.60"),
        ("2027-01-01", "444.60", "40.40", "8.02", "56.60"),
    ]
    shops = found.typical_by_year.filter(customer_class="shop", percentile=50)
    assert texts(shops, "current", "proposed") == [("351.30", "355.00"), ("351.30", "388.00")]
    assert "the last step, on 2027-01-01, gives $444.60" in found.opening[0]


def test_each_year_has_its_own_response(brook, row, steps):
    shop = row(customer_class="shop", usage_hcf=100)
    found = compare(brook, [shop], proposed=steps, current_on=date(2025, 1, 1), elasticity="-0.3")
    assert texts(found.by_year, "proposed") == [("355.00",), ("377.11",)]  # 25 + 97 x 3.63


def test_one_date_gives_no_table_by_year(brook, row, proposal):
    assert "by_year" not in compare(brook, [row()], proposed=proposal()).tables


def test_homes_yearly_bills_against_an_income(brook, row, proposal):
    two_months = {"period_start": "2024-04-01", "period_end": "2024-05-31"}
    rows = [
        row(account="low", usage_hcf=4),  # 28.00 a month
        *(row(), row(**two_months, usage_hcf=18)),  # 50.00 + 76.00 for three months
        row(account="high", **two_months, usage_hcf=40),  # 180.00 for two
        row(account="shop", customer_class="shop"),
    ]
    found = compare(brook, rows, proposed=proposal(), income="$50,000").affordability
    assert texts(found, *found.columns[1:3], *found.columns[4:]) == [
        ("10", "48.00", "336.00", "408.00", "0.67", "0.82"),
        ("50", "120.00", "504.00", "576.00", "1.01", "1.15"),
        ("90", "240.00", "1080.00", "1152.00", "2.16", "2.30"),
    ]
    named = compare(brook, rows, proposed=proposal(), income=50_000, homes="Shop").affordability
    assert set(named["customer_class"]) == {"shop"}


def test_an_income_needs_the_length_of_undated_bills(districts, row):
    rows, options = [row(period_start=None, period_end=None)], {"use_change": 0, "income": 10**4}
    with pytest.raises(ratewell.InputError, match="--set months"):
        compare(districts.undated, rows, **options)
    read = ratewell.ReadOptions(defaults={"months": 2})
    assert compare(districts.undated, rows, read=read, **options).affordability["current"][0] == 300


def test_three_sentences_say_the_result(brook, row, proposal):
    shops = [row(account=each, customer_class="shop", meter_size="1", usage_hcf=0) for each in "ST"]
    assert compare(brook, [row(), *shops], proposed=proposal()).opening == (
        "Under the proposal, revenue from 3 bills would rise by $6.00 (5.16%), from $116.34 to "
        "$122.34.",
        "A typical home bill, for 12 HCF, would rise by $6.00 (12.00%), from $50.00 to $56.00.",
        "1 bill would rise and 2 stay the same; the class that changes most is home, up 12.00%.",
    )


def test_a_flat_charge_for_several_dwellings_is_one_homes_share():
    pytest.importorskip("ratewell_oro_loma")
    year = {"fiscal_year": "2008-09", "customer_class": "mobile_home"}
    rows = [year | {"account": n, "dwelling_units": n} for n in (2, 30)]
    rows.append(year | {"account": 1, "customer_class": "single_family", "dwelling_units": 1})
    found = compare("oro-loma", rows, use_change=0, income=14_500)
    parks = found.affordability.filter(customer_class="mobile_home")
    assert set(parks.select("usage", "current", "current_percent").rows()) == {(None, 145, 1)}
    assert found.opening[1].startswith("A typical single family bill")


def test_old_prices_are_noted_once_whichever_they_are(row):
    pytest.importorskip("ratewell_rowland")
    home = {"month": "2026-03", "customer_class": "single_family", "zone": 1, "usage_hcf": 1}
    rows = [home | {"account": size, "meter_size": size} for size in ("1", "2")]
    (warning,) = compare("rowland", rows, use_change=5).warnings
    assert warning.startswith("noted on 2 current bills: the board approved newer rates")


@pytest.mark.parametrize(("day", "warns"), [("2025-12-31", False), ("2026-01-01", True)])
def test_adopted_rates_that_are_out_of_date_are_said_to_be(day, warns):
    pytest.importorskip("ratewell_rowland")
    home = {"account": 1, "month": "2024-03", "customer_class": "single_family", "zone": 1}
    raised = ratewell.raise_rates(ratewell.load("rowland"), 4, on=day)
    found = compare("rowland", [home | {"meter_size": "1", "usage_hcf": 1}], proposed=raised)
    assert (f"rates used for {day} are out of date: the board approved" in found.html()) == warns
    assert "as the ordinance prints them" not in found.html()


def test_a_later_step_in_a_file_of_its_own_counts_as_used(brook, row, proposal):
    later = ratewell.RatesFile(
        "later.csv", "figure,2027-01-01,status\nwater.low,2.50,illustrative\n"
    )
    found = compare(
        brook, [row()], proposed=[proposal("2026-01-01"), later], current_on="2025-01-01"
    )
    assert (found.by_year.height, found.warnings, found.run.illustrative) == (2, (), True)
