"""What the workbook library does not tell us: a sheet's true size, and its cells in error."""

import html
import io
import re
import zipfile
import zlib

import polars as pl

from ratewell._files.formats.raw import LARGEST_WORKBOOK_BYTES, MOST_WORKBOOK_CELLS
from ratewell._inputs.options import ReadOptions
from ratewell._records.errors import FileError

NOT_CALCULATED = "#FORMULA NOT CALCULATED"

_PLACE = r'r="(?<column>[A-Z]{1,3})(?<row>[0-9]{1,9})"'
_FILLED_CELL = rf"<c [^>]*?{_PLACE}[^>/]*>"
_ERROR_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"[^>]*? t="e"[^>]*>(?:<f.*?)?<v>([^<]*)</v>')
_UNCALCULATED_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})(\d+)"(?![^>]* t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)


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


def unreadable_cells(content: bytes, sheet: str) -> dict[tuple[int, int], str]:
    """Cells such as #N/A, and formulas with no saved result, by row and column from 0."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        path = _sheet_path(archive, sheet)
        xml = archive.read(path) if path in archive.namelist() else b""
    cells = {}
    if b' t="e"' in xml:
        for letters, row, text in _ERROR_CELL.findall(xml):
            cells[int(row) - 1, _column_number(letters) - 1] = text.decode()
    if b"</f>" in xml:
        for letters, row in _UNCALCULATED_CELL.findall(xml):
            cells[int(row) - 1, _column_number(letters) - 1] = NOT_CALCULATED
    return cells


def _check_extent(part: bytes, name: str, most_cells: int) -> None:
    if b"sheetData" not in part:
        return
    xml = pl.Series([part.decode(errors="replace")])
    cells = xml.str.extract_all(_FILLED_CELL)[0].str.extract_groups(_PLACE).struct.unnest()
    last_row = cells.select(pl.col("row").cast(pl.Int64).max()).item() or 0
    width = max((_column_number(each.encode()) for each in cells["column"].unique()), default=0)
    if width * last_row > most_cells:
        raise FileError(
            f"{name}: a sheet spans {last_row:,} rows and {width:,} columns; the limit is "
            f"{most_cells:,} cells. Delete the stray cells, or save the sheet as CSV"
        )


def _sheet_path(archive: zipfile.ZipFile, sheet: str) -> str:
    try:
        book = archive.read("xl/workbook.xml").decode(errors="replace")
        links = archive.read("xl/_rels/workbook.xml.rels").decode(errors="replace")
    except KeyError:
        return ""
    link = next((tag.get("id") for tag in _tags(book, "sheet") if tag.get("name") == sheet), None)
    targets = (tag["Target"] for tag in _tags(links, "Relationship") if tag.get("Id") == link)
    target = next(targets, "")
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _tags(xml: str, name: str) -> list[dict[str, str]]:
    return [
        {key: html.unescape(value) for key, value in re.findall(r'(\w+)="([^"]*)"', tag)}
        for tag in re.findall(rf"<(?:\w+:)?{name} [^>]*>", xml)
    ]


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number
