"""Wrong bills, reduced to distinct cases, so that each near miss is priced once."""

from bisect import bisect
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

import attrs
import polars as pl

from ratewell import Period, RatewellError
from ratewell_reports._periods import END, START, has_months_column, is_dated
from ratewell_reports._repricing import READINGS_TIMES, Repricer

CASE = "#case"
"""Cases are numbered from the largest difference down."""
POSITION, SIZE = "#position", "#size"
"""A row's place in its bill, from 0, and the number of rows that the bill has."""
TOTAL, OVER, UNDER = "#total", "#over", "#under"
"""The right amount, and whether any bill of the case is above or below it."""
HAS_READINGS = "#has_readings"
LIKE = "#like"

_FIRST, _PERIOD = "#first", "#period"


@attrs.frozen(eq=False)
class Cases:
    rows: pl.DataFrame
    """The input rows of one bill of each case, with the columns above."""
    bills: pl.DataFrame
    """Each wrong bill's `row`, `CASE`, `billed` and `total`."""


def with_likeness(rows: pl.DataFrame, repricer: Repricer, days: Sequence[date]) -> pl.DataFrame:
    """Rows with the same `LIKE` are searched as one. Near misses charge the rates of `days`."""
    tariff = repricer.tariff
    names = [each.name for each in tariff.columns]
    names += [name for name in ("multiplier", "dials") if name in rows.columns]
    if repricer.readings is not None or tariff.district.composite_column in rows.columns:
        names.append("account")
    elif has_months_column(tariff) and is_dated(tariff) and _all_have_dates(rows):
        # Without that column, a near miss in the months would move the dates themselves.
        alike = _alike_periods(rows.select(START, END).unique(), repricer, days)
        rows = rows.join(alike, on=(START, END), maintain_order="left")
        names = [_PERIOD, *(name for name in names if name not in ("period_start", "period_end"))]
    names = [name for name in dict.fromkeys(names) if rows[name].null_count() < rows.height]
    like = pl.first("input_row").over(names or pl.lit(0))
    return rows.with_columns(like.alias(LIKE)).drop(_PERIOD, strict=False)


def _all_have_dates(rows: pl.DataFrame) -> bool:
    return not (rows[START].has_nulls() or rows[END].has_nulls())


def _alike_periods(periods: pl.DataFrame, repricer: Repricer, days: Sequence[date]) -> pl.DataFrame:
    """Periods share a `_PERIOD` if they bill alike at their own rates and at those of each day."""
    numbers: dict[object, int] = {}

    def likeness(period: Period) -> object:
        schedule = bisect(days, period.start)
        if schedule == bisect(days, period.end):
            with suppress(RatewellError):
                standards = (repricer.at_rates_of(d).standard_period(period) for d in (None, *days))
                return schedule, period.months, *standards
        return period

    found = [numbers.setdefault(likeness(Period(*each)), len(numbers)) for each in periods.rows()]
    return periods.with_columns(pl.Series(_PERIOD, found))


def distinct_cases(wrong: pl.DataFrame, rows: pl.DataFrame, repricer: Repricer) -> Cases:
    """`wrong` is in order, the largest difference first. `rows` have their `LIKE`."""
    rows = wrong.select("row").join(rows, on="row", maintain_order="left_right")
    keys = rows.select("row", key=LIKE)
    if rows.height > wrong.height:
        keys = keys.group_by("row", maintain_order=True).agg("key")
    first = keys.select(pl.first("row").over("key").alias(_FIRST))
    bills = wrong.select("row", "billed", "total").hstack(first)
    cases = bills.group_by(_FIRST, maintain_order=True).agg(
        pl.first("total").alias(TOTAL),
        (pl.col("billed") > pl.col("total")).any().alias(OVER),
        (pl.col("billed") < pl.col("total")).any().alias(UNDER),
    )
    cases = cases.with_row_index(CASE)
    readings = repricer.readings
    has_readings = pl.lit(False)
    if readings is not None:
        has_readings = pl.col("account").is_in(readings["account"].unique().implode())
    rows = cases.join(rows, left_on=_FIRST, right_on="row", maintain_order="left_right")
    rows = rows.with_columns(
        pl.int_range(pl.len()).over(CASE).alias(POSITION),
        pl.len().over(CASE).alias(SIZE),
        has_readings.alias(HAS_READINGS),
        pl.lit("1").alias(READINGS_TIMES),
    )
    return Cases(rows, bills.join(cases.select(_FIRST, CASE), on=_FIRST).drop(_FIRST))
