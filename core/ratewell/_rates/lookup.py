"""The figures as a hook reads them."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, Protocol, TypeAlias

from ratewell._records.debts import Debt
from ratewell._records.display import did_you_mean, listing
from ratewell._records.errors import InputError, UnknownFigureError
from ratewell._records.figures import Figure, Key, key_name
from ratewell._records.inputs import LedgerEntry
from ratewell._records.items import Assessment
from ratewell._records.messages import Message
from ratewell._records.periods import DAYS_IN_A_MONTH, FIRST_YEAR, ONE_DAY, Period
from ratewell._records.results import Statement
from ratewell._records.seasons import Season

Name: TypeAlias = str | tuple[str | int, ...]
Assess: TypeAlias = Callable[[Debt[Any], "Rates"], Assessment]
DrawUpStatement: TypeAlias = Callable[[Sequence[LedgerEntry], date, Assess | None], Statement]

ILLUSTRATIVE_NOTE = Message(
    "illustrative rates: these are not the district's figures", "illustrative"
)


class DatedFigures(Protocol):
    """Every figure's values through time, from whichever files they were read."""

    first_day: date
    """The day on which the first schedule starts."""

    @property
    def keys(self) -> Collection[Key]:
        """The figures that the district declares."""

    @property
    def turning_days(self) -> Sequence[date]:
        """The days on which a figure changes, or one of its notes starts to apply."""

    def find(self, key: Key, day: date) -> Figure | None:
        """Return the figure in effect on a day."""

    def example(self, key: Key, day: date) -> Figure | None:
        """Return the illustrative figure for a day, whether or not the run asked for those."""

    def starts(self, key: Key) -> date:
        """Return the first day on which a figure has a value."""

    def rows(self, prefix: Key) -> tuple[str, ...]:
        """Return the names one level below a table's."""

    def changes_under(self, prefixes: tuple[Key, ...]) -> Sequence[date]:
        """Return the days on which a figure of these tables starts, changes or lapses."""

    def seasons(self, day: date) -> Sequence[Season]:
        """Return the seasons that the figures of a day define."""

    def check_consistent(self, key: Key, day: date) -> None:
        """Raise a `RatesError` if the figure cannot work with the others of that day."""


class Trail:
    """What hooks have looked up, so that the engine can cite it and name what is missing."""

    def __init__(self) -> None:
        self.figures: dict[Figure, None] = {}
        """A set that keeps its order."""
        self.missing: dict[Key, date] = {}
        """Each figure that had no value, with the first day on which it was wanted."""
        self.notes: list[str] = []


class Schedule:
    """The figures in effect on one day: `schedule["service_charge", "5/8"]`.

    A figure that no file gives does not raise here. The hook gets a placeholder and runs on, the
    engine discards its result, and the user hears of every missing figure at once.
    """

    def __init__(
        self, book: DatedFigures, trail: Trail, period: Period, date_column: str, /
    ) -> None:
        self._book = book
        self._trail = trail
        self._period = period
        self._column = date_column
        self._found: dict[Name, tuple[Any, tuple[str, ...]]] = {}
        """The value and the notes of each figure that has been looked up."""

    def __getitem__(self, name: Name) -> Decimal:
        try:
            value, notes = self._found[name]
        except KeyError:
            value, notes = self._found[name] = self._look_up(_key(name))
        if notes:
            self._trail.notes += notes
        return value  # type: ignore[no-any-return]

    def whole(self, *name: str | int) -> int:
        """Return a count, such as a number of days."""
        return int(self[name])

    def fraction(self, *name: str | int) -> Decimal:
        """Return a percentage as a fraction: 1.5 in the file is 0.015."""
        return self[name] / 100

    def text(self, *name: str | int) -> str:
        """Return a figure of the kind `text`."""
        return str(self[name])

    def day(self, *name: str | int) -> date:
        """Return a figure of the kind `date`."""
        value: object = self[name]
        if isinstance(value, str):
            return date.fromisoformat(value)
        return self._period.start  # a placeholder for a missing figure

    def season(self, *name: str | int) -> Season:
        """Return a figure of the kind `season`."""
        value: object = self[name]
        if isinstance(value, str):
            return Season.parse(value)
        return Season((1, 1), (12, 31))  # a placeholder for a missing figure

    def has(self, *name: str | int) -> bool:
        """Tell whether a figure has a value. Asking does not make the run demand it."""
        return self._book.find(_key(name), self._period.start) is not None

    def rows(self, *table: str | int) -> tuple[str, ...]:
        """List the names one level below a table's."""
        return self._book.rows(_key(table))

    def row(self, table: Name, row: str | int | None, *, column: str) -> Decimal:
        """Return the figure for an input's value, such as a meter size, or reject the account."""
        if (table, row) in self._found:
            return self[table, row]  # type: ignore[index]
        key = (*_key(table), str(row))
        if key in self._book.keys:
            return self[key]
        rows = self._book.rows(key[:-1])
        if row is None:
            raise InputError(f"is needed: give one of {listing(rows, 25)}", column, code="needed")
        is_a_number = key[-1][:1].isdigit()  # 3 is no misspelling of 2
        hint = "" if is_a_number else did_you_mean(key[-1], rows)
        cause = f"has no rate in {key_name(key[:-1])}; give one of {listing(rows, 25)}{hint}"
        raise InputError(cause, column, row, code="unknown_code")

    def _look_up(self, key: Key) -> tuple[Decimal | str, tuple[str, ...]]:
        book, day = self._book, self._period.start
        if key not in book.keys:
            raise UnknownFigureError(unknown_key(key, book.keys))
        if figure := book.find(key, day):
            book.check_consistent(key, day)
            self._trail.figures[figure] = None
            notes = tuple(text for since, text in figure.notes if since <= self._period.end)
            if figure.status == "illustrative":
                notes = (ILLUSTRATIVE_NOTE, *notes)
            return figure.value, notes
        if day < (starts := book.starts(key)):
            cause = f"is before the first schedule: {key_name(key)} has no value until {starts}"
            raise InputError(cause, self._column, day, code="before_first_schedule")
        self._trail.missing[key] = min(day, self._trail.missing.get(key, day))
        example = book.example(key, day)
        placeholder = example.value if example else Decimal(1)
        return placeholder, ()


