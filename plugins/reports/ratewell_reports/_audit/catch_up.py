"""Bills that together cost more, or less, than the same use spread evenly over their months."""

from decimal import Decimal

import polars as pl

from ratewell_reports._audit.history import FOLLOWS_IN_SERIES, History, flagged
from ratewell_reports._audit.patterns import with_runs
from ratewell_reports._repricing import metered_use
from ratewell_reports._values import MONEY, shortened

CATCH_UP = "catch-up read"

_LEAST_JUMP = 4
_STAYS_HIGH = Decimal("0.75")
"""Use that stays at this share of the high read on the next bill has really risen."""
_LEAST_HARM, _LEAST_SHARE = Decimal("1.00"), Decimal("0.01")
"""Less than these is what rounding or a change of rates between the bills would give."""

_USE, _RATE, _ESTIMATED = pl.col("use"), pl.col("rate"), pl.col("estimated")
_HARM = pl.col("cost") - pl.col("levelled")


def after_estimates(history: History) -> pl.DataFrame:
    """Flag each run of estimates, with the true read that ends it."""
    bills = with_runs(history.in_turn, _ESTIMATED)
    ends_a_run = FOLLOWS_IN_SERIES & _ESTIMATED.shift() & ~_ESTIMATED
    bills = bills.with_columns(
        stretch=pl.when(_ESTIMATED).then("run").when(ends_a_run).then(pl.col("run") - 1)
    )
    bills = bills.drop_nulls("stretch").filter(~_ESTIMATED.all().over("stretch"))
    stretches = _levelled(bills, history).filter(_HARM.abs() >= _LEAST_HARM)
    count, use = pl.col("bills") - 1, shortened(pl.col("before")) + " " + history.unit
    several = pl.format("{} estimates of {} in all", count, use)
    detail = pl.format(
        "{}, too {}, then a true read of {} {}",
        pl.when(count > 1).then(several).otherwise("an estimate of " + use),
        pl.when("rose").then(pl.lit("low")).otherwise(pl.lit("high")),
        shortened(pl.col("last")) + ":",
        _costs(history),
    )
    return _on_each_bill(bills, stretches, detail)


def low_then_high(history: History) -> pl.DataFrame:
    """Flag a jump in use that does not last: it looks like an estimate that is not marked."""
    step = (pl.col("period_start").shift(-1) - pl.col("period_end")).dt.total_days()
    leads = FOLLOWS_IN_SERIES.shift(-1, fill_value=False)
    # An account with two bills for some days may have two meters, whose reads cannot be paired.
    doubled = (leads & (step < 0)).fill_null(False)
    doubled |= doubled.shift(fill_value=False)
    bills = history.bills.with_columns(
        leads=leads & step.is_between(0, 1) & ~doubled & ~doubled.shift(-1)
    ).with_row_index("at")
    leads, high = pl.col("leads"), _RATE.shift(-1)
    stays_high = (leads.shift(-1) & (_RATE.shift(-2) >= high * _STAYS_HIGH)).fill_null(False)
    is_read = ~(_ESTIMATED | _ESTIMATED.shift(-1))
    jumps = leads & is_read & (high > 0) & (high >= _RATE * _LEAST_JUMP) & ~stays_high
    lows = bills.filter(jumps)["at"].alias("stretch")
    low_bills, high_bills = bills[lows].with_columns(lows), bills[lows + 1].with_columns(lows)
    bills = pl.concat([low_bills, high_bills]).sort("stretch", "at")
    pairs = _levelled(bills, history)
    pairs = pairs.filter(_HARM >= _LEAST_HARM, pl.col("cost") * _LEAST_SHARE <= _HARM)
    uses = (shortened(pl.col(name)) for name in ("before", "last"))
    detail = pl.format("{} then {} {} {}", *uses, history.unit, _costs(history))
    return _on_each_bill(bills, pairs, detail)


def _costs(history: History) -> pl.Expr:
    cost, levelled = history.money(pl.col("cost")), history.money(pl.col("levelled"))
    return pl.format("cost {}, against {} if levelled", cost, levelled)


def _levelled(bills: pl.DataFrame, history: History) -> pl.DataFrame:
    """Return a row for each `stretch` of bills that can all be priced at its average use."""
    column, months = metered_use(history.repricer.tariff), pl.col("months")
    bills = bills.filter(_RATE.is_not_null().all().over("stretch"))
    # Rounding the running total keeps the whole use the same.
    so_far = (_USE.sum() * months.cum_sum() / months.sum()).over("stretch")
    bills = bills.with_columns(so_far=so_far.round(0 if column and column.kind == "whole" else 6))
    level = pl.col("so_far") - pl.col("so_far").shift().over("stretch").fill_null(0)
    stretches = (
        history.priced_at(bills, level)
        .group_by("stretch")
        .agg(
            bills=pl.len(),
            last_row=pl.last("row"),
            before=_USE.sum() - _USE.last(),
            last=_USE.last(),
            rose=_RATE.last() > _USE.sum() / months.sum(),
            cost=pl.sum("total").cast(MONEY),
            levelled=pl.sum("instead").cast(MONEY),
            priced=pl.col("instead").null_count() == 0,
        )
    )
    return stretches.filter("priced")


def _on_each_bill(bills: pl.DataFrame, stretches: pl.DataFrame, detail: pl.Expr) -> pl.DataFrame:
    """Flag every bill of a stretch, with the worth on the last alone, so that it counts once."""
    bills = bills.select("row", "stretch").join(stretches, on="stretch", maintain_order="left")
    worth = pl.when(pl.col("row") == pl.col("last_row")).then(_HARM)
    return flagged(bills, CATCH_UP, detail, worth)
