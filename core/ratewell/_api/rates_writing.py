"""A rates table, as CSV or as a workbook that is pleasant to fill in."""

import csv
import io
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import attrs

from ratewell._rates.sheet import RateRow
from ratewell._rates.tables import NO_DATE_YET, TABLE_FORMAT
from ratewell._records.figures import Figure, places_of, spelt
from ratewell._writing.formula_guard import disarmed

_Cell = Decimal | str | date | None

_ROLE = f"kind (rates format {TABLE_FORMAT})"
_WIDTHS = {"meaning": 46, "unit": 17, _ROLE: 12, "present value": 13, "since": 12, "source": 44}
_MISSING = "MISSING"
_DIGITS_A_CELL_KEEPS = 15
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
        """The date comes last, so that a value with a stray comma overflows and is refused."""
        cited = ["source", "status"] if self.new else []
        known = ["figure", "meaning", "unit", _ROLE, "present value", "since"]
        return [*known, *cited, self.on or NO_DATE_YET]

    def cells(self, row: RateRow) -> list[_Cell]:
        present = _MISSING if row.missing else row.value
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

    file, last = io.BytesIO(), len(sheet.headers) - 1
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        page = book.add_worksheet("rates")

        def write(row: int, column: int, cell: _Cell, **style: object) -> None:
            _write(page, row, column, cell, book.add_format(_style_for(cell) | style))

        for at, header in enumerate(sheet.headers):
            longest = max(len(row.figure) for row in sheet.rows) if at == 0 and sheet.rows else 16
            page.set_column(at, at, _WIDTHS.get(str(header), min(longest + 2, 50)))
            colours = ("#FFD966", "#000000") if at == last else ("#1F3864", "#FFFFFF")
            style = dict(zip(("bg_color", "font_color"), colours, strict=True))
            if at == last:
                style["num_format"] = "yyyy-mm-dd"
            to_the_right = at == last or header in ("present value", "since")
            write(0, at, header, bold=True, align="right" if to_the_right else "left", **style)
        page.set_row(0, 32)
        for number, row in enumerate(sheet.rows, 1):
            starts_table = number == 1 or _table(row) != _table(sheet.rows[number - 2])
            for at, cell in enumerate(sheet.cells(row)):
                style_of_cell = _row_style(row, sheet.headers[at], at == last, cell)
                write(number, at, cell, **style_of_cell | ({"top": 1} if starts_table else {}))
        _finish(page, sheet, last)
    return file.getvalue()


def _table(row: RateRow) -> str:
    return row.figure.partition(".")[0]


def _style_for(cell: _Cell) -> dict[str, object]:
    style: dict[str, object] = {"valign": "vcenter", "text_wrap": True}
    if isinstance(cell, Decimal):
        return style | {"num_format": f"#,##0.{'0' * places_of(cell)}".removesuffix(".")}
    return style | {"num_format": "yyyy-mm-dd" if isinstance(cell, date) else "@"}


def _row_style(row: RateRow, header: object, is_new: bool, cell: _Cell) -> dict[str, object]:
    if is_new:
        style: dict[str, object] = {"bg_color": "#FFF2CC", "border": 1, "border_color": "#BFBFBF"}
        if cell is None:
            # Every place that is typed shows. As a number, a typed 2% would be kept as 0.02.
            is_text = "%" in row.unit or row.kind not in ("number", "whole")
            number_format = "#,##0.00######" if row.role in ("price", "fee") else "General"
            style["num_format"] = "@" if is_text else number_format
        return style | {"align": "right"}
    style = {"align": "right"} if header == "present value" else {}
    if row.missing:
        return style | {"bg_color": "#FADBD8", "font_color": "#922B21", "bold": cell == _MISSING}
    if row.superseded and header in ("present value", "since"):
        return style | {"font_color": "#B45F06"}
    return style | ({"font_color": "#595959"} if row.role == "constant" else {})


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
    return len(number.as_tuple().digits) <= _DIGITS_A_CELL_KEEPS and places_of(number) <= 8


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
    page.insert_textbox(1, last + 2, _HELP, {"width": 260, "height": 330, "font": {"size": 10}})
    page.set_landscape()
    page.print_area(0, 0, height, last)
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)
    page.set_header(f"&LRates for {sheet.district.replace('&', '&&')}&RPage &P of &N")
