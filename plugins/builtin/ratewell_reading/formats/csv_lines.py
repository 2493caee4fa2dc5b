"""Splits CSV line by line, so that a broken row falls alone and never swallows its neighbours."""

import csv
from collections import deque
from collections.abc import Iterator
from typing import IO, NamedTuple

from ratewell._records.errors import FileError
from ratewell_reading.formats import raw, stray_quotes

_MOST_LINES_IN_A_ROW = 1000
_LINE_ENDS = "\r\n\x1a"  # old programs end a file with Ctrl-Z
_NEVER_CLOSES = 'has a quote (") that never closes in this row; take it out'


class SplitRow(NamedTuple):
    """One row of the file."""

    cells: list[str]
    size: int
    """In bytes, with its line ends."""
    fault: str | None = None
    may_hide_rows: bool = False
    """Quotes join lines that are each as wide as a row."""


def split_lines(
    file: IO[bytes], name: str, separator: str, width: int | None
) -> Iterator[SplitRow]:
    """Yield the rows from where the file stands. `width` is None until the header is known."""
    ahead: deque[bytes] = deque()  # read in search of a closing quote, and not used yet
    while True:
        line = ahead.popleft() if ahead else _read_line(file, name)
        if not line:
            return
        text = line.decode().rstrip(_LINE_ENDS)
        if '"' not in text:
            yield SplitRow(text.split(separator), len(line))
            continue
        row = _on_one_line(text, separator, len(line))
        if row is None:
            while len(ahead) < _MOST_LINES_IN_A_ROW and (further := _read_line(file, name)):
                ahead.append(further)
            row, lines_taken = _across_lines([line, *ahead], separator, width)
            for _ in range(lines_taken - 1):
                ahead.popleft()
        yield row or SplitRow(text.split(separator), len(line), _NEVER_CLOSES)


def _read_line(file: IO[bytes], name: str) -> bytes:
    line = file.readline(raw.LONGEST_LINE_BYTES + 1)
    if len(line) > raw.LONGEST_LINE_BYTES:
        raise FileError(f"{name}: a line is over {raw.LONGEST_LINE_BYTES:,} bytes long")
    return line


def _on_one_line(text: str, separator: str, size: int) -> SplitRow | None:
    """Split a line that has quotes. Return None if one is still open at its end."""
    try:
        cells = next(csv.reader([text + "\n"], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return SplitRow([text[:200]], size, "has a cell that is far too long")
    # The line end is kept only if it falls inside quotes.
    return None if cells[-1].endswith("\n") else SplitRow(cells, size)


def _across_lines(
    lines: list[bytes], separator: str, width: int | None
) -> tuple[SplitRow | None, int]:
    """Split a row with a line break inside quotes, and count the lines that it takes.

    The row is None if the quote never closes, or is a stray one.
    """
    decoded = (line.decode() for line in lines)
    reader = csv.reader(decoded, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
    except csv.Error:
        return None, 1
    taken = lines[: reader.line_num]
    texts = [line.decode().rstrip("\r\n") for line in taken]
    are_wide = stray_quotes.are_as_wide_as_rows(texts, separator, len(cells))
    if width is None:
        is_stray = are_wide
    else:
        is_stray = len(cells) != width or stray_quotes.are_rows(texts, separator, width)
    if is_stray:
        return None, 1
    size = sum(len(line) for line in taken)
    return SplitRow(cells, size, may_hide_rows=are_wide), len(taken)
