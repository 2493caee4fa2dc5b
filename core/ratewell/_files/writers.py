"""Tables as CSV, JSON and Parquet. Text never turns into a formula, and money stays exact."""

import io
from typing import IO

import polars as pl

from ratewell._files.formulas import FORMULA_START, PLAIN_NUMBER
from ratewell._files.tables import Table


def as_text(frame: pl.DataFrame) -> pl.DataFrame:
    """Decimals and dates as text. Money keeps its two places; other decimals lose idle zeros."""
    return pl.DataFrame([_column_as_text(column) for column in frame])


def write_csv(table: Table, file: IO[bytes], separator: str = ",") -> None:
    for position, frame in enumerate(table.slices(_for_csv)):
        if position == 0:
            header = _disarmed(pl.Series(frame.columns, dtype=pl.String))
            names = pl.DataFrame([[name] for name in header])
            file.write(names.write_csv(include_header=False, separator=separator).encode())
        # Through a buffer, so that a closed pipe or a full disk is an ordinary OSError.
        buffer = io.BytesIO()
        frame.write_csv(buffer, include_header=False, separator=separator)
        file.write(buffer.getbuffer())


def write_json_lines(table: Table, file: IO[bytes]) -> None:
    for frame in table.slices(as_text):
        file.write(frame.write_ndjson().encode())


def write_json(table: Table, file: IO[bytes]) -> None:
    before = b"[\n"
    for frame in table.slices(as_text):
        if frame.height:
            file.write(before + frame.write_ndjson().encode().rstrip(b"\n").replace(b"\n", b",\n"))
            before = b",\n"
    file.write(b"[]\n" if before == b"[\n" else b"\n]\n")


def write_parquet(table: Table, file: IO[bytes]) -> None:
    table.frame().write_parquet(file)


def _column_as_text(column: pl.Series) -> pl.Series:
    if isinstance(column.dtype, pl.Decimal) and column.dtype.scale > 2:
        idle = r"(\.\d\d\d*?)0*$" if column.name == "rate" else r"(\.\d*[1-9])0*$|\.0*$"
        return column.cast(pl.String).str.replace(idle, "${1}")
    return column.cast(pl.String) if column.dtype in (pl.Decimal, pl.Date) else column


def _for_csv(frame: pl.DataFrame) -> pl.DataFrame:
    return as_text(pl.DataFrame([_disarmed(c) if c.dtype == pl.String else c for c in frame]))


def _disarmed(texts: pl.Series) -> pl.Series:
    """`formulas.disarmed`, for a whole column."""
    if (texts == "").any():
        texts = texts.replace("", None)
    risky = texts.str.contains(FORMULA_START)
    if not risky.any():
        return texts
    risky = (risky & ~texts.str.contains(PLAIN_NUMBER)).fill_null(False)
    return ("'" + texts).zip_with(risky, texts).alias(texts.name)
