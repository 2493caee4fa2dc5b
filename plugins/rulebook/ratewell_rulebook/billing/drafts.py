"""A bill while it is being worked out, and the parts into which its period falls."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import attrs

from ratewell import InputError, Note, Period, Remedy, Schedule, Step, Unit, convert, settled
from ratewell_rulebook.rules import OWN_USE, USE, WINTER_AVERAGE, Limit, Multiple, Rulebook
from ratewell_rulebook.spans import Length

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

    def share_of(self, whole: Decimal) -> Decimal:
        return whole if self.share is None else whole * self.share


@attrs.define
class Draft:
    book: Rulebook
    account: Any
    length: Length
    measures: Mapping[str, Decimal]
    """The use, the winter average and the budgets, for the whole period, where they are known."""
    items: list[Step | Note] = attrs.field(factory=list)

    def say(self, section: str, template: str, *values: object) -> None:
        self.items.append(Step(section, template, *values))

    def drop_repeats(self, start: int) -> None:
        """Keep one of each item from `start` on: the parts of a period share much working."""
        kept: list[Step | Note] = []
        for item in self.items[start:]:
            if item not in kept:
                kept.append(item)
        self.items[start:] = kept

    def given(self, name: str) -> Decimal | None:
        """Return a measure or one of the account's numbers, if it is known."""
        number = self.measures.get(name)
        return getattr(self.account, name, None) if number is None else number

    def number(self, name: str, code: str, unit: Unit | None = None) -> Decimal:
        """Return a number that the rule `code` needs: if it is water, in any `unit` named."""
        number = self.given(name)
        if number is None:
            raise self._lacking(name, code)
        if ASSUMED in self.measures and WINTER_AVERAGE in self.book.sources_of(name):
            self.items.append(_NO_WINTER)
        if unit and (own := self.book.columns[name].volume) and own != unit:
            return settled(convert(number, own, unit))
        return number

    def limit(
        self, limit: Limit, schedule: Schedule, scale: Decimal, code: str, unit: Unit | None
    ) -> Decimal:
        """Return a limit for this bill. `scale` acts on a figure, not on the account's number."""
        if not isinstance(limit, Multiple):
            return schedule[limit] * scale
        number = self.number(limit.column, code, unit)
        if limit.factor:
            number *= schedule[limit.factor]
        return number / 100 if limit.is_percent else number

    def _lacking(self, name: str, code: str) -> InputError:
        if budget := self.book.budgets.get(name):
            for source in budget.columns:
                if self.book.columns[source].is_number and self.given(source) is None:
                    return self._lacking(source, code)
        cause = f"is needed for {code}"
        winter = self.book.winter_average
        if name == WINTER_AVERAGE and winter and winter.default != OWN_USE:
            remedy = Remedy("work it out from a whole winter's readings", "readings", "FILE")
            return InputError(cause, name, code="needed", remedies=[remedy])
        if name in (USE, WINTER_AVERAGE):
            cause += ": give the water used, or 0"
            return InputError(cause, self.book.use_column, code="needed")
        return InputError(cause, name, code="needed")


def as_billed(metered: Decimal, book: Rulebook, schedule: Schedule) -> Decimal:
    """Convert use from the meter's unit to the rulebook's."""
    assert book.meter and book.unit
    if book.meter.counts_as:
        return settled(metered * schedule[book.meter.counts_as])
    return settled(convert(metered, book.meter.unit, book.unit))
