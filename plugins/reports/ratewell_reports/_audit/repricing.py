"""Bills changed copies of the rows that a run understood."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from ratewell import MissingRatesError, ReadOptions, Run, Tariff, bill
from ratewell_reports._values import EXACT, MONEY, as_text

COPY = "#copy"
"""Rows that share this number are one bill."""
READINGS_TIMES = "#readings_times"
"""What a copy's readings are multiplied by, as text. With 0 it has none."""

_ID = "#id"
_CANONICAL = ReadOptions(decimal="point")


class Repricer:
    def __init__(self, tariff: Tariff, readings: pl.DataFrame | None) -> None:
        self.tariff, self.readings = tariff, readings
        self.missing_figures: dict[str, None] = {}
        self._on_day: dict[date | None, Tariff] = {None: tariff}

    def totals(
        self, copies: pl.DataFrame, day: date | None = None, apart: Sequence[str] = ()
    ) -> pl.DataFrame:
        """`COPY` and `amount`, for each copy that can be billed.

        One missing figure stops a whole run, so the copies are then billed again in groups, by
        each of the columns `apart` in turn.
        """
        try:
            run = self._run(copies, day, lines=False)
        except MissingRatesError as error:
            if apart:
                groups = copies.with_columns(pl.first(apart[0]).over(COPY).alias("#group"))
                parts = groups.partition_by("#group", include_key=False)
                return pl.concat(self.totals(part, day, apart[1:]) for part in parts)
            self.missing_figures |= dict.fromkeys(error.names)
            return pl.DataFrame(schema={COPY: pl.UInt32, "amount": MONEY})
        totals = run.results.select(_copy_number(), amount="total")
        if self.tariff.district.composite_column:
            totals = totals.group_by(COPY).agg(pl.sum("amount").cast(MONEY))
            totals = totals.join(run.rejects.select(_copy_number()), on=COPY, how="anti")
        return totals

    def lines(self, copies: pl.DataFrame) -> pl.DataFrame:
        lines = self._run(copies, None, lines=True).lines
        member = pl.col("account").str.splitn(":", 2).struct[1].alias("member")
        names = ("code", "description", "quantity", "rate", "amount")
        return lines.select(_copy_number(), member, *names)

    def _run(self, copies: pl.DataFrame, day: date | None, *, lines: bool) -> Run:
        if day and day not in self._on_day:
            self._on_day[day] = self.tariff.with_rates_of(day)
        composite = self.tariff.district.composite_column
        # A composite's members stay apart, each with its own readings, and are added up after.
        name = pl.format("{}:{}", COPY, "account") if composite else pl.col(COPY).cast(pl.String)
        copies = copies.with_columns(name.alias(_ID))
        cells = (
            pl.when(pl.col(each.name).is_not_null()).then(_ID).alias(each.name)
            if each.name == composite
            else pl.col(each.name)
            for each in self.tariff.columns
            if copies[each.name].null_count() < copies.height
        )
        accounts = copies.select(pl.col(_ID).alias("account"), *cells)
        readings = self._readings_of(copies)
        return bill(self._on_day[day], accounts, readings=readings, read=_CANONICAL, lines=lines)

    def _readings_of(self, copies: pl.DataFrame) -> pl.DataFrame | None:
        if self.readings is None:
            return None
        if READINGS_TIMES not in copies.columns:
            copies = copies.with_columns(pl.lit("1").alias(READINGS_TIMES))
        owners = copies.select(_ID, "account", pl.col(READINGS_TIMES).cast(EXACT)).unique(_ID)
        readings = owners.filter(pl.col(READINGS_TIMES) > 0).join(self.readings, on="account")
        use = as_text(pl.col("usage_hcf").cast(EXACT) * pl.col(READINGS_TIMES))
        readings = readings.select("period_start", "period_end", use, account=_ID)
        return readings if readings.height else None


def _copy_number() -> pl.Expr:
    return pl.col("account").str.extract(r"^(\d+)").cast(pl.UInt32).alias(COPY)
