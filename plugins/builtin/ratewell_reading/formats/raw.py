"""What every format is read into, and the limits that all of them share."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import attrs
import polars as pl

from ratewell._records.display import listing
from ratewell._records.errors import FileError
from ratewell._records.messages import Message
from ratewell._records.read_options import ReadOptions

MOST_COLUMNS = 500
LARGEST_WORKBOOK_BYTES = 10**9
MOST_WORKBOOK_CELLS = 50 * 10**6
LONGEST_LINE_BYTES = 2 * 10**6
HEADER_SEARCH_ROWS = 50
CHUNK_ROWS = 1_000_000

ROW = "#row"
FAULT, FAULT_COLUMN, FAULT_VALUE = "#fault", "#fault_column", "#fault_value"
REJECT_COLUMNS = ("row", "column", "value", "reason")
OVERFLOW = "overflow"
"""A column of rejects: what could not be split into a row's cells."""

Score = Callable[[Sequence[str]], int]
"""How many of these cells are headers that we know."""


def _stripped(headers: Iterable[str]) -> list[str]:
    return [header.strip() for header in headers]


@attrs.define(kw_only=True)
class RawTable:
    """A table as text. `chunks()` can be called again.

    Each chunk has `ROW` (numbered as a spreadsheet shows it) and a column for each header, named
    by `cell_name`. Where a row could not be split into cells, it has `FAULT` and `FAULT_VALUE`.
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

    @property
    def holds_rejects(self) -> bool:
        """Whether this is a rejects file, fed back."""
        return set(REJECT_COLUMNS) <= set(self.headers)

    def warn_of_title(self, above: Iterable[Sequence[str]]) -> None:
        if any(cell.strip() for cells in above for cell in cells):
            self.warn(f"the header is row {self.header_row}; what is above it is skipped")

    def warn(self, warning: str, code: str = "") -> None:
        if (line := f"{self.name}: {warning}") not in self.warnings:
            self.warnings.append(Message(line, code))


def cell_name(position: int) -> str:
    return f"#{position}"


def rows_named(numbers: Iterable[int]) -> str:
    return f"row {listing(list(map(str, numbers)), 5)}"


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


def find_header(rows: Iterable[Sequence[str]], score: Score) -> tuple[int, int]:
    """The best score, and the position of the first row to reach it (-1 if all are blank)."""
    best = (-1, -1)
    for position, cells in enumerate(rows):
        if any(cell.strip() for cell in cells) and (points := score(cells)) > best[0]:
            best = (points, position)
    return best


def frame_of(
    numbers: list[int],
    rows: Sequence[Sequence[str | None]],
    width: int,
    faults: dict[int, tuple[str, str]],
) -> pl.DataFrame:
    """A chunk from rows of equal width. `faults` maps row numbers to a cause and a value."""
    columns = list(zip(*rows, strict=True)) or [()] * width
    frame = pl.DataFrame(
        [
            pl.Series(ROW, numbers, pl.UInt32),
            *(pl.Series(cell_name(at), cells, pl.String) for at, cells in enumerate(columns)),
        ]
    )
    if not faults:
        return frame
    found = [faults.get(number, (None, None)) for number in numbers]
    return frame.with_columns(
        pl.Series(FAULT, [cause for cause, _ in found], pl.String),
        pl.Series(FAULT_VALUE, [value for _, value in found], pl.String),
    )
