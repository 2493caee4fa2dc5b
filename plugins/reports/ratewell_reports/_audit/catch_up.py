"""A low read and then a high one, which together cost more than the same use spread evenly."""

from decimal import Decimal

import polars as pl

from ratewell_reports._audit.date_slips import MONTHS, metered_use, with_months
from ratewell_reports._audit.repricing import COPY, Repricer
from ratewell_reports._values import EXACT, MONEY, as_text, shortened

_LEAST_JUMP = 4
_STAYS_HIGH = Decimal("0.75")
"""Use that stays at this share of the high read on the next bill has really risen."""
_LEAST_HARM, _LEAST_SHARE = Decimal("1.00"), Decimal("0.01")
"""Less than these is what rounding or a change of rates between the two bills would give."""


def catch_up_reads(in_turn: pl.DataFrame, rows: pl.DataFrame, repricer: Repricer) -> pl.DataFrame:
    """`row` and `detail` for both bills of each pair. `in_turn` is by account, then by period."""
    nothing = pl.DataFrame(schema={"row": rows["row"].dtype, "detail": pl.String})
    column = metered_use(repricer.tariff)
    if column is None:
        return nothing
    if rows.height > in_turn.height:
        rows = rows.filter(pl.col("row").is_unique())
    uses = with_months(rows, repricer.tariff).select(
        "row", months=MONTHS, use=pl.col(column.name).cast(EXACT)
    )
    pairs = _pairs(in_turn.join(uses, on="row", how="left", maintain_order="left"))
    if pairs.is_empty():
        return nothing
    use, months = pl.col("use") + pl.col("next_use"), pl.col("months") + pl.col("next_months")
    level = use * pl.col("months") / months
    level = level.round(0 if column.kind == "whole" else 6)
    bills = pl.concat(
        [
            pairs.select("pair", "row", level=level),
            pairs.select("pair", row="next_row", level=use - level),
        ]
    ).with_row_index(COPY)
    copies = bills.join(rows, on="row").with_columns(as_text(pl.col("level")).alias(column.name))
    levelled = (
        bills.join(repricer.totals(copies), on=COPY)
        .group_by("pair")
        .agg(pl.sum("amount").cast(MONEY), priced=pl.len())
    )
    cost = pl.col("total") + pl.col("next_total")
    detail = pl.format(
        "{} then {} {} cost {}, against {} if levelled",
        shortened(pl.col("use")),
        shortened(pl.col("next_use")),
        pl.lit(column.unit or column.name),
        cost,
        "amount",
    )
    harm = cost - pl.col("amount")
    harmed = pairs.join(levelled, on="pair").filter(
        pl.col("priced") == 2, harm >= _LEAST_HARM, harm >= cost * _LEAST_SHARE
    )
    return bills.join(harmed.select("pair", detail=detail), on="pair").select("row", "detail")


def _pairs(bills: pl.DataFrame) -> pl.DataFrame:
    """Each low bill, beside the high one that follows it with no break."""
    start, end, account = pl.col("period_start"), pl.col("period_end"), pl.col("account")
    same_account = account == account.shift(-1)
    step = (start.shift(-1) - end).dt.total_days()
    # An account with two bills for a period may have two meters, whose reads cannot be paired.
    doubled = (same_account & (step < 0)).fill_null(False)
    doubled |= doubled.shift(fill_value=False)
    bills = bills.with_columns(
        follows=same_account & step.is_between(0, 1) & ~doubled & ~doubled.shift(-1),
        rate=pl.col("use") / pl.col("months").replace(0, None),
    )
    follows, rate = pl.col("follows"), pl.col("rate")
    high = rate.shift(-1)
    stays_high = (follows.shift(-1) & (rate.shift(-2) >= high * _STAYS_HIGH)).fill_null(False)
    following = pl.col("row", "use", "months", "total").shift(-1).name.prefix("next_")
    jumps = follows & (high > 0) & (high >= rate * _LEAST_JUMP) & ~stays_high
    return bills.with_columns(following).filter(jumps).with_row_index("pair")
