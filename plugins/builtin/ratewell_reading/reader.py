"""The one reader: every input becomes chunks of text under our own column names."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from itertools import chain, islice

import polars as pl

from ratewell._records.errors import FileError, InputError
from ratewell._records.messages import Message
from ratewell._records.read_options import ReadOptions
from ratewell_reading.faults import with_fault_columns, with_faults
from ratewell_reading.formats.day_numbers import with_days_from_1904
from ratewell_reading.formats.detection import Source, open_table
from ratewell_reading.formats.raw import OVERFLOW, ROW, RawTable, cell_name, check_size
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_reading.headers.mapping import HeaderMapping
from ratewell_reading.ids import with_ids, with_plain_column
from ratewell_reading.ledger_signs import LedgerSurvey
from ratewell_reading.our_columns import our_columns
from ratewell_reading.shapes import reshaped
from ratewell_reading.skipped_rows import SkippedRows
from ratewell_reading.spellings import holds_dates, survey
from ratewell_reading.sums import Sums
from ratewell_text.cells import Spelling
from ratewell_text.option_words import for_readings
from ratewell_text.rows import RowReader


class Reader:
    """A chunk has `ROW`, `ID`, the file's own cells, and a column for each of `names`, `also_read`.

    A row that is wrong before any hook sees it has `FAULT`, `FAULT_COLUMN` and `FAULT_VALUE`.
    """

    def __init__(self, table: RawTable, expected: ExpectedColumns, options: ReadOptions) -> None:
        with _naming_readings_options(table) if expected.role == "readings" else nullcontext():
            self.shape = reshaped(table, expected, options)
            table, options = self.shape.table, self.shape.options
            self.mapping = HeaderMapping(table, expected, options)
        self.table, self.expected, self.options = table, expected, options
        given = self.mapping.given
        self.given = [column for column in expected.columns if column.name in given]
        self.names = [each.name for each in expected.layout.accepted if each.name in given]
        self.also_read = [each for each in expected.also_read if each.name in given]
        self.spellings: dict[str, Spelling] = {}
        self.rows_read = 0
        self.ledger = LedgerSurvey(self.mapping.seen) if expected.layout.is_ledger else None
        self.sums = Sums(self, options.sum_by) if options.sum_by and expected.id else None

    def chunks(self) -> Iterator[pl.DataFrame]:
        """Each chunk in turn. A ledger is one. So are sums, which lack the file's own cells."""
        if self.ledger:
            if (frame := _together(self.file_chunks())) is not None:
                yield self.ledger.checked(frame, self.spellings)
        elif self.sums is None:
            yield from self.file_chunks()
        elif (bills := self.sums.rows()) is not None:
            self.names = [c.name for c in self.expected.layout.accepted if c.name in bills.columns]
            yield bills

    def file_chunks(self) -> Iterator[pl.DataFrame]:
        """The file's own rows. All of it has been surveyed before the first chunk is given."""
        self.rows_read = 0
        remaining = self._within_limits(self.table.chunks())
        first = list(islice(remaining, 2))
        from_file = [each for each in self.given if each.name in self.mapping.from_file]
        cells = {each.name: cell_name(self.mapping.places[each.name]) for each in from_file}
        one_chunk = len(first) < 2
        everything = (frame.select(**cells) for frame in chain(first, remaining))
        self.spellings = survey(everything, from_file, self.table, self.options)
        if not one_chunk:
            first.clear()
        skipped = SkippedRows(self.table, self.expected, self.mapping.places)
        dates = [cells[each.name] for each in from_file if holds_dates(each)]
        in_file = pl.col(ROW) // self.shape.rows_in_a_row
        for frame in first if one_chunk else self.table.chunks():
            if self.options.skip_rows:
                frame = frame.filter(~in_file.is_in(list(self.options.skip_rows)))
            frame = with_days_from_1904(skipped.removed_from(frame), dates, self.table)
            frame = self._under_our_names(frame)
            self.rows_read += frame.height
            yield frame
        self.rows_read += self.shape.rows_set_aside
        skipped.say_what_was_skipped()

    def _under_our_names(self, frame: pl.DataFrame) -> pl.DataFrame:
        frame = with_fault_columns(frame).with_columns(**our_columns(self.mapping, self.spellings))
        if self.table.holds_rejects and OVERFLOW in self.table.headers:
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
        layout, names = self.expected.layout, self.names if names is None else names
        return RowReader(layout, names, self.spellings, read_to_read=self.options.read_to_read)

    def lacking_columns(self) -> list[str]:
        """The record's columns that neither the file nor an option gives in any way."""
        layout = self.expected.layout
        return [each.name for each in layout.lacking(layout.columns, self.mapping.given)]

    def kept_cells(self) -> dict[str, pl.Expr]:
        """What the results carry from a chunk, by name."""
        kept = {
            name: pl.col(cell_name(at)).str.strip_chars() for name, at in self.mapping.kept.items()
        }
        return kept | {each.name: pl.col(each.name) for each in self.also_read}

    def whole(self) -> pl.DataFrame | None:
        """Every row at once, for rows that belong together; None if there are none."""
        return _together(self.chunks())


@contextmanager
def open_reader(
    source: Source, expected: ExpectedColumns, options: ReadOptions
) -> Iterator[Reader]:
    with open_table(source, options, expected.score(options), expected.role) as table:
        yield Reader(table, expected, options)


def _together(chunks: Iterator[pl.DataFrame]) -> pl.DataFrame | None:
    frames = list(chunks)
    return pl.concat(frames, rechunk=True) if any(map(len, frames)) else None


@contextmanager
def _naming_readings_options(table: RawTable) -> Iterator[None]:
    """What is said of a readings file names its own options, such as --readings-column."""
    try:
        yield
    except InputError as error:
        raise InputError(for_readings(str(error))) from None
    except FileError as error:
        error.args = (for_readings(str(error)),)
        raise
    said = (Message(for_readings(each), getattr(each, "code", "")) for each in table.warnings)
    table.warnings[:] = dict.fromkeys(said)
