"""Writes tables in each format. Text never turns into a formula, and money stays exact."""

import codecs
import io
import os
import stat
from collections.abc import Iterable, Iterator
from typing import IO

import polars as pl

from ratewell._records.errors import FileError
from ratewell_writing.destinations import AnyPath, format_of
from ratewell_writing.formula_guard import FORMULA_START, PLAIN_NUMBER
from ratewell_writing.staging import Staging
from ratewell_writing.tables import (
    SHARED,
    Table,
    Tables,
    as_sheets,
    column_spelt_out,
    first_table,
    slices_of,
    spelt_out,
    without_categories,
)

_SEPARATORS = {"csv": ",", "tsv": "\t"}
_MOST_SHARED_JOINED = 1_000_000


class Outputs(Staging):
    """Writes text as it is, and tables in the format that a file's name asks for."""

    def __init__(self, inputs: Iterable[AnyPath] = (), *, bom: bool = False) -> None:
        super().__init__(inputs)
        self._bom = bom

    def write(self, path: AnyPath, content: str | Tables, fallback: str | None = None) -> None:
        """Write one file. `fallback` is the format for a name that asks for none."""
        with self.file(path) as file:
            if isinstance(content, str):
                file.write(content.encode())
            else:
                write_as(format_of(path, fallback), content, file, bom=self._bom)


def write_as(format: str, tables: Tables, file: IO[bytes], *, bom: bool = False) -> None:
    """Write tables. A workbook gets a sheet for each; any other format holds only the first."""
    if isinstance(file, io.RawIOBase):
        buffer = io.BytesIO()
        write_as(format, tables, buffer, bom=bom)
        _write_all(buffer.getbuffer(), file)
    elif format == "xlsx":
        from ratewell_writing.workbook import write_workbook  # slow to import

        write_workbook(as_sheets(tables), file)
    elif format in _SEPARATORS:
        if bom:
            file.write(codecs.BOM_UTF8)
        write_csv(first_table(tables), file, _SEPARATORS[format])
    elif format == "json":
        write_json(first_table(tables), file)
    elif format == "jsonl":
        write_json_lines(first_table(tables), file)
    elif format == "parquet":
        write_parquet(first_table(tables), file)
    else:
        raise FileError(f"{format!r} is not a format; use csv, tsv, xlsx, parquet, json or jsonl")


def write_csv(table: Table, file: IO[bytes], separator: str) -> None:
    names = pl.Series(table.order or table.rows.columns, dtype=pl.String)
    header = separator.join(_disarmed_and_quoted(names, separator).fill_null(""))
    file.write(f"{header}\n".encode())
    # Only a file on disk is written by Polars: a closed pipe must be a plain BrokenPipeError.
    is_on_disk = _is_on_disk(file)
    for cells in _csv_slices(table, separator):
        file.flush()
        if is_on_disk:
            cells.write_csv(file, include_header=False, separator=separator, quote_style="never")
        else:
            buffer = io.BytesIO()
            cells.write_csv(buffer, include_header=False, separator=separator, quote_style="never")
            file.write(buffer.getbuffer())


def write_json_lines(table: Table, file: IO[bytes]) -> None:
    for frame in table.slices(spelt_out):
        file.write(frame.write_ndjson().encode())


def write_json(table: Table, file: IO[bytes]) -> None:
    """Write one array, with an object on each line."""
    has_rows = False
    for frame in table.slices(spelt_out):
        if frame.height:
            objects = frame.write_ndjson().encode().rstrip(b"\n")
            file.write(b",\n" if has_rows else b"[\n")
            file.write(objects.replace(b"\n", b",\n"))
            has_rows = True
    file.write(b"\n]\n" if has_rows else b"[]\n")


def write_parquet(table: Table, file: IO[bytes]) -> None:
    # Polars would report a full disk as an error of its own, without the cause.
    buffer = io.BytesIO()
    table.frame().write_parquet(buffer)
    file.write(buffer.getbuffer())


def _is_on_disk(file: IO[bytes]) -> bool:
    if type(file) is not io.BufferedWriter or not isinstance(file.raw, io.FileIO):
        return False
    return stat.S_ISREG(os.fstat(file.fileno()).st_mode)  # on Windows, even a pipe is `seekable`


def _write_all(content: memoryview, file: io.RawIOBase) -> None:
    """Write to an unbuffered file, which may take part of what it is given and raise nothing."""
    while content:
        taken = file.write(content) or 0
        content = content[taken:]


def _csv_slices(table: Table, separator: str) -> Iterator[pl.DataFrame]:
    """Yield a table's cells as CSV holds them.

    Where many rows share their further cells, those are joined once, and then written as one.
    """
    shared = table.shared
    most_shared = min(table.rows.height // 2, _MOST_SHARED_JOINED)
    if shared is None or table.lines is not None or shared.height > most_shared:
        yield from table.slices(lambda frame: _csv_cells(frame, separator))
        return
    cells = _csv_cells(without_categories(shared).rechunk(), separator)
    texts = cells.select(pl.all().cast(pl.String).fill_null(""))
    # The shared columns stand together, so the joined one takes the place of the first.
    first_name, *other_names = shared.columns
    joined = texts.select(pl.concat_str(pl.all(), separator=separator).alias(first_name)).rechunk()
    order = [name for name in table.order if name not in other_names]
    for rows in slices_of(table.rows):
        part = _csv_cells(rows, separator).hstack(joined[rows[SHARED]])
        yield part.select(pl.selectors.by_name(order))


def _csv_cells(frame: pl.DataFrame, separator: str) -> pl.DataFrame:
    columns = []
    for column in frame:
        if column.dtype == pl.String:
            columns.append(_disarmed_and_quoted(column, separator))
        elif column.dtype == pl.Date:
            columns.append(column)  # Polars writes a date sooner than it turns one into text
        else:
            columns.append(column_spelt_out(column))
    return pl.DataFrame(columns)


def _disarmed_and_quoted(texts: pl.Series, separator: str) -> pl.Series:
    """Do `formula_guard.disarmed` to a whole column, and add quotes where they are needed."""
    special = f'["\\r\\n{separator}]'
    if not texts.str.contains(f"{FORMULA_START}|{special}").any():
        return texts
    name = texts.name
    starts_like_a_formula = texts.str.contains(FORMULA_START)
    if starts_like_a_formula.any():
        is_risky = (starts_like_a_formula & ~texts.str.contains(PLAIN_NUMBER)).fill_null(False)
        texts = ("'" + texts).zip_with(is_risky, texts)
    needs_quotes = texts.str.contains(special).fill_null(False)
    if needs_quotes.any():
        quoted = '"' + texts.str.replace_all('"', '""', literal=True) + '"'
        texts = quoted.zip_with(needs_quotes, texts)
    return texts.alias(name)
