"""What was billed: one amount for each bill, however many rows the bill has."""

import re
from collections.abc import Collection, Mapping
from decimal import Decimal

import attrs
import polars as pl

from ratewell import Column, FileError, Message, ReadOptions, Run, Tariff
from ratewell_reports._files import Files, rows_of
from ratewell_reports._repricing import metered_use
from ratewell_reports._values import MONEY, counted

_LARGEST_BILL = 10**12
_NEGATIVE = r"(?i)^\s*[^\w\s(]?\s*[-\u2212\u2013(].*\d|\d\s*(-|cr)\s*$"
_SIGNS = r"(?i)[-\u2212\u2013()]|cr\s*$"


def billed_column(tariff: Tariff, read: ReadOptions) -> Column:
    """Return the column. Where rows can share a bill, any may leave the amount to another."""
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


@attrs.frozen(eq=False)
class EachRow:
    """A run with every row's own period and amount: not summed, nor refused for a negative use."""

    run: Run
    has_true_uses: bool = True
    """False where every use had to be replaced, for the rows to be read at all."""
    negative_uses: Collection[int] = ()
    """The rows whose use the run has without its minus sign."""

    @property
    def has_several_bills_a_row(self) -> bool:
        return bool(rows_of(self.run)["input_row"].is_duplicated().any())


def row_by_row(files: Files, tariff: Tariff, run: Run) -> EachRow:
    """Bill the file again where `run` has summed rows, or has refused what may be cancellations."""
    read = attrs.evolve(files.read, sum_by=None)
    if files.read.sum_by:
        try:
            run = files.bill(tariff, read)
        except FileError as error:
            if error.code != "sum_by_needed":
                raise
            return EachRow(run)  # daily or hourly rows, which have no period until they are summed
    refused = _refused_with_a_minus(run)
    use, column = metered_use(tariff), pl.col("column")
    numbers = {own.name for own in tariff.columns if own.kind in ("number", "whole") and own != use}
    placeholders: dict[str, object] = dict.fromkeys(set(refused["column"]) & numbers, 1)
    for_use = refused.filter(column.str.starts_with("usage") | (column == "current_read"))
    if use is None or for_use.is_empty():
        return EachRow(_billed_with(placeholders, files, tariff, read) if placeholders else run)

    if for_use.select(((column != "current_read") & _is_negative(pl.col("value"))).all()).item():
        translations = {name: dict(cells) for name, cells in read.map.items()}
        for name, cell in for_use.select("column", "value").iter_rows():
            translations.setdefault(name, {})[cell] = re.sub(_SIGNS, "", cell).strip()
        unsigned = _billed_with(placeholders, files, tariff, attrs.evolve(read, map=translations))
        return EachRow(unsigned, negative_uses=set(for_use["row"]))

    placeholders[use.name] = 1
    if tariff.unit:
        placeholders["usage_unit"] = tariff.unit.name
    return EachRow(_billed_with(placeholders, files, tariff, read), has_true_uses=False)


def _billed_with(
    values: Mapping[str, object], files: Files, tariff: Tariff, read: ReadOptions
) -> Run:
    return files.bill(tariff, attrs.evolve(read, overrides={**read.overrides, **values}))


def _refused_with_a_minus(run: Run) -> pl.DataFrame:
    """Return the `row`, `column` and `value` of each reject that has a negative cell."""
    rejects = run.rejects
    has_a_minus = pl.any_horizontal(False, _is_negative(pl.nth(range(4, rejects.width))))
    return rejects.filter(has_a_minus).select(row=pl.nth(0), column=pl.nth(1), value=pl.nth(2))


def _is_negative(cell: pl.Expr) -> pl.Expr:
    return cell.cast(pl.String).str.contains(_NEGATIVE).fill_null(False)


@attrs.frozen(eq=False)
class Billed:
    """A run's results, each with its `row`, `billed` and `difference`."""

    bills: pl.DataFrame
    rows: pl.DataFrame
    warnings: list[Message]


def with_billed(bills: pl.DataFrame, rows: pl.DataFrame, carried: Mapping[int, Decimal]) -> Billed:
    """Give each bill its amount. `carried` are further amounts, by the row that takes them."""
    warnings: list[Message] = []
    if rows.is_empty():
        bills = bills.clear()
    if rows.height > bills.height:
        bills, warnings = _with_one_amount(bills, rows)
    if carried:
        extra = pl.col("input_row").replace_strict(carried, default=0, return_dtype=MONEY)
        extras = rows.group_by("row").agg(extra=extra.sum())
        bills = bills.join(extras, on="row", maintain_order="left")
        bills = bills.with_columns((pl.col("billed") + pl.col("extra")).cast(MONEY))
    return Billed(bills.with_columns(difference=pl.col("billed") - pl.col("total")), rows, warnings)


def _with_one_amount(bills: pl.DataFrame, rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Message]]:
    """Add up the amounts on a bill's rows, unless each row repeats the whole."""
    amounts = (
        rows.drop_nulls("billed")
        .group_by("row")
        .agg(
            added=pl.sum("billed").cast(MONEY),
            several=pl.len() > 1,
            alike=pl.min("billed") == pl.max("billed"),
        )
    )
    bills = bills.join(amounts, on="row", how="left", maintain_order="left")
    # Equal amounts can be either, and a wrong guess would be out by a whole multiple.
    miss_if_once = (pl.col("billed") - pl.col("total")).abs()
    miss_if_added = (pl.col("added") - pl.col("total")).abs()
    is_repeated = pl.col("alike") & (miss_if_once < miss_if_added)
    warnings = []
    if once := bills.filter("several", is_repeated).height:
        cause = (
            f"on {counted(once, 'bill')} of several rows, the same billed amount is repeated, "
            "and is counted once"
        )
        warnings.append(Message(cause, "billed_once"))
    if added := bills.filter("several", ~is_repeated).height:
        cause = f"on {counted(added, 'bill')} of several rows, the rows' billed amounts are added"
        warnings.append(Message(cause, "billed_added"))
    billed = pl.when(is_repeated).then("billed").otherwise("added")
    return bills.with_columns(billed=billed), warnings


def with_billed_for_a_row(run: Run, rows: pl.DataFrame, each_row: Run, *, summed: bool) -> Billed:
    """Check a row's bills as one, in a file with a column for each month.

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
    bills = bills.with_columns(difference=pl.col("billed") - pl.col("total"))
    return Billed(bills, rows, [Message(warning, "billed_for_a_row")])
