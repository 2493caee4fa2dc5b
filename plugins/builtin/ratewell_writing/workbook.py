"""Writes tables as an xlsx workbook, with real numbers and dates."""

import contextlib
import io
import tempfile
from collections.abc import Callable, Mapping
from typing import IO, Any

import polars as pl
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from ratewell._records.errors import FileError
from ratewell_writing.tables import MONEY, Table, column_spelt_out

_MOST_ROWS = 1_048_575
_LONGEST_TEXT = 32_767
_LONGEST_TITLE = 31
_NARROWEST_COLUMN = 10
_WIDEST_COLUMN = 60
_ROOM_FOR_FILTER = 4
_MEASURED_ROWS = 2000
_DAY_NUMBER_OF_1970 = 25_569


def write_workbook(tables: Mapping[str, Table], file: IO[bytes]) -> None:
    """Write a sheet for each table, under its title."""
    frames = {title: table.frame() for title, table in tables.items()}
    for title, frame in frames.items():
        _check_fits(title, frame)
    try:
        # The library puts the sheets together in files of its own, and leaves them if it fails.
        with tempfile.TemporaryDirectory(prefix="ratewell-", ignore_cleanup_errors=True) as folder:
            buffer = _make_workbook(frames, folder)
    except (OSError, FileCreateError) as error:
        cause = error if isinstance(error, OSError) else error.args[0]
        raise OSError(
            cause.errno, f"{cause.strerror}, in the temporary folder {tempfile.gettempdir()}"
        ) from None
    file.write(buffer.getbuffer())


def _make_workbook(frames: Mapping[str, pl.DataFrame], folder: str) -> io.BytesIO:
    buffer = io.BytesIO()
    options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
    book = xlsxwriter.Workbook(buffer, options)
    try:
        for title, frame in frames.items():
            _write_sheet(book, book.add_worksheet(title[:_LONGEST_TITLE]), frame)
        book.close()
    finally:
        _close_temporary_files(book)
    return buffer


def _close_temporary_files(book: Any) -> None:
    """Close what the library leaves open after a failure, so that its folder can be removed."""
    files = [book.fh]
    for sheet in book.worksheets():
        files += [sheet.fh, sheet.row_data_fh]
    for file in files:
        if file:
            with contextlib.suppress(OSError):
                file.close()


def _check_fits(title: str, frame: pl.DataFrame) -> None:
    if frame.height > _MOST_ROWS:
        raise FileError(
            f"a sheet holds {_MOST_ROWS:,} rows, and {title} has {frame.height:,}; "
            "write .csv or .parquet instead"
        )
    for column in frame.select(pl.selectors.string()):
        if (column.str.len_chars() > _LONGEST_TEXT).any():
            raise FileError(
                f"a workbook's cell holds {_LONGEST_TEXT:,} characters, and one in {column.name} "
                "has more; write .csv instead"
            )


def _write_sheet(book: Any, sheet: Any, frame: pl.DataFrame) -> None:
    header_format = book.add_format({"bold": True, "bottom": 1})
    column_writers = []
    for position, column in enumerate(frame):
        sheet.set_column(position, position, _width_of(column))
        sheet.write_string(0, position, column.name, header_format)
        write, number_format = _writer_for(column.dtype, sheet)
        column_writers.append((write, book.add_format({"num_format": number_format})))
    # A workbook holds dates and money as plain numbers, and these are far quicker to write.
    stored = frame.with_columns(
        pl.col(pl.Date).cast(pl.Int32) + _DAY_NUMBER_OF_1970,
        pl.selectors.decimal().cast(pl.String).cast(pl.Float64),
    )
    for row, values in enumerate(stored.iter_rows(), 1):
        for position, value in enumerate(values):
            if value is not None and value != "":
                write, cell_format = column_writers[position]
                write(row, position, value, cell_format)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, frame.height, frame.width - 1)


def _width_of(column: pl.Series) -> int:
    sample = column_spelt_out(column.head(_MEASURED_ROWS)).cast(pl.String).drop_nulls()
    longest = max(len(text) for text in (column.name, *sample))
    return min(_WIDEST_COLUMN, max(_NARROWEST_COLUMN, longest + _ROOM_FOR_FILTER))


def _writer_for(dtype: pl.DataType, sheet: Any) -> tuple[Callable[..., object], str]:
    """Return the sheet's method for cells of this type, and their number format."""
    if isinstance(dtype, pl.Decimal) and dtype.scale == MONEY.scale:
        return sheet.write_number, "#,##0.00"
    if dtype.is_numeric():
        return sheet.write_number, "General"
    if dtype == pl.Date:
        return sheet.write_number, "yyyy-mm-dd"
    if dtype == pl.Boolean:
        return sheet.write_boolean, "General"
    return sheet.write_string, "@"
