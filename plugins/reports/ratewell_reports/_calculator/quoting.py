"""Quotes one customer under each set of rates that the page shows."""

import re
import sys
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from typing import Any, TypeAlias

import attrs
import polars as pl

from ratewell import (
    Bill,
    Column,
    InputError,
    MissingRatesError,
    Period,
    Reading,
    ReadOptions,
    Run,
    Tariff,
    add_months,
    bill,
    convert,
    exact_arithmetic,
    find_unit,
)

MONTH = "#month"
"""The answer that names the first month of the bill. It is no column, and nor is `HISTORY`."""
HISTORY = "#history"
"""The answer that gives the use in every earlier month."""

Answers: TypeAlias = Mapping[str, str]
Refusal: TypeAlias = InputError | MissingRatesError
Quote: TypeAlias = Bill | Refusal

_DATES = ("period_start", "period_end")
_MONTHS_OF_HISTORY = 36
_SPAN = re.compile(r"\ba (month|quarter|year)\b|\bper (\d+) months\b")
_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}


@attrs.frozen
class RateSet:
    """A tariff that charges one day's rates, and that day. Some rates have no dates."""

    tariff: Tariff
    day: date | None


class Quoter:
    """Turns a customer's answers into a row, and readings, for each set of rates."""

    def __init__(self, rate_sets: Sequence[RateSet], day: date, months: int | None) -> None:
        self.rate_sets = rate_sets
        self.current = rate_sets[0].tariff
        self.day = day
        self.months = months or _months_priced(self.current)
        self.columns = _columns_of([rate_set.tariff for rate_set in rate_sets])
        self.use = next(filter(is_water_used, self.columns.values()), None)
        self.is_dated = any(_is_dated(rate_set.tariff) for rate_set in rate_sets)
        self.history_unit = next(
            (rates.tariff.unit for rates in rate_sets if rates.tariff.district.uses_readings), None
        )
        self._names = {rate_set: self._names_for(rate_set.tariff) for rate_set in rate_sets}
        self._histories: dict[str, list[Reading]] = {}
        self._periods = {str(month): self._period_from(month) for month in range(1, 13)}

    def quotes(self, answers: Answers, readings: Sequence[Reading] | None = None) -> list[Quote]:
        """Return the bill under each set of rates, or the reason why there is none."""
        if readings is None:
            readings = self.history(answers[HISTORY]) if HISTORY in answers else []
        quotes: list[Quote] = []
        for rate_set in self.rate_sets:
            tariff, row = rate_set.tariff, self._row(answers, rate_set)
            # Records serve as well as rows, and need no parsing.
            history: Sequence[Any] = readings if tariff.district.uses_readings else ()
            try:
                quotes.append(tariff.quote(row, history))
            except (InputError, MissingRatesError) as refusal:
                quotes.append(refusal)
        return quotes

    def run(
        self, trials: Sequence[Answers], rate_set: RateSet, progress: Callable[[int], None] | None
    ) -> Run:
        """Bill many sets of answers at once. Each one's `account` is its place in the list."""
        rows = [self._row(answers, rate_set) for answers in trials]
        accounts = pl.DataFrame({"account": [str(at) for at in range(len(rows))]}).with_columns(
            pl.Series(name, [row.get(name) for row in rows], pl.String)
            for name in dict.fromkeys(chain.from_iterable(rows))
        )
        readings = None
        if rate_set.tariff.district.uses_readings:
            readings = self._readings_of(accounts, [answers.get(HISTORY) for answers in trials])
        # Every column is stated, since a home's use is priced far beyond what is plausible.
        read = ReadOptions(columns={name: name for name in accounts.columns}, decimal="point")
        return bill(
            rate_set.tariff,
            accounts,
            readings=readings,
            read=read,
            read_readings=self._read_readings,
            lines=True,
            progress=progress,
        )

    def history(self, monthly_use: str) -> list[Reading]:
        """Return readings with this use in each month, to the end of the year that is billed."""
        if monthly_use not in self._histories:
            assert self.history_unit is not None  # only then is there such an answer
            with exact_arithmetic():
                hcf = convert(Decimal(monthly_use), self.history_unit, "hcf")
            self._histories[monthly_use] = [
                Reading(period_start=month.start, period_end=month.end, usage_hcf=hcf)
                for month in self._months_of_history()
            ]
        return self._histories[monthly_use]

    def months_may_differ(self) -> bool:
        """Say whether any of the rates might bill one time of year unlike another."""
        for rate_set in self.rate_sets:
            tariff = rate_set.tariff
            if _is_dated(tariff):
                standards = {tariff.standard_period(period) for period in self._periods.values()}
                if len(standards) > 1:
                    return True
        return False

    def _row(self, answers: Answers, rate_set: RateSet) -> dict[str, str]:
        names = self._names[rate_set]
        period = self._periods[answers.get(MONTH, str(self.day.month))]
        cells = {**answers, "period_start": str(period.start), "period_end": str(period.end)}
        return {names[name]: cell for name, cell in cells.items() if name in names}

    def _months_of_history(self) -> list[Period]:
        december = date(self.day.year, 12, 1)
        months_back = reversed(range(_MONTHS_OF_HISTORY))
        return [Period.month_of(add_months(december, -back)) for back in months_back]

    @property
    def _history_column(self) -> str:
        return f"usage_{self.history_unit.name}" if self.history_unit else ""

    @property
    def _read_readings(self) -> ReadOptions | None:
        if self.history_unit is None:
            return None
        return ReadOptions(columns={self._history_column: self._history_column}, decimal="point")

    def _readings_of(
        self, accounts: pl.DataFrame, uses: Sequence[str | None]
    ) -> pl.DataFrame | None:
        months = [(str(month.start), str(month.end)) for month in self._months_of_history()]
        with_use = accounts.select("account", pl.Series(self._history_column, uses, pl.String))
        periods = pl.DataFrame(months, schema=_DATES, orient="row")
        readings = with_use.drop_nulls().join(periods, how="cross")
        return readings if readings.height else None

    def _period_from(self, month: int) -> Period:
        if self.months == _MONTHS_IN["year"]:
            return Period.fiscal_year_of(self.day)
        start = date(self.day.year, month, 1)
        return Period(start, add_months(start, self.months) - timedelta(days=1))

    def _names_for(self, tariff: Tariff) -> dict[str, str]:
        """Map each answer that a tariff reads to the name under which it reads it."""
        names = {column.name: column.name for column in tariff.columns}
        if self.use and any(map(is_water_used, tariff.columns)):
            names[self.use.name] = self.use.name  # it converts use in another unit for itself
        if tariff.district.class_column in names:
            names[self.current.district.class_column] = tariff.district.class_column
        return names


