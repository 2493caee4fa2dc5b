"""The building blocks and records that a district's own rules call, at their edges."""

from datetime import date
from decimal import Decimal

import pytest

import ratewell
from ratewell import (
    AccountReading,
    Debt,
    InputError,
    LedgerEntry,
    Line,
    Payment,
    Period,
    Season,
    Step,
)


def day(text):
    return date.fromisoformat(f"2024-{text}")


def span(first, last):
    return Period(day(first), day(last))


def debt(as_of, *payments, **entry):
    return Debt(
        bill=LedgerEntry(date=day("01-15"), kind="bill", **entry),
        amount=Decimal(100),
        as_of=day(as_of),
        payments=tuple(Payment(day(when), Decimal(amount)) for when, amount in payments),
    )


def test_a_payment_counts_from_the_end_of_its_own_day():
    owed = debt("06-01", ("02-01", 30), ("03-01", 80))
    days = map(day, ["01-31", "02-01", "02-29", "03-01"])
    assert [(owed.paid_by(when), owed.unpaid_after(when)) for when in days] == [
        (0, 100),
        (30, 70),
        (30, 70),
        (110, 0),
    ]


def test_the_last_day_is_the_due_date_or_the_end_of_the_grace():
    assert debt("06-01").last_day(17) == day("02-01")
    assert debt("06-01", due_date=day("01-16")).last_day(17) == day("01-16")


@pytest.mark.parametrize(
    ("as_of", "payments", "unpaid"),
    [
        ("02-14", [], []),
        ("02-15", [], ["100"]),
        ("04-15", [("02-14", 40)], ["60", "60", "60"]),
        ("04-15", [("02-15", 40)], ["100", "60", "60"]),
        ("04-15", [("03-20", 50), ("02-20", 40)], ["100", "60", "10"]),
        ("04-15", [("03-15", 40), ("03-16", 50)], ["100", "100", "10"]),
        ("04-15", [("02-20", 100), ("03-20", 10)], ["100"]),
        ("04-15", [("02-20", "99.99"), ("03-20", "0.01")], ["100", "0.01"]),
        ("03-15", [("01-20", "99.99")], ["0.01", "0.01"]),
        ("03-15", [("01-20", 100)], []),
        ("03-15", [("06-20", 40)], ["100", "100"]),
    ],
)
def test_each_completed_month_is_charged_on_what_was_unpaid(as_of, payments, unpaid):
    owed, unpaid = debt(as_of, *payments), list(map(Decimal, unpaid))
    ends = map(day, ["02-15", "03-15", "04-15"])
    assert list(owed.unpaid_each_month(day("01-15"))) == list(zip(ends, unpaid, strict=False))
    items = ratewell.monthly_late_charge(owed, day("01-15"), Decimal(2), "late", "Late", "1")
    amounts = [item.amount for item in items if isinstance(item, Line)]
    assert amounts == ([2 * sum(unpaid)] if unpaid else [])


def test_the_working_of_a_monthly_charge_counts_each_run_of_months():
    owed = debt("04-15", ("02-15", 40))
    *steps, _ = ratewell.monthly_late_charge(owed, day("01-15"), Decimal(1), "late", "Late", "1")
    assert [step.values for step in steps] == [(100, 1, day("02-15")), (60, 2, day("04-15"))]


@pytest.mark.parametrize(("end", "interest"), [("02-28", 0), ("03-01", 0), ("03-02", 1)])
def test_interest_is_never_negative(end, interest):
    assert ratewell.simple_interest(Decimal(365), Decimal(1), day("03-01"), day(end)) == interest


def test_tiers_may_be_empty_but_their_limits_may_not_fall():
    assert ratewell.split_into_tiers(Decimal(9), [Decimal(0), Decimal(8), Decimal(8)]) == [
        0,
        8,
        0,
        1,
    ]
    with pytest.raises(ValueError, match="must not fall"):
        ratewell.split_into_tiers(Decimal(1), [Decimal(8), Decimal("7.99")])


