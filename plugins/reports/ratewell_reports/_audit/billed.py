"""What was billed: one amount for each bill, however many rows the bill has."""

from collections.abc import Mapping
from decimal import Decimal

import attrs
import polars as pl

from ratewell import Column, FileError, ReadOptions, Run, Tariff
from ratewell_reports._files import Files, rows_of
from ratewell_reports._repricing import metered_use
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
        required=not (district.groups_rows or district.composite_column or read.sum_by),
        minimum=-_LARGEST_BILL,
        maximum=_LARGEST_BILL,
        aliases=("billed_amount", "amount_billed", "bill_amount", "total_billed", "billed_total"),
    )


def row_by_row(files: Files, tariff: Tariff, run: Run) -> Run:
    """A run with every row's own period and amount: not summed, nor refused for a negative use."""
    refused = set(run.rejects.to_series(1).drop_nulls())
    numbers = {each.name for each in tariff.columns if each.kind in ("number", "whole")}
    placeholders: dict[str, object] = dict.fromkeys(refused & numbers, 1)
    use = metered_use(tariff)
    if use and any(each.startswith("usage") or each == "current_read" for each in refused):
        placeholders[use.name] = 1
        if tariff.unit:
            placeholders["usage_unit"] = tariff.unit.name
    if not (placeholders or files.read.sum_by):
        return run
    overrides = {**files.read.overrides, **placeholders}
    try:
        return files.bill(tariff, attrs.evolve(files.read, overrides=overrides, sum_by=None))
    except FileError as error:
        if error.code != "sum_by_needed":
            raise
        return run  # daily or hourly rows, which have no period until they are summed


@attrs.frozen(eq=False)
class Billed:
    """A run's results, each with its `row`, `billed` and `difference`."""

    bills: pl.DataFrame
    rows: pl.DataFrame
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
    return Billed(bills.with_columns(difference=pl.col("billed") - pl.col("total")), rows, warnings)


def has_several_bills_a_row(each_row: Run) -> bool:
    return bool(rows_of(each_row)["input_row"].is_duplicated().any())


def with_billed_for_a_row(run: Run, rows: pl.DataFrame, each_row: Run, *, summed: bool) -> Billed:
    """With a column for each month, a row has one amount, and its bills are checked as one.

    Once rows are summed, only the account says which amounts belong to which bills.
    """
    whole = "account" if summed else "row"
    given = rows_of(each_row).unique("input_row").group_by(whole).agg(pl.sum("billed").cast(MONEY))
    bills = (
        run.results.with_columns(run.rows)
        .group_by(whole, maintain_order=True)
        .agg(
            pl.col("row", "account", "customer_class").exclude(whole).first(),
            pl.min("period_start"),
            pl.max("period_end"),
            pl.sum("total").cast(MONEY),
            pl.col("notes")
            .drop_nulls()
            .unique(maintain_order=True)
            .str.join("; ")
            .replace("", None),
        )
        .join(given, on=whole, how="left", maintain_order="left")
    )
    rows = rows.with_columns(pl.first("row").over(whole))
    # A search for causes tells rows apart by their numbers.
    rows = rows.with_columns(input_row=pl.int_range(pl.len(), dtype=pl.UInt32))
    warning = f"each {whole}'s billed amount is checked against the sum of all its periods' bills"
    return Billed(
        bills.with_columns(difference=pl.col("billed") - pl.col("total")), rows, [warning]
    )
