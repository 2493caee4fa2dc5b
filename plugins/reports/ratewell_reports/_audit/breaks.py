"""Days that an account's bills leave out or cover twice, and bills that stop."""

from collections.abc import Iterator

import polars as pl

from ratewell import Message, Remedy
from ratewell_reports._audit.history import FOLLOWS_IN_SERIES, History, flagged
from ratewell_reports._values import counted, ratio

GAP, STOPPED = "gap", "bills stopped"
READ_TO_READ = Remedy("read the dates as those of meter reads", "read_to_read")

_START, _END, _DAY = pl.col("period_start"), pl.col("period_end"), pl.duration(days=1)
_LEAST_BILLS_MISSED = 2
"""One may only be a route that is read later, or not yet billed when the file was made."""
_DAYS_OF_SLACK = 5
"""Months, and the days between reads, are not all of one length."""


def repeats(history: History) -> pl.DataFrame:
    """Flag bills for one period. A copy of an earlier one is worth its whole amount."""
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
    yield flagged(bills.filter(covered + _DAY < _START), GAP, words, unbilled)
    last = pl.min_horizontal(covered, _END)
    twice = pl.format("{} to {} is on an earlier bill too", _START, last)
    one_day = pl.format("{} is on two bills, as the day of a meter read would be", _START)
    words = pl.when(covered == _START).then(one_day).otherwise(twice)
    doubled = pl.when(covered != _START).then(ratio(total * _days(_START, last), days))
    yield flagged(bills.filter(covered >= _START), "overlap", words, doubled)


def on_read_dates(history: History) -> list[Message]:
    """Return a warning if bills begin on the day that the one before ends."""
    begins_on_last_day = FOLLOWS_IN_SERIES & (_END.shift() == _START) & (_START.shift() != _START)
    count = history.bills.select(begins_on_last_day.sum()).item()
    if not count:
        return []
    cause = f"the first day of {counted(count, 'bill')} is the last day of the bill before"
    return [Message(cause, "read_dates", remedies=[READ_TO_READ])]


def stopped(history: History) -> pl.DataFrame:
    """Flag the last bill of each account that has missed two or more since, while others go on."""
    accounts = _last_bills(history.bills)
    regular = accounts.filter(pl.col("periods") > 1)
    if regular.height * 2 < accounts.height:
        accounts = regular  # a sample of bills, in which one alone says nothing
    # The median, so that neither a mistyped date nor a whole lost route moves it.
    others_end = regular["period_end"].sort()[regular.height // 2] if regular.height else None
    days_since = (pl.lit(others_end, pl.Date) - _END).dt.total_days()
    between_bills = pl.col("cycle").fill_null(pl.lit(regular["cycle"].quantile(0.5, "higher")))
    cycle = pl.max_horizontal(between_bills, "usual_days").cast(pl.Int64)
    accounts = accounts.with_columns(missed=(days_since + _DAYS_OF_SLACK) // cycle)
    ends_short = _days(_START, _END) * 4 < pl.col("usual_days") * 3  # a closing bill
    accounts = accounts.filter(pl.col("missed") >= _LEAST_BILLS_MISSED, ~ends_short)

    meters = history.bills.drop_nulls("meter").group_by("meter").agg(meter_ends=_END.max())
    accounts = accounts.join(meters, on="meter", how="left", maintain_order="left")
    has_moved_out = (pl.col("meter_ends") > _END).fill_null(False)
    words = pl.format(
        "no bill after {}; most accounts go on to {}. Was it closed?", _END, pl.lit(str(others_end))
    )
    worth = pl.col("usual_total") * pl.col("missed")
    return flagged(accounts.filter(~has_moved_out), STOPPED, words, worth)


def _last_bills(bills: pl.DataFrame) -> pl.DataFrame:
    """Return each account's last bill, with its usual amount, length, and days between bills."""
    bills = bills.select("account", "row", "meter", "total", _START, _END)
    bills = bills.sort("account", _END, "row")
    is_same_account = pl.col("account") == pl.col("account").shift()
    step = (_END - _END.shift()).dt.total_days()
    bills = bills.with_columns(
        step=pl.when(is_same_account, step > 0).then(step), days=_days(_START, _END)
    )
    return bills.group_by("account", maintain_order=True).agg(
        pl.last("row", "meter", "period_start", "period_end"),
        periods=pl.col("step").count() + 1,
        cycle=pl.col("step").quantile(0.5, "lower"),
        usual_days=pl.col("days").quantile(0.5, "higher"),
        usual_total=pl.col("total").sort().get((pl.len() - 1) // 2),
    )


def _days(first: pl.Expr, last: pl.Expr) -> pl.Expr:
    return (last - first).dt.total_days() + 1
