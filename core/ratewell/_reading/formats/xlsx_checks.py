"""An xlsx file's true size, known before the workbook library loads it."""

import io
import zipfile
import zlib

import polars as pl

from ratewell._inputs.options import ReadOptions
from ratewell._reading.formats.raw import LARGEST_WORKBOOK_BYTES, MOST_WORKBOOK_CELLS
from ratewell._records.errors import FileError

_PLACE = r'r="(?<column>[A-Z]{1,3})(?<row>[0-9]{1,9})"'
_FILLED_CELL = rf"<c [^>]*?{_PLACE}[^>/]*>"


def check_size(content: bytes, name: str, options: ReadOptions) -> None:
    """Refuse a workbook that would fill the memory: the library keeps even the empty cells."""
    most_bytes = min(options.most_bytes, LARGEST_WORKBOOK_BYTES)
    most_cells = min(options.most_cells, MOST_WORKBOOK_CELLS)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.infolist()
            names = [part.filename.lower() for part in parts]
            if any(each.endswith(("content.xml", "workbook.bin")) for each in names):
                raise FileError(f"{name}: is an ods or xlsb workbook; save it as xlsx or CSV")
            if "xl/workbook.xml" not in names:
                raise FileError(f"{name}: is a zip archive, not a workbook; unzip it first")
            if sum(part.file_size for part in parts) > most_bytes:
                raise FileError(f"{name}: unpacks to more than {most_bytes:,} bytes")
            for part in parts:
                _check_extent(archive.read(part), name, most_cells)  # which tests its checksum
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise FileError(f"{name}: the workbook is damaged or cut short ({error})") from None


def _check_extent(part: bytes, name: str, most_cells: int) -> None:
    if b"sheetData" not in part:
        return
    xml = pl.Series([part.decode(errors="replace")])
    cells = xml.str.extract_all(_FILLED_CELL)[0].str.extract_groups(_PLACE).struct.unnest()
    last_row = cells.select(pl.col("row").cast(pl.Int64).max()).item() or 0
    width = max((column_number(each.encode()) for each in cells["column"].unique()), default=0)
    if width * last_row > most_cells:
        raise FileError(
            f"{name}: a sheet spans {last_row:,} rows and {width:,} columns; the limit is "
            f"{most_cells:,} cells. Delete the stray cells, or save the sheet as CSV"
        )


def column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number
