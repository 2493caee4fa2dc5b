"""Days that an account's bills leave out or cover twice."""

from collections.abc import Iterator

import polars as pl

from ratewell_reports._audit.history import FOLLOWS_IN_SERIES, History, flagged
from ratewell_reports._values import ratio

_START, _END, _DAY = pl.col("period_start"), pl.col("period_end"), pl.duration(days=1)


def repeats(history: History) -> pl.DataFrame:
    """A bill that copies an earlier one's use and amount may be worth all of that amount."""
    twins = history.bills.filter("twin")
    is_copy = ~pl.struct("series", _START, _END, "use", "total").is_first_distinct()
    amount = pl.when(is_copy).then(pl.coalesce("billed", "total"))
    return flagged(twins, "repeat", pl.lit("repeated account and period"), amount)


def gaps_and_overlaps(history: History) -> Iterator[pl.DataFrame]:
    is_repeat = (_START.shift() == _START) & (_END.shift() == _END)
    bills = history.bills.with_columns(covered=_END.cum_max().over("series")).with_columns(
        covered=pl.when(FOLLOWS_IN_SERIES & ~is_repeat).then(pl.col("covered").shift()),
        days=_days(_START, _END),
        last_days=_days(_START, _END).shift(),
        last_total=pl.col("total").shift(),
    )
    covered, total, days = pl.col("covered"), pl.col("total"), pl.col("days")
    missing = _days(covered + _DAY, _START - _DAY)
    # The lower of its neighbours' amounts a day, since the later one may be catching up.
    unbilled = pl.min_horizontal(
        ratio(total * missing, days), ratio(pl.col("last_total") * missing, pl.col("last_days"))
    )
    words = pl.format("no bill for {} to {}", covered + _DAY, _START - _DAY)
    yield flagged(bills.filter(covered + _DAY < _START), "gap", words, unbilled)
    last = pl.min_horizontal(covered, _END)
    twice = pl.format("{} to {} is on an earlier bill too", _START, last)
    one_day = pl.format("{} is on two bills; for read dates, use --read-to-read", _START)
    words = pl.when(covered == _START).then(one_day).otherwise(twice)
    doubled = pl.when(covered != _START).then(ratio(total * _days(_START, last), days))
    yield flagged(bills.filter(covered >= _START), "overlap", words, doubled)


def _days(first: pl.Expr, last: pl.Expr) -> pl.Expr:
    return (last - first).dt.total_days() + 1
