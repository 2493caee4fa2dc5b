"""A file's own rows, as chunks of text under our column names."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from itertools import chain, islice

import polars as pl

from ratewell._records.errors import FileError, InputError
from ratewell._records.messages import Message
from ratewell._records.read_options import ReadOptions
from ratewell_reading.faults import with_fault_columns, with_faults
from ratewell_reading.formats.day_numbers import with_days_from_1904
from ratewell_reading.formats.raw import OVERFLOW, ROW, RawTable, cell_name, check_size
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_reading.headers.given_options import without_blanks
from ratewell_reading.ids import with_ids, with_plain_column
from ratewell_reading.mapping import HeaderMapping
from ratewell_reading.our_columns import our_columns
from ratewell_reading.shapes import reshaped
from ratewell_reading.skipped_rows import SkippedRows
from ratewell_reading.spellings import holds_dates, survey
from ratewell_text.cells import Spelling
from ratewell_text.option_words import for_readings
from ratewell_text.rows import RowReader


class FileRows:
    """A chunk has `ROW`, `ID`, the file's own cells, and a column for each of `names`, `also_read`.

    A row that is wrong before any hook sees it has `FAULT`, `FAULT_COLUMN` and `FAULT_VALUE`.
    Making one raises `UnsettledError` if any verdict is open.
    """

    def __init__(self, table: RawTable, expected: ExpectedColumns, options: ReadOptions) -> None:
        with _naming_readings_options(table) if expected.role == "readings" else nullcontext():
            self.shape = reshaped(table, expected, without_blanks(options, expected))
            self.mapping = HeaderMapping(self.shape, expected)
        self.table, self.expected, self.options = self.shape.table, expected, self.shape.options
        self.verdicts = self.mapping.verdicts
        given = self.mapping.given
        self.given = [column for column in expected.columns if column.name in given]
        self.names = [column.name for column in expected.layout.accepted if column.name in given]
        self.also_read = [column for column in expected.also_read if column.name in given]
        self.spellings: dict[str, Spelling] = {}
        self.rows_read = 0

    def file_chunks(self) -> Iterator[pl.DataFrame]:
        """Yield the file's own rows. All of it is surveyed before the first chunk is given."""
        self.rows_read = 0
        remaining = self._within_limits(self.table.chunks())
        first = list(islice(remaining, 2))
        from_file = [column for column in self.given if column.name in self.mapping.from_file]
        cells = {column.name: cell_name(self.mapping.places[column.name]) for column in from_file}
        is_one_chunk = len(first) < 2
        everything = (frame.select(**cells) for frame in chain(first, remaining))
        self.spellings = survey(
            everything, from_file, self.table, self.options, self.mapping.month_is_any_day()
        )
        if not is_one_chunk:
            first.clear()
        skipped = SkippedRows(self.table, self.expected, self.mapping.places)
        dates = [cells[column.name] for column in from_file if holds_dates(column)]
        in_file = pl.col(ROW) // self.shape.rows_in_a_row
        frames = first if is_one_chunk else self.table.chunks()
        for frame in frames:
            frame = skipped.removed_from(frame)
            if self.options.skip_rows:
                frame = frame.filter(~in_file.is_in(list(self.options.skip_rows)))
            frame = self._under_our_names(with_days_from_1904(frame, dates, self.table))
            self.rows_read += frame.height
            yield frame
        self.rows_read += self.shape.rows_set_aside
        skipped.say_what_was_skipped()

    def row_reader(self, names: Sequence[str] | None = None) -> RowReader:
        """Return a reader of the cells of these columns, or of `names`."""
        layout, names = self.expected.layout, self.names if names is None else names
        return RowReader(layout, names, self.spellings, read_to_read=self.options.read_to_read)

    def _under_our_names(self, frame: pl.DataFrame) -> pl.DataFrame:
        frame = with_fault_columns(frame).with_columns(**our_columns(self.mapping, self.spellings))
        if self.table.holds_rejects and OVERFLOW in self.table.headers:
            cells = frame[cell_name(self.table.headers.index(OVERFLOW))]
            cause = "holds cells that did not fit the header; put the row right, and empty this"
            frame = with_faults(frame, cells.fill_null("") != "", OVERFLOW, cause, cells)
        if self.expected.id:
            frame = with_ids(frame, self.expected.id.name)
        for column in self.also_read:
            frame = with_plain_column(frame, column, self.spellings.get(column.name, Spelling()))
        return frame

    def _within_limits(self, frames: Iterator[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        """Measure the text unpacked, since a workbook or Parquet file stores a repeat once."""
        size = 0
        for frame in frames:
            if not self.table.separator:
                lengths = pl.col(pl.String).str.len_bytes().cast(pl.Int64).sum()
                size += sum(frame.select(lengths, pl.len()).row(0))
                check_size(self.table.name, self.options, size=size)
            yield frame


@contextmanager
def _naming_readings_options(table: RawTable) -> Iterator[None]:
    """Make what is said of a readings file name its own options, such as `readings_column`."""
    try:
        yield
    except InputError as error:
        remedies = map(for_readings, error.remedies)
        raise InputError(error.cause, code=error.code, remedies=remedies) from None
    except FileError as error:
        error.remedies = tuple(map(for_readings, error.remedies))
        raise
    for position, said in enumerate(table.warnings):
        if isinstance(said, Message):
            remedies = map(for_readings, said.remedies)
            table.warnings[position] = Message(said.cause, said.code, remedies=remedies)
