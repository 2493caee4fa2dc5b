"""A table that is put together a slice at a time, so that it never has to fit in memory."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeAlias

import attrs
import polars as pl

from ratewell._records.display import SHOWN_PLACES

Prepare: TypeAlias = Callable[[pl.DataFrame], pl.DataFrame]
"""Makes cells ready to be written. It must treat each cell by itself."""

SHARED = "#shared"
MONEY = pl.Decimal(38, 2)
QUANTITY = pl.Decimal(38, SHOWN_PLACES)

_SLICE_ROWS = 250_000


def _unchanged(frame: pl.DataFrame) -> pl.DataFrame:
    return frame


@attrs.frozen
class Table:
    """Each of `rows` takes its further columns from the row of `shared` that its `SHARED` names.

    With `lines`, it becomes one row for each line that has the same `SHARED`.
    """

    rows: pl.DataFrame
    shared: pl.DataFrame | None = None
    order: tuple[str, ...] = ()
    """The columns to give. Without it, all are given."""
    lines: pl.DataFrame | None = None

    def slices(self, prepare: Prepare = _unchanged) -> Iterator[pl.DataFrame]:
        """Yield the table in parts: one at least, so that an empty table has its columns."""
        prepared_once = None
        if self.shared is not None and self.shared.height <= _SLICE_ROWS:
            prepared_once = prepare(without_categories(self.shared)).rechunk()
        for rows in slices_of(self.rows):
            part = prepare(rows)
            if prepared_once is not None:
                part = part.hstack(prepared_once[rows[SHARED]])
            elif self.shared is not None:
                part = part.hstack(prepare(without_categories(self.shared[rows[SHARED]])))
            if self.lines is not None:
                lines = self.lines.filter(pl.col(SHARED).is_in(rows[SHARED].unique().implode()))
                part = part.join(prepare(lines), on=SHARED, maintain_order="left_right")
            yield part.select(pl.selectors.by_name(self.order)) if self.order else part

    def frame(self) -> pl.DataFrame:
        """Return the whole table."""
        return pl.concat(self.slices())


Tables: TypeAlias = pl.DataFrame | Table | Mapping[str, pl.DataFrame | Table]
"""One table, or several by their sheets' titles."""


def as_sheets(tables: Tables) -> dict[str, Table]:
    """Return one table or several in one form: each as a `Table`, by its title."""
    if not isinstance(tables, Mapping):
        tables = {"results": tables}
    sheets = {}
    for title, table in tables.items():
        sheets[title] = table if isinstance(table, Table) else Table(table)
    return sheets


def first_table(tables: Tables) -> Table:
    return next(iter(as_sheets(tables).values()))


def slices_of(frame: pl.DataFrame) -> Iterable[pl.DataFrame]:
    """Return a frame in parts. An empty one is its own only part."""
    return frame.iter_slices(_SLICE_ROWS) if frame.height else [frame]


def without_categories(frame: pl.DataFrame) -> pl.DataFrame:
    """Turn words that were stored once back into plain text."""
    return frame.with_columns(pl.selectors.categorical().cast(pl.String))


def spelt_out(frame: pl.DataFrame) -> pl.DataFrame:
    """Return a frame with its decimals and dates as text."""
    return pl.DataFrame([column_spelt_out(column) for column in frame])


def column_spelt_out(column: pl.Series) -> pl.Series:
    """Spell decimals and dates. Money keeps its two places; other decimals lose idle zeros."""
    if column.dtype not in (pl.Decimal, pl.Date):
        return column
    texts = column.cast(pl.String)
    if not isinstance(column.dtype, pl.Decimal) or column.dtype.scale <= MONEY.scale:
        return texts
    if column.name == "rate":
        return texts.str.replace(r"(\.\d\d\d*?)0*$", "${1}")  # two places at least, like a price
    return texts.str.strip_chars_end("0").str.strip_suffix(".")
