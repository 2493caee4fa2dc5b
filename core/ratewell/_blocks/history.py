"""An account's readings, and its use in a window of time."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise

import attrs

from ratewell._records.errors import InputError
from ratewell._records.inputs import AccountReading, Reading
from ratewell._records.money import settled
from ratewell._records.periods import ONE_DAY, Period
from ratewell._records.units import HCF, Unit, convert


@attrs.frozen
class WindowUse:
    """What the readings say about a window: the use in it, and how much of it they cover."""

    window: Period
    hcf: Decimal
    covered: tuple[Period, ...]

    @property
    def days(self) -> int:
        return sum(span.days for span in self.covered)

    @property
    def exact_months(self) -> Decimal:
        """Calendar months covered, each counting by the share of its days that are."""
        return settled(sum((span.exact_months for span in self.covered), Decimal(0)))

    months = exact_months

    def use_in(self, unit: Unit | str) -> Decimal:
        """Return the use in any unit."""
        return settled(convert(self.hcf, HCF, unit))

    @property
    def complete(self) -> bool:
        return self.days == self.window.days


def use_in_window(readings: Iterable[Reading], window: Period) -> WindowUse:
    """Count each reading in proportion to its days inside the window."""
    first, last = window.start, window.end
    hcf = Decimal(0)
    starts: list[date] = []
    ends: list[date] = []
    for reading in readings:
        start, end, use = reading.period_start, reading.period_end, reading.usage_hcf
        if end < first or start > last:
            continue
        if start < first or end > last:
            days = (end - start).days + 1
            start, end = max(start, first), min(end, last)
            use = use * ((end - start).days + 1) / days
        hcf += use
        if ends and ends[-1] + ONE_DAY == start:
            ends[-1] = end
        else:
            starts.append(start)
            ends.append(end)
    return WindowUse(window, settled(hcf), tuple(map(Period, starts, ends)))


def reading_history(readings: Iterable[Reading]) -> tuple[Reading, ...]:
    """Put one account's readings in order. Overlaps are an error.

    Two that share only a boundary day are read-to-read dates: the day goes to the later one.
    """
    ordered = sorted(readings, key=lambda reading: (reading.period_start, reading.period_end))
    history = []
    for earlier, later in pairwise(ordered):
        if later.period_start > earlier.period_end:
            history.append(earlier)
        elif later.period_start == earlier.period_end and earlier.period.days > 1:
            start, end = earlier.period_start, earlier.period_end - ONE_DAY
            history.append(Reading(period_start=start, period_end=end, usage_hcf=earlier.usage_hcf))
        else:
            raise InputError(f"{earlier.period} overlaps {later.period}", "readings")
    return (*history, *ordered[-1:])


def histories_by_account(readings: Iterable[AccountReading]) -> dict[str, tuple[Reading, ...]]:
    """Make the `reading_history` of each account in a whole readings file."""
    by_account: dict[str, list[Reading]] = {}
    for reading in readings:
        by_account.setdefault(reading.account, []).append(reading)
    histories = {}
    for account, own in by_account.items():
        try:
            histories[account] = reading_history(own)
        except InputError as error:
            cause = f"for account {account}, {error.problems[0].cause}"
            raise InputError(cause, "readings") from None
    return histories


def gaps_in(history: Sequence[Reading]) -> list[Period]:
    """List the days between readings that none of them covers."""
    return [
        Period(earlier.period_end + ONE_DAY, later.period_start - ONE_DAY)
        for earlier, later in pairwise(history)
        if later.period_start - earlier.period_end > ONE_DAY
    ]
