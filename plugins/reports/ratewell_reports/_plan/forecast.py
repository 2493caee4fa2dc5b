"""What the file's bills raise, and what a typical one comes to, in each year of a plan."""

from decimal import Decimal
from fractions import Fraction

import polars as pl

from ratewell import Tariff
from ratewell_reports._compare.pricing import SAME_USE
from ratewell_reports._compare.revenue import RAISABLE, TOTAL
from ratewell_reports._compare.study import NO_INCREASE, Study
from ratewell_reports._plan.fund import rounded
from ratewell_reports._plan.span import A_YEAR
from ratewell_reports._values import sum_of

_PLACES_OF_A_PERCENT = 10


class Forecast:
    """Years count from 0, and a level is how many times today's prices a year's are."""

    def __init__(self, study: Study, months: int, growth: Decimal) -> None:
        self._study = study
        self._to_a_year = Fraction(A_YEAR, months)
        self._growth = 1 + Fraction(growth) / 100
        self._unraised: dict[Decimal, Decimal] = {}

    @property
    def today(self) -> Decimal:
        """A year's revenue from the customers and the use in the file."""
        return rounded(Fraction(sum_of(self._study.current.amounts[RAISABLE])) * self._to_a_year, 2)

    def unraised(self, year: int, level: Fraction) -> Fraction:
        """Return a year's revenue at today's prices, but at the use to which a level leads."""
        study = self._study
        increase = as_increase(level) if study.use.responds_to_price else NO_INCREASE
        if increase not in self._unraised:
            self._unraised[increase] = study.unraised_revenue(study.current, increase)
        return self._in_year(year, self._unraised[increase])

    def under(self, year: int, tariff: Tariff) -> Decimal:
        """Return a year's revenue under real prices."""
        return rounded(self._in_year(year, sum_of(self._study.amounts_under(tariff)[RAISABLE])), 2)

    def bills_at(self, rows: pl.Series, levels: list[Fraction]) -> list[pl.Series]:
        """Return the totals of some bills at each level, for customers whose use stays the same."""
        few = self._study.current.only(rows)
        lines, _ = few.lines_at(SAME_USE)
        totals = []
        for level in levels:
            raised = few.raised(lines, SAME_USE, as_increase(level))
            totals.append(few.revenue.amounts(raised, rows.to_frame("row"))[TOTAL])
        return totals

    def _in_year(self, year: int, revenue: Decimal) -> Fraction:
        return Fraction(revenue) * self._to_a_year * self._growth ** (year + 1)


def as_increase(level: Fraction) -> Decimal:
    """Return a level as a percentage above today's prices."""
    return Decimal(f"{rounded((level - 1) * 100, _PLACES_OF_A_PERCENT).normalize():f}")
