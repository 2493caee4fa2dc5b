"""Each check on bills, fees and the tax roll fails a district that is broken on purpose."""

import itertools
import os
import random
import time
from datetime import date
from decimal import Decimal
from pathlib import Path

import attrs
import pytest

from ratewell import (
    Account,
    Classification,
    Finding,
    Instalment,
    Line,
    Note,
    OffRoll,
    OnRoll,
    PluginError,
    Step,
    Usage,
    cents,
    column,
    record,
)
from ratewell_contracts._suite import Suite

pytestmark = pytest.mark.usefixtures("fewer_inputs")

ONE = Decimal(1)


def report(plugin, check):
    verdict = Suite(plugin, {}).check(check)
    assert verdict.failures
    return str(verdict)


def adding(make):
    def apply_adjustments(usage):
        return make(usage.quantity)

    return apply_adjustments


def line(quantity=ONE, rate=ONE, amount=ONE, section="1", code="extra"):
    return [Line(code, "Extra", quantity, "each", rate, amount, section)]


def test_a_missing_hook_stops_the_suite(variant):
    plugin = variant()
    del plugin.compute_base_charge
    with pytest.raises(PluginError, match="lacks compute_base_charge"):
        Suite(plugin, {})


@pytest.mark.parametrize(
    ("check", "make", "words"),
    [
        ("hooks", lambda use: None if use > 50 else (), "it returned None"),
        ("hooks", lambda use: [Step("1", "{} and {}", use)], "does not fit its values"),
        ("hooks", lambda use: line(code=""), "needs a code"),
        ("cents", lambda use: line(amount=use / 8), "is not whole cents"),
        ("cents", lambda use: line(amount=1.0), "is a float, not a Decimal"),
        ("cents", lambda use: line(rate=1.0), "the rate of the line extra is the float"),
        ("cents", lambda use: [Step("1", "{}", float(use))], "shows a float"),
        ("lines", lambda use: line(use / 7, Decimal(9), cents(use / 7) * 9), "rounds to"),
        ("citations", lambda use: line(section=""), "extra cites no section"),
        ("citations", lambda use: line(section=" "), "extra cites no section"),
        ("bad-input", lambda use: [Note(str(1 / use))], "DivisionByZero"),
        ("bad-input", lambda use: [Note(["ok"][use >= 10**9])], "IndexError"),
        ("pure", lambda use: [Note(str(date.today().year > 0))], "reads the clock at"),
        ("pure", lambda use: [Note(str(time.time() > 0))], "reads the clock at"),
        ("pure", lambda use: [Note(str(random.random() < 2))], "draws a random number at"),
        ("pure", lambda use: [Note(Path(__file__).read_text()[:1])], "touches a file at"),
        ("pure", lambda use: [Note(os.environ.get("TOY", "no"))], "reads the environment at"),
    ],
)
def test_a_bad_line_step_or_note(variant, check, make, words):
    assert words in report(variant(adding(make)), check)


def test_a_hook_of_the_wrong_type(variant):
    def classify(account):
        return account.customer_class

    assert "returned str in place of Classification" in report(variant(classify), "hooks")


def test_a_crash_is_reported_with_its_line_and_the_smallest_input(variant):
    def classify(account):
        return {"home": Classification("home")}[account.customer_class]

    text = report(variant(classify), "bad-input")
    assert f"test_broken_bills.py:{classify.__code__.co_firstlineno + 1}, in classify" in text
    command = next(line for line in text.splitlines() if "ratewell quote toy" in line)
    assert "customer_class=shop" in command
    assert not any(word in command for word in ("senior", "--reading", " + "))


def test_a_record_that_raises_another_error(variant, toy):
    @record
    class Strict(toy.ToyAccount):
        def __attrs_post_init__(self):
            if self.senior:
                raise ValueError("no discount here")

    text = report(variant(record=Strict), "bad-input")
    assert "ValueError: no discount here" in text
    assert "in __attrs_post_init__" in text


def test_a_class_that_does_not_exist(variant, toy):
    @record
    class Lax(Account):
        customer_class: str = column("Anything")
        usage_hcf: Decimal = column("Water used", unit="HCF", use=True)
        senior: bool = column("Gets the discount", default=False)

    assert "a class that does not exist is billed" in report(variant(record=Lax), "bad-input")


@pytest.mark.parametrize(("check", "words"), [("pure", "run again"), ("tables", "becomes")])
def test_state_kept_between_bills(variant, check, words):
    calls = itertools.count()
    plugin = variant(adding(lambda use: [Line.flat("extra", "Extra", Decimal(next(calls)), "1")]))
    assert words in report(plugin, check)


