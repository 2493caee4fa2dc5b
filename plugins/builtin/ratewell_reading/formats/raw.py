"""What every format is read into, and the limits that all of them share."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import IO, NamedTuple

import attrs
import polars as pl

from ratewell._records.display import listing
from ratewell._records.errors import FileError
from ratewell._records.messages import Message
from ratewell._records.read_options import ReadOptions
from ratewell._records.remedies import Remedy

MOST_COLUMNS = 500
LARGEST_WORKBOOK_BYTES = 10**9
MOST_WORKBOOK_CELLS = 50 * 10**6
LONGEST_LINE_BYTES = 2 * 10**6
HEADER_SEARCH_ROWS = 50
CHUNK_ROWS = 1_000_000

ROW = "#row"
"""A row's number, as a spreadsheet shows it."""
FAULT, FAULT_COLUMN, FAULT_VALUE = "#fault", "#fault_column", "#fault_value"
"""What is wrong with a row before any hook sees it, and where."""
REJECT_COLUMNS = ("row", "column", "value", "reason")
OVERFLOW = "overflow"
"""A column of rejects: what could not be split into a row's cells."""

Score = Callable[[Sequence[str]], int]
"""How many of these cells are headers that we know."""


class RowFault(NamedTuple):
    """Why a row could not be split into cells, and the text at fault."""

    cause: str
    value: str


class HeaderRow(NamedTuple):
    """Where a header is among a table's first rows, and how many of its cells we know."""

    position: int
    score: int


def _stripped(headers: Iterable[str]) -> list[str]:
    return [header.strip() for header in headers]


@attrs.define(kw_only=True)
class RawTable:
    """A table as text. `chunks()` can be called again.

    Each chunk has `ROW` and a column for each header, named by `cell_name`. Where a row could not
    be split into cells, it has `FAULT` and `FAULT_VALUE`.
    """

    name: str
    headers: list[str] = attrs.field(converter=_stripped)
    chunks: Callable[[], Iterator[pl.DataFrame]]
    format: str = "rows"
    """In words fit to show: "csv", "xlsx", "csv (gzip)", "data frame"."""
    sheet: str | None = None
    sheets: Sequence[str] = ()
    """All of a workbook's, by name."""
    separator: str = ""
    header_row: int = 1
    blank_rows_left_out: int = 0
    counts_from_1904: bool = False
    """Pass the columns that are read as dates through `day_numbers.with_days_from_1904`."""
    warnings: list[str] = attrs.field(factory=list)
    messages: set[Message] = attrs.field(factory=set)
    """Those with remedies that have been put into cells, which keep only their text."""

    @property
    def holds_rejects(self) -> bool:
        """Whether this is a rejects file, fed back."""
        return set(REJECT_COLUMNS) <= set(self.headers)

    def warn_of_title(self, rows_above: Iterable[Sequence[str]]) -> None:
        """Say so if anything stands above the header."""
        if not all(is_blank(cells) for cells in rows_above):
            self.warn(f"the header is row {self.header_row}; what is above it is skipped")

    def warn(self, warning: str, code: str = "", remedies: Iterable[Remedy] = ()) -> None:
        """Add a warning under the table's name, unless it is there already."""
        message = Message(warning, code, remedies=remedies).after(self.name)
        if message not in self.warnings:
            self.warnings.append(message)


def cell_name(position: int) -> str:
    """Return a chunk's name for one of the file's columns, whatever its header."""
    return f"#{position}"


def rows_named(numbers: Iterable[int]) -> str:
    """Return the first few row numbers in words: `row 2, 3, 5`."""
    return "row " + listing([str(number) for number in numbers], 5)


def is_blank(cells: Iterable[str]) -> bool:
    return not any(cell.strip() for cell in cells)


def size_of(file: IO[bytes]) -> int:
    """Return a file's length in bytes, and leave it at its start."""
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    return size


def check_width(name: str, width: int) -> None:
    if width > MOST_COLUMNS:
        raise FileError(f"{name}: has {width:,} columns; the limit is {MOST_COLUMNS}")


def check_size(name: str, options: ReadOptions, *, cells: int = 0, size: int = 0) -> None:
    if cells > options.most_cells:
        raise FileError(f"{name}: has more than {options.most_cells:,} cells; split it into parts")
    if size > options.most_bytes:
        raise FileError(
            f"{name}: holds more than {options.most_bytes:,} bytes; split it into parts"
        )


def find_header(rows: Iterable[Sequence[str]], score: Score) -> HeaderRow | None:
    """Return the first of the rows with the best score, or None if all are blank."""
    candidates = [
        HeaderRow(position, score(cells))
        for position, cells in enumerate(rows)
        if not is_blank(cells)
    ]
    return max(candidates, key=lambda row: row.score, default=None)


def frame_of(
    numbers: Sequence[int],
    rows: Sequence[Sequence[str | None]],
    width: int,
    faults: Mapping[int, RowFault],
) -> pl.DataFrame:
    """Make a chunk of numbered rows that each have `width` cells. `faults` is by row number."""
    cells_by_column = list(zip(*rows, strict=True)) if rows else [()] * width
    columns = [pl.Series(ROW, numbers, pl.UInt32)]
    for position, cells in enumerate(cells_by_column):
        columns.append(pl.Series(cell_name(position), cells, pl.String))
    if faults:
        row_faults = [faults.get(number, (None, None)) for number in numbers]
        columns.append(pl.Series(FAULT, [cause for cause, _ in row_faults], pl.String))
        columns.append(pl.Series(FAULT_VALUE, [value for _, value in row_faults], pl.String))
    return pl.DataFrame(columns)