def test_a_tier_takes_the_least_real_use_and_none_of_a_divisions_dust():
    least = Decimal("1e-20")
    with ratewell.exact_arithmetic():
        dusty = 2 + Decimal("1e-99")
        assert dusty > 2
        for limits in ([Decimal(2)], [Decimal(2), Decimal(5)]):
            assert ratewell.split_into_tiers(dusty, limits)[1] == 0
            assert ratewell.split_into_tiers(2 + least, limits)[1] == least


@pytest.mark.parametrize("step", [0, -1])
def test_a_quantity_is_rounded_to_a_step_above_nothing(step):
    with pytest.raises(ValueError, match="above 0"):
        ratewell.round_quantity(Decimal(5), step, "up")
    assert ratewell.round_quantity(Decimal("1.25"), Decimal("0.5"), "nearest") == Decimal("1.5")


def reading(account, first, last, use=1):
    return AccountReading(
        account=account, period_start=day(first), period_end=day(last), usage_hcf=Decimal(use)
    )


def test_each_account_has_its_own_history_and_is_named_for_an_overlap():
    march, april = reading("a", "03-01", "03-31"), reading("a", "04-01", "04-30")
    other = reading("b", "03-15", "04-15")
    assert ratewell.histories_by_account([april, other, march]) == {
        "a": (march, april),
        "b": (other,),
    }
    with pytest.raises(InputError, match="for account b"):
        ratewell.histories_by_account([march, other, reading("b", "04-14", "04-20")])


def test_a_window_lists_the_stretches_that_its_readings_cover():
    spans = [("02-25", "03-05"), ("03-06", "03-10"), ("03-12", "03-20"), ("03-21", "04-09")]
    with ratewell.exact_arithmetic():
        readings = [reading("a", *span, use=20) for span in spans]
        found = ratewell.use_in_window(readings, span("03-01", "03-31"))
    assert found.covered == (span("03-01", "03-10"), span("03-12", "03-31"))
    assert (found.hcf, found.use_in("gallons")) == (10 + 20 + 20 + 11, 61 * 748)


def test_a_period_is_cut_once_at_each_day_after_its_first():
    days = map(day, ["03-31", "03-01", "03-10", "04-01", "03-10", "02-01"])
    assert span("03-01", "03-31").cut_at(*days) == (
        span("03-01", "03-09"),
        span("03-10", "03-30"),
        span("03-31", "03-31"),
    )


def test_every_month_and_year_that_a_period_touches_is_a_part():
    assert [part.days for part in span("01-31", "02-01").by_month()] == [1, 1]
    assert [part.days for part in Period(date(2023, 1, 31), date(2023, 3, 1)).by_month()] == [
        1,
        28,
        1,
    ]
    years = Period(date(2022, 6, 30), date(2024, 7, 1)).by_fiscal_year()
    assert [part.days for part in years] == [1, 365, 366, 1]
    assert Period.calendar_year_of(day("07-04")) == span("01-01", "12-31")


@pytest.mark.parametrize(
    ("months", "expected"),
    [(-1, date(2023, 12, 31)), (1, day("02-29")), (11, day("12-31")), (13, date(2025, 2, 28))],
)
def test_months_are_added_across_years(months, expected):
    assert ratewell.add_months(day("01-31"), months) == expected


@pytest.mark.parametrize(
    ("season", "inside", "outside"),
    [
        ("05-01..10-31", ["05-01", "10-31"], ["04-30", "11-01"]),
        ("11-01 to 2-28", ["11-01", "01-01", "02-29"], ["10-31", "03-01"]),
        ("07-04..07-04", ["07-04"], ["07-03", "07-05"]),
        ("02-29..02-28", ["02-28", "02-29", "03-01"], []),
        ("01-01..12-31", ["01-01", "12-31"], []),
    ],
)
def test_a_season_holds_both_its_ends(season, inside, outside):
    assert [text for text in inside + outside if day(text) in Season.parse(season)] == inside


