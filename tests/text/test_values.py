"""Values as people type them, and the billing faults that come of misreading them."""

from datetime import date, datetime
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ratewell
from ratewell import InputError

ROWLAND = ratewell.load("rowland")
TWELVE_HCF = Decimal("89.04")


def without(row, *names):
    return {name: value for name, value in row.items() if name not in names}


@pytest.mark.parametrize(
    "text",
    ["1234.5", "1,234.50", "$1,234.50", " 1 234,5 ", "1.234,5", "1.2345E+3", "1234.5 HCF", 1234.5],
)
def test_numbers(home, text):
    assert ROWLAND.quote(home | {"usage_hcf": text}).usage == Decimal("1234.5")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("-1", "negative"),
        ("(12)", "negative"),
        ("12-", "negative"),
        ("NaN", "not a number"),
        ("inf", "not a number"),
        ("1_0", "not a number"),
        ("1,2,3", "not a number"),
        ("12 gallons", "not a number"),
        ("1e30", "at most"),
        ("1e-99", "decimal places"),
        ("9" * 20_000, "longer than"),
    ],
    ids=lambda value: value[:12],
)
def test_numbers_that_are_refused(home, text, cause):
    with pytest.raises(InputError, match=cause) as caught:
        ROWLAND.quote(home | {"usage_hcf": text})
    assert caught.value.problems[0].column == "usage_hcf"


@pytest.mark.parametrize(
    "text",
    [
        *("3/4/2024", "03/04/24", "2024/3/4", "20240304", "4-Mar-24", "March 4th, 2024"),
        *("Mon, 4 March 2024", "2024-03-04 00:00:00", "3/4/2024 12:00 AM", "45355"),
        *("2024-03-04T00:00:00Z", date(2024, 3, 4), datetime(2024, 3, 4, 9)),
    ],
)
def test_dates(home, text):
    assert ROWLAND.quote(home | {"period_start": text}).period.start == date(2024, 3, 4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2/30/2024", "no day 30"),
        ("04.03.2024", "could be 2024-04-03 or 2024-03-04; write it that way$"),
        ("0024-03-01", "year 24"),
        ("x", "date"),
    ],
)
def test_dates_that_are_refused(home, text, cause):
    with pytest.raises(InputError, match=cause):
        ROWLAND.quote(home | {"period_start": text})


@pytest.mark.parametrize(
    ("given_as", "period"),
    [
        ({"month": "2024-02"}, "2024-02-01 to 2024-02-29"),
        ({"month": "Feb-24"}, "2024-02-01 to 2024-02-29"),
        ({"month": "2/1/2024"}, "2024-02-01 to 2024-02-29"),
        ({"fiscal_year": "2023-24"}, "2023-07-01 to 2024-06-30"),
        ({"fiscal_year": "FY2024"}, "2023-07-01 to 2024-06-30"),
    ],
)
def test_a_month_or_fiscal_year_stands_for_the_dates(home, given_as, period):
    row = without(home, "period_start", "period_end") | given_as
    assert str(ROWLAND.quote(row).period) == period


@pytest.mark.parametrize(
    ("text", "size"),
    [
        *((text, "1.5") for text in ('1-1/2"', "1.5 inch", "1 ½", "1,5", "1 1/2-in.", "1.50")),
        *((text, "3/4") for text in ("0.75", '3/4"', "¾”", ".75")),
        ('5/8" x 3/4"', "5/8"),
        ("10.0", "10"),
    ],
)
def test_meter_sizes(text, size):
    assert ratewell.parse_meter_size(text) == size


@pytest.mark.parametrize("text", ["4-Mar", "3/4/2024", "2024-03-04 00:00:00", "45355", "Mar-04"])
def test_a_meter_size_that_became_a_date_is_rejected_with_that_cause(home, text):
    with pytest.raises(InputError, match="is a date: a spreadsheet"):
        ROWLAND.quote(home | {"meter_size": text})


@pytest.mark.parametrize("text", ["Single Family", "SINGLE-FAMILY", "SingleFamily", "SFR"])
def test_classes(home, text):
    assert ROWLAND.quote(home | {"customer_class": text}).customer_class == "single_family"


@pytest.mark.parametrize(
    "use",
    [
        {"usage_gallons": 8976},
        {"usage_kgal": "8.976"},
        {"usage_cubic_feet": 1200},
        {"usage_ccf": 12},
        {"Consumption (gal)": "8,976"},
        {"usage": 8976, "usage_unit": "Gallons"},
        {"previous_read": 100, "current_read": "101.2", "multiplier": 10},
        {"previous_read": 9995, "current_read": 7, "dials": 4},
        {"previous_read": 0, "current_read": 8976, "usage_unit": "gal"},
    ],
)
def test_use_in_any_unit_or_from_reads(home, use):
    assert ROWLAND.quote(without(home, "usage_hcf") | use).total == TWELVE_HCF


@pytest.mark.parametrize("dials", ["", 3, 4])
def test_a_drop_is_not_a_rollover(home, dials):
    reads = {"previous_read": 520, "current_read": 500, "dials": dials}
    with pytest.raises(InputError, match="below previous_read"):
        ROWLAND.quote(without(home, "usage_hcf") | reads)


def test_two_uses_that_disagree_are_noted(home):
    bill = ROWLAND.quote(home | {"usage_gallons": 100})
    assert bill.total == TWELVE_HCF
    assert bill.notes == ("billed on usage_hcf, which disagrees with usage_gallons",)


def test_a_unit_that_contradicts_the_column_is_rejected(home):
    with pytest.raises(InputError, match="contradicts"):
        ROWLAND.quote(home | {"usage_unit": "gallons"})


def test_swapped_dates_and_endless_periods_are_rejected(home):
    with pytest.raises(InputError, match="swapped"):
        ROWLAND.quote(home | {"period_start": "2024-07-01", "period_end": "2024-04-01"})
    with pytest.raises(InputError, match="the limit is 1,100"):
        ROWLAND.quote(home | {"period_end": "2042-03-31"})


def test_implausible_use_is_billed_and_flagged(home):
    bill = ROWLAND.quote(home | {"usage_hcf": 9999})
    assert bill.total == Decimal("49920.72")  # 46.40 + 27.28 + 26.88 + 9,984 x 4.99
    assert "implausible" in bill.notes[0]
    assert not ROWLAND.quote(home | {"usage_hcf": 300}).notes


def test_all_of_a_rows_problems_are_reported_together(home):
    with pytest.raises(InputError) as caught:
        ROWLAND.quote(home | {"zone": 7, "usage_hcf": "x", "customer_class": "comercial"})
    assert {problem.column for problem in caught.value.problems} == {
        "zone",
        "usage_hcf",
        "customer_class",
    }
    assert "did you mean commercial" in str(caught.value)


def test_a_misspelt_column_is_an_error_in_a_quote(home):
    with pytest.raises(InputError, match="did you mean drought_level"):
        ROWLAND.quote(home | {"drought_levl": 2})


@given(
    st.sampled_from([column.name for column in ROWLAND.columns] + ["month", "usage_gallons"]),
    st.text('0123456789.,-/$e (x"½²٣\x00', max_size=10) | st.text(max_size=10),
)
def test_any_text_is_billed_or_rejected_and_never_crashes(name, text):
    row = {"month": "2024-03", "customer_class": "recycled", "meter_size": 1, "usage_hcf": 0}
    try:
        assert ROWLAND.quote(row | {name: text}).total > 0
    except InputError as error:
        assert error.problems[0].cause
