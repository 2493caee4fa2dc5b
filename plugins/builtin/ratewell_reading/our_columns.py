"""Our columns, from a file's cells and the values that the user sets for all its rows."""

from collections.abc import Mapping

import polars as pl

from ratewell._records.columns import Column
from ratewell._records.read_options import code_form
from ratewell._records.units import find_unit, same_size
from ratewell_reading.formats.raw import cell_name
from ratewell_reading.headers.given_options import Codes
from ratewell_reading.headers.recognition import MONTH_ALONE
from ratewell_reading.mapping import HeaderMapping
from ratewell_text.alternatives import QUANTITY
from ratewell_text.cells import PADDING, Spelling, cell_error, cell_parser, is_blank


def our_columns(mapping: HeaderMapping, spellings: Mapping[str, Spelling]) -> dict[str, pl.Expr]:
    """Return each column. An override replaces it and its alternatives; a default yields to any."""
    expected, options = mapping.seen.expected, mapping.seen.options
    columns, nothing = {}, pl.lit(None, pl.String)
    day_first = any(spelling.dates == "day-first" for spelling in spellings.values())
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
                filled = (_is_filled(cells[own]) for own in (name, *rivals) if own in cells)
                given = pl.any_horizontal(False, *filled)
                cell = pl.when(given).then(cell).otherwise(pl.lit(default))
            columns[name] = nothing if rivals & mapping.overrides.keys() else cell
    return columns


def _cells(mapping: HeaderMapping) -> dict[str, pl.Expr]:
    """Return the file's cells for each column, with its codes translated."""
    cells = {name: pl.col(cell_name(at)) for name, at in mapping.places.items()}
    if mapping.units_in_cells:
        cells["usage_unit"] = cells["usage"].str.extract(QUANTITY, 2)
        cells["usage"] = cells["usage"].str.replace(QUANTITY, "${1}")
    seen = mapping.seen
    if "month" in cells and (seen.year is not None or seen.year_given):
        year = pl.lit(seen.year_given)
        if seen.year is not None:
            year = pl.col(cell_name(seen.year)).str.strip_chars(PADDING).str.replace(",", "")
        month = cells["month"]
        whole = year + "-" + month.str.strip_chars(PADDING)
        has_no_year = month.str.contains(MONTH_ALONE.pattern)
        cells["month"] = pl.when(has_no_year).then(whole).otherwise(month)
    cells = {name: _translated(cell, mapping.codes.get(name)) for name, cell in cells.items()}
    for column in seen.columns:
        unit, own = seen.units_given.get(column.name), find_unit(column.unit)
        if unit and own and column.name in cells and not same_size(unit, own):
            # The cell's parser converts it, and so rounds nothing.
            with_unit = "${1} " + unit.name.replace("_", " ")
            cells[column.name] = cells[column.name].str.replace(r"^([^A-Za-z]*\d)\s*$", with_unit)
    return cells


def _translated(cells: pl.Expr, codes: Codes | None) -> pl.Expr:
    if not codes:
        return cells

    def translate(column: pl.Series) -> pl.Series:
        column = column.fill_null("") if "" in codes else column
        forms = ((text, code_form(text.strip(PADDING))) for text in column.unique().drop_nulls())
        return column.replace({text: codes[form] for text, form in forms if form in codes})

    return cells.map_batches(translate, pl.String, is_elementwise=True)


def _is_filled(cell: pl.Expr) -> pl.Expr:
    return cell.str.strip_chars(PADDING).fill_null("") != ""


def _as_spelt(text: str, column: Column, typed: Spelling, in_file: Spelling | None) -> str:
    """Spell a value that the user typed so that it means the same among the file's cells."""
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
    _, _, places = value.partition(".")
    return value + "0" if len(places) == 3 else value  # 1.234 might be a thousand
