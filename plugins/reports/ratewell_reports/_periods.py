"""Each row's period and months, even where the district bills without dates."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import Literal

import attrs
import polars as pl

from ratewell import (
    Account,
    Column,
    InputError,
    Message,
    Period,
    RatewellError,
    ReadOptions,
    Remedy,
    Tariff,
    read_date,
    read_records,
)
from ratewell_reports._files import not_own
from ratewell_reports._report.words import in_words
from ratewell_reports._values import EXACT, counted

START, END, MONTHS = "#start", "#end", "#months"

_ONE_DATE = ("usage_date", "bill_date", "read_date", "date")
# As text, so that a date which the bill does not need never rejects it.
_DATES = (
    Column(name="period_start", kind="text"),
    Column(name="period_end", kind="text"),
    Column(name="month", kind="text", aliases=("billing_month", "bill_month", "service_month")),
    *(Column(name=name, kind="text") for name in _ONE_DATE),
)
_MONTHS = Column(name="months", kind="number", maximum=36)
_DAY = pl.duration(days=1)
_STEPS_THAT_SHOW_A_CYCLE, _MOST_MONTHS = 3, 600
_ORDERS: tuple[Literal["month-first", "day-first"], ...] = ("month-first", "day-first")


@attrs.frozen(eq=False)
class Dated:
    rows: pl.DataFrame
    """With `START`, `END` and `MONTHS`, which are null where the file does not say."""
    warnings: Sequence[str] = ()


def is_dated(tariff: Tariff) -> bool:
    return {"period_start", "period_end"} <= {column.name for column in tariff.columns}


def has_months_column(tariff: Tariff) -> bool:
    numbers = (column for column in tariff.columns if column.kind in ("number", "whole"))
    return any(column.name == "months" and not column.many for column in numbers)


def period_columns(tariff: Tariff) -> list[Column]:
    """Return what to keep of a file whose district needs no dates."""
    return [] if is_dated(tariff) else not_own([*_DATES, _MONTHS], tariff)


def with_periods(rows: pl.DataFrame, tariff: Tariff, read: ReadOptions) -> Dated:
    kept = {column.name for column in period_columns(tariff)} & set(rows.columns)
    nothing = pl.lit(None, pl.Date)
    dated = Dated(rows.with_columns(nothing.alias(START), nothing.alias(END)))
    if is_dated(tariff):
        start, end = (pl.col(name).str.to_date("%F") for name in ("period_start", "period_end"))
        dated = Dated(rows.with_columns(start.alias(START), end.alias(END)))
    elif kept:
        dated = _from_kept(rows, kept, tariff, read) or dated
    months = _months(dated.rows, pl.col(END) - pl.col(START)).cast(EXACT)
    if has_months_column(tariff) or "months" in kept:
        months = pl.col("months").cast(EXACT).fill_null(months)
    return attrs.evolve(dated, rows=dated.rows.with_columns(months.alias(MONTHS)))


def bills_with_periods(bills: pl.DataFrame, rows: pl.DataFrame, tariff: Tariff) -> pl.DataFrame:
    if is_dated(tariff):
        return bills
    periods = rows.group_by("row").agg(period_start=pl.min(START), period_end=pl.max(END))
    return bills.update(periods, on="row")


def _from_kept(
    rows: pl.DataFrame, kept: set[str], tariff: Tariff, read: ReadOptions
) -> Dated | None:
    if {"period_start", "period_end"} <= kept:
        cells = pl.concat([rows["period_start"], rows["period_end"]])
        days, warnings = _days(cells, read)
        start, end = _looked_up("period_start", days), _looked_up("period_end", days)
        end = end - _DAY if read.read_to_read else end
        start, end = (pl.when(start <= end).then(day) for day in (start, end))
        dated = Dated(rows.with_columns(start.alias(START), end.alias(END)), warnings)
        return _with_undated_named(dated, "the period's start and end")
    name = next((name for name in ("month", *_ONE_DATE, "period_start") if name in kept), None)
    if name is None:
        return None
    days, warnings = _days(rows[name], read)
    if days and name != "month":
        dated = _until_the_next(rows.with_columns(_looked_up(name, days).alias(START)), name)
        dated = Dated(dated.rows, [*warnings, *dated.warnings])
    else:
        start = _looked_up(name, _first_days(rows[name], tariff, read))
        dated = Dated(rows.with_columns(start.alias(START), start.dt.month_end().alias(END)))
    return _with_undated_named(dated, in_words(name))


def _with_undated_named(dated: Dated, columns: str) -> Dated:
    undated = dated.rows.filter(pl.col(START).is_null())["input_row"]
    if undated.is_empty():
        return dated
    warning = (
        f"no period can be read from {columns} on {counted(undated.len(), 'row')}, the first of "
        f"them row {undated[0]}; those bills are taken as undated"
    )
    return Dated(dated.rows, [*dated.warnings, warning])


def _until_the_next(rows: pl.DataFrame, name: str) -> Dated:
    """End a bill that has one date at the account's next, or after one cycle if that is late."""
    days = rows.select("account", START).drop_nulls().unique().sort("account", START)
    days = days.with_columns(last=pl.col(START).shift(-1).over("account") - _DAY)
    days = days.with_columns(step=_months(days, pl.col("last") - pl.col(START)))
    step = pl.col("step")
    usual = step.quantile(0.5, "lower").cast(pl.Int64)
    everyones = days.select(usual).item() or 1
    own = pl.when(step.count() >= _STEPS_THAT_SHOW_A_CYCLE).then(usual).over("account")
    cycle = own.fill_null(everyones)
    due = pl.col(START).dt.offset_by(pl.format("{}mo", cycle)) - _DAY
    days = days.select(
        "account", START, pl.when(step <= cycle).then("last").otherwise(due).alias(END)
    )
    warning = (
        f"each bill is taken to run from its {in_words(name)} to the account's next, as a rule for "
        f"{counted(everyones, 'month')}; columns for the period's start and end would say exactly"
    )
    return Dated(
        rows.join(days, on=("account", START), how="left", maintain_order="left"), [warning]
    )


