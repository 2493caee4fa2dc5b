"""Our columns, from a file's cells and the values that the user sets for all its rows."""

from collections.abc import Mapping

import polars as pl

from ratewell._records.columns import Column
from ratewell._records.read_options import code_form
from ratewell_reading.formats.raw import cell_name
from ratewell_reading.headers.given_options import Codes
from ratewell_reading.headers.mapping import HeaderMapping
from ratewell_reading.headers.recognition import MONTH_ALONE
from ratewell_text.alternatives import QUANTITY
from ratewell_text.cells import PADDING, Spelling, cell_error, cell_parser, is_blank


def our_columns(mapping: HeaderMapping, spellings: Mapping[str, Spelling]) -> dict[str, pl.Expr]:
    """An override replaces a column and its alternatives. A default yields to any of them."""
    expected, options = mapping.seen.expected, mapping.seen.options
    columns, nothing = {}, pl.lit(None, pl.String)
    day_first = any(each.dates == "day-first" for each in spellings.values())
    typed = Spelling(options.dates or ("unsure" if day_first else None), options.decimal)
    cells = _cells(mapping)
    for column in expected.columns:
        name, rivals = column.name, expected.layout.rivals(column.name)
        if name in mapping.overrides:
            columns[name] = pl.lit(_as_spelt(mapping.overrides[name], column, typed, None))
        elif name in mapping.places or name in mapping.defaults:
            cell = cells.get(name, nothing)
            if name in mapping.defaults:
                default = _as_spelt(mapping.defaults[name], column, typed, spellings.get(name))
                filled = (_is_filled(cells[each]) for each in (name, *rivals) if each in cells)
                given = pl.any_horizontal(False, *filled)
                cell = pl.when(given).then(cell).otherwise(pl.lit(default))
            columns[name] = nothing if rivals & mapping.overrides.keys() else cell
    return columns


def _cells(mapping: HeaderMapping) -> dict[str, pl.Expr]:
    """The file's cells for each column, with its codes translated."""
    cells = {name: pl.col(cell_name(at)) for name, at in mapping.places.items()}
    if mapping.units_in_cells:
        cells["usage_unit"] = cells["usage"].str.extract(QUANTITY, 2)
        cells["usage"] = cells["usage"].str.replace(QUANTITY, "${1}")
    if mapping.seen.year is not None:
        year = pl.col(cell_name(mapping.seen.year)).str.strip_chars(PADDING).str.replace(",", "")
        month = cells["month"]
        whole = year + "-" + month.str.strip_chars(PADDING)
        cells["month"] = pl.when(month.str.contains(MONTH_ALONE)).then(whole).otherwise(month)
    return {name: _translated(cell, mapping.codes.get(name)) for name, cell in cells.items()}


def _translated(cells: pl.Expr, codes: Codes | None) -> pl.Expr:
    if not codes:
        return cells

    def translate(column: pl.Series) -> pl.Series:
        column = column.fill_null("") if "" in codes else column
        forms = ((each, code_form(each.strip(PADDING))) for each in column.unique().drop_nulls())
        return column.replace({each: codes[form] for each, form in forms if form in codes})

    return cells.map_batches(translate, pl.String, is_elementwise=True)


def _is_filled(cell: pl.Expr) -> pl.Expr:
    return cell.str.strip_chars(PADDING).fill_null("") != ""


def _as_spelt(text: str, column: Column, typed: Spelling, in_file: Spelling | None) -> str:
    """A value as the user typed it, spelt so that it means the same among the file's cells."""
    if column.kind not in ("date", "number") or column.many or is_blank(text.strip(), column):
        return text
    try:
        value = str(cell_parser(column, typed)(text.strip()))
    except ValueError as error:
        raise cell_error(error, column.name, text, in_file=True) from None
    if column.kind == "date" or in_file is None or "." not in value:
        return value
    if in_file.decimal == "comma":
        return value.replace(".", ",")
    return value + "0" * (len(value.partition(".")[2]) == 3)  # 1.234 might be a thousand
