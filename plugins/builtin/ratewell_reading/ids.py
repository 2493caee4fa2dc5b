"""Ids, and the other columns that the engine reads and hooks never see."""

import polars as pl

from ratewell._records.columns import Column
from ratewell_reading.faults import with_faults, with_parsed
from ratewell_text.cells import LONGEST_CELL, NOTHING, PADDING, SPREADSHEET_ERROR, Spelling

ID = "#id"

_PLAIN_ID = r"^[0-9A-Za-z][0-9A-Za-z_-]*$"
_SPOILT_IDS = {
    r"(?i)^\d[\d.]*E\+\d+$": "was rounded by a spreadsheet; format the column as text",
    SPREADSHEET_ERROR: "is a spreadsheet's error",
    r"^NaN$": "marks a missing value",
}


def with_ids(frame: pl.DataFrame, name: str) -> pl.DataFrame:
    ids, cell = frame[name].alias(ID), pl.first()
    plain = (cell != "NaN") & cell.str.contains(_PLAIN_ID) & (cell.str.len_bytes() <= LONGEST_CELL)
    if ids.to_frame().select(plain.fill_null(False).all()).item():
        return frame.with_columns(ids)
    ids = _tidy(ids)
    frame = with_faults(frame.with_columns(ids), ids.fill_null("") == "", name, "is needed", ids)
    return _with_spoilt_rejected(frame, name, ids)


def with_plain_column(frame: pl.DataFrame, column: Column, spelling: Spelling) -> pl.DataFrame:
    """Put a column in its plain spelling, with null for a blank."""
    cells = frame[column.name].fill_null("")
    if column.kind == "text" and not column.choices and not column.required:
        names = _tidy(cells)
        blank = names.str.to_lowercase().is_in(["", "0", "no", "n", "false", *NOTHING])
        frame = frame.with_columns(pl.when(~blank).then(names))
        return _with_spoilt_rejected(frame, column.name, names)
    frame, values = with_parsed(frame, cells, column, spelling)
    return frame.with_columns(values)


def _tidy(ids: pl.Series) -> pl.Series:
    """Take off padding, and the wrappings that keep an id text in a spreadsheet."""
    bare = ids.str.strip_chars(PADDING).str.replace(r'^="([^"]*)"$', "${1}")
    return bare.str.replace(r"^'([=+\-@]|\d+$)", "${1}")


def _with_spoilt_rejected(frame: pl.DataFrame, name: str, ids: pl.Series) -> pl.DataFrame:
    too_long = f"is longer than {LONGEST_CELL:,} characters"
    frame = with_faults(frame, ids.str.len_chars() > LONGEST_CELL, name, too_long, ids.str.head(99))
    for pattern, cause in _SPOILT_IDS.items():
        frame = with_faults(frame, ids.str.contains(pattern), name, cause, ids)
    return frame
