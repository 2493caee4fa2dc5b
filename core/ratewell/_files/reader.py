"""The one reader: every input becomes chunks of text under our own column names."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain

import polars as pl

from ratewell._files.filling import our_columns
from ratewell._files.formats.detection import Source, open_table
from ratewell._files.formats.raw import (
    FAULT,
    FAULT_COLUMN,
    FAULT_VALUE,
    OVERFLOW,
    RawTable,
    cell_name,
    check_size,
)
from ratewell._files.furniture import Furniture
from ratewell._files.labels import with_faults, with_ids, with_label
from ratewell._files.matching import REJECT_COLUMNS, Wanted, fit_headers
from ratewell._files.spellings import survey
from ratewell._inputs.cells import Spelling
from ratewell._inputs.options import ReadOptions


class Reader:
    """A chunk has `ROW`, `ID`, the file's own cells, and a column for each of `names` and labels.

    A row that is wrong before any hook sees it has `FAULT`, `FAULT_COLUMN` and `FAULT_VALUE`.
    """

    def __init__(self, table: RawTable, wanted: Wanted, options: ReadOptions) -> None:
        self.table, self.wanted, self.options = table, wanted, options
        self.fit = fit_headers(table, wanted, options)
        given = {*self.fit.places, *self.fit.defaults, *self.fit.overrides}
        self._given = [column for column in wanted.columns if column.name in given]
        self.names = [each.name for each in wanted.layout.accepted if each.name in given]
        self.labels = [each for each in wanted.labels if each.name in given]
        self.spellings: dict[str, Spelling] = {}
        self.rows_read = 0

    def chunks(self) -> Iterator[pl.DataFrame]:
        """Each chunk in turn. The whole file has been surveyed before the first is given."""
        remaining = self._within_limits(self.table.chunks())
        first = [
            frame for frame in (next(remaining, None), next(remaining, None)) if frame is not None
        ]
        from_file = [each for each in self._given if each.name in self.fit.places]
        from_file = [each for each in from_file if each.name not in self.fit.overrides]
        cells = {each.name: cell_name(self.fit.places[each.name]) for each in from_file}
        one_chunk = len(first) < 2
        everything = (frame.select(**cells) for frame in chain(first, remaining))
        self.spellings = survey(everything, from_file, self.table, self.options)
        if not one_chunk:
            first.clear()
        furniture = Furniture(self.table, self.wanted, self.fit)
        for frame in first if one_chunk else self.table.chunks():
            frame = self._under_our_names(furniture.removed_from(frame))
            self.rows_read += frame.height
            yield frame
        furniture.say_what_was_skipped()

    def _under_our_names(self, frame: pl.DataFrame) -> pl.DataFrame:
        absent = [name for name in (FAULT, FAULT_COLUMN, FAULT_VALUE) if name not in frame.columns]
        frame = frame.with_columns(
            **our_columns(self.wanted, self.fit, self.spellings, self.options),
            **dict.fromkeys(absent, pl.lit(None, pl.String)),
        )
        if {OVERFLOW, *REJECT_COLUMNS} <= set(self.table.headers):
            cells = frame[cell_name(self.table.headers.index(OVERFLOW))]
            cause = "holds cells that did not fit the header; put the row right, and empty this"
            frame = with_faults(frame, cells.fill_null("") != "", OVERFLOW, cause, cells)
        if self.wanted.id:
            frame = with_ids(frame, self.wanted.id.name)
        for label in self.labels:
            frame = with_label(frame, label, self.spellings.get(label.name, Spelling()))
        return frame

    def _within_limits(self, frames: Iterator[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        """A workbook or Parquet file stores a repeated text once, so measure it unpacked."""
        size = 0
        for frame in frames:
            if not self.table.separator:
                lengths = pl.col(pl.String).str.len_bytes().cast(pl.Int64).sum()
                size += sum(frame.select(lengths, pl.len()).row(0))
                check_size(self.table.name, self.options, size=size)
            yield frame

    def whole(self) -> pl.DataFrame | None:
        """Every row at once, for rows that belong together; None if there are none."""
        frames = list(self.chunks())
        return pl.concat(frames, rechunk=True) if self.rows_read else None


@contextmanager
def open_reader(source: Source, wanted: Wanted, options: ReadOptions) -> Iterator[Reader]:
    with open_table(source, options, wanted.score(options), wanted.role) as table:
        yield Reader(table, wanted, options)
