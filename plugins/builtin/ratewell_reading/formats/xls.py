"""Reads a workbook of Excel 2003 or before, of which the library gives only the plain values."""

import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

import fastexcel
import polars as pl

from ratewell._records.errors import FileError
from ratewell._records.read_options import ReadOptions
from ratewell_reading.formats import raw, sheets
from ratewell_reading.formats.raw import ROW, cell_name
from ratewell_reading.formats.sheets import Preview, Sheet

# The library does not tell us this. It is the Date1904 record, set, and the head of the next one.
_FROM_1904 = bytes.fromhex("2200 0200 0100 0e00 0200")
# Nor this, and it gives such a cell as empty: a BoolErr or Formula record that holds an error.
# Each group is a cell's row and column; the brackets hold the codes of the errors.
_ERROR_CELL = re.compile(
    rb"""\x05\x02\x08\x00 (...\x00) .. [\x00\x07\x0f\x17\x1d\x24\x2a] \x01
    | \x06\x00.. (...\x00) .. \x02. [\x00\x07\x0f\x17\x1d\x24\x2a] ...\xff\xff""",
    re.DOTALL | re.VERBOSE,
)


class XlsBook:
    """A `sheets.Book` in the xls format."""

    format = "xls"

    def __init__(self, file: IO[bytes], name: str, options: ReadOptions) -> None:
        self._name = name
        self._options = options
        raw.check_size(name, options, size=raw.size_of(file))
        content = file.read()
        self._counts_from_1904 = _FROM_1904 in content
        self._unseen_error = _first_error_cell(content)
        with self._damage_reported():
            self._book = fastexcel.read_excel(content)
            self.titles = self._book.sheet_names

    def preview(self, title: str) -> Preview:
        grid, is_visible = self._load(title, raw.HEADER_SEARCH_ROWS)
        return Preview(sheets.first_rows(grid), is_visible)

    def sheet(self, title: str) -> Sheet:
        grid, _ = self._load(title, most_rows=None)
        raw.check_size(self._name, self._options, cells=(grid.width - 1) * grid.height)
        return Sheet(
            grid=grid, counts_from_1904=self._counts_from_1904, unseen_error=self._unseen_error
        )

    def _load(self, title: str, most_rows: int | None) -> tuple[pl.DataFrame, bool]:
        """Return a sheet's grid, and whether the sheet is visible."""
        with self._damage_reported():
            loaded = self._book.load_sheet(
                title, header_row=None, dtypes="string", skip_rows=0, n_rows=most_rows
            )
            grid = loaded.to_polars()
        grid.columns = [cell_name(position) for position in range(grid.width)]
        return grid.with_row_index(ROW, 1), loaded.visible == "visible"

    @contextmanager
    def _damage_reported(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            # A damaged file can make the library's Rust code panic, which is no ordinary Exception.
            panicked = type(error).__name__ == "PanicException"
            if not panicked and not isinstance(error, fastexcel.FastExcelError):
                raise
            cause = str(error).splitlines()[0]
            raise FileError(
                f"{self._name}: cannot be opened as a workbook; is it damaged or locked? ({cause})"
            ) from None


def _first_error_cell(content: bytes) -> str:
    """Return the place, such as `B7`, of the first cell that holds an error; or nothing."""
    match = _ERROR_CELL.search(content)
    if not match:
        return ""
    row, column = struct.unpack("<HH", match[1] or match[2])
    return f"{sheets.column_letters(column + 1)}{row + 1}"
