"""Tables whose cells have types already: Parquet, a data frame, or rows from Python."""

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
    try:
        frame = pl.scan_parquet(file.read())
        cells = frame.select(pl.len()).collect().item() * len(frame.collect_schema())
        raw.check_size(name, options, cells=cells)
        return open_frame(frame, name, "parquet")
    except _DAMAGE as error:
        raise _damaged(name, error) from None


def open_frame(frame: pl.LazyFrame, name: str, format: str = "data frame") -> RawTable:
    schema = frame.collect_schema()
    raw.check_width(name, len(schema))
    as_cells = [
        _as_text(at, dtype).alias(cell_name(at)) for at, dtype in enumerate(schema.dtypes())
    ]

    def chunks() -> Iterator[pl.DataFrame]:
        try:
            for start in range(0, frame.select(pl.len()).collect().item(), raw.CHUNK_ROWS):
                part = frame.slice(start, raw.CHUNK_ROWS).select(as_cells)
                yield part.with_row_index(ROW, start + _FIRST_ROW).collect()
        except _DAMAGE as error:
            raise _damaged(name, error) from None

    return RawTable(name=name, headers=schema.names(), chunks=chunks, format=format)


def open_mappings(rows: Iterable[object], name: str) -> RawTable:
    mappings = []
    for row in rows:
        if not isinstance(row, Mapping):
            raise FileError(
                "give a path, an open binary file, a Polars data frame, or rows as dictionaries"
            )
        mappings.append(row)
    keys = list(dict.fromkeys(key for row in mappings for key in row))
    cells = [[as_text(row.get(key)) for key in keys] for row in mappings]
    frame = raw.frame_of(list(range(_FIRST_ROW, _FIRST_ROW + len(cells))), cells, len(keys), {})
    return RawTable(name=name, headers=list(map(str, keys)), chunks=lambda: iter([frame]))


def _as_text(position: int, dtype: pl.DataType) -> pl.Expr:
    column = pl.nth(position)
    if isinstance(dtype, pl.Datetime):
        return column.dt.date().cast(pl.String)
    if dtype.is_float():
        # A float's last digits are noise, and pandas stores whole numbers as floats.
        digits, exact_below = (15, 2**53) if dtype == pl.Float64 else (7, 2**24)
        whole = (column == column.round()) & (column.abs() < exact_below)
        text = column.round_sig_figs(digits).cast(pl.String)
        rounded_id = column.is_finite() & (column.abs() >= exact_below) & ~text.str.contains("e")
        return (
            pl.when(whole)
            .then(column.cast(pl.Int64, strict=False).cast(pl.String))
            .otherwise(pl.when(rounded_id).then(text + "E+0").otherwise(text))
        )
    if dtype.is_nested() or dtype in (pl.Binary, pl.Duration, pl.Object):
        return column.map_batches(_as_words, pl.String)
    return column.cast(pl.String)


def _as_words(series: pl.Series) -> pl.Series:
    values = (v.decode(errors="replace") if isinstance(v, bytes) else v for v in series.to_list())
    return pl.Series([None if each is None else str(each) for each in values], dtype=pl.String)


def _damaged(name: str, error: BaseException) -> FileError:
    return FileError(f"{name}: cannot be read as a table ({str(error).splitlines()[0]})")