@pytest.mark.parametrize(
    "text", ["00-01..10-31", "05-00..10-31", "05-01..13-01", "05-01..04-31", ""]
)
def test_a_season_is_made_of_real_days(text):
    with pytest.raises(ValueError, match="month first"):
        Season.parse(text)


def test_a_season_changes_after_a_periods_first_day_and_up_to_its_last():
    summer = Season.parse("05-01..10-31")
    assert summer.changes_in(span("05-01", "10-31")) == []
    assert summer.changes_in(span("04-30", "11-01")) == [day("05-01"), day("11-01")]
    assert Season.parse("07-01..12-31").changes_in(Period(date(2023, 12, 31), day("01-01"))) == [
        day("01-01")
    ]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (Decimal("1234.50"), "1,234.50"),
        (Decimal("1234.500"), "1,234.5"),
        (Decimal("1E+3"), "1,000"),
        (Decimal(100), "100"),
        (Decimal("0.1234565"), "0.123457"),
        (Decimal("1E-7"), "0"),
        (True, "yes"),
        (False, "no"),
        (None, ""),
        ((day("03-01"), 2), "2024-03-01, 2"),
    ],
)
def test_a_value_in_a_sentence(value, text):
    assert ratewell.show(value) == text


def test_a_step_agrees_with_its_number():
    texts = [Step("1", "{} whole month(s)", number).text for number in (1, 11)]
    assert texts == ["1 whole month", "11 whole months"]


def test_a_line_is_rounded_once_and_half_up():
    assert Line.priced("a", "A", 3, "HCF", Decimal("0.335"), "1").amount == Decimal("1.01")
    flat = Line.flat("a", "A", Decimal("0.125"), "1")
    assert (flat.quantity, flat.rate, flat.amount) == (1, Decimal("0.13"), Decimal("0.13"))


@pytest.mark.parametrize(
    ("given", "wanted", "quantity"),
    [
        ("ccf", "cubic_feet", "100"),
        ("hcf", "gallons", "748"),
        ("ccf", "gallons", ratewell.GALLONS_PER_HCF),
        ("kgal", "gallons", "1000"),
        ("hgal", "gallons", "100"),
        ("million_gallons", "kgal", "1000"),
        ("mcf", "hcf", "10"),
        ("acre_feet", "hcf", "435.6"),
        ("gallons", "litres", "3.785411784"),
        ("imperial_gallons", "litres", "4.54609"),
        ("cubic_feet", "litres", "28.316846592"),
        ("kilolitres", "litres", "1000"),
        ("cubic_metres", "litres", "1000"),
    ],
)
def test_the_size_of_each_unit(given, wanted, quantity):
    assert ratewell.convert(Decimal(1), given, wanted) == Decimal(quantity)
    assert ratewell.convert(Decimal(quantity), wanted, given) == 1


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("kgal", ["Gallons (x1000)", "gal 000s", "k gallons", "thousands of gallons"]),
        ("hgal", ["gallons x 100", "gal 00s", "hundreds of gallons"]),
        ("million_gallons", ["millions of gallons", "1,000,000 gal"]),
        ("hcf", ["748 gallons", "HCF (748 gal)", "cu ft x100"]),
        ("cubic_metres", ["m³"]),
        (None, ["hcf (gallons)", "hcf (monthly)", "10.00 gallons", "100 acre feet", "mgal", ""]),
    ],
)
def test_a_unit_is_known_only_where_its_size_is_sure(name, spellings):
    for text in spellings:
        assert getattr(ratewell.find_unit(text), "name", None) == name, text


def test_the_note_on_a_deposit_says_how_much_is_kept(town):
    fees = [ratewell.actual_cost_fee("survey", "Survey", "1", refundable=False)]
    answer = ratewell.fee(town(fees=fees), "survey", {"actual_cost": 100, "deposit": 130})
    assert "$30.00" in answer.notes[0]
