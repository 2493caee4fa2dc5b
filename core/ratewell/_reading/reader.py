"""The one reader: every input becomes chunks of text under our own column names."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain

import polars as pl

from ratewell._inputs.cells import Spelling
from ratewell._inputs.options import ReadOptions
from ratewell._inputs.rows import RowReader
from ratewell._reading.formats.day_numbers import with_days_from_1904
from ratewell._reading.formats.detection import Source, open_table
from ratewell._reading.formats.raw import (
    OVERFLOW,
    ROW,
    RawTable,
    cell_name,
    check_size,
)
from ratewell._reading.given_options import ignored_places
from ratewell._reading.headers import (
    REJECT_COLUMNS,
    ExpectedColumns,
    map_headers,
    naming_own_options,
)
from ratewell._reading.ids import with_fault_columns, with_faults, with_ids, with_plain_column
from ratewell._reading.ledger_signs import LedgerSurvey
from ratewell._reading.set_values import our_columns
from ratewell._reading.shapes import reshaped
from ratewell._reading.shapes.sums import Sums
from ratewell._reading.skipped_rows import SkippedRows
from ratewell._reading.spellings import survey


class Reader:
    """A chunk has `ROW`, `ID`, the file's own cells, and a column for each of `names`, `also_read`.

    A row that is wrong before any hook sees it has `FAULT`, `FAULT_COLUMN` and `FAULT_VALUE`.
    """

    def __init__(self, table: RawTable, expected: ExpectedColumns, options: ReadOptions) -> None:
        with naming_own_options(table, expected):
            self.shape = reshaped(table, expected, options)
            table, options = self.shape.table, self.shape.options
            self.mapping = map_headers(table, expected, options)
        self.table, self.expected, self.options = table, expected, options
        given = {*self.mapping.places, *self.mapping.defaults, *self.mapping.overrides}
        self.given = [column for column in expected.columns if column.name in given]
        self.names = [each.name for each in expected.layout.accepted if each.name in given]
        self.also_read = [each for each in expected.also_read if each.name in given]
        self.spellings: dict[str, Spelling] = {}
        self.rows_read = 0
        layout = expected.layout
        self.ledger: LedgerSurvey | None = None
        if layout.is_ledger:
            taken = {self.mapping.places.get(column.name) for column in layout.columns}
            taken |= ignored_places(table, options.ignore, {})
            spare = {at: header for at, header in enumerate(table.headers) if at not in taken}
            self.ledger = LedgerSurvey(layout, spare, table.warn)
        self.sums = Sums(self, options.sum_by) if options.sum_by and expected.id else None

    def chunks(self) -> Iterator[pl.DataFrame]:
        """Each chunk in turn. With --sum-by there is one, and it lacks the file's own cells."""
        if self.ledger:
            yield from self.ledger.checked(self.file_chunks(), lambda: self.spellings)
        elif self.sums is None:
            yield from self.file_chunks()
        elif (bills := self.sums.rows()) is not None:
            self.names = [c.name for c in self.expected.layout.accepted if c.name in bills.columns]
            yield bills

    def file_chunks(self) -> Iterator[pl.DataFrame]:
        """The file's own rows. All of it has been surveyed before the first chunk is given."""
        self.rows_read = 0
        remaining = self._within_limits(self.table.chunks())
        first = [
            frame for frame in (next(remaining, None), next(remaining, None)) if frame is not None
        ]
        from_file = [each for each in self.given if each.name in self.mapping.places]
        from_file = [each for each in from_file if each.name not in self.mapping.overrides]
        cells = {each.name: cell_name(self.mapping.places[each.name]) for each in from_file}
        one_chunk = len(first) < 2
        everything = (frame.select(**cells) for frame in chain(first, remaining))
        self.spellings = survey(everything, from_file, self.table, self.options)
        if not one_chunk:
            first.clear()
        skipped = SkippedRows(self.table, self.expected, self.mapping)
        dates = [cells[c.name] for c in from_file if c.kind == "date" or c.name == "month"]
        in_file = pl.col(ROW) // self.shape.rows_in_a_row
        for frame in first if one_chunk else self.table.chunks():
            if self.options.skip_rows:
                frame = frame.filter(~in_file.is_in(list(self.options.skip_rows)))
            frame = with_days_from_1904(skipped.removed_from(frame), dates, self.table)
            frame = self._under_our_names(frame)
            self.rows_read += frame.height
            yield frame
        self.rows_read += self.shape.rows_set_aside[0]
        skipped.say_what_was_skipped()

    def _under_our_names(self, frame: pl.DataFrame) -> pl.DataFrame:
        ours = our_columns(self.expected, self.mapping, self.spellings, self.options)
        frame = with_fault_columns(frame).with_columns(**ours)
        if {OVERFLOW, *REJECT_COLUMNS} <= set(self.table.headers):
            cells = frame[cell_name(self.table.headers.index(OVERFLOW))]
            cause = "holds cells that did not fit the header; put the row right, and empty this"
            frame = with_faults(frame, cells.fill_null("") != "", OVERFLOW, cause, cells)
        if self.expected.id:
            frame = with_ids(frame, self.expected.id.name)
        for each in self.also_read:
            frame = with_plain_column(frame, each, self.spellings.get(each.name, Spelling()))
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

    def row_reader(self, names: Sequence[str] | None = None) -> RowReader:
        """Reads the cells of these columns, or of `names`."""
        return RowReader(
            self.expected.layout,
            self.names if names is None else names,
            self.spellings,
            read_to_read=self.options.read_to_read,
        )

    def kept_cells(self) -> dict[str, pl.Expr]:
        """What the results carry from a chunk, by name."""
        kept = {
            name: pl.col(cell_name(at)).str.strip_chars() for name, at in self.mapping.kept.items()
        }
        return kept | {each.name: pl.col(each.name) for each in self.also_read}

    def whole(self) -> pl.DataFrame | None:
        """Every row at once, for rows that belong together; None if there are none."""
        frames = list(self.chunks())
        return pl.concat(frames, rechunk=True) if any(map(len, frames)) else None


@contextmanager
def open_reader(
    source: Source, expected: ExpectedColumns, options: ReadOptions
) -> Iterator[Reader]:
    with open_table(source, options, expected.score(options), expected.role) as table:
        yield Reader(table, expected, options)
