"""Causes that lie outside a bill's own row: the bill before it, or the account's other meters.

Each function returns a `row`, a `kind` and `words` for every wrong bill that it explains.
"""

import polars as pl

from ratewell_reports._audit.billed import EachRow
from ratewell_reports._audit.history import FOLLOWS_IN_SERIES, SUMMED_APART, History
from ratewell_reports._audit.patterns import with_runs
from ratewell_reports._values import MONEY, shortened

EARLIER_BILL, METERS = "earlier bill", "meters"

FIRST_TRIED = 2_000
"""Beyond this many bills, a cause is tried on the rest only if it explained some of these."""

_BILLED, _TOTAL, _USE, _INSTEAD = map(pl.col, ("billed", "total", "use", "instead"))


def with_last_amount(wrong: pl.DataFrame, history: History) -> pl.DataFrame:
    """Explain the bills that are over by the amount of the bill before."""
    bills = history.in_turn.select(
        "row",
        last_billed=pl.when(FOLLOWS_IN_SERIES).then(_BILLED.shift()),
        last_total=pl.when(FOLLOWS_IN_SERIES).then(_TOTAL.shift()),
    )
    difference = pl.col("difference")
    is_carried = (difference == pl.col("last_billed")) | (difference == pl.col("last_total"))
    fits = wrong.join(bills, on="row").filter(is_carried, difference > 0)
    words = pl.format("includes the {} of the bill before", history.money(difference))
    return fits.select("row", kind=pl.lit(EARLIER_BILL), words=words)


def with_last_use(wrong: pl.DataFrame, history: History, *, in_full: bool) -> pl.DataFrame:
    """Explain the bills that charge again for the last bill's use, or for a run of estimates."""
    over = wrong.filter(pl.col("difference") > 0).select("row")
    bills = history.in_turn if over.height else history.in_turn.clear()
    bills = with_runs(bills, pl.col("estimated")).with_columns(
        follows=FOLLOWS_IN_SERIES,
        after_estimate=pl.col("estimated").shift(),
        last_use=_USE.shift(),
    )
    estimates = bills.filter("estimated").select("row", use_of_run=_USE.cum_sum().over("run"))
    bills = bills.join(estimates, on="row", how="left", maintain_order="left")
    bills = bills.with_columns(pl.col("use_of_run").shift()).filter("follows")
    bills = over.join(bills, on="row", maintain_order="left").sort(
        ~pl.col("after_estimate"), maintain_order=True
    )
    last_use, use_of_run = pl.col("last_use"), pl.col("use_of_run")
    was = pl.when("after_estimate").then(pl.lit("estimated")).otherwise(pl.lit("charged"))
    trials = pl.concat(
        [
            bills.filter(use_of_run > last_use).with_columns(
                again=use_of_run, where=pl.lit("estimated on the bills before")
            ),
            bills.filter(last_use > 0).with_columns(
                again=last_use, where=was + " on the bill before"
            ),
        ]
    )
    fits = _fitting_again(trials.head(FIRST_TRIED), history)
    if trials.height > FIRST_TRIED and (in_full or fits.height > 1):
        fits = pl.concat([fits, _fitting_again(trials.slice(FIRST_TRIED), history)])
    words = pl.format(
        "includes the {} {} already {}", shortened(pl.col("again")), history.unit, "where"
    )
    return fits.select("row", kind=pl.lit(EARLIER_BILL), words=words)


def billed_by_meter(wrong: pl.DataFrame, history: History, each_row: EachRow) -> pl.DataFrame:
    """Explain the bills of summed rows on which each meter has a fixed charge."""
    place = ("account", "period_start", "period_end")
    apart = each_row.run.results.group_by(place).agg(rows=pl.len(), apart=_TOTAL.sum().cast(MONEY))
    as_rows = wrong.join(apart, on=place).filter(pl.col("rows") > 1, pl.col("apart") == _BILLED)
    words = pl.format("its {} rows were billed apart, meter by meter", "rows")
    as_rows = as_rows.select("row", kind=pl.lit(METERS), words=words)

    meters = pl.col("meter").str.split(SUMMED_APART).list.n_unique()
    bills = history.bills.join(wrong, on="row", how="semi").join(as_rows, on="row", how="anti")
    bills = history.priced_at(bills.with_columns(meters=meters).filter(meters > 1), pl.lit(0))
    fits = bills.filter(_TOTAL + _INSTEAD * (pl.col("meters") - 1) == _BILLED)
    words = pl.format("the fixed charges were made for each of its {} meters", "meters")
    return pl.concat([as_rows, fits.select("row", kind=pl.lit(METERS), words=words)])


def _fitting_again(trials: pl.DataFrame, history: History) -> pl.DataFrame:
    return history.priced_at(trials, _USE + pl.col("again")).filter(_INSTEAD == _BILLED)
