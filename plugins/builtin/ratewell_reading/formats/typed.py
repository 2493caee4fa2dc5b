"""Reads tables whose cells have types already: Parquet, a data frame, or rows from Python."""

from collections.abc import Iterable, Iterator, Mapping
from typing import IO

import polars as pl

from ratewell._records.errors import FileError
from ratewell._records.read_options import ReadOptions
from ratewell_reading.formats import raw
from ratewell_reading.formats.raw import ROW, RawTable, cell_name
from ratewell_text.cells import as_text

_FIRST_ROW = 2  # as in a spreadsheet, where the header is row 1
_DAMAGE = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError)


def open_parquet(file: IO[bytes], name: str, options: ReadOptions) -> RawTable:
    """Open a Parquet file as a table."""
    try:
        frame = pl.scan_parquet(file.read())
        raw.check_size(name, options, cells=_height(frame) * len(frame.collect_schema()))
        return open_frame(frame, name, "parquet")
    except _DAMAGE as error:
        raise _damaged(name, error) from None


def open_frame(frame: pl.LazyFrame, name: str, format: str = "data frame") -> RawTable:
    """Open a data frame as a table."""
    schema = frame.collect_schema()
    raw.check_width(name, len(schema))
    cells = [
        _as_cells(pl.nth(position), dtype).alias(cell_name(position))
        for position, dtype in enumerate(schema.dtypes())
    ]

    def chunks() -> Iterator[pl.DataFrame]:
        try:
            for start in range(0, _height(frame), raw.CHUNK_ROWS):
                chunk = frame.slice(start, raw.CHUNK_ROWS).select(cells)
                yield chunk.with_row_index(ROW, start + _FIRST_ROW).collect()
        except _DAMAGE as error:
            raise _damaged(name, error) from None

    return RawTable(name=name, headers=schema.names(), chunks=chunks, format=format)


def open_mappings(rows: Iterable[object], name: str) -> RawTable:
    """Open dictionaries as a table whose headers are all their keys."""
    mappings = []
    for row in rows:
        if not isinstance(row, Mapping):
            raise FileError(
                "give a path, an open binary file, a Polars data frame, or rows as dictionaries"
            )
        mappings.append(row)
    keys = list(dict.fromkeys(key for row in mappings for key in row))
    cell_rows = [[as_text(row.get(key)) for key in keys] for row in mappings]
    numbers = range(_FIRST_ROW, _FIRST_ROW + len(cell_rows))
    chunk = raw.frame_of(numbers, cell_rows, len(keys), faults={})
    return RawTable(name=name, headers=[str(key) for key in keys], chunks=lambda: iter([chunk]))


def _height(frame: pl.LazyFrame) -> int:
    return int(frame.select(pl.len()).collect().item())


def _as_cells(column: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    if isinstance(dtype, pl.Datetime):
        return column.dt.date().cast(pl.String)
    if dtype == pl.Float64:
        return _floats_as_cells(column, sure_digits=15, exact_below=2**53)
    if dtype.is_float():
        return _floats_as_cells(column, sure_digits=7, exact_below=2**24)
    if dtype.is_nested() or dtype in (pl.Binary, pl.Duration, pl.Object):
        return column.map_batches(_objects_as_cells, pl.String)
    return column.cast(pl.String)


def _floats_as_cells(column: pl.Expr, *, sure_digits: int, exact_below: int) -> pl.Expr:
    """Spell floats without their last digits, which are noise.

    pandas stores whole numbers as floats, so these lose their point. One too large to be exact
    gets an exponent, which shows that an id has lost its last digits.
    """
    text = column.round_sig_figs(sure_digits).cast(pl.String)
    is_whole = (column == column.round()) & (column.abs() < exact_below)
    is_too_large = column.is_finite() & (column.abs() >= exact_below)
    return (
        pl.when(is_whole)
        .then(column.cast(pl.Int64, strict=False).cast(pl.String))
        .when(is_too_large & ~text.str.contains("e"))
        .then(text + "E+0")
        .otherwise(text)
    )


def _objects_as_cells(column: pl.Series) -> pl.Series:
    cells: list[str | None] = []
    for value in column.to_list():
        if value is None:
            cells.append(None)
        elif isinstance(value, bytes):
            cells.append(value.decode(errors="replace"))
        else:
            cells.append(str(value))
    return pl.Series(cells, dtype=pl.String)


def _damaged(name: str, error: BaseException) -> FileError:
    return FileError(f"{name}: cannot be read as a table ({str(error).splitlines()[0]})")
