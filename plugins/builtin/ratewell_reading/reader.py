"""The one reader: every input becomes chunks of text under our own column names."""

from collections.abc import Iterator
from contextlib import contextmanager

import polars as pl

from ratewell._records.read_options import ReadOptions
from ratewell_reading.formats.detection import Source, open_table
from ratewell_reading.formats.raw import RawTable, cell_name
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_reading.ledger_signs import LedgerSurvey
from ratewell_reading.rows import FileRows
from ratewell_reading.sums import Sums


class Reader(FileRows):
    """A file's rows as a run takes them: a ledger's with their signs checked, others' summed."""

    def __init__(self, table: RawTable, expected: ExpectedColumns, options: ReadOptions) -> None:
        super().__init__(table, expected, options)
        self.ledger = LedgerSurvey(self.mapping.seen) if expected.layout.is_ledger else None
        self.sums = Sums(self, options.sum_by) if options.sum_by and expected.id else None

    def chunks(self) -> Iterator[pl.DataFrame]:
        """Yield each chunk. A ledger is one. So are sums, which lack the file's own cells."""
        if self.ledger:
            if (frame := _together(self.file_chunks())) is not None:
                yield self.ledger.checked(frame, self.spellings)
        elif self.sums is None:
            yield from self.file_chunks()
        elif (bills := self.sums.rows()) is not None:
            accepted = self.expected.layout.accepted
            self.names = [column.name for column in accepted if column.name in bills.columns]
            yield bills

    def whole(self) -> pl.DataFrame | None:
        """Return every row at once, for rows that belong together; None if there are none."""
        return _together(self.chunks())

    def lacking_columns(self) -> list[str]:
        """Return the record's columns that neither the file nor an option gives in any way."""
        layout = self.expected.layout
        return [column.name for column in layout.lacking(layout.columns, self.mapping.given)]

    def kept_cells(self) -> dict[str, pl.Expr]:
        """Return what the results carry from a chunk, by name."""
        kept = {
            name: pl.col(cell_name(at)).str.strip_chars() for name, at in self.mapping.kept.items()
        }
        return kept | {column.name: pl.col(column.name) for column in self.also_read}


@contextmanager
def open_reader(
    source: Source, expected: ExpectedColumns, options: ReadOptions
) -> Iterator[Reader]:
    with open_table(source, options, expected.score(options), expected.role) as table:
        yield Reader(table, expected, options)


def _together(chunks: Iterator[pl.DataFrame]) -> pl.DataFrame | None:
    frames = list(chunks)
    return pl.concat(frames, rechunk=True) if any(map(len, frames)) else None