def _months(rows: pl.DataFrame, first_to_last: pl.Expr) -> pl.Expr:
    days = first_to_last.dt.total_days()
    lengths = rows.select(days.drop_nulls().unique()).to_series()
    by_length = {n: Period(date.min, date.fromordinal(n + 1)).months for n in lengths}
    return days.replace_strict(by_length, default=None, return_dtype=pl.Int64)


def _days(cells: pl.Series, read: ReadOptions) -> tuple[dict[str, date], list[str]]:
    """Read the cells that are dates, in the order of day and month that reads the most of them."""
    ways: list[dict[str, date]] = []
    orders = (read.dates,) if read.dates else _ORDERS
    for order in orders:
        ways.append({})
        for text in cells.drop_nulls().unique():
            with suppress(InputError):
                ways[-1][text] = read_date(text, cells.name, order)
    warnings: list[str] = []
    if ways[0] != ways[-1] and len(ways[0]) == len(ways[-1]):
        remedy = Remedy("read the day first", "dates", "day-first")
        cause = f"{in_words(cells.name)} is read month first"
        warnings.append(Message(cause, "date_order", remedies=[remedy]))
    return max(ways, key=len), warnings


def _first_days(cells: pl.Series, tariff: Tariff, read: ReadOptions) -> dict[str, date]:
    """Read the cells that are months, as a bill's own `month` is."""
    found, spelling = {}, ReadOptions(dates=read.dates)
    for text in cells.drop_nulls().value_counts(sort=True).to_series().head(_MOST_MONTHS):
        with suppress(RatewellError):
            for period in read_records(tariff, Account, [{"month": text}], read=spelling)[0]:
                found[text] = period.period_start
    return found


def _looked_up(name: str, days: Mapping[str, date]) -> pl.Expr:
    return pl.col(name).replace_strict(days, default=None, return_dtype=pl.Date)
