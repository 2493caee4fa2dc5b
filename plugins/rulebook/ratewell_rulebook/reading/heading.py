"""What the top of the file settles for all that follows."""

import re
from datetime import date
from decimal import Decimal

import attrs

from ratewell import UNITS, Unit, find_unit
from ratewell_rulebook.reading.figures import Figures
from ratewell_rulebook.reading.numbers import Numbers
from ratewell_rulebook.reading.sections import Section, choices, listed
from ratewell_rulebook.rules import Column, Key, slug
from ratewell_rulebook.spans import BILL, MONTH, Per, Prorate, Usual

_SPANS = {
    "month": MONTH,
    "quarter": Per("quarter", "quarters", months=3),
    "year": Per("year", "years", months=12),
    "day": Per("day", "days", days=1),
    "bill": BILL,
}
_SOME_MONTHS = re.compile(r"([1-9]|1[0-2]) months?")
_SOME_DAYS = re.compile(r"([1-9][0-9]{0,3}) days?")
_PRORATE: tuple[Prorate, ...] = ("days", "calendar days", "whole months")
_CURRENCY = re.compile(r"[^\d\s,+=@-]{1,4}")
_LEEWAY = Decimal("1.1")
"""How far the usual days may be from the length of their `per`."""


@attrs.frozen(kw_only=True)
class Heading:
    ordinance: str
    dates: tuple[date, ...]
    per: Per
    currency: str
    columns: dict[str, Column]
    figures: Figures = attrs.field(factory=Figures)
    taken: set[Key] = attrs.field(factory=set)
    """The keys of the charges and fees read so far."""
    compared: list[tuple[str, str]] = attrs.field(factory=list)
    """Pairs of columns that some rule sets against each other, so that they measure one thing."""
    _services: dict[str, str] = attrs.field(factory=dict)

    def service(self, name: str) -> str:
        """Return a service's first spelling, so that `Water` is in the subtotal of `water`."""
        return self._services.setdefault(slug(name) or name, name)

    def cited(self, section: Section) -> str:
        """Return the section of the ordinance. A rate sheet with none is cited as a whole."""
        return section.text("section", self.ordinance)

    def numbers(self, section: Section) -> Numbers:
        cited = self.cited(section)
        if cited != self.ordinance and cited[:1].isdigit():
            cited = f"section {cited}"
        has_own_dates = "effective" in section
        return Numbers(
            columns=self.columns,
            figures=self.figures,
            compared=self.compared,
            dates=section.dates("effective") if has_own_dates else self.dates,
            dates_at=(*section.path, "effective") if has_own_dates else ("effective",),
            source=", ".join(dict.fromkeys([self.ordinance, cited])),
        )


def read_per(section: Section, outer: Per) -> Per:
    """Read `per`, `prorate` and `usual_days`. What is left out is as in the file's own, `outer`."""
    per = read_span(section, "per", outer)
    per = attrs.evolve(per, prorate=section.word("prorate", _PRORATE, outer.prorate))
    if "usual_days" in section:
        return attrs.evolve(per, usual=_read_usual(section, per))
    return per


def read_span(section: Section, key: str, outer: Per) -> Per:
    """Read a span of time. It is prorated as `outer` is, and is `outer` if it is left out."""
    text = section.text(key, outer.name).lower()
    span = _span_named(text)
    if span is None and key == "per" and find_unit(text):
        cause = f'per = "{text}" is not a span of time; a price for each {text} is on use'
        section.wrong(cause, key, example='per = "month" at the top, and on = "use" in the charge')
    elif span is None:
        # The nearest word would mislead: "bimonthly" is spelt most like "month".
        known = listed([*_SPANS, "2 months", "30 days"])
        section.wrong_value(key, f"is not known; give one of {known}")
    if span is None or span.name == outer.name:
        return outer
    usual = outer.usual if span.months and outer.months else None
    return attrs.evolve(span, prorate=outer.prorate, usual=usual)


def _span_named(text: str) -> Per | None:
    if match := _SOME_MONTHS.fullmatch(text):
        months = int(match[1])
        return MONTH if months == 1 else Per(text, f"{months}-month periods", months=months)
    if match := _SOME_DAYS.fullmatch(text):
        days = int(match[1])
        return _SPANS["day"] if days == 1 else Per(text, f"{days}-day periods", days=days)
    return _SPANS.get(text)


def _read_usual(section: Section, per: Per) -> Usual | None:
    given = section.get("usual_days")
    if given == "none":
        return None
    is_pair = isinstance(given, list) and [type(end) for end in given] == [int, int]
    if not is_pair or given[0] < 1 or given[0] > given[1]:
        section.wrong_value("usual_days", "must be the fewest days and the most")
        return None
    fewest, most = given
    if not (per.is_prorated or per.days > 1):
        cause = 'usual_days goes with prorate = "days", and a per such as "month"'
        section.wrong(cause, "prorate", at=("usual_days",))
    elif fewest > per.usual_length * _LEEWAY or most * _LEEWAY < per.usual_length:
        section.wrong(
            f"usual_days would make {fewest} to {most} days one whole {per.name}; let per be "
            "how often you bill, and give any charge that is for another span its own per",
            "usual_days",
        )
    return Usual(fewest, most, per.months)


def read_unit(section: Section, key: str) -> Unit | None:
    if key not in section:
        return None
    unit = find_unit(section.text(key))
    if unit is None:
        section.wrong_value(key, f"is not a unit of water{choices(section.get(key), UNITS)}")
    return unit or UNITS["kgal"]


def read_currency(top: Section) -> str:
    sign = top.text("currency", "$")
    if _CURRENCY.fullmatch(sign) and sign.isprintable():
        return sign
    top.wrong_value("currency", "must be the sign that goes before an amount")
    return "$"