class Rates:
    """A district's dated figures. The engine makes one and hands it to each hook."""

    def __init__(
        self,
        book: DatedFigures,
        trail: Trail,
        date_column: str,
        pinned: date | None,
        document: Any,
        draw_up: DrawUpStatement | None = None,
        /,
    ) -> None:
        self._book = book
        self._trail = trail
        self._column = date_column
        self._pinned = pinned
        self._draw_up = draw_up
        self._schedules: dict[object, Schedule] = {}
        self._splits: dict[object, tuple[tuple[Period, Schedule], ...]] = {}
        self.document = document
        """What the district's own `load_rates` made of the user's files, if it has one."""

    def on(self, day: date, *, column: str = "") -> Schedule:
        """Return the figures in effect on a day. `column` is blamed if the day is too early."""
        schedule = self._schedules.get((day, column))
        if schedule is None:
            schedule = self._schedules[day, column] = self._schedule(Period(day, day), column)
        return schedule

    def split(
        self, period: Period, *figures: Name, also_at: Iterable[date] = ()
    ) -> Sequence[tuple[Period, Schedule]]:
        """Cut a period wherever one of the named figures or tables changes, and at `also_at`.

        Under one day's rates only a season cuts it, and only where `also_at` says so.
        """
        further = tuple(also_at)
        request = (period.start, period.end, figures, further)
        parts = self._splits.get(request)
        if parts is None:
            cuts = self._cuts(period, figures, further)
            parts = tuple((part, self._schedule(part, "")) for part in period.cut_at(*cuts))
            self._splits[request] = parts
        return parts

    def standard_period(
        self, period: Period, *, also_at: Iterable[date] = (), same_days: bool = False
    ) -> Period:
        """Return the first period of as many `months` (or days) under the same figures and notes.

        It starts no earlier than the last of `also_at` before this one. A period in which a
        figure changes, or that holds one of `also_at`, is its own standard.
        """
        cuts = [self._book.first_day, *self._book.turning_days, *also_at]
        since = max((day for day in cuts if day <= period.end), default=date.max)
        if since > period.start:
            return period
        days = math.ceil((period.months - 0.5) * DAYS_IN_A_MONTH)  # the fewest that round to it
        # A shorter period keeps its length, since the note on it gives its days.
        if same_days or period.days < days:
            days = period.days
        start = max(since, date(FIRST_YEAR, 1, 1))
        return Period(start, start + ONE_DAY * (days - 1))

    def cite(self, *figures: Figure) -> None:
        """Record that a result uses these figures from `document`."""
        for figure in figures:
            self._trail.figures[figure] = None

    def statement(
        self, ledger: Sequence[LedgerEntry], as_of: date, *, assess: Assess | None = None
    ) -> Statement:
        """Return an account's statement at these rates. Only a calculation can ask for one.

        `assess(debt, rates)` takes the place of the district's `assess_penalty`.
        """
        if self._draw_up is None:
            raise TypeError("only a calculation can ask for a statement")
        return self._draw_up(ledger, as_of, assess)

    def _cuts(self, period: Period, figures: Iterable[Name], also_at: Sequence[date]) -> list[date]:
        if self._pinned is None:
            return [*self._book.changes_under(tuple(map(_key, figures))), *also_at]
        if not also_at:
            return []
        seasons = self._book.seasons(self._pinned)
        changes = [day for season in seasons for day in season.changes_in(period)]
        return [day for day in changes if day in also_at]

    def _schedule(self, period: Period, column: str) -> Schedule:
        if self._pinned is not None:
            period = Period(self._pinned, self._pinned)
        return Schedule(self._book, self._trail, period, column or self._column)


def _key(name: Name) -> Key:
    return (name,) if isinstance(name, str) else tuple(map(str, name))


def unknown_key(key: Key, known: Iterable[Key]) -> str:
    """Say why a key is not accepted, and name the nearest one that is."""
    if len(key) > 2 and key[-1].isdigit() and key[-2].isdigit():
        quoted = key_name((*key[:-2], ".".join(key[-2:])))
        return f"{key_name(key)} is not a figure; a name with a point in it needs quotes: {quoted}"
    return not_a_figure(key_name(key), known)


def not_a_figure(name: str, known: Iterable[Key]) -> str:
    """Say that a name is no figure, and name the nearest one that is."""
    hint = did_you_mean(name, map(key_name, known), 0.3)
    return f"{name[:80]} is not a figure of this district{hint}"
