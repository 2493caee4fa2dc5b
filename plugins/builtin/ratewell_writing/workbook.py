"""Tables as an xlsx workbook, with real numbers and dates."""

import contextlib
import io
import tempfile
from collections.abc import Mapping
from typing import IO, Any

import polars as pl
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from ratewell._records.errors import FileError
from ratewell_writing.tables import Table
from ratewell_writing.writers import as_text

_MOST_ROWS = 1_048_575
_LONGEST_TEXT = 32_767
_NARROWEST, _WIDEST, _ROOM_FOR_FILTER = 10, 60, 4
_MEASURED_ROWS = 2000
_SERIAL_OF_1970 = 25_569


def write_workbook(tables: Mapping[str, Table], file: IO[bytes]) -> None:
    frames = {title: table.frame() for title, table in tables.items()}
    for title, frame in frames.items():
        _check_fits(title, frame)
    try:
        with tempfile.TemporaryDirectory(prefix="ratewell-", ignore_cleanup_errors=True) as folder:
            packed = _packed(frames, folder)
    except (OSError, FileCreateError) as error:
        cause = error if isinstance(error, OSError) else error.args[0]
        raise OSError(
            cause.errno, f"{cause.strerror}, in the temporary folder {tempfile.gettempdir()}"
        ) from None
    file.write(packed.getbuffer())


def _packed(frames: Mapping[str, pl.DataFrame], folder: str) -> io.BytesIO:
    """The library puts the sheets together in files of its own, and leaves them if it fails."""
    packed = io.BytesIO()
    book = xlsxwriter.Workbook(
        packed, {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
    )
    try:
        for title, frame in frames.items():
            _write_sheet(book, book.add_worksheet(title[:31]), frame)
        book.close()
    finally:
        for part in (book, *book.worksheets()):
            for file in filter(None, (part.fh, getattr(part, "row_data_fh", None))):
                with contextlib.suppress(OSError):
                    file.close()
    return packed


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
    heading = book.add_format({"bold": True, "bottom": 1})
    writers = []
    for at, column in enumerate(frame):
        sample = as_text(column.head(_MEASURED_ROWS).to_frame()).to_series().cast(pl.String)
        longest = max([len(column.name), *sample.drop_nulls().str.len_chars()])
        sheet.set_column(at, at, min(_WIDEST, max(_NARROWEST, longest + _ROOM_FOR_FILTER)))
        sheet.write_string(0, at, column.name, heading)
        method, number_format = _cell_kind(column.dtype)
        writers.append((getattr(sheet, method), book.add_format({"num_format": number_format})))
    # A workbook holds dates and money as plain numbers, and these are far quicker to write.
    numbers = frame.with_columns(
        pl.col(pl.Date).cast(pl.Int32) + _SERIAL_OF_1970,
        pl.selectors.decimal().cast(pl.String).cast(pl.Float64),
    )
    for row, values in enumerate(numbers.iter_rows(), 1):
        for at, value in enumerate(values):
            if value is not None and value != "":
                write, cell_format = writers[at]
                write(row, at, value, cell_format)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, frame.height, frame.width - 1)


def _cell_kind(dtype: pl.DataType) -> tuple[str, str]:
    if isinstance(dtype, pl.Decimal) and dtype.scale == 2:
        return "write_number", "#,##0.00"
    if dtype.is_numeric():
        return "write_number", "General"
    if dtype == pl.Date:
        return "write_number", "yyyy-mm-dd"
    if dtype == pl.Boolean:
        return "write_boolean", "General"
    return "write_string", "@"
