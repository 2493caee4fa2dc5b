"""Causes that follow by arithmetic from the right bill."""

from decimal import Decimal

import polars as pl

from ratewell_reports._audit.cases import CASE, TOTAL
from ratewell_reports._audit.near_miss import worded
from ratewell_reports._audit.price_slips import lines_of, tier_slips, typo_slips
from ratewell_reports._repricing import Repricer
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
    """Return `CASE` and `PRICED`, where the amount billed is a multiple of the right one."""
    found = []
    for factor, words in _MULTIPLES.items():
        multiple = to_the_cent(pl.col("total").cast(EXACT) * Decimal(factor))
        fits = bills.filter(pl.col("billed") == multiple)
        found.append(worded(fits, "amount", pl.col("billed"), pl.lit(words)))
    return pl.concat(found).unique(maintain_order=True)


def line_slips(rows: pl.DataFrame, repricer: Repricer, typos: pl.DataFrame) -> pl.DataFrame:
    """Return `CASE` and `PRICED`, for every cause that needs the right bill's lines."""
    lines = lines_of(rows, repricer)
    slips = [_left_off_or_doubled(lines, rows, repricer), tier_slips(lines, rows, repricer)]
    if typos.height:
        slips.append(typo_slips(lines, rows, typos, repricer.tariff.currency))
    return pl.concat(found for found in slips if found is not None)


def _left_off_or_doubled(
    lines: pl.DataFrame, rows: pl.DataFrame, repricer: Repricer
) -> pl.DataFrame:
    """Leave off or double each line, and all the lines of each code; and round the total once."""
    totals = rows.select(CASE, TOTAL).unique(CASE)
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
                CASE,
                "amount",
                name=pl.format("every {} line", pl.col("code").str.replace_all("_", " ")),
            ),
        ]
    ).join(totals, on=CASE, maintain_order="left")
    amount, total, name = pl.col("amount"), pl.col(TOTAL), pl.col("name")
    parts = parts.filter(amount != total)  # the whole bill is `amount_slips`' business
    unrounded = (pl.col("quantity") * pl.col("rate")).sum()
    sums = lines.group_by(CASE).agg(amount=to_the_cent(unrounded)).join(totals, on=CASE)
    rounded_once = pl.lit("the total was rounded, where each line should be")
    return pl.concat(
        [
            worded(parts, "line", total - amount, name + " was left off"),
            worded(parts, "line", total + amount, name + " was charged twice"),
            worded(sums.filter(amount != total), "rounding", amount, rounded_once),
        ]
    )
