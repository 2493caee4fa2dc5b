"""JSON Lines, or one JSON array of objects. Numbers are kept as the text that spells them."""

import json
from collections.abc import Iterator
from itertools import islice
from typing import IO

import polars as pl

from ratewell._records.errors import FileError
from ratewell._records.read_options import ReadOptions
from ratewell_reading.formats import raw
from ratewell_reading.formats.raw import RawTable

_CHUNK_ROWS = 250_000
_Line = tuple[int, dict[str, object] | str, str]
"""A row's number, its object (or why it has none), and its text."""


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise ValueError("a key is given twice")
    return found


_decode = json.JSONDecoder(
    parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_without_repeats
).decode


def open_json(file: IO[bytes], name: str, options: ReadOptions) -> RawTable:
    is_array = file.read(1000).lstrip().startswith(b"[")

    def lines() -> Iterator[_Line]:
        file.seek(0)
        return _array(file, name) if is_array else _lines(file, name)

    keys: dict[str, object] = {}
    for seen, (_, row, _) in enumerate(lines(), 1):
        raw.check_size(name, options, cells=seen * (len(keys) or 1))
        if isinstance(row, dict):
            keys.update(row)
            raw.check_width(name, len(keys))
    if not keys:
        raise FileError(f"{name}: no row is a JSON object; put each on a line of its own")

    def chunks() -> Iterator[pl.DataFrame]:
        remaining = lines()
        while part := list(islice(remaining, _CHUNK_ROWS)):
            faults = {number: (row, text) for number, row, text in part if isinstance(row, str)}
            objects = (row if isinstance(row, dict) else {} for _, row, _ in part)
            cells = [[_as_cell(row.get(key)) for key in keys] for row in objects]
            yield raw.frame_of([number for number, _, _ in part], cells, len(keys), faults)

    return RawTable(
        name=name, headers=list(keys), chunks=chunks, format="json" if is_array else "jsonl"
    )


def _lines(file: IO[bytes], name: str) -> Iterator[_Line]:
    for number, line in enumerate(iter(lambda: file.readline(raw.LONGEST_LINE_BYTES + 1), b""), 1):
        if len(line) > raw.LONGEST_LINE_BYTES:
            raise FileError(f"{name}: line {number} is over {raw.LONGEST_LINE_BYTES:,} bytes long")
        if text := line.decode().strip().rstrip("\x1a"):
            try:
                yield _checked(number, _decode(text), text)
            except (ValueError, RecursionError) as error:
                yield number, f"is not valid JSON: {getattr(error, 'msg', error)}", text


def _array(file: IO[bytes], name: str) -> Iterator[_Line]:
    try:
        rows = _decode(file.read().decode())
    except (ValueError, RecursionError) as error:
        raise FileError(f"{name}: is not valid JSON: {error}") from None
    for number, row in enumerate(rows, 1):
        yield _checked(number, row, "")


def _checked(number: int, row: object, text: str) -> _Line:
    return (number, row, "") if isinstance(row, dict) else (number, "is not a JSON object", text)


def _as_cell(value: object) -> str | None:
    if isinstance(value, str):
        return value if value.isascii() else value.encode(errors="replace").decode()
    return None if value is None else json.dumps(value)
