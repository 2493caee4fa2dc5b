"""Parts of the year that come round again."""

import calendar
import re
from datetime import date
from typing import Self

import attrs

from ratewell._records.periods import ONE_DAY, Period

_SPELLING = re.compile(r"(\d\d?)-(\d\d?)\s*(?:\.\.|to)\s*(\d\d?)-(\d\d?)")
_LEAP_YEAR = 2000


@attrs.frozen
class Season:
    """From one (month, day) to another, both included. It may run over the new year."""

    first: tuple[int, int]
    last: tuple[int, int]

    @classmethod
    def parse(cls, text: str) -> Self:
        """`05-01..10-31`. A season that ends with February has its leap day. Raises ValueError."""
        match = _SPELLING.fullmatch(text.strip())
        numbers = list(map(int, match.groups())) if match else [0] * 4
        ends = (numbers[0], numbers[1]), (numbers[2], numbers[3])
        for month, day in ends:
            if not (1 <= month <= 12 and 1 <= day <= calendar.monthrange(_LEAP_YEAR, month)[1]):
                raise ValueError('must be a season written month first, as "05-01..10-31"')
        return cls(ends[0], (2, 29) if ends[1] == (2, 28) and ends[0] != (2, 29) else ends[1])

    def __contains__(self, day: date) -> bool:
        started, ended = (day.month, day.day) >= self.first, (day.month, day.day) > self.last
        return started and not ended if self.first <= self.last else started or not ended

    def changes_in(self, period: Period) -> list[date]:
        """The days after a period's first on which the season starts or is over, for `cut_at`."""
        candidates = {
            date(year, month, 1) + ONE_DAY * offset
            for year in range(period.start.year - 1, period.end.year + 1)
            for month, day in (self.first, self.last)
            for offset in (day - 1, day)
        }
        inside = (day for day in candidates if period.start < day <= period.end)
        return sorted(day for day in inside if (day in self) != (day - ONE_DAY in self))

    def days_in(self, period: Period) -> int:
        parts = period.cut_at(*self.changes_in(period))
        return sum(part.days for part in parts if part.start in self)

    def __str__(self) -> str:
        return "{:02}-{:02}..{:02}-{:02}".format(*self.first, *self.last)
