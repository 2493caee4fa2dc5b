"""A district that says periods bill alike is believed only if they do."""

from datetime import date
from decimal import Decimal

import pytest

from ratewell import Classification, InputError, Line, Note, Period, RatesFile, Step, Usage
from ratewell_contracts._suite import Suite

pytestmark = pytest.mark.usefixtures("fewer_inputs")

LATER = '[[schedule]]\nsource = "A test"\nstatus = "adopted"\n'


def verdict(plugin, **options):
    return Suite(plugin, options).check("periods")


def adding(make):
    def apply_adjustments(account):
        return make(account.period)

    return apply_adjustments


def flat(amount, description="Extra"):
    return [Line.flat("extra", description, Decimal(amount), "1")]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda period: flat(period.days), "gives a total of"),
        (lambda period: flat(period.days == 31), "gives a total of"),
        (lambda period: flat(period.start.month == 11), "gives a total of"),
        (lambda period: flat(period.start.year != period.end.year), "gives a total of"),
        (lambda period: flat((period.end.month, period.end.day) == (2, 28)), "gives a total of"),
        (lambda period: flat(1, f"Extra for {period.start.year}"), "the line extra (Extra for"),
        (lambda period: [Note("a new year")] * (period.end.year > 2020), 'the note "a new year"'),
    ],
)
def test_a_bill_that_turns_on_what_its_standard_forgets(variant, make, words):
    text = str(verdict(variant(adding(make))))
    assert words in text
    assert text.count("ratewell quote toy period_start=") == 2


def test_the_working_may_differ(variant):
    assert not verdict(variant(adding(lambda period: [Step("1", "For {}", period)]))).failures


def test_a_class_a_use_or_a_refusal_that_turns_on_the_dates(variant):
    def classify(account):
        return Classification("shop" if account.period_start.month == 8 else "home")

    assert "the class shop" in str(verdict(variant(classify)))

    def classify(account):
        if account.period.days == 30:
            raise InputError("is too short", "period_end")
        return Classification("home")

    assert "gives no bill (period_end: is too short)" in str(verdict(variant(classify)))

    def measure_usage(account):
        return Usage(Decimal(account.period.days), "days")

    def compute_base_charge():
        return flat(5)

    assert "a use of" in str(verdict(variant(measure_usage, compute_base_charge)))


@pytest.mark.parametrize(
    ("figures", "words"),
    [
        ("effective = [2031-05-17, 2031-05-18]\nwater = [9, 0.35]", "2031-05-17"),
        ("effective = 2020-01-01\nwater = 0.35\nuntil = 2041-05-17", "no bill"),
        (
            'effective = 2020-01-01\nwater = 0.35\nnotes = [{ from = 2041-05-17, text = "old" }]',
            'the note "old"',
        ),
    ],
)
def test_a_standard_that_ignores_a_day_in_the_rates(variant, toy, figures, words):
    def standard_period(period):
        first = date(2020, 1, 1)
        return period if period.start < first else Period(first, first)

    rates = RatesFile("later.toml", LATER + figures)
    assert not verdict(variant(standard_period)).failures
    assert not verdict(toy, rates=rates).failures
    text = str(verdict(variant(standard_period), rates=rates))
    assert "but its standard period, 2020-01-01 to 2020-01-01, gives" in text
    assert words in text


def test_a_standard_that_is_no_period(variant):
    def standard_period(period):
        return period.months

    assert "returned int in place of Period" in str(verdict(variant(standard_period)))
