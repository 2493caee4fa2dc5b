"""What was billed: one amount for each bill, however many rows the bill has."""

from collections.abc import Mapping
from decimal import Decimal

import attrs
import polars as pl

from ratewell import Column, ReadOptions, Run, Tariff
from ratewell_reports._files import sums_rows
from ratewell_reports._values import MONEY, counted

_LARGEST_BILL = 10**12


def billed_column(tariff: Tariff, read: ReadOptions) -> Column:
    """Where rows can share a bill, any of them may leave the amount to another."""
    district = tariff.district
    return Column(
        name="billed",
        kind="number",
        unit="$",
        help="What the customer was billed",
        required=not (district.groups_rows or district.composite_column or sums_rows(read)),
        minimum=-_LARGEST_BILL,
        maximum=_LARGEST_BILL,
        aliases=("billed_amount", "amount_billed", "bill_amount", "total_billed", "billed_total"),
    )


@attrs.frozen(eq=False)
class Billed:
    """A run's results, each with its `row`, `billed` and `difference`."""

    bills: pl.DataFrame
    warnings: list[str]


def with_billed(run: Run, rows: pl.DataFrame, carried: Mapping[int, Decimal]) -> Billed:
    """Amounts on several rows of a bill are its parts, unless each row repeats the whole.

    `carried` are amounts to add, by the row of the file that takes them.
    """
    bills, warnings = run.results.with_columns(run.rows), []
    if rows.is_empty():
        bills = bills.clear()
    if rows.height > bills.height:
        given = rows.drop_nulls("billed").group_by("row")
        amounts = given.agg(
            added=pl.sum("billed").cast(MONEY),
            several=pl.len() > 1,
            alike=pl.min("billed") == pl.max("billed"),
        )
        bills = bills.join(amounts, on="row", how="left", maintain_order="left")
        # Equal amounts can be either, and a wrong guess would be out by a whole multiple.
        nearer = (pl.col("billed") - pl.col("total")).abs() < (
            pl.col("added") - pl.col("total")
        ).abs()
        repeated = pl.col("alike") & nearer
        once, added = bills.select(
            once=(pl.col("several") & repeated).sum(), added=(pl.col("several") & ~repeated).sum()
        ).row(0)
        if once:
            warnings.append(
                f"on {counted(once, 'bill')} of several rows, the same billed amount is repeated, "
                "and is counted once"
            )
        if added:
            warnings.append(
                f"on {counted(added, 'bill')} of several rows, the rows' billed amounts are added"
            )
        bills = bills.with_columns(billed=pl.when(repeated).then("billed").otherwise("added"))
    if carried:
        extra = pl.col("input_row").replace_strict(carried, default=0, return_dtype=MONEY)
        extras = rows.group_by("row").agg(extra=extra.sum())
        bills = bills.join(extras, on="row", maintain_order="left")
        bills = bills.with_columns((pl.col("billed") + pl.col("extra")).cast(MONEY))
    return Billed(bills.with_columns(difference=pl.col("billed") - pl.col("total")), warnings)
