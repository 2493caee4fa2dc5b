"""Rows that bill alike, so that only one of them need be priced again."""

from bisect import bisect
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

import polars as pl

from ratewell import Period, RatewellError
from ratewell_reports._periods import is_dated
from ratewell_reports._repricing import Repricer

LIKE = "#like"
"""The `input_row` of the first row that bills as this one does."""

_PERIOD = "#period"
_DATES = ("period_start", "period_end")


def with_likeness(
    rows: pl.DataFrame, repricer: Repricer, days: Sequence[date] = (), *, own_dates: bool = False
) -> pl.DataFrame:
    """Give each row its `LIKE`: at its own rates, and at those of each of `days`.

    `own_dates` keeps periods apart.
    """
    tariff = repricer.tariff
    names = [column.name for column in tariff.columns]
    names += [name for name in ("multiplier", "dials") if name in rows.columns]
    if repricer.readings is not None or tariff.district.composite_column in rows.columns:
        names.append("account")
    elif is_dated(tariff) and not own_dates and not any(rows[n].has_nulls() for n in _DATES):
        alike = _alike_periods(rows.select(_DATES).unique(), repricer, days)
        rows = rows.join(alike, on=_DATES, maintain_order="left")
        names = [_PERIOD, *(name for name in names if name not in _DATES)]
    names = [name for name in dict.fromkeys(names) if rows[name].null_count() < rows.height]
    like = pl.first("input_row").over(names or pl.lit(0))
    return rows.with_columns(like.alias(LIKE)).drop(_PERIOD, strict=False)


def _alike_periods(periods: pl.DataFrame, repricer: Repricer, days: Sequence[date]) -> pl.DataFrame:
    numbers: dict[object, int] = {}

    def likeness(period: Period) -> object:
        schedule = bisect(days, period.start)
        if schedule == bisect(days, period.end):
            with suppress(RatewellError):
                standards = (repricer.at_rates_of(d).standard_period(period) for d in (None, *days))
                return schedule, period.months, *standards
        return period

    found = []
    for start, end in periods.rows():
        period = Period(date.fromisoformat(start), date.fromisoformat(end))
        found.append(numbers.setdefault(likeness(period), len(numbers)))
    return periods.with_columns(pl.Series(_PERIOD, found, pl.UInt32))