def is_water_used(column: Column) -> bool:
    """Say whether this is the period's metered use."""
    return column.use and column.name.startswith("usage") and find_unit(column.unit) is not None


def _is_dated(tariff: Tariff) -> bool:
    return any(column.name in _DATES for column in tariff.columns)


def _columns_of(tariffs: Sequence[Tariff]) -> dict[str, Column]:
    """Return what a customer might be asked. A proposal may add columns, and choices to one."""
    columns: dict[str, Column] = {}
    for tariff in tariffs:
        for column in tariff.columns:
            if column.name in (*_DATES, "months"):
                continue
            known = columns.get(column.name, column)
            choices = tuple(dict.fromkeys((*known.choices, *column.choices)))
            if column.kind == "meter_size":
                choices = tuple(sorted(choices, key=_size_of))
            columns[column.name] = attrs.evolve(known, choices=choices)
    return columns


def _size_of(meter: str) -> Fraction:
    """Return a meter's size for sorting. A name that gives none goes last."""
    size = re.match(r"(?:(\d+)[ _|](?=\d+/))?(\d+/[1-9]\d*|\d+(?:\.\d+)?)", meter)
    if size is None:
        return Fraction(sys.maxsize)
    return int(size[1] or 0) + Fraction(size[2])


def _months_priced(tariff: Tariff) -> int:
    """Return the months that most of the rates are stated for, such as 3 for `$ a quarter`."""
    spans: Counter[int] = Counter()
    for figure in tariff.figures():
        span = _SPAN.search(figure.unit)
        if span and not figure.unit.startswith(("%", "percent")):
            spans[_MONTHS_IN[span[1]] if span[1] else int(span[2])] += 1
    return spans.most_common(1)[0][0] if spans else 1
