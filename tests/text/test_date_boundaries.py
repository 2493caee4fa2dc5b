"""Dates, months and years, on each side of what can be read; and calendar arithmetic."""

import os
from datetime import date, timedelta
from decimal import Decimal

import pytest

import ratewell
from ratewell import InputError, Period, read_date


@pytest.fixture
def tariff(town):
    return ratewell.load(town())


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("12/1/2024", "2024-12-01"),
        ("13/1/2024", "2024-01-13"),
        ("1/13/2024", "2024-01-13"),
        ("12.12.2024", "2024-12-12"),
        ("13.12.2024", "2024-12-13"),
        ("12.13.2024", "2024-12-13"),
        ("1/2/68", "2068-01-02"),
        ("1/2/69", "1969-01-02"),
        ("1950-01-01", "1950-01-01"),
        ("2150-12-31", "2150-12-31"),
        ("2/29/2024", "2024-02-29"),
        ("45352", "2024-03-01"),
        ("45352.99", "2024-03-01"),
        ("2024-03-31T23:59:59-08:00", "2024-03-31"),
        ("Sun, Sept 1st, 2024 11:59 PM", "2024-09-01"),
        ("2024-Dec-02", "2024-12-02"),
    ],
)
def test_a_date_at_a_boundary_is_read(text, day):
    assert read_date(text, "day") == date.fromisoformat(day)


@pytest.mark.parametrize(
    ("text", "order"),
    [
        *((text, None) for text in ["1949-12-31", "2151-01-01", "2/29/2023", "4/31/2024"]),
        *((text, None) for text in ["13/13/2024", "12.1.2024", "1.12.2024", "2024-03", "0/1/2024"]),
        ("13/1/2024", "month-first"),
        ("1/13/2024", "day-first"),
    ],
)
def test_a_date_past_a_boundary_is_refused(text, order):
    with pytest.raises(InputError):
        read_date(text, "day", order)


@pytest.mark.parametrize(
    ("others", "start"),
    [
        ([], date(2024, 3, 4)),
        (["12/12/2024"], date(2024, 3, 4)),
        (["12/1/2024"], date(2024, 3, 4)),
        (["13/1/2024"], date(2024, 4, 3)),
        (["13/12/2024"], date(2024, 4, 3)),
        (["31/12/2024"], date(2024, 4, 3)),
        (["32/12/2024"], date(2024, 3, 4)),
        (["13/13/2024"], date(2024, 3, 4)),
        (["13/1/2024", "1/32/2024"], date(2024, 4, 3)),
        (["13/1/2024", "12/13/2024"], None),
        (["13/1/2024", "12/31/2024"], None),
    ],
)
def test_a_day_over_twelve_proves_the_order_of_the_whole_file(tariff, save, others, start):
    rows = [f"a{at},{day},{day}" for at, day in enumerate(["3/4/2024", *others])]
    run = ratewell.bill(tariff, save("\n".join(["account,period_start,period_end", *rows])))
    assert dict(run.results.select("account", "period_start").rows()).get("a0") == start


@pytest.mark.parametrize(
    ("name", "spellings", "first", "last"),
    [
        ("month", ["2024-01", "202401", "1/2024", "Jan-24"], "2024-01-01", "2024-01-31"),
        ("month", ["2024-12", "12/2024", "December 2024"], "2024-12-01", "2024-12-31"),
        ("month", ["2024-02", "2024-02-01", "2024-02-29"], "2024-02-01", "2024-02-29"),
        ("fiscal_year", ["2021-22", "2022", "FY22", "2021/2022"], "2021-07-01", "2022-06-30"),
        ("fiscal_year", ["1999-00"], "1999-07-01", "2000-06-30"),
    ],
)
def test_a_month_or_year_is_its_first_to_its_last_day(tariff, name, spellings, first, last):
    periods = {tariff.quote({name: text}).period for text in spellings}
    assert periods == {Period(date.fromisoformat(first), date.fromisoformat(last))}


@pytest.mark.parametrize(
    "row",
    [
        *({"month": text} for text in ["2024-00", "2024-13", "2024-02-02", "2024-02-28"]),
        *({"fiscal_year": text} for text in ["2021-21", "2021-23", "2022-21"]),
        {"period_start": "2024-03-02", "period_end": "2024-03-01"},
    ],
)
def test_what_is_no_period_is_refused(tariff, row):
    with pytest.raises(InputError):
        tariff.quote(row)


def test_a_period_runs_from_one_day_to_1100(tariff):
    start = date(2020, 1, 1)
    for days in (1, 1100):
        end = start + timedelta(days - 1)
        assert tariff.quote({"period_start": start, "period_end": end}).period.days == days
    with pytest.raises(InputError, match="1,100"):
        tariff.quote({"period_start": start, "period_end": start + timedelta(1100)})


def test_months_turn_at_each_half_month():
    """1.5 months are 45.66 days, 2.5 are 76.09, and 11.5 are 350.03."""
    start = date(2024, 1, 1)
    months = {1: 1, 15: 1, 45: 1, 46: 2, 76: 2, 77: 3, 350: 11, 351: 12}
    assert {days: Period(start, start + timedelta(days - 1)).months for days in months} == months


def test_a_fiscal_year_turns_on_july_first():
    assert Period.fiscal_year_of(date(2024, 6, 30)) == Period(date(2023, 7, 1), date(2024, 6, 30))
    assert Period.fiscal_year_of(date(2024, 7, 1)) == Period(date(2024, 7, 1), date(2025, 6, 30))
    with ratewell.exact_arithmetic():
        share = Period(date(2024, 6, 30), date(2024, 7, 2)).share_of_year
        assert ratewell.settled(share * 366 * 365) == Decimal(365 + 2 * 366)


def test_periods_that_share_one_day_overlap():
    march = Period.month_of(date(2024, 3, 5))
    last, after = date(2024, 3, 31), date(2024, 4, 1)
    assert march.overlap(Period(last, after)) == Period(last, last)
    assert march.overlap(Period(after, after)) is None
    days = [date(2024, 2, 29), march.start, last, after]
    assert [day in march for day in days] == [False, True, True, False]


def test_a_month_or_a_time_limit_is_complete_on_the_same_day_number():
    since = date(2024, 1, 31)
    days = [date(2023, 11, 1), date(2024, 2, 28), date(2024, 2, 29), date(2024, 3, 30)]
    assert [ratewell.completed_months(since, day) for day in days] == [0, 0, 1, 1]
    assert ratewell.within_years(since, date(2027, 1, 31), 3)
    assert not ratewell.within_years(since, date(2027, 2, 1), 3)


@pytest.mark.parametrize("seed", ["1", "2"])
def test_the_warning_of_date_order_names_the_same_date_every_time(process, save, seed):
    claims = save(
        "claim,ground,due_date,paid_date,paid,claim_date,decision_date\n"
        "1,overpaid,1/2/2024,1/3/2024,10,1/4/2024,1/5/2024\n"
    )
    done = process("refund", "rowland", claims, env=os.environ | {"PYTHONHASHSEED": seed})
    assert "so 1/2/2024 is read month-first" in done.stderr
