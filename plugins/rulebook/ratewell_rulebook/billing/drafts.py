"""A bill while it is being worked out, and the parts into which its period falls."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import attrs

from ratewell import InputError, Line, Note, Period, Schedule, Step, convert, settled
from ratewell_rulebook.rules import OWN_USE, USE, WINTER_AVERAGE, Rulebook

ASSUMED = "#assumed"
"""Among a draft's measures where the winter average is the rulebook's default."""

_NO_WINTER = Note("no full winter of readings: billed on the default", "no_winter_average")


@attrs.define
class Part:
    """Days with one schedule and one season. `share` is None where they are the whole period."""

    schedule: Schedule
    period: Period
    season: str = ""
    share: Decimal | None = None
    label: str = ""


@attrs.define
class Draft:
    book: Rulebook
    account: Any
    days: int
    months: Decimal
    measures: Mapping[str, Decimal]
    """The use and the winter average, for the whole period, where they are known."""
    items: list[Line | Step | Note] = attrs.field(factory=list)

    def given(self, name: str) -> Decimal | None:
        if name in (USE, WINTER_AVERAGE):
            return self.measures.get(name)
        return getattr(self.account, name)  # type: ignore[no-any-return]

    def number(self, name: str, code: str) -> Decimal:
        """A number without which the charge `code` cannot be worked out."""
        number = self.given(name)
        if number is None:
            raise self._lacking(name, code)
        if name == WINTER_AVERAGE and ASSUMED in self.measures:
            self.items.append(_NO_WINTER)
        return number

    def _lacking(self, name: str, code: str) -> InputError:
        advice, winter = "", self.book.winter_average
        if name == WINTER_AVERAGE and winter and winter.default != OWN_USE:
            advice = ": give it, or readings for the whole winter with --readings"
        elif name in (USE, WINTER_AVERAGE):
            name, advice = self.book.use_column, ": give the water used, or 0"
        return InputError(f"is needed for {code}{advice}", name, code="needed")


def as_billed(metered: Decimal, book: Rulebook, schedule: Schedule) -> Decimal:
    """Use in the meter's unit, in the rulebook's."""
    assert book.meter and book.unit
    if book.meter.counts_as:
        return settled(metered * schedule[book.meter.counts_as])
    return settled(convert(metered, book.meter.unit, book.unit))
