"""A rates table that we write: as CSV, or as a workbook that is pleasant to fill in."""

import csv
import io
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import attrs

from ratewell._records.figures import Figure, places_of, spelt
from ratewell_rates.documents import FORMAT
from ratewell_rates.sheet import RateRow
from ratewell_rates.tables import NO_DATE_YET
from ratewell_writing.formula_guard import disarmed

_Cell = Decimal | str | date | None
_Style = dict[str, object]

_ROLE = f"kind (rates format {FORMAT})"
_WIDTHS = {"meaning": 50, "unit": 16, _ROLE: 12, "present value": 13, "since": 12, "source": 44}
_LINE_HEIGHT = 14
_DIGITS_A_CELL_KEEPS = 15
_PLACES_A_CELL_SHOWS = 8
_HELP = (
    "Type each new value in the yellow column. It applies from the date at the top.\n\n"
    "An empty cell changes nothing.\n\n"
    "A red row has no value yet. An orange value is known to be out of date.\n\n"
    "For a later change, add a column with its own date.\n\n"
    "To cite a resolution, add a column headed source.\n\n"
    "Save this file, and pass it with --rates."
)


@attrs.frozen
class Sheet:
    """`new` holds the values that are filled in already, by the figure's name."""

    district: str
    rows: Sequence[RateRow]
    on: date | None
    new: Mapping[str, Figure] = attrs.field(factory=dict)

    @property
    def headers(self) -> list[str | date]:
        """List the headers. The date is last, so that a value with a stray comma is refused."""
        cited = ["source", "status"] if self.new else []
        known = ["figure", "meaning", "unit", _ROLE, "present value", "since"]
        return [*known, *cited, self.on or NO_DATE_YET]

    def cells(self, row: RateRow) -> list[_Cell]:
        lacking = "MISSING" if row.missing else "optional"
        present = lacking if row.value is None else row.value
        known = [row.figure, row.meaning, row.unit, row.role, present, row.effective]
        new = self.new.get(row.figure)
        return [*known, new.source, new.status, new.value] if new else [*known, None]


def as_csv(sheet: Sheet, separator: str) -> bytes:
    page = io.StringIO()
    rows: list[Sequence[_Cell]] = [sheet.headers, *map(sheet.cells, sheet.rows)]
    csv.writer(page, delimiter=separator, lineterminator="\n").writerows(
        [disarmed(str(cell) if isinstance(cell, date) else spelt(cell)) for cell in cells]
        for cells in rows
    )
    return page.getvalue().encode()


def as_workbook(sheet: Sheet) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    headers = sheet.headers
    last = len(headers) - 1
    widths = [_WIDTHS.get(str(header), 14) for header in headers]
    widths[0] = min(max((len(row.figure) for row in sheet.rows), default=10) + 2, 38)
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        page = book.add_worksheet("rates")

        def write(number: int, cells: Sequence[_Cell], styles: Iterable[_Style]) -> None:
            for at, (cell, style) in enumerate(zip(cells, styles, strict=True)):
                _write(page, number, at, cell, book.add_format(_style_for(cell) | style))
            page.set_row(number, 3 + _LINE_HEIGHT * max(map(_lines, cells, widths)))

        for at, width in enumerate(widths):
            page.set_column(at, at, width)
        write(0, headers, (_header_style(header, header == headers[last]) for header in headers))
        table_above = None
        for number, row in enumerate(sheet.rows, 1):
            is_first = _table_name(row) != table_above
            table_above = _table_name(row)
            cells = sheet.cells(row)
            styles = [_row_style(row, header) for header in headers[:last]]
            styles.append(_entry_style(row, cells[last] is None))
            write(number, cells, ({"top": int(is_first)} | style for style in styles))
        _finish(page, sheet, last)
    return file.getvalue()


def _lines(cell: _Cell, width: int) -> int:
    """Count a cell's lines, since not every program makes a row taller for wrapped text."""
    return max(1, len(textwrap.wrap(cell, width))) if isinstance(cell, str) else 1


def _table_name(row: RateRow) -> str:
    return row.figure.partition(".")[0]


def _style_for(cell: _Cell) -> _Style:
    style: _Style = {"valign": "vcenter", "text_wrap": True}
    if isinstance(cell, Decimal):
        return style | {"num_format": f"#,##0.{'0' * places_of(cell)}".removesuffix(".")}
    return style | {"num_format": "yyyy-mm-dd" if isinstance(cell, date) else "@"}


def _header_style(header: object, is_the_date: bool) -> _Style:
    if is_the_date:
        return {"bold": True, "bg_color": "#FFD966", "align": "right", "num_format": "yyyy-mm-dd"}
    return {"bold": True, "bg_color": "#1F3864", "font_color": "#FFFFFF", "align": _side(header)}


def _row_style(row: RateRow, header: object) -> _Style:
    style: _Style = {"align": _side(header)}
    if row.missing:
        is_the_word = header == "present value"
        return style | {"bg_color": "#FADBD8", "font_color": "#922B21", "bold": is_the_word}
    if row.superseded and header in ("present value", "since"):
        return style | {"font_color": "#B45F06"}
    return style | ({"font_color": "#595959"} if row.role == "constant" else {})


def _entry_style(row: RateRow, is_empty: bool) -> _Style:
    style: _Style = {"bg_color": "#FFF2CC", "border_color": "#BFBFBF", "align": "right"}
    style |= dict.fromkeys(("top", "bottom", "left", "right"), 1)
    if is_empty:
        # Every place that is typed shows. As a number, a typed 2% would be kept as 0.02.
        is_text = "%" in row.unit or row.kind not in ("number", "whole")
        number_format = "#,##0.00######" if row.role in ("price", "fee") else "General"
        style["num_format"] = "@" if is_text else number_format
    return style


def _side(header: object) -> str:
    return {"present value": "right", "since": "center"}.get(str(header), "left")


def _write(page: Any, row: int, column: int, cell: _Cell, style: object) -> None:
    if isinstance(cell, date):
        page.write_datetime(row, column, cell, style)
    elif isinstance(cell, Decimal) and _survives_a_cell(cell):
        page.write_number(row, column, cell, style)
    elif cell is None or cell == "":
        page.write_blank(row, column, None, style)
    else:
        page.write_string(row, column, spelt(cell), style)


def _survives_a_cell(number: Decimal) -> bool:
    """Say whether a number reads back as it is. 1.930 would be 1.93, and raised to two places."""
    digits, places = number.as_tuple().digits, places_of(number)
    if len(digits) > _DIGITS_A_CELL_KEEPS or places > _PLACES_A_CELL_SHOWS:
        return False
    return places <= 2 or digits[-1] != 0


def _finish(page: Any, sheet: Sheet, last: int) -> None:
    height, present = len(sheet.rows), sheet.headers.index("present value")
    # A price typed over the present one would be passed over, so the sheet turns it away.
    refusal = {"error_title": "Not here", "error_message": "Type new values in the yellow column."}
    page.data_validation(
        1, present, height, present + 1, {"validate": "custom", "value": "=FALSE", **refusal}
    )
    page.freeze_panes(1, 1)
    page.set_selection(1 if sheet.on else 0, last, 1 if sheet.on else 0, last)
    page.hide_gridlines(2)
    box = {"x_offset": 12, "width": 220, "height": 330, "font": {"size": 10}}
    page.insert_textbox(1, last + 1, _HELP, box)
    page.set_landscape()
    page.print_area(0, 0, height, last)
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)
    page.set_header(f"&LRates for {sheet.district.replace('&', '&&')}&RPage &P of &N")
