"""Use from meter reads and readings, and the limits at which it is flagged or refused."""

from datetime import date
from decimal import Decimal

import pytest

import ratewell
from ratewell import InputError, Period, Reading


@pytest.fixture(scope="module")
def rowland():
    return ratewell.load("rowland")


@pytest.fixture
def quote(rowland, home):
    del home["usage_hcf"]
    return lambda **cells: rowland.quote(home | cells)


@pytest.mark.parametrize(
    ("previous", "current", "more", "use"),
    [
        (500, 500, {}, 0),
        (500, 500, {"dials": 4}, 0),
        (9999, 0, {"dials": 4}, 1),
        (9990, 9999, {"dials": 4}, 9),
        (950, 50, {"dials": 3}, 100),
        (9995, 7, {"dials": 4, "multiplier": 10}, 120),
        (100, 474, {"multiplier": 2, "usage_unit": "gallons"}, 1),
    ],
)
def test_use_is_what_the_meter_moved(quote, previous, current, more, use):
    assert quote(previous_read=previous, current_read=current, **more).usage == use


@pytest.mark.parametrize(
    ("cells", "column"),
    [
        ({"previous_read": 500, "current_read": "499.9"}, "current_read"),
        ({"previous_read": 950, "current_read": 51, "dials": 3}, "current_read"),
        ({"previous_read": 990, "current_read": 1000, "dials": 3}, "dials"),
        ({"previous_read": 1000, "current_read": 5, "dials": 3}, "dials"),
        ({"previous_read": 5, "current_read": 9, "multiplier": 0}, "multiplier"),
        ({"previous_read": 5, "current_read": ""}, "current_read"),
        ({"previous_read": "", "current_read": 5}, "previous_read"),
        ({"usage_hcf": 5, "usage_unit": "gallons"}, "usage_unit"),
        ({"usage_hcf": 10**7 + 1}, "usage_hcf"),
    ],
)
def test_reads_that_cannot_be_right_are_refused(quote, cells, column):
    with pytest.raises(InputError) as refused:
        quote(**cells)
    assert [problem.column for problem in refused.value.problems] == [column]


@pytest.mark.parametrize(("moved", "noted"), [("99", 0), ("98.9", 1), ("101", 0), ("101.1", 1)])
def test_use_given_twice_is_noted_past_one_percent(quote, moved, noted):
    bill = quote(usage_hcf=100, previous_read=0, current_read=moved)
    assert (bill.usage, len(bill.notes)) == (100, noted)


def test_a_multiplier_that_is_not_applied_is_noted(quote):
    assert quote(usage_hcf=12, multiplier=1).notes == ()
    bill = quote(usage_hcf=12, multiplier=10)
    assert (bill.usage, len(bill.notes)) == (12, 1)


@pytest.mark.parametrize(
    ("cells", "usual", "implausible"),
    [
        ({}, "300", "300.01"),
        ({"period_end": "2024-04-30"}, "600", "600.01"),
        ({"customer_class": "commercial"}, "999", "9999"),
        ({"customer_class": "commercial"}, "9999998", "9999999"),
    ],
)
def test_use_is_flagged_past_what_is_plausible(quote, cells, usual, implausible):
    assert quote(usage_hcf=usual, **cells).notes == ()
    assert "implausible" in quote(usage_hcf=implausible, **cells).notes[0]


def march(first, last, use=10):
    start, end = date(2024, 3, first), date(2024, 3, last)
    return Reading(period_start=start, period_end=end, usage_hcf=Decimal(use))


def test_readings_may_share_a_boundary_day_and_no_more():
    history = ratewell.reading_history([march(10, 20), march(1, 10)])
    assert history == (march(1, 9), march(10, 20))
    assert ratewell.reading_history(history) == history
    for overlapping in ([march(1, 11), march(10, 20)], [march(10, 10), march(10, 20)]):
        with pytest.raises(InputError):
            ratewell.reading_history(overlapping)


@pytest.mark.parametrize(
    ("readings", "use", "days"),
    [
        ([march(1, 10), march(21, 30)], 0, 0),
        ([march(2, 11), march(20, 29)], 2, 2),
        ([march(11, 15), march(17, 20)], 20, 9),
        ([march(11, 15), march(16, 20)], 20, 10),
        ([march(1, 25)], 4, 10),
    ],
)
def test_a_reading_counts_by_its_days_in_a_window(readings, use, days):
    with ratewell.exact_arithmetic():
        found = ratewell.use_in_window(readings, march(11, 20).period)
    assert (found.hcf, found.days, found.complete) == (use, days, days == 10)


@pytest.mark.parametrize(("resumes", "notes"), [(11, 0), (12, 1)])
def test_one_day_between_readings_is_a_gap(town, resumes, notes):
    spans = [Period(date(2024, 3, 1), date(2024, 3, 10)), march(resumes, 20).period]
    readings = [{"period_start": s.start, "period_end": s.end, "usage_hcf": 1} for s in spans]
    bill = ratewell.quote(town(uses_readings=True), {"month": "2024-04"}, readings=readings)
    assert len(bill.notes) == notes
