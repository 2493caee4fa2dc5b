"""A district with its add-ons and its figures: all that it takes to call their hooks."""

from collections.abc import Iterable, Sequence
from datetime import date

import attrs

from ratewell._engine.plugins import Plugin
from ratewell._hooks.declarations import District, LoadedRates
from ratewell._rates.lookup import DatedFigures, DrawUpStatement, Rates, Trail
from ratewell._records.columns import Column
from ratewell._records.figures import Figure
from ratewell._records.money import exact_arithmetic
from ratewell._records.periods import LONGEST_SHORT_PERIOD, Period
from ratewell._records.units import Unit


@attrs.define(kw_only=True, slots=False, eq=False)
class RatedDistrict:
    """The plugins of a run, and the figures that their hooks are given."""

    plugin: Plugin
    district: District
    book: DatedFigures
    add_ons: Sequence[Plugin] = ()
    own_rates: LoadedRates | None = None
    """What the district's own `load_rates` made, if it has one."""
    standing_notes: tuple[str, ...] = ()
    """Those that go on every result: there is one where all the rates are a sample."""
    pinned: date | None = None
    """The day whose rates are charged, whatever an input's own dates."""
    use_column: Column | None = None
    unit: Unit | None = None
    """The unit in which the district measures water, if it does."""

    @property
    def has_tax_roll(self) -> bool:
        return "place_on_tax_roll" in self.plugin.hooks

    def rates(
        self, trail: Trail, date_column: str, draw_up: DrawUpStatement | None = None
    ) -> Rates:
        """Return the figures as hooks read them. `date_column` is blamed for too early a day."""
        document = self.own_rates.document if self.own_rates else None
        return Rates(self.book, trail, date_column, self.pinned, document, draw_up)

    def figures(self, trail: Trail) -> tuple[Figure, ...]:
        """Return the figures that a result cites."""
        if self.standing_notes:
            return as_illustrative(trail.figures)
        return tuple(trail.figures)

    def standard_period(self, period: Period) -> Period:
        """Return the period that stands for all those which bill as this one does."""
        # An add-on's charges may turn on the dates, so with one no two periods are alike.
        if self.add_ons or "standard_period" not in self.plugin.hooks:
            return period
        arguments = {"period": period, "rates": self.rates(Trail(), "period_start")}
        with exact_arithmetic():
            standard: Period = self.plugin.call("standard_period", arguments, Period)
        # The note on a short period gives its days, which a district's own hook may not know.
        is_short = min(period.days, standard.days) <= LONGEST_SHORT_PERIOD
        return period if is_short and standard.days != period.days else standard


def as_illustrative(figures: Iterable[Figure]) -> tuple[Figure, ...]:
    """Return the figures marked as made up."""
    return tuple(attrs.evolve(figure, status="illustrative") for figure in figures)
