"""Writes tables in the format that a file's name asks for."""

import codecs
import io
from collections.abc import Iterable, Mapping
from typing import IO

import polars as pl

from ratewell._records.errors import FileError
from ratewell._writing import writers
from ratewell._writing.destinations import AnyPath, format_of
from ratewell._writing.staging import Staging
from ratewell._writing.tables import Table


class Outputs(Staging):
    def __init__(self, inputs: Iterable[AnyPath] = (), *, bom: bool = False) -> None:
        super().__init__(inputs)
        self._bom = bom

    def table(self, path: AnyPath, table: Table) -> None:
        self.tables(path, {"results": table})

    def tables(
        self, path: AnyPath, tables: Mapping[str, Table], fallback: str | None = None
    ) -> None:
        kind = format_of(path, fallback)
        with self.file(path) as file:
            write_as(kind, tables, file, bom=self._bom)


def write_as(kind: str, tables: Mapping[str, Table], file: IO[bytes], *, bom: bool = False) -> None:
    """A workbook gets a sheet for each table; any other format holds only the first."""
    table = next(iter(tables.values()))
    if isinstance(file, io.RawIOBase):
        # An unbuffered file may take part of what it is given, and raise nothing.
        whole = io.BytesIO()
        write_as(kind, tables, whole, bom=bom)
        remaining = whole.getbuffer()
        while remaining:
            remaining = remaining[file.write(remaining) or 0 :]
    elif kind == "xlsx":
        from ratewell._writing.workbook import write_workbook  # slow to import

        write_workbook(tables, file)
    elif kind in ("csv", "tsv"):
        file.write(codecs.BOM_UTF8 if bom else b"")
        writers.write_csv(table, file, "," if kind == "csv" else "\t")
    elif kind == "json":
        writers.write_json(table, file)
    elif kind == "jsonl":
        writers.write_json_lines(table, file)
    elif kind == "parquet":
        writers.write_parquet(table, file)
    else:
        raise FileError(f"{kind!r} is not a format; use csv, tsv, xlsx, parquet, json or jsonl")


def as_tables(frames: pl.DataFrame | Mapping[str, pl.DataFrame]) -> dict[str, Table]:
    named = {"results": frames} if isinstance(frames, pl.DataFrame) else frames
    return {title: Table(frame) for title, frame in named.items()}
