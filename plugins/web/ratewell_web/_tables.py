"""A data frame as a download, or as text to show."""

import base64
import io
from collections.abc import Mapping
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
    """It is named for the first table. Only a workbook holds the others."""
    title, first = next(iter(sheets.items()))
    if first.is_empty():
        return None
    return download(name_for(source, title, kind), written(sheets, kind))


def written(sheets: Mapping[str, pl.DataFrame], kind: str) -> bytes:
    ratewell.write_table(sheets, file := io.BytesIO(), format=kind)
    return file.getvalue()


def shown(frame: pl.DataFrame) -> Table:
    cells = frame.head(_limits.SHOWN_ROWS).select(pl.all().cast(pl.String).str.head(_LONGEST_CELL))
    return Table(
        columns=[Heading(name=name, kind=_kind(dtype)) for name, dtype in frame.schema.items()],
        rows=cells.rows(),
        count=frame.height,
    )


def exact(row: Mapping[str, Any]) -> dict[str, Any]:
    return {name: f"{each:f}" if isinstance(each, Decimal) else each for name, each in row.items()}


def _kind(dtype: pl.DataType) -> str:
    if isinstance(dtype, pl.Decimal) and dtype.scale == 2:
        return "money"
    return "number" if dtype.is_numeric() else "text"
