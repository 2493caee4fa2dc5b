"""Tables in each format. Text never turns into a formula, and money stays exact."""

import codecs
import io
from collections.abc import Iterable, Iterator
from typing import IO

import polars as pl

from ratewell._records.errors import FileError
from ratewell_writing.destinations import AnyPath, format_of
from ratewell_writing.formula_guard import FORMULA_START, PLAIN_NUMBER
from ratewell_writing.staging import Staging
from ratewell_writing.tables import (
    SHARED,
    Prepare,
    Table,
    Tables,
    as_sheets,
    as_strings,
    first_table,
)

_MOST_SHARED_JOINED = 1_000_000


class Outputs(Staging):
    """Writes text as it is, and tables in the format that a file's name asks for."""

    def __init__(self, inputs: Iterable[AnyPath] = (), *, bom: bool = False) -> None:
        super().__init__(inputs)
        self._bom = bom

    def write(self, path: AnyPath, content: str | Tables, fallback: str | None = None) -> None:
        with self.file(path) as file:
            if isinstance(content, str):
                file.write(content.encode())
            else:
                write_as(format_of(path, fallback), content, file, bom=self._bom)


def write_as(kind: str, tables: Tables, file: IO[bytes], *, bom: bool = False) -> None:
    """A workbook gets a sheet for each table; any other format holds only the first."""
    table = first_table(tables)
    if isinstance(file, io.RawIOBase):
        # An unbuffered file may take part of what it is given, and raise nothing.
        whole = io.BytesIO()
        write_as(kind, tables, whole, bom=bom)
        remaining = whole.getbuffer()
        while remaining:
            remaining = remaining[file.write(remaining) or 0 :]
    elif kind == "xlsx":
        from ratewell_writing.workbook import write_workbook  # slow to import

        write_workbook(as_sheets(tables), file)
    elif kind in ("csv", "tsv"):
        file.write(codecs.BOM_UTF8 if bom else b"")
        write_csv(table, file, "," if kind == "csv" else "\t")
    elif kind == "json":
        write_json(table, file)
    elif kind == "jsonl":
        write_json_lines(table, file)
    elif kind == "parquet":
        write_parquet(table, file)
    else:
        raise FileError(f"{kind!r} is not a format; use csv, tsv, xlsx, parquet, json or jsonl")


def as_text(frame: pl.DataFrame) -> pl.DataFrame:
    """Decimals and dates as text. Money keeps its two places; other decimals lose idle zeros."""
    return pl.DataFrame([_column_as_text(column) for column in frame])


def write_csv(table: Table, file: IO[bytes], separator: str = ",") -> None:
    def prepare(frame: pl.DataFrame) -> pl.DataFrame:
        cells = (_as_cells(column, separator) for column in frame)
        # Polars writes a date sooner than it turns one into text.
        return pl.DataFrame([c if c.dtype == pl.Date else _column_as_text(c) for c in cells])

    header = _as_cells(pl.Series(table.order or table.rows.columns, dtype=pl.String), separator)
    file.write((separator.join(header.fill_null("")) + "\n").encode())
    on_disk = type(file) is io.BufferedWriter and file.seekable()
    for frame in _with_shared_joined(table, prepare, separator):
        # Only a file on disk is written directly: a closed pipe must be a plain BrokenPipeError.
        target = file if on_disk else io.BytesIO()
        file.flush()
        frame.write_csv(target, include_header=False, separator=separator, quote_style="never")
        if isinstance(target, io.BytesIO):
            file.write(target.getbuffer())


def _with_shared_joined(table: Table, prepare: Prepare, separator: str) -> Iterator[pl.DataFrame]:
    """Where many rows share their further cells, those are joined once and then written as one."""
    shared = table.shared
    most_shared = min(table.rows.height // 2, _MOST_SHARED_JOINED)
    if shared is None or table.lines is not None or shared.height > most_shared:
        return table.slices(prepare)
    cells = prepare(as_strings(shared).rechunk()).select(pl.all().cast(pl.String).fill_null(""))
    joined = cells.select(pl.concat_str(pl.all(), separator=separator).alias(shared.columns[0]))
    joined = joined.rechunk()
    order = [name for name in table.order if name not in shared.columns[1:]]
    return (
        prepare(rows).hstack(joined[rows[SHARED]]).select(pl.selectors.by_name(order))
        for rows in Table(table.rows).slices()
    )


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
    # Polars would report a full disk as an error of its own, without the cause.
    packed = io.BytesIO()
    table.frame().write_parquet(packed)
    file.write(packed.getbuffer())


def _column_as_text(column: pl.Series) -> pl.Series:
    if isinstance(column.dtype, pl.Decimal) and column.dtype.scale > 2:
        text = column.cast(pl.String)
        if column.name == "rate":
            return text.str.replace(r"(\.\d\d\d*?)0*$", "${1}")
        return text.str.strip_chars_end("0").str.strip_suffix(".")
    return column.cast(pl.String) if column.dtype in (pl.Decimal, pl.Date) else column


def _as_cells(texts: pl.Series, separator: str) -> pl.Series:
    """Text as CSV cells: `formula_guard.disarmed` for a whole column, and quotes where needed."""
    if texts.dtype != pl.String:
        return texts
    needs_quotes = f'["\\r\\n{separator}]'
    if not texts.str.contains(f"{FORMULA_START}|{needs_quotes}").any():
        return texts
    starts_oddly = texts.str.contains(FORMULA_START)
    if starts_oddly.any():
        risky = (starts_oddly & ~texts.str.contains(PLAIN_NUMBER)).fill_null(False)
        texts = ("'" + texts).zip_with(risky, texts).alias(texts.name)
    quoted = texts.str.contains(needs_quotes).fill_null(False)
    if not quoted.any():
        return texts
    escaped = '"' + texts.str.replace_all('"', '""', literal=True) + '"'
    return escaped.zip_with(quoted, texts).alias(texts.name)
