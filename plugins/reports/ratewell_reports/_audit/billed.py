"""What was billed: one amount for each bill, however many rows the bill has."""

import attrs
import polars as pl

from ratewell import Column, Run, Tariff
from ratewell_reports._values import MONEY, counted

_LARGEST_BILL = 10**12


def billed_column(tariff: Tariff) -> Column:
    """Where rows can share a bill, any of them may leave the amount to another."""
    district = tariff.district
    return Column(
        name="billed",
        kind="number",
        unit="$",
        help="What the customer was billed",
        required=not (district.groups_rows or district.composite_column),
        minimum=-_LARGEST_BILL,
        maximum=_LARGEST_BILL,
        aliases=("billed_amount", "amount_billed", "bill_amount", "total_billed", "billed_total"),
    )


@attrs.frozen(eq=False)
class Billed:
    """A run's results, each with its `row`, `billed` and `difference`."""

    bills: pl.DataFrame
    warnings: list[str]


def with_billed(run: Run, rows: pl.DataFrame) -> Billed:
    """Amounts on several rows of a bill are its parts, unless each row repeats the whole."""
    bills, warnings = run.results.with_columns(run.rows), []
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
    return Billed(bills.with_columns(difference=pl.col("billed") - pl.col("total")), warnings)
