"""What the top of the file settles for all that follows."""

import re
from collections.abc import Mapping
from datetime import date

import attrs

from ratewell import UNITS, Unit, find_unit
from ratewell_rulebook.reading.figures import Figures
from ratewell_rulebook.reading.numbers import Numbers
from ratewell_rulebook.reading.sections import Section, choices, listed
from ratewell_rulebook.rules import Column, Key, Per, slug

MONTH, BILL = Per("month", "months", 1), Per("bill", "each")
_PERS = {
    "month": MONTH,
    "quarter": Per("quarter", "quarters", 3),
    "year": Per("year", "years", 12),
    "day": Per("day", "days"),
    "bill": BILL,
}
_SOME_MONTHS = re.compile(r"([1-9]|1[0-2]) months?")


@attrs.frozen(kw_only=True)
class Heading:
    ordinance: str
    dates: tuple[date, ...]
    per: Per
    columns: Mapping[str, Column]
    figures: Figures
    taken: set[Key] = attrs.field(factory=set)
    """The keys of the charges and fees read so far."""
    _services: dict[str, str] = attrs.field(factory=dict)

    def service(self, name: str) -> str:
        """In its first spelling, so that `Water` is in the subtotal and the tax of `water`."""
        return self._services.setdefault(slug(name) or name, name)

    def cited(self, section: Section) -> str:
        """A rate sheet with no sections is cited as a whole."""
        return section.text("section", self.ordinance)

    def numbers(self, section: Section) -> Numbers:
        cited = self.cited(section)
        if cited != self.ordinance and cited[:1].isdigit():
            cited = f"section {cited}"
        return Numbers(
            columns=self.columns,
            figures=self.figures,
            dates=section.dates("effective") if "effective" in section else self.dates,
            source=", ".join(dict.fromkeys([self.ordinance, cited])),
        )


def read_per(section: Section, key: str, default: Per) -> Per:
    text = section.text(key, default.name).lower()
    if match := _SOME_MONTHS.fullmatch(text):
        months = int(match[1])
        return MONTH if months == 1 else Per(text, f"{months}-month periods", months)
    if key == "per" and find_unit(text):
        cause = f'per = "{text}" is not a span of time; a price for each {text} is on use'
        section.wrong(cause, example='per = "month" at the top, and on = "use" in the charge')
    elif text not in _PERS:
        # The nearest word would mislead: "bimonthly" is spelt most like "month".
        section.wrong_value(key, f"is not known; give one of {listed([*_PERS, '2 months'])}")
    return _PERS.get(text, default)


def read_unit(section: Section, key: str) -> Unit | None:
    if key not in section:
        return None
    unit = find_unit(section.text(key))
    if unit is None:
        section.wrong_value(key, f"is not a unit of water{choices(section.get(key), UNITS)}")
    return unit or UNITS["kgal"]


def for_each(per: Per) -> str:
    return f"per {per.name}" if per.name[0].isdigit() else f"a {per.name}"
