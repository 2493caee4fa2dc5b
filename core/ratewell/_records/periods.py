"""Spans of days, and calendar arithmetic."""

import calendar
import functools
from datetime import date, timedelta
from decimal import Decimal
from typing import Self

import attrs

from ratewell._records.money import settled

FIRST_YEAR, LAST_YEAR = 1950, 2150
"""A date outside these years is taken for a slip."""
ONE_DAY = timedelta(days=1)
DAYS_IN_A_MONTH = 30.4375  # exact in a float, and no whole number of days is a half month
LONGEST_SHORT_PERIOD = 15  # days: under half a month
_FISCAL_YEAR_FIRST_MONTH = 7


@attrs.frozen(order=True, slots=False)
class Period:
    """A span of days. Both ends are included."""

    start: date
    end: date

    @classmethod
    def fiscal_year_of(cls, day: date) -> Self:
        """Return the year from July 1 to June 30 that holds the day."""
        year = day.year if day.month >= _FISCAL_YEAR_FIRST_MONTH else day.year - 1
        start = date(year, _FISCAL_YEAR_FIRST_MONTH, 1)
        return cls(start, start.replace(year=year + 1) - ONE_DAY)

    @classmethod
    def calendar_year_of(cls, day: date) -> Self:
        """Return the calendar year that holds the day."""
        return cls(date(day.year, 1, 1), date(day.year, 12, 31))

    @classmethod
    def month_of(cls, day: date) -> Self:
        """Return the calendar month that holds the day."""
        last = calendar.monthrange(day.year, day.month)[1]
        return cls(day.replace(day=1), day.replace(day=last))

    @functools.cached_property
    def days(self) -> int:
        return (self.end - self.start).days + 1

    @functools.cached_property
    def months(self) -> int:
        """The months billed: days / 30.4375, to the nearest whole number, and at least 1."""
        return round(self.days / DAYS_IN_A_MONTH) or 1

    @property
    def exact_months(self) -> Decimal:
        """Calendar months, each counting by the share of its days that the period holds."""
        parts = _days_by_month(self.start, self.end)
        shares = (Decimal(days_held) / days_in_month for days_held, days_in_month in parts)
        return settled(sum(shares, Decimal(0)))

    @property
    def share_of_year(self) -> Decimal:
        """The days in each fiscal year over that year's days, added up."""
        shares = (
            Decimal(part.days) / Period.fiscal_year_of(part.start).days
            for part in self.by_fiscal_year()
        )
        return settled(sum(shares, Decimal(0)))

    def overlap(self, other: "Period") -> "Period | None":
        """Return the days that both periods hold, if any."""
        start, end = max(self.start, other.start), min(self.end, other.end)
        return Period(start, end) if start <= end else None

    def cut_at(self, *days: date) -> "tuple[Period, ...]":
        """Cut into consecutive parts, a new one starting on each given day that lies inside."""
        starts = [self.start, *sorted({day for day in days if self.start < day <= self.end})]
        ends = [start - ONE_DAY for start in starts[1:]] + [self.end]
        return tuple(map(Period, starts, ends))

    def by_fiscal_year(self) -> "tuple[Period, ...]":
        """Cut into a part for each fiscal year."""
        years = range(self.start.year, self.end.year + 1)
        return self.cut_at(*(date(year, _FISCAL_YEAR_FIRST_MONTH, 1) for year in years))

    def by_month(self) -> "tuple[Period, ...]":
        """Cut into a part for each calendar month."""
        first = self.start.replace(day=1)
        later_months = range(1, completed_months(first, self.end) + 1)
        return self.cut_at(*(add_months(first, months) for months in later_months))

    def __contains__(self, day: date) -> bool:
        return self.start <= day <= self.end

    def __str__(self) -> str:
        return f"{self.start} to {self.end}"


def add_months(day: date, months: int) -> date:
    """Return the same day number that many months on (or back), or that month's last day."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def completed_months(since: date, until: date) -> int:
    """Count the whole months from one day to another; 0 if `until` comes first."""
    months = (until.year - since.year) * 12 + until.month - since.month
    if add_months(since, months) > until:
        months -= 1
    return max(0, months)


def within_years(since: date, until: date, years: int) -> bool:
    """Tell whether `until` meets a time limit from `since`. The anniversary is in time."""
    return until <= add_months(since, 12 * years)


@functools.lru_cache(maxsize=4096)
def _days_by_month(start: date, end: date) -> tuple[tuple[int, int], ...]:
    parts = Period(start, end).by_month()
    return tuple((part.days, Period.month_of(part.start).days) for part in parts)
