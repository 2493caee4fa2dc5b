import decimal
import math
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ratewell
from ratewell import Period, Reading, cents, exact_arithmetic, settled


def half_up(fraction):
    return Fraction(math.floor(fraction * 100 + Fraction(1, 2)), 100)


@given(st.integers(0, 10**9), st.lists(st.integers(1, 1000), min_size=1, max_size=8))
def test_a_half_cent_rounds_up_however_it_was_divided(whole_cents, divisors):
    with exact_arithmetic():
        amount = (Decimal(whole_cents) + Decimal("0.5")) / 100
        for divisor in divisors:
            amount /= divisor
        assert cents(amount * math.prod(divisors)) == Decimal(whole_cents + 1) / 100


@given(st.lists(st.tuples(st.integers(0, 10**6), st.integers(1, 800)), min_size=1, max_size=6))
def test_sums_of_quotients_round_as_fractions_do(terms):
    with exact_arithmetic():
        amount = cents(sum(Decimal(top) / 1000 / bottom for top, bottom in terms))
    assert amount == half_up(sum(Fraction(top, 1000 * bottom) for top, bottom in terms))


def test_just_under_a_half_cent_rounds_down():
    assert cents(Decimal("1.00499999999999999999999999")) == Decimal("1.00")


def test_a_credit_rounds_away_from_zero_and_never_to_minus_zero():
    assert [str(cents(Decimal(text))) for text in ("-1.005", "-0.001")] == ["-1.01", "0.00"]


def test_settled_clears_only_what_division_left():
    with exact_arithmetic():
        third = Decimal(1) / 3
        assert third * 3 != 1
        assert settled(third * 3) == 1
        assert settled(third) == third


def test_the_callers_decimal_context_changes_no_bill(home):
    with decimal.localcontext(prec=2, rounding=decimal.ROUND_DOWN):
        single = ratewell.quote("rowland", home).total
        table = ratewell.bill("rowland", [{"account": "1", **home}]).total
    assert single == table == Decimal("89.04")


def test_months_are_days_over_the_mean_month():
    start = date(2024, 1, 1)
    for days in range(1, 1100):
        nearest = math.floor(days / Fraction("30.4375") + Fraction(1, 2))
        assert Period(start, start + timedelta(days - 1)).months == max(1, nearest)


def test_a_share_of_the_year_uses_each_fiscal_years_own_length():
    with exact_arithmetic():
        share = Period(date(2024, 6, 1), date(2024, 7, 31)).share_of_year
    assert abs(Fraction(share) - Fraction(30, 366) - Fraction(31, 365)) < Fraction(1, 10**90)


@pytest.mark.parametrize(
    ("until", "months"),
    [("2023-01-01", 0), ("2023-02-27", 0), ("2023-02-28", 1), ("2023-03-30", 1), ("2023-03-31", 2)],
)
def test_a_month_completes_on_the_same_day_number_or_the_last_day(until, months):
    assert ratewell.completed_months(date(2023, 1, 31), date.fromisoformat(until)) == months


def test_the_anniversary_is_in_time():
    assert ratewell.within_years(date(2020, 2, 29), date(2023, 2, 28), 3)
    assert not ratewell.within_years(date(2020, 2, 29), date(2023, 3, 1), 3)


@given(st.integers(0, 1000), st.lists(st.integers(0, 500), max_size=4))
def test_each_unit_falls_in_the_tier_that_holds_it(quantity, limits):
    limits = sorted(limits)
    expected = [0] * (len(limits) + 1)
    for unit in range(1, quantity + 1):
        expected[sum(limit < unit for limit in limits)] += 1
    assert ratewell.split_into_tiers(Decimal(quantity), list(map(Decimal, limits))) == expected


def test_interest_counts_actual_days_over_365():
    interest = ratewell.simple_interest(
        Decimal(365), Decimal("0.1"), date(2024, 1, 1), date(2025, 1, 1)
    )
    assert interest == Decimal("36.6")


def reading(start, end, hcf):
    first, last = date.fromisoformat(start), date.fromisoformat(end)
    return Reading(period_start=first, period_end=last, usage_hcf=Decimal(hcf))


def test_a_reading_counts_by_its_days_inside_a_window():
    readings = [reading("2022-12-22", "2023-01-10", 40), reading("2023-02-01", "2023-02-14", 7)]
    with exact_arithmetic():
        use = ratewell.use_in_window(readings, Period(date(2023, 1, 1), date(2023, 4, 30)))
        assert (use.hcf, use.days, use.complete) == (27, 24, False)
        assert settled(use.months * 62) == 51  # 10/31 + 14/28


def test_a_shared_boundary_day_goes_to_the_later_reading():
    later, earlier = reading("2023-02-01", "2023-03-01", 2), reading("2023-01-01", "2023-02-01", 1)
    assert ratewell.reading_history([later, earlier]) == (
        reading("2023-01-01", "2023-01-31", 1),
        later,
    )


@pytest.mark.parametrize("second", [("2023-01-30", "2023-02-28"), ("2023-01-01", "2023-01-31")])
def test_overlapping_readings_are_an_error(second):
    with pytest.raises(ratewell.InputError, match="overlaps"):
        ratewell.reading_history([reading("2023-01-01", "2023-01-31", 1), reading(*second, 1)])
