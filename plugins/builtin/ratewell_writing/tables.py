"""A table that is put together a slice at a time, so that it never has to fit in memory."""

from collections.abc import Callable, Iterator, Mapping
from typing import TypeAlias

import attrs
import polars as pl

from ratewell._records.display import SHOWN_PLACES

Prepare = Callable[[pl.DataFrame], pl.DataFrame]

SHARED = "#shared"
MONEY, QUANTITY = pl.Decimal(38, 2), pl.Decimal(38, SHOWN_PLACES)

_SLICE_ROWS = 250_000


@attrs.frozen
class Table:
    """Each of `rows` takes its further columns from the row of `shared` that its `SHARED` names.

    With `lines`, it becomes one row for each line that has the same `SHARED`.
    """

    rows: pl.DataFrame
    shared: pl.DataFrame | None = None
    order: tuple[str, ...] = ()
    lines: pl.DataFrame | None = None

    def slices(self, prepare: Prepare = lambda frame: frame) -> Iterator[pl.DataFrame]:
        """`prepare` works column by column, so it need see each shared row only once."""
        shared = self.shared
        are_few = shared is not None and shared.height <= _SLICE_ROWS
        if shared is not None and are_few:
            shared = prepare(as_strings(shared)).rechunk()
        for rows in self.rows.iter_slices(_SLICE_ROWS) if self.rows.height else [self.rows]:
            joined = prepare(rows)
            if shared is not None:
                own = shared[rows[SHARED]]
                joined = joined.hstack(own if are_few else prepare(as_strings(own)))
            if self.lines is not None:
                lines = self.lines.filter(pl.col(SHARED).is_in(rows[SHARED].unique().implode()))
                joined = joined.join(prepare(lines), on=SHARED, maintain_order="left_right")
            yield joined.select(pl.selectors.by_name(self.order)) if self.order else joined

    def frame(self) -> pl.DataFrame:
        return pl.concat(self.slices())


Tables: TypeAlias = pl.DataFrame | Table | Mapping[str, pl.DataFrame | Table]
"""One table, or several by their sheets' titles."""


def as_sheets(tables: Tables) -> dict[str, Table]:
    titled = tables if isinstance(tables, Mapping) else {"results": tables}
    return {name: each if isinstance(each, Table) else Table(each) for name, each in titled.items()}


def first_table(tables: Tables) -> Table:
    return next(iter(as_sheets(tables).values()))


def as_strings(frame: pl.DataFrame) -> pl.DataFrame:
    """Words that were stored once, as plain text again."""
    return frame.with_columns(pl.selectors.categorical().cast(pl.String))
