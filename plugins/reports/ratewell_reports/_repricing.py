"""Bills changed copies of the rows that a run understood."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from ratewell import Column, MissingRatesError, ReadOptions, Run, Tariff, bill
from ratewell_reports._values import EXACT, MONEY, number_text

COPY = "#copy"
"""Rows that share this number are one bill."""
READINGS_TIMES = "#readings_times"
"""What a copy's readings are multiplied by, as text. Where it is null, it has none."""

_ID = "#id"
_PLACES_OF_USE = 12
"""Few enough that 3 x 0.333... is 1, and a half cent rounds as exact fractions would have it."""
_FEW_ROWS = 1000
"""With fewer, starting a run costs more than its bills do, so halving beats one run a group."""
_CANONICAL = ReadOptions(decimal="point")


class Repricer:
    def __init__(self, tariff: Tariff, readings: pl.DataFrame | None) -> None:
        self.tariff, self.readings = tariff, readings
        self.missing_figures: dict[str, None] = {}
        self._on_day: dict[date | None, Tariff] = {None: tariff}

    def totals(
        self, copies: pl.DataFrame, day: date | None = None, apart: Sequence[str] = ()
    ) -> pl.DataFrame:
        """Return `COPY` and `amount`, for each copy that can be billed.

        One missing figure stops a whole run, so the copies are then billed again in groups, by
        each of the columns `apart` in turn.
        """
        try:
            run = self.run(copies, day)
        except MissingRatesError as error:
            if apart:
                groups = copies.with_columns(pl.first(apart[0]).over(COPY).alias("#group"))
                parts = groups.partition_by("#group", include_key=False)
                if len(parts) > 2 and copies.height < _FEW_ROWS:
                    halves = (parts[: len(parts) // 2], parts[len(parts) // 2 :])
                    return pl.concat(self.totals(pl.concat(half), day, apart) for half in halves)
                return pl.concat(self.totals(part, day, apart[1:]) for part in parts)
            self.missing_figures |= dict.fromkeys(error.names)
            return pl.DataFrame(schema={COPY: pl.UInt32, "amount": MONEY})
        return self.totals_of(run)

    def totals_of(self, run: Run) -> pl.DataFrame:
        totals = run.results.select(_copy_number(), amount="total")
        if self.tariff.district.composite_column or totals[COPY].is_duplicated().any():
            totals = totals.group_by(COPY).agg(pl.sum("amount").cast(MONEY))
            totals = totals.join(run.rejects.select(_copy_number()), on=COPY, how="anti")
        return totals

    def lines(self, copies: pl.DataFrame) -> pl.DataFrame:
        return self.lines_of(self.run(copies, lines=True))

    def lines_of(self, run: Run) -> pl.DataFrame:
        member = pl.col("account").str.splitn(":", 2).struct[1].alias("member")
        names = ("code", "description", "quantity", "unit", "rate", "amount")
        return run.lines.select(_copy_number(), member, *names)

    def run(self, copies: pl.DataFrame, day: date | None = None, *, lines: bool = False) -> Run:
        composite = self.tariff.district.composite_column
        # A composite's members stay apart, each with its own readings, and are added up after.
        name = pl.format("{}:{}", COPY, "account") if composite else pl.col(COPY).cast(pl.String)
        copies = copies.with_columns(name.alias(_ID))
        filled = [column.name for column in self.tariff.columns if copies[column.name].count()]
        if composite and composite in filled:
            own_group = pl.when(pl.col(composite).is_not_null()).then(_ID)
            copies = copies.with_columns(own_group.alias(composite))
        accounts = copies.select(pl.col(_ID).alias("account"), *filled)
        readings = self._readings_of(copies)
        return bill(
            self.at_rates_of(day), accounts, readings=readings, read=_CANONICAL, lines=lines
        )

    def at_rates_of(self, day: date | None) -> Tariff:
        if day and day not in self._on_day:
            self._on_day[day] = self.tariff.with_rates_of(day)
        return self._on_day[day]

    def _readings_of(self, copies: pl.DataFrame) -> pl.DataFrame | None:
        if self.readings is None:
            return None
        if READINGS_TIMES not in copies.columns:
            copies = copies.with_columns(pl.lit("1").alias(READINGS_TIMES))
        owners = copies.select(_ID, "account", pl.col(READINGS_TIMES).cast(EXACT)).unique(_ID)
        readings = owners.filter(pl.col(READINGS_TIMES).is_not_null()).join(
            self.readings, on="account"
        )
        # The last column is in the district's own unit, and only that is exact.
        use = _scaled(self.readings.columns[-1], pl.col(READINGS_TIMES))
        readings = readings.select("period_start", "period_end", use, account=_ID)
        return readings if readings.height else None


def metered_use(tariff: Tariff) -> Column | None:
    """Return the column that holds the use in the bill's own period."""
    return next((use for use in _uses(tariff) if use.name.startswith("usage")), None)


def with_use_times(rows: pl.DataFrame, times: pl.Expr, tariff: Tariff) -> pl.DataFrame:
    """Copy each bill, under its own `row`, with all its use multiplied: its readings too."""
    times = times.cast(EXACT)
    uses = (
        _scaled(use.name, times, 0 if use.kind == "whole" else _PLACES_OF_USE)
        for use in _uses(tariff)
    )
    return rows.with_columns(*uses, pl.col("row").alias(COPY), times.alias(READINGS_TIMES))


def _uses(tariff: Tariff) -> list[Column]:
    return [column for column in tariff.columns if column.use and not column.many]


def _scaled(name: str, times: pl.Expr, places: int = _PLACES_OF_USE) -> pl.Expr:
    return number_text((pl.col(name).cast(EXACT) * times).round(places, mode="half_away_from_zero"))


def _copy_number() -> pl.Expr:
    return pl.col("account").str.extract(r"^(\d+)").cast(pl.UInt32).alias(COPY)
