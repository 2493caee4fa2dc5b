"""What a person sees in a sheet and the workbook library does not give us.

It reads an error or an uncalculated formula as empty, a number without the zeros that its format
shows, and a merged cell only in its first row.
"""

import html
import io
import re
import zipfile

import polars as pl

from ratewell._reading.formats.raw import cell_name
from ratewell._reading.formats.xlsx_checks import column_number

_NOT_CALCULATED = "#FORMULA NOT CALCULATED"
_CELL = rb'<c r="([A-Z]{1,3})(\d+)"'
_ERROR = re.compile(_CELL + rb'[^>]*? t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)</v>')
_UNCALCULATED = re.compile(
    _CELL + rb'(?![^>]* t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
_STYLED_WHOLE_NUMBER = re.compile(_CELL + rb' s="(\d+)"(?: t="n")?><v>(\d+)</v>')
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)"')
_ZERO_PADDED = re.compile(r"0[0\- ]*0")

_Cells = dict[int, dict[int, str | None]]
"""Texts by column and row, both counted from 0."""


def as_seen(grid: pl.DataFrame, content: bytes, sheet: str, left: int) -> pl.DataFrame:
    """`left` is the sheet's column at which the grid begins."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        xml = _part(archive, _sheet_path(archive, sheet))
        paddings = _paddings(_part(archive, "xl/styles.xml").decode(errors="replace"))
    cells: _Cells = {}

    def put(letters: bytes, row: bytes | int, text: str | None) -> None:
        cells.setdefault(column_number(letters) - 1 - left, {})[int(row) - 1] = text

    for letters, row, text in _ERROR.findall(xml) if b' t="e"' in xml else ():
        put(letters, row, text.decode(errors="replace"))
    for letters, row in _UNCALCULATED.findall(xml) if b"</f>" in xml else ():
        put(letters, row, _NOT_CALCULATED)
    for letters, row, style, digits in _STYLED_WHOLE_NUMBER.findall(xml) if paddings else ():
        if pattern := paddings.get(int(style)):
            put(letters, row, _padded(digits.decode(), pattern))
    grid, cells = _overlaid(grid, cells), {}
    for letters, top, last_letters, bottom in _MERGED.findall(xml):
        at = column_number(letters) - 1 - left
        if letters == last_letters and 0 <= at < grid.width and 0 < int(top) <= grid.height:
            for row in range(int(top) + 1, min(int(bottom), grid.height) + 1):
                put(letters, row, grid[int(top) - 1, at])
    return _overlaid(grid, cells)


def _overlaid(grid: pl.DataFrame, cells: _Cells) -> pl.DataFrame:
    inside = {at: texts for at, texts in cells.items() if 0 <= at < grid.width}
    height = max((max(texts) + 1 for texts in inside.values()), default=0)
    if height > grid.height:
        grid = pl.concat([grid, grid.clear(height - grid.height)])
    for at, texts in inside.items():
        rows = sorted(texts)
        shown = pl.Series([texts[row] for row in rows], dtype=pl.String)
        grid = grid.with_columns(grid[cell_name(at)].scatter(rows, shown))
    return grid


def _padded(digits: str, pattern: str) -> str:
    """412003400 under `0000-000-000` is `0412-003-400`."""
    digits = digits.zfill(pattern.count("0"))
    spare = len(digits) - pattern.count("0")
    remaining = iter(digits[spare:])
    return digits[:spare] + "".join(next(remaining) if mark == "0" else mark for mark in pattern)


def _paddings(styles: str) -> dict[int, str]:
    """The cell styles whose number format is only zeros and dashes, by position."""
    formats = {
        tag.get("numFmtId"): re.sub(r'[\\"]', "", tag.get("formatCode", ""))
        for tag in _tags(styles, "numFmt")
    }
    in_order = _tags(styles.partition("<cellXfs")[2].partition("</cellXfs>")[0], "xf")
    patterns = (formats.get(tag.get("numFmtId"), "") for tag in in_order)
    return {at: pattern for at, pattern in enumerate(patterns) if _ZERO_PADDED.fullmatch(pattern)}


def _sheet_path(archive: zipfile.ZipFile, sheet: str) -> str:
    book = _part(archive, "xl/workbook.xml").decode(errors="replace")
    links = _part(archive, "xl/_rels/workbook.xml.rels").decode(errors="replace")
    link = next((tag.get("id") for tag in _tags(book, "sheet") if tag.get("name") == sheet), None)
    targets = (
        tag.get("Target", "") for tag in _tags(links, "Relationship") if tag.get("Id") == link
    )
    target = next(targets, "")
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _part(archive: zipfile.ZipFile, path: str) -> bytes:
    return archive.read(path) if path in archive.namelist() else b""


def _tags(xml: str, name: str) -> list[dict[str, str]]:
    return [
        {key: html.unescape(value) for key, value in re.findall(r'(\w+)="([^"]*)"', tag)}
        for tag in re.findall(rf"<(?:\w+:)?{name}[ /][^>]*>", xml)
    ]
