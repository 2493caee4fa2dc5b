"""Reads JSON Lines, or one JSON array of objects. A number is kept as the text that spells it."""

import json
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import IO, TypeAlias

import polars as pl

from ratewell._records.errors import FileError
from ratewell._records.read_options import ReadOptions
from ratewell_reading.formats import raw
from ratewell_reading.formats.raw import RawTable, RowFault

_NumberedRow: TypeAlias = tuple[int, dict[str, object] | RowFault]

_CHUNK_ROWS = 250_000
_NOT_AN_OBJECT = "is not a JSON object"


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    values = dict(pairs)
    if len(values) < len(pairs):
        raise ValueError("a key is given twice")
    return values


_DECODER = json.JSONDecoder(
    parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_without_repeats
)


def open_json(file: IO[bytes], name: str, options: ReadOptions) -> RawTable:
    """Open UTF-8 text as a table whose headers are the keys of all its objects."""
    is_array = file.read(1000).lstrip().startswith(b"[")
    read_rows = _rows_of_array if is_array else _rows_of_lines
    keys = _keys(read_rows(file, name), name, options)

    def chunks() -> Iterator[pl.DataFrame]:
        remaining = read_rows(file, name)
        while rows := list(islice(remaining, _CHUNK_ROWS)):
            yield _as_chunk(rows, keys)

    return RawTable(name=name, headers=keys, chunks=chunks, format="json" if is_array else "jsonl")


def _keys(rows: Iterator[_NumberedRow], name: str, options: ReadOptions) -> list[str]:
    """Return every key, in the order in which they first appear."""
    keys: dict[str, object] = {}
    for rows_seen, (_, row) in enumerate(rows, 1):
        raw.check_size(name, options, cells=rows_seen * max(1, len(keys)))
        if isinstance(row, dict):
            keys.update(row)
            raw.check_width(name, len(keys))
    if not keys:
        raise FileError(f"{name}: no row is a JSON object; put each on a line of its own")
    return list(keys)


def _as_chunk(rows: Sequence[_NumberedRow], keys: Sequence[str]) -> pl.DataFrame:
    cell_rows: list[Sequence[str | None]] = []
    faults = {}
    for number, row in rows:
        if isinstance(row, dict):
            cell_rows.append([_as_cell(row.get(key)) for key in keys])
        else:
            cell_rows.append([None] * len(keys))
            faults[number] = row
    return raw.frame_of([number for number, _ in rows], cell_rows, len(keys), faults)


def _rows_of_lines(file: IO[bytes], name: str) -> Iterator[_NumberedRow]:
    file.seek(0)
    number = 0
    while line := file.readline(raw.LONGEST_LINE_BYTES + 1):
        number += 1
        if len(line) > raw.LONGEST_LINE_BYTES:
            raise FileError(f"{name}: line {number} is over {raw.LONGEST_LINE_BYTES:,} bytes long")
        text = line.decode().strip().rstrip("\x1a")  # old programs end a file with Ctrl-Z
        if text:
            yield number, _parse_line(text)


def _parse_line(text: str) -> dict[str, object] | RowFault:
    try:
        value = _DECODER.decode(text)
    except json.JSONDecodeError as error:
        return RowFault(f"is not valid JSON: {error.msg}", text)
    except (ValueError, RecursionError) as error:
        return RowFault(f"is not valid JSON: {error}", text)
    return value if isinstance(value, dict) else RowFault(_NOT_AN_OBJECT, text)


def _rows_of_array(file: IO[bytes], name: str) -> Iterator[_NumberedRow]:
    file.seek(0)
    try:
        values = _DECODER.decode(file.read().decode())
    except (ValueError, RecursionError) as error:
        raise FileError(f"{name}: is not valid JSON: {error}") from None
    for number, value in enumerate(values, 1):
        yield number, value if isinstance(value, dict) else RowFault(_NOT_AN_OBJECT, "")


def _as_cell(value: object) -> str | None:
    if value is None:
        return None
    if not isinstance(value, str):
        return json.dumps(value)
    if value.isascii():
        return value
    return value.encode(errors="replace").decode()  # JSON can spell half a surrogate pair
