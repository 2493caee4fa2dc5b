"""Causes that follow by arithmetic from the right bill."""

from decimal import Decimal

import polars as pl

from ratewell_reports._audit.cases import CASE, TOTAL
from ratewell_reports._audit.near_miss import PRICED
from ratewell_reports._repricing import COPY, Repricer
from ratewell_reports._values import EXACT, MONEY, to_the_cent

_MULTIPLES = {
    "0": "nothing was billed",
    "2": "the whole bill was charged twice",
    "-1": "the amount has the wrong sign",
    "10": "the amount is 10 times too much",
    "100": "the amount is 100 times too much",
    "0.1": "the amount is 10 times too little",
    "0.01": "the amount is 100 times too little",
}


def amount_slips(bills: pl.DataFrame) -> pl.DataFrame:
    """`CASE` and `PRICED`, where what was billed is a simple multiple of the right amount."""
    found = []
    for factor, words in _MULTIPLES.items():
        multiple = to_the_cent(pl.col("total").cast(EXACT) * Decimal(factor))
        fits = bills.filter(pl.col("billed") == multiple)
        found.append(_worded(fits, "amount", pl.col("billed"), pl.lit(words)))
    return pl.concat(found).unique(maintain_order=True)


def line_slips(rows: pl.DataFrame, repricer: Repricer) -> pl.DataFrame:
    """`CASE` and `PRICED`, for each line, or all lines of a code, left off or charged twice."""
    totals = rows.select(CASE, TOTAL).unique(CASE)
    lines = repricer.lines(rows.with_columns(pl.col(CASE).alias(COPY))).rename({COPY: CASE})
    by_code = lines.group_by(CASE, "code", maintain_order=True).agg(
        pl.sum("amount").cast(MONEY), count=pl.len()
    )
    line, single = pl.format("the line '{}'", "description"), lines
    if repricer.tariff.district.composite_column:
        # A member's only line is the member, which is a near miss of its own.
        shares_bill = pl.n_unique("member").over(CASE) > 1
        whose = pl.when(shares_bill).then(pl.format("for member {}, ", "member")).fill_null("")
        single = lines.with_columns(whose=whose).filter(pl.len().over(CASE, "member") > 1)
        line = pl.col("whose") + line
    parts = pl.concat(
        [
            single.select(CASE, "amount", name=line),
            by_code.filter(pl.col("count") > 1).select(
                CASE, "amount", name=pl.format("every {} line", "code")
            ),
        ]
    ).join(totals, on=CASE, maintain_order="left")
    amount, total, name = pl.col("amount"), pl.col(TOTAL), pl.col("name")
    parts = parts.filter(amount != total)  # the whole bill is `amount_slips`' business
    unrounded = (pl.col("quantity").cast(EXACT) * pl.col("rate").cast(EXACT)).sum()
    sums = lines.group_by(CASE).agg(amount=to_the_cent(unrounded)).join(totals, on=CASE)
    rounded_once = pl.lit("the total was rounded, where each line should be")
    return pl.concat(
        [
            _worded(parts, "line", total - amount, name + " was left off"),
            _worded(parts, "line", total + amount, name + " was charged twice"),
            _worded(sums.filter(amount != total), "rounding", amount, rounded_once),
        ]
    )


def _worded(frame: pl.DataFrame, kind: str, amount: pl.Expr, words: pl.Expr) -> pl.DataFrame:
    cells = (amount.cast(MONEY), pl.lit(kind), words, pl.lit(""), pl.lit(""))
    return frame.select(CASE, **dict(zip(PRICED, cells, strict=True)))
