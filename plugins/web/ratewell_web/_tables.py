"""A data frame as a download, or as text to show."""

import base64
import io
from collections.abc import Collection, Mapping
from decimal import Decimal
from pathlib import PurePosixPath
from typing import Any

import polars as pl

import ratewell
from ratewell_web import _limits
from ratewell_web._file_responses import Download, Heading, Table

_LONGEST_CELL = 2_000
_MEDIA_TYPES = {
    ".csv": "text/csv",
    ".html": "text/html",
    ".pdf": "application/pdf",
    ".zip": "application/zip",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def name_for(source: str, title: str, extension: str) -> str:
    return f"{PurePosixPath(source.removesuffix('.gz')).stem}-{title}.{extension}".replace(" ", "-")


def download(name: str, content: bytes) -> Download:
    return Download(
        name=name,
        media_type=_MEDIA_TYPES.get(PurePosixPath(name).suffix, "text/plain"),
        base64=base64.b64encode(content).decode(),
    )


def table_file(source: str, sheets: Mapping[str, pl.DataFrame], kind: str) -> Download | None:
    """Return a download that is named for the first table. Only a workbook holds the others."""
    title, first = next(iter(sheets.items()))
    if first.is_empty():
        return None
    return download(name_for(source, title, kind), written(sheets, kind))


def written(sheets: Mapping[str, pl.DataFrame], kind: str) -> bytes:
    file = io.BytesIO()
    ratewell.write_table(sheets, file, format=kind)
    return file.getvalue()


def shown(frame: pl.DataFrame, kept: Collection[str] = ()) -> Table:
    """Return a table as text. `kept` names the columns that came from the user's file."""
    cells = frame.head(_limits.SHOWN_ROWS).select(pl.all().cast(pl.String).str.head(_LONGEST_CELL))
    return Table(
        columns=[
            Heading(name=name, kind=_kind(name, dtype)) for name, dtype in frame.schema.items()
        ],
        kept=list(kept),
        rows=cells.rows(),
        count=frame.height,
    )


def exact(row: Mapping[str, Any]) -> dict[str, Any]:
    """Return a row with its decimals as text."""
    return {name: f"{cell:f}" if isinstance(cell, Decimal) else cell for name, cell in row.items()}


def _kind(name: str, dtype: pl.DataType) -> str:
    if not dtype.is_numeric():
        return "text"
    if name.endswith("percent"):
        return "percent"
    if isinstance(dtype, pl.Decimal) and dtype.scale == 2:
        return "money"
    return "number"
