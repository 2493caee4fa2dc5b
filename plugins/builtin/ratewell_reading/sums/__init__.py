"""Sums: an account's rows that are parts of one bill become one row.

Polars first adds up the rows that differ only in their dates and amounts, so that ten million
hourly rows leave few parts. Only a bill whose parts differ otherwise is put together in Python.
"""

import polars as pl

from ratewell_reading.formats.raw import ROW
from ratewell_reading.ids import ID
from ratewell_reading.rows import FileRows
from ratewell_reading.shapes.search import LATER_THAN_ANY_DAY
from ratewell_reading.sums.adding import ODD, REPEAT, Adder
from ratewell_reading.sums.grouping import BILL, FROM, HEAD, KEY, TO, Grouping, day_number
from ratewell_reading.sums.joining import NOTE, PartJoiner
from ratewell_text.layout import PERIOD_COLUMNS


class Sums:
    def __init__(self, reader: FileRows, by: str) -> None:
        self._reader, self._grouping = reader, Grouping(reader, by)
        self._adder = Adder(reader, self._grouping.dates)
        self._heads = pl.DataFrame()
        self.joiner = PartJoiner(reader, [column.name for column in self._adder.added])

    def rows(self) -> pl.DataFrame | None:
        """Return a row for each bill, as a reader's chunk; None if the file has no rows."""
        chunks = (chunk for chunk in self._reader.file_chunks() if chunk.height)
        added_up = [self._adder.by_period(self._grouping.keyed(chunk)) for chunk in chunks]
        if not added_up:
            return None
        parts = pl.concat(added_up).sort(ROW)
        del added_up
        # A row whose dates cannot be read might belong to any of its account's bills.
        placed = pl.when(pl.col(KEY).is_not_null().all().over(ID)).then(KEY)
        key = placed if parts[KEY].has_nulls() else pl.col(KEY)
        heads = parts.with_columns(key).select(pl.col(ROW).first().over(BILL).alias(HEAD))
        parts = parts.hstack(heads)
        self._heads = parts.select(*BILL, HEAD).unique()
        spans, parts = _spans(parts), self._adder.across_periods(parts)
        is_plain = ~pl.col(HEAD).is_duplicated() & pl.col(ODD).is_null()
        joined = self.joiner.joined(parts.filter(~is_plain))
        bills = pl.concat([parts.filter(is_plain), joined], how="diagonal").sort(ROW)
        bills = bills.drop(FROM, TO, REPEAT).join(spans, on=HEAD, maintain_order="left")
        return self._with_periods(bills)

    def members(self, heads: pl.Series) -> pl.DataFrame:
        """Read the file again for its own rows in these sums, each with its `HEAD`."""
        wanted = self._heads.filter(pl.col(HEAD).is_in(heads.implode()))
        in_account = pl.col(ID).is_in(wanted[ID].implode()).fill_null(True)
        found = [
            self._grouping.keyed(chunk.filter(in_account)).join(wanted, BILL, nulls_equal=True)
            for chunk in self._reader.file_chunks()
        ]
        return pl.concat(found).sort(ROW)

    def _with_periods(self, bills: pl.DataFrame) -> pl.DataFrame:
        """Give each bill its first and last day, written as the file's options would have it."""
        end = pl.col(TO) + pl.duration(days=int(self._reader.options.read_to_read))
        days = zip(PERIOD_COLUMNS, (pl.col(FROM), end), strict=True)
        gap = pl.col("#gap")
        gaps = pl.when(gap > 0).then(pl.format("days of this period that no row covers: {}", gap))
        repeat = pl.when(REPEAT).then(pl.lit("repeated rows on this bill: each one is added"))
        return bills.drop(self._grouping.dates).with_columns(
            *(day.cast(pl.String).alias(name) for name, day in days if self._grouping.dates),
            gaps.alias(NOTE + "days_not_covered"),
            repeat.alias(NOTE + "repeated_rows"),
        )


def _spans(parts: pl.DataFrame) -> pl.DataFrame:
    """Return each bill's first and last day, and how many days between them no part covers."""
    # With each bill's days after all of the bill's before, one running maximum serves them all.
    offset = pl.col(HEAD).cast(pl.Int64) * LATER_THAN_ANY_DAY
    covered_to = (offset + day_number(TO)).cum_max().shift()
    gap = pl.when(pl.col(HEAD) == pl.col(HEAD).shift()).then(
        offset + day_number(FROM) - covered_to - 1
    )
    ordered = parts.select(HEAD, FROM, TO, REPEAT).sort(HEAD, FROM)
    return (
        ordered.with_columns(gap.clip(0).alias("#gap"))
        .group_by(HEAD)
        .agg(pl.col(FROM).min(), pl.col(TO).max(), pl.col("#gap").sum(), pl.col(REPEAT).any())
    )
