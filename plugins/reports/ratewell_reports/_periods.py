"""Each row's period and months, even where the district bills without dates."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date

import attrs
import polars as pl

from ratewell import (
    Account,
    Column,
    InputError,
    Period,
    ReadOptions,
    Tariff,
    read_date,
    read_records,
)
from ratewell_reports._files import not_own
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
_STEPS_THAT_SHOW_A_CYCLE = 3


@attrs.frozen(eq=False)
class Dated:
    rows: pl.DataFrame
    """With `START`, `END` and `MONTHS`, which are null where the file does not say."""
    warnings: Sequence[str] = ()


def is_dated(tariff: Tariff) -> bool:
    return {"period_start", "period_end"} <= {each.name for each in tariff.columns}


def has_months_column(tariff: Tariff) -> bool:
    numbers = (each for each in tariff.columns if each.kind in ("number", "whole"))
    return any(each.name == "months" and not each.many for each in numbers)


def period_columns(tariff: Tariff) -> list[Column]:
    """What to keep of a file whose district needs no dates."""
    return [] if is_dated(tariff) else not_own([*_DATES, _MONTHS], tariff)


def with_periods(rows: pl.DataFrame, tariff: Tariff, read: ReadOptions) -> Dated:
    kept = {each.name for each in period_columns(tariff)} & set(rows.columns)
    nothing = pl.lit(None, pl.Date)
    dated = Dated(rows.with_columns(nothing.alias(START), nothing.alias(END)))
    if is_dated(tariff):
        start, end = (pl.col(name).str.to_date("%F") for name in ("period_start", "period_end"))
        dated = Dated(rows.with_columns(start.alias(START), end.alias(END)))
    elif kept:
        try:
            dated = _from_kept(rows, kept, tariff, read) or dated
        except InputError as error:
            dated = Dated(dated.rows, [f"the bills are taken as undated, since {error}"])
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
        days = _days(pl.concat([rows["period_start"], rows["period_end"]]), read)
        start, end = _looked_up("period_start", days), _looked_up("period_end", days)
        end = end - _DAY if read.read_to_read else end
        start, end = (pl.when(start <= end).then(each) for each in (start, end))
        return Dated(rows.with_columns(start.alias(START), end.alias(END)))
    name = next((each for each in ("month", *_ONE_DATE, "period_start") if each in kept), None)
    if name is None:
        return None
    if name != "month":
        with suppress(InputError):
            first = _looked_up(name, _days(rows[name], read))
            return _until_the_next(rows.with_columns(first.alias(START)), name)
    start = _looked_up(name, _first_days(rows[name], tariff, read))
    return Dated(rows.with_columns(start.alias(START), start.dt.month_end().alias(END)))


def _until_the_next(rows: pl.DataFrame, name: str) -> Dated:
    """A bill with one date lasts until the account's next, or for one cycle if that is late."""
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
        f"each bill is taken to run from its {name} to the account's next, as a rule for "
        f"{counted(everyones, 'month')}; columns period_start and period_end would say exactly"
    )
    return Dated(
        rows.join(days, on=("account", START), how="left", maintain_order="left"), [warning]
    )


def _months(rows: pl.DataFrame, first_to_last: pl.Expr) -> pl.Expr:
    days = first_to_last.dt.total_days()
    lengths = rows.select(days.drop_nulls().unique()).to_series()
    by_length = {n: Period(date.min, date.fromordinal(n + 1)).months for n in lengths}
    return days.replace_strict(by_length, default=None, return_dtype=pl.Int64)


def _days(cells: pl.Series, read: ReadOptions) -> dict[str, date]:
    texts = cells.drop_nulls().unique(maintain_order=True)
    with suppress(InputError):
        return {each: read_date(each, cells.name, read.dates or "month-first") for each in texts}
    return {each: read_date(each, cells.name, read.dates or "day-first") for each in texts}


def _first_days(cells: pl.Series, tariff: Tariff, read: ReadOptions) -> dict[str, date]:
    months = cells.drop_nulls().unique(maintain_order=True).alias("month")
    try:
        periods, _ = read_records(
            tariff, Account, months.to_frame(), read=ReadOptions(dates=read.dates)
        )
    except InputError:
        raise InputError("has values that are neither dates nor months", cells.name) from None
    return {text: each.period_start for text, each in zip(months, periods, strict=True)}


def _looked_up(name: str, days: Mapping[str, date]) -> pl.Expr:
    return pl.col(name).replace_strict(days, default=None, return_dtype=pl.Date)
