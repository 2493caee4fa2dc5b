"""Writes tables in the format that a file's name asks for."""

import gzip
from collections.abc import Mapping
from pathlib import Path
from typing import IO, cast

import polars as pl

from ratewell._records.errors import FileError
from ratewell._writing import writers
from ratewell._writing.staging import AnyPath, Staging, format_of
from ratewell._writing.tables import Table


class Outputs(Staging):
    def table(self, path: AnyPath, table: Table) -> None:
        self.tables(path, {"results": table})

    def tables(
        self, path: AnyPath, tables: Mapping[str, Table], fallback: str | None = None
    ) -> None:
        kind = format_of(path, fallback)
        with self.file(path) as file:
            if Path(path).suffix.lower() == ".gz":
                with gzip.GzipFile("", "wb", 6, file, mtime=0) as packed:
                    write_as(kind, tables, cast(IO[bytes], packed))
            else:
                write_as(kind, tables, file)


def write_as(kind: str, tables: Mapping[str, Table], file: IO[bytes]) -> None:
    """A workbook gets a sheet for each table; any other format holds only the first."""
    table = next(iter(tables.values()))
    if kind == "xlsx":
        from ratewell._writing.workbook import write_workbook  # slow to import

        write_workbook(tables, file)
    elif kind in ("csv", "tsv"):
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
