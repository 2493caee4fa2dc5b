"""Rows that are wrong before any hook sees them, and the reading of cells that finds them."""

from collections.abc import Callable
from typing import Any

import polars as pl

from ratewell._records.columns import Column
from ratewell_reading.formats.raw import FAULT, FAULT_COLUMN, FAULT_VALUE
from ratewell_text.cells import PADDING, Spelling, cell_error, cell_parser, is_blank

_PLAIN_AMOUNT, _ABOVE_ANY_PLAIN_AMOUNT = r"^(?:0|[1-9][0-9]{0,6})\.[0-9]{2}$", 10**7


def with_fault_columns(frame: pl.DataFrame) -> pl.DataFrame:
    absent = [name for name in (FAULT, FAULT_COLUMN, FAULT_VALUE) if name not in frame.columns]
    return frame.with_columns(**dict.fromkeys(absent, pl.lit(None, pl.String)))


def with_faults(
    frame: pl.DataFrame,
    wrong: pl.Series,
    column: str,
    cause: str | pl.Series,
    values: pl.Series | None,
) -> pl.DataFrame:
    """Mark these rows as wrong. A row keeps the first fault that is found in it."""
    if not wrong.any():
        return frame
    new = pl.lit(wrong) & pl.col(FAULT).is_null()
    fields = {FAULT: pl.lit(cause), FAULT_COLUMN: pl.lit(column), FAULT_VALUE: pl.lit(values)}
    return frame.with_columns(
        pl.when(new).then(value).otherwise(pl.col(name)).alias(name)
        for name, value in fields.items()
    )


def parse_cells(
    cells: pl.Series, column: Column, spelling: Spelling, write: Callable[[Any], str] = str
) -> tuple[pl.Series, dict[str, str]]:
    """Return the values as `write` spells them, or null, and each bad cell's cause."""
    cells, parse = cells.fill_null(""), cell_parser(column, spelling)
    values: dict[str, str | None] = {}
    causes: dict[str, str] = {}
    distinct = cells.unique()
    if write is str and _takes_any_plain_amount(column, spelling):
        distinct = distinct.filter(~distinct.str.contains(_PLAIN_AMOUNT))  # they stay as they are
    for cell in distinct:
        text, values[cell] = cell.strip(PADDING), None
        try:
            if not is_blank(text, column):
                values[cell] = write(parse(text))
            elif column.required:
                causes[cell] = "is needed"
        except ValueError as error:
            causes[cell] = cell_error(error, column.name, cell, in_file=True).problems[0].reason
    return cells.replace(values), causes


def _takes_any_plain_amount(column: Column, spelling: Spelling) -> bool:
    is_money = (column.kind, column.unit) == ("number", "$") and not (column.many or column.choices)
    in_range = column.minimum <= 0 and column.maximum >= _ABOVE_ANY_PLAIN_AMOUNT
    return is_money and in_range and spelling.decimal != "comma"


def with_parsed(
    frame: pl.DataFrame, cells: pl.Series, column: Column, spelling: Spelling
) -> tuple[pl.DataFrame, pl.Series]:
    """Return the frame with a fault for each bad cell, and the values in their plain spelling."""
    values, causes = parse_cells(cells, column, spelling)
    if causes:
        why = cells.fill_null("").replace_strict(causes, default=None, return_dtype=pl.String)
        frame = with_faults(frame, why.is_not_null(), column.name, why, cells)
    return frame, values
