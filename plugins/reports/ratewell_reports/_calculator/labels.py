"""A district's columns, choices and lines, in words for its customers."""

import calendar
import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from ratewell import Bill, Reading, show
from ratewell_reports._calculator.customers import NOT_GIVEN, Customer
from ratewell_reports._calculator.quantities import Quantity, as_cell
from ratewell_reports._calculator.quoting import HISTORY, MONTH, Quote, Quoter, is_water_used
from ratewell_reports._report.words import capitalised, codes_of, in_words, with_words

_UNITS = {
    "HCF": "One HCF is 100 cubic feet, or 748 gallons.",
    "CCF": "One CCF is 100 cubic feet, or 748 gallons.",
    "kgal": "One kgal is 1,000 gallons.",
}
_SECTION = re.compile(r" \([\d.]+[^)]*\)")
_FOR_STAFF = re.compile(r";|, in place of")
_SPANS = {1: "one month", 3: "a quarter", 12: "a year"}


class Labels:
    def __init__(self, quoter: Quoter) -> None:
        self._quoter = quoter
        self._codes: set[str] = set()
        for rate_set in quoter.rate_sets:
            self._codes |= codes_of(rate_set.tariff)

    @property
    def span(self) -> str:
        """What one bill is for."""
        if not self._quoter.is_dated:
            return "one billing period"
        return _SPANS.get(self._quoter.months, f"{self._quoter.months} months")

    def worded(self, text: str) -> str:
        return with_words(text, self._codes)

    def question(self, name: str) -> str:
        """Return what a column is called, in small letters."""
        if name == MONTH:
            return "month" if self._quoter.months == 1 else "first month of the bill"
        if name == HISTORY:
            return "average monthly use"
        if name == self._quoter.current.district.class_column:
            return "kind of customer"
        return "water used" if is_water_used(self._quoter.columns[name]) else in_words(name)

    def hint(self, name: str) -> str:
        """Return the start of a column's help, if it adds to the name. The rest is for staff."""
        column, district = self._quoter.columns.get(name), self._quoter.current.district
        if column is None or name in (district.class_column, "meter_size") or district.load_rates:
            return ""
        text = _SECTION.sub("", self.worded(_FOR_STAFF.split(column.help)[0]))
        if text.lower().removeprefix("the ") in ("", in_words(name).lower()):
            return ""
        return sentence(text)

    def answer(self, name: str, value: str) -> str:
        if name == MONTH:
            return calendar.month_name[int(value)]
        if value == NOT_GIVEN:
            return "none"
        column = self._quoter.columns[name]
        if column.kind == "meter_size":
            size = value.rstrip('"').replace("_", " ").replace("|", " ")
            return f"{size} inch" if size[-1:].isdigit() else in_words(value)
        if column.kind in ("number", "whole") and not column.choices:
            return f"{value} {column.unit}".strip()
        return in_words(value)

    def field(self, customer: Customer) -> dict[str, str]:
        """Return the `label` and `hint` of the box for a customer's quantity."""
        quantity = customer.quantities[0]
        label, hint = self.question(quantity.name), self.hint(quantity.name)
        if quantity.name == HISTORY:
            label, hint = self._history_field(customer)
        elif is_water_used(self._quoter.columns[quantity.name]):
            hint = f"In {self.span}, as on your bill."
        unit = f" ({quantity.unit})" if quantity.unit else ""
        return {
            "label": capitalised(label) + unit,
            "hint": f"{hint} {_UNITS.get(quantity.unit, '')}".strip(),
        }

    def amount(self, quantity: Quantity, value: Decimal) -> str:
        return f"{show(Decimal(as_cell(value)))} {quantity.unit}".strip()

    def charge(self, description: str, service: str | None) -> str:
        """Return a line's description, with its service where that does not go without saying."""
        text = self.worded(description)
        if re.fullmatch(r"\w+", text):
            text = in_words(text)
        if service and in_words(service).lower() not in text.lower():
            text = f"{in_words(service)}: {text}"
        return capitalised(text)

    def _history_field(self, customer: Customer) -> tuple[str, str]:
        """Name the months that are averaged: those in which no use would change the bill."""
        quoter = self._quoter
        readings = quoter.history(customer.answers[HISTORY])
        usual = quoter.quotes(customer.answers)
        months = []
        for at, reading in enumerate(readings):
            changed = list(readings)
            changed[at] = Reading(
                period_start=reading.period_start,
                period_end=reading.period_end,
                usage_hcf=Decimal(0),
            )
            if _totals(quoter.quotes(customer.answers, changed)) != _totals(usual):
                months.append(reading.period_start)
        bill = usual[0]
        assert isinstance(bill, Bill)  # the customer is covered
        is_winter = any("winter" in step.text.lower() for step in bill.working)
        label = "winter average use" if is_winter else self.question(HISTORY)
        when = f", from {_month(months[0])} to {_month(months[-1])}" if months else ""
        return label, f"The water that you used in an average month{when}."


def sentence(text: str) -> str:
    return capitalised(text).removesuffix(".") + "."


def joined(words: Sequence[str], last: str = "and") -> str:
    if len(words) == 1:
        return words[0]
    return f"{', '.join(words[:-1])} {last} {words[-1]}"


def long_date(day: date) -> str:
    return f"{calendar.month_name[day.month]} {day.day}, {day.year}"


def _month(day: date) -> str:
    return f"{calendar.month_name[day.month]} {day.year}"


def _totals(quotes: Sequence[Quote]) -> list[Decimal | None]:
    return [quote.total if isinstance(quote, Bill) else None for quote in quotes]
