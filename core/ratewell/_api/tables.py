"""Any table, written as the commands write theirs."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import IO, TYPE_CHECKING

if TYPE_CHECKING:
    import polars as pl


def write_table(
    table: pl.DataFrame | Mapping[str, pl.DataFrame],
    to: str | os.PathLike[str] | IO[bytes],
    *,
    format: str | None = None,
    inputs: Iterable[str | os.PathLike[str]] = (),
    bom: bool = False,
) -> None:
    """Write a table as the commands do: whole or not at all, and with text kept as text.

    Several named tables become a workbook's sheets; other formats take the first. `format` (csv,
    tsv, xlsx, parquet, json, jsonl) serves where no extension says. `inputs` are never overwritten.
    `bom` starts CSV and TSV with a byte-order mark, which Excel needs to show accents.
    """
    from ratewell._writing.outputs import Outputs, as_tables, write_as

    if isinstance(to, str | os.PathLike):
        with Outputs(inputs, bom=bom) as outputs:
            outputs.tables(to, as_tables(table), format)
    else:
        write_as(format or "csv", as_tables(table), to, bom=bom)
