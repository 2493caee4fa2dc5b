"""Prorating by days, and the note where a short period is not prorated."""

import pytest

BASE = '[[charge]]\ncode = "base"\nprice = 36.50\n'
BY_DAYS = {"prorate": '"days"'}
USUALLY_WHOLE = BY_DAYS | {"usual_days": "[27, 33]"}


def march(days):
    return f"2024-03-01..2024-{3 + (days > 31):02}-{(days - 1) % 31 + 1:02}"


def codes(bill):
    return [note.code for note in bill.notes]


@pytest.mark.parametrize(
    ("days", "total"), [(5, "6.00"), (26, "31.20"), (27, "36.50"), (33, "36.50"), (34, "40.80")]
)
def test_only_a_period_outside_the_usual_days_is_prorated(biller, days, total):
    assert biller(BASE, **USUALLY_WHOLE).total(days=march(days)) == total


@pytest.mark.parametrize(
    ("own", "in_31_days", "in_5_days"),
    [
        ('per = "year"', "3.04", "0.50"),
        ('usual_days = "none"', "37.20", "6.00"),
        ('prorate = "whole months"', "36.50", "36.50"),
        ('prorate = "calendar days"', "36.50", "5.89"),
        ('per = "30 days"', "37.72", "6.08"),
        ('per = "bill"', "36.50", "36.50"),
    ],
)
def test_a_charge_may_differ_from_the_file(biller, own, in_31_days, in_5_days):
    bill = biller(BASE + own, **USUALLY_WHOLE)
    assert [bill.total(days=march(31)), bill.total(days=march(5))] == [in_31_days, in_5_days]


def test_months_that_are_given_replace_the_days(biller):
    assert biller(BASE, **BY_DAYS).total(days=march(5), months="0.5") == "18.25"


def test_the_working_says_how_the_days_were_counted(biller):
    (step,) = biller(BASE, **BY_DAYS)(days=march(5)).working
    assert step.text == "5 days count as 0.164384 months: prorated by days, with 365 in a year"


def test_a_short_period_is_noted_only_where_it_pays_for_whole_months(biller):
    (note,) = biller(BASE)(days=march(3)).notes
    assert note.code == "short_period"
    assert 'prorate = "days"' in note
    assert codes(biller(BASE, **BY_DAYS)(days=march(3))) == []
    assert codes(biller(BASE + 'on = "use"')(1, days=march(3))) == []
    unprorated = BASE + 'prorate = "whole months"'
    assert codes(biller(unprorated, **BY_DAYS)(days=march(3))) == ["short_period"]
