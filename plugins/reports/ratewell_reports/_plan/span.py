"""How many months of bills a file holds, so that they can be scaled to a year."""

from datetime import date, timedelta

import polars as pl

from ratewell import Period
from ratewell_reports._periods import END, START

A_YEAR = 12

_STRAY = 20
"""A day with under a twentieth of the busiest day's bills has only strays, such as a rebill."""


def months_of_bills(rows: pl.DataFrame) -> int | None:
    """Return the months that the rows' periods cover, or None if they have no dates.

    The first day to the last would overstate it. Where meters are read on a rota, a year of bills
    starts and ends on a slope, where a day counts for its share of the customers.
    """
    periods = rows.select("account", START, END).drop_nulls([START, END]).unique()
    if periods.is_empty():
        return None
    days = (
        periods.group_by(START, END)
        .len("bills")
        .select("bills", day=pl.date_ranges(START, END))
        .explode("day")
        .group_by("day")
        .agg(pl.sum("bills").cast(pl.Int64))
        .sort("day")
    )
    if _months(days.height) == A_YEAR:
        return A_YEAR
    bills = days.filter(pl.col("bills") * _STRAY >= pl.max("bills"))["bills"].to_list()
    lengths = (periods[END] - periods[START]).dt.total_days().sort()
    usual_length = lengths[lengths.len() // 2] + 1
    # A little short of one bill's length, so as not to reach into the next month's customers.
    slope = min(usual_length * 9 // 10, len(bills) // 2)
    lacking = _days_lacking(bills[:slope]) + _days_lacking(bills[len(bills) - slope :])
    return _months(len(bills) - lacking)


def _days_lacking(bills: list[int]) -> int:
    """Return how many whole days a slope falls short of level ground."""
    if not bills:
        return 0
    return len(bills) - sum(bills) // max(bills)


def _months(days: int) -> int:
    return Period(date.min, date.min + timedelta(days=max(days, 1) - 1)).months