def test_a_table_that_differs_from_single_bills(variant):
    seen = []

    def apply_adjustments(rates):
        # A table's bills share one `rates`, so this charges only the first of them.
        if not any(earlier is rates for earlier in seen):
            seen.append(rates)
            yield Line.flat("once", "Once", ONE, "1")

    assert "in a table" in report(variant(apply_adjustments), "tables")


def test_a_bill_that_depends_on_the_order_of_its_rows(variant):
    def measure_usage(account):
        return Usage(account.usage_hcf or Decimal(0), "HCF")

    assert "with the rows reversed" in report(variant(measure_usage), "tables")


def test_a_narrow_drop_at_a_threshold(variant):
    def apply_adjustments(account, usage, rates):
        if usage.quantity > rates.on(account.period_start)["large_use"]:
            yield Line.flat("bulk", "Bulk discount", Decimal("-0.05"), "1")

    text = report(variant(apply_adjustments), "more-use")
    assert "with usage_hcf 73.00 falls to" in text
    assert text.count("ratewell quote toy") == 2
    assert not Suite(variant(apply_adjustments, may_fall=True), {}).check("more-use").applies


def test_higher_readings_that_lower_a_bill(variant):
    def measure_usage(readings):
        return Usage(
            1000 / (1 + sum((reading.usage_hcf for reading in readings), Decimal(0))), "HCF"
        )

    assert "added to each reading falls to" in report(variant(measure_usage), "more-use")


@pytest.mark.parametrize(
    ("check", "outcome", "words"),
    [
        ("hooks", list, "no line, finding or note"),
        ("cents", lambda: [Finding("units", "Units", 1.5, "7")], "the finding units is a float"),
        ("cents", lambda: line(amount=Decimal("1.005")), "is not whole cents"),
        ("lines", lambda: line(amount=Decimal(2)), "rounds to 1.00"),
        ("citations", lambda: [Finding("units", "Units", 1, "")], "units cites no section"),
        ("pure", lambda: [Finding("on", "On", date.today(), "7")], "reads the clock"),
        ("bad-input", lambda: [][0], "IndexError"),
    ],
)
def test_a_bad_fee(variant, toy, check, outcome, words):
    fee = attrs.evolve(toy.declare_district().fees[0], compute=lambda request, rates: outcome())
    text = report(variant(fees=[fee]), check)
    assert "In the calculation connection: " in text
    assert words in text


def test_two_fees_of_one_name_and_one_without_a_section(variant, toy):
    fee = toy.declare_district().fees[0]
    plugin = variant(calculations=[attrs.evolve(fee, section="")])
    assert "Two calculations are called connection" in report(plugin, "hooks")
    assert "connection cites no section" in report(plugin, "citations")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("01,2024-03,home,1\n02,2024-03,farm,1", "1 of 2 rows are rejected. Row 3: customer_class"),
        ("", "no rows"),
        (None, "accounts.csv"),
    ],
)
def test_an_example_that_does_not_bill(variant, tmp_path, rows, words):
    example = tmp_path / "accounts.csv"
    if rows is not None:
        example.write_text(f"account,month,customer_class,usage_hcf\n{rows}")
    assert words in report(variant(example=example), "example")


NOVEMBER = Instalment(date(2024, 11, 1), date(2024, 12, 10))
FEBRUARY = Instalment(date(2025, 2, 1), date(2025, 4, 10))


@pytest.mark.parametrize(
    ("placed", "words"),
    [
        (OnRoll(FEBRUARY, NOVEMBER, "11"), "before the first"),
        (OnRoll(Instalment(NOVEMBER.due, date(2024, 1, 1)), FEBRUARY, "11"), "but due on"),
        (OnRoll(NOVEMBER, FEBRUARY, ""), "an OnRoll cites no section"),
        (OffRoll("", "11"), "an OffRoll gives no reason"),
        (None, "returned NoneType in place of OnRoll"),
        (KeyError, "raises KeyError"),
    ],
)
def test_a_bad_tax_roll(variant, placed, words):
    def place_on_tax_roll(classification):
        if placed is KeyError:
            raise KeyError(classification.name)
        return placed if classification.name == "home" else OffRoll("a shop", "11")

    text = report(variant(place_on_tax_roll), "tax-roll")
    assert words in text
    assert "| ratewell tax-roll toy -" in text
