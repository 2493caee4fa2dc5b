"""Use that departs from an account's own history: runs of zeros or of estimates, and spikes."""

from decimal import Decimal

import polars as pl

from ratewell import convert
from ratewell_reports._audit.history import FOLLOWS_IN_SERIES, History, flagged
from ratewell_reports._values import shortened

_SHORTEST_RUN = 3
_SPIKE_TIMES, _FEWEST_BILLS = 4, 4
_LEAST_EXCESS_HCF = Decimal(5)
"""A month. Less is within a household's ordinary swing, however low its usual use."""
_A_YEAR_APART = (320, 410)

_RATE, _USUAL, _TOTAL, _INSTEAD = map(pl.col, ("rate", "usual", "total", "instead"))
_USUAL_USE = _USUAL * pl.col("months")
_SPAN = pl.format("{} to {}", pl.min("period_start"), pl.max("period_end"))


def with_runs(bills: pl.DataFrame, state: pl.Expr) -> pl.DataFrame:
    """Give one `run` to bills in turn that are in the same state."""
    starts = ~FOLLOWS_IN_SERIES | state.ne_missing(state.shift())
    return bills.with_columns(run=starts.cum_sum())


def runs_of_zeros(history: History) -> pl.DataFrame:
    """Flag the first bill of each run. It is worth what the usual use would have added."""
    is_zero = pl.col("use") == 0
    bills = with_runs(history.in_turn, is_zero).with_columns(
        after_use=FOLLOWS_IN_SERIES & (pl.col("use").shift() > 0)
    )
    zeros = _long(bills.filter(is_zero)).filter(pl.first("after_use").over("run"))
    runs = (
        history.priced_at(zeros, _USUAL_USE)
        .group_by("run")
        .agg(pl.first("row", "usual"), bills=pl.len(), span=_SPAN, worth=_sum(_INSTEAD - _TOTAL))
    )
    words = "{} bills with no use, {}; the usual use is {} {} a month"
    detail = pl.format(words, "bills", "span", _about(_USUAL), history.unit)
    return flagged(runs, "run of zeros", detail, pl.col("worth"))


def runs_of_estimates(history: History) -> pl.DataFrame:
    """Flag the first bill of each run. Its charges for use rest on no read."""
    estimates = _long(with_runs(history.in_turn, pl.col("estimated")).filter("estimated"))
    runs = (
        history.priced_at(estimates, pl.lit(0))
        .group_by("run")
        .agg(pl.first("row"), bills=pl.len(), span=_SPAN, worth=_sum(_TOTAL - _INSTEAD))
    )
    detail = pl.format("{} estimated bills in a row, {}", "bills", "span")
    return flagged(runs, "run of estimates", detail, pl.col("worth"))


def spikes(history: History, explained: pl.Series) -> pl.DataFrame:
    """Flag use far above the usual. `explained` are the true reads that make up for estimates."""
    unit, bills = history.repricer.tariff.unit, history.in_turn
    least = round(convert(_LEAST_EXCESS_HCF, "hcf", unit), 9) if unit else 0
    high = bills.filter(
        pl.col("with_use") >= _FEWEST_BILLS,
        _RATE >= _USUAL * _SPIKE_TIMES,
        least <= _RATE - _USUAL,
        ~pl.col("row").is_in(explained.implode()),
    )
    others = bills.select("series", then="period_start", rate_then="rate")
    apart = (pl.col("period_start") - pl.col("then")).dt.total_days().abs()
    seasonal = high.select("row", "series", "period_start", "rate").join(others, on="series")
    seasonal = seasonal.filter(apart.is_between(*_A_YEAR_APART), pl.col("rate_then") * 2 >= _RATE)
    high = history.priced_at(high.join(seasonal, on="row", how="anti"), _USUAL_USE)
    detail = pl.format(
        "{} {} is {} times the usual {}",
        shortened(pl.col("use")),
        history.unit,
        shortened((_RATE / _USUAL).round(1)),
        _about(_USUAL_USE),
    )
    return flagged(high, "spike", detail, _TOTAL - _INSTEAD)


def against_usual(bills: pl.DataFrame, history: History) -> pl.DataFrame:
    """Return these bills with their `excess` over a bill for the usual use, where that is lower."""
    above = history.in_turn.join(bills, on="row", how="semi").filter(_RATE > _USUAL)
    excess = history.priced_at(above, _USUAL_USE).select("row", excess=_TOTAL - _INSTEAD)
    return bills.join(excess, on="row", how="left")


def _long(bills: pl.DataFrame) -> pl.DataFrame:
    return bills.filter(pl.len().over("run") >= _SHORTEST_RUN)


def _sum(amounts: pl.Expr) -> pl.Expr:
    """Add up the amounts, or give null unless every bill could be priced."""
    return pl.when(amounts.null_count() == 0).then(amounts.sum())


def _about(use: pl.Expr) -> pl.Expr:
    return shortened(use.round(2))
