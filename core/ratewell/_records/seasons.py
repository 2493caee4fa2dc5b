"""Parts of the year that come round again."""

import calendar
import re
from datetime import date
from typing import Self

import attrs

from ratewell._records.periods import ONE_DAY, Period

_SPELLING = re.compile(r"(\d\d?)-(\d\d?)\s*(?:\.\.|to)\s*(\d\d?)-(\d\d?)")
_LEAP_YEAR, _LEAP_DAY = 2000, (2, 29)
_NOT_A_SEASON = 'must be a season written month first, as "05-01..10-31"'


@attrs.frozen
class Season:
    """From one (month, day) to another, both included. It may run over the new year."""

    first: tuple[int, int]
    last: tuple[int, int]

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read `05-01..10-31`, or raise ValueError. The end of February takes in a leap day."""
        match = _SPELLING.fullmatch(text.strip())
        if match is None:
            raise ValueError(_NOT_A_SEASON)
        first_month, first_day, last_month, last_day = map(int, match.groups())
        first, last = (first_month, first_day), (last_month, last_day)
        for month, day in (first, last):
            if not (1 <= month <= 12 and 1 <= day <= calendar.monthrange(_LEAP_YEAR, month)[1]):
                raise ValueError(_NOT_A_SEASON)
        if last == (2, 28) and first != _LEAP_DAY:
            last = _LEAP_DAY
        return cls(first, last)

    def __contains__(self, day: date) -> bool:
        month_and_day = (day.month, day.day)
        if self.first <= self.last:
            return self.first <= month_and_day <= self.last
        return month_and_day >= self.first or month_and_day <= self.last

    def changes_in(self, period: Period) -> list[date]:
        """List the days after a period's first on which the season starts or is over."""
        candidates = set()
        for year in range(period.start.year - 1, period.end.year + 1):
            for month, day_of_month in (self.first, self.last):
                # Counted from the first of the month, since not every year has a leap day.
                boundary = date(year, month, 1) + ONE_DAY * (day_of_month - 1)
                candidates |= {boundary, boundary + ONE_DAY}
        inside = (day for day in candidates if period.start < day <= period.end)
        return sorted(day for day in inside if (day in self) != (day - ONE_DAY in self))

    def days_in(self, period: Period) -> int:
        """Count a period's days that are in the season."""
        parts = period.cut_at(*self.changes_in(period))
        return sum(part.days for part in parts if part.start in self)

    def __str__(self) -> str:
        return "{:02}-{:02}..{:02}-{:02}".format(*self.first, *self.last)
