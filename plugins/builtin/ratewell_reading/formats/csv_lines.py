"""CSV split line by line, so that a broken row falls alone and never swallows its neighbours."""

import csv
from collections import deque
from collections.abc import Iterator
from typing import IO, NamedTuple

from ratewell._records.errors import FileError
from ratewell_reading.formats import raw, stray_quotes

_MOST_LINES_IN_A_ROW = 1000
_NEVER_CLOSES = 'has a quote (") that never closes in this row; take it out'


class SplitRow(NamedTuple):
    cells: list[str]
    size: int
    fault: str | None = None
    may_hide_rows: bool = False


def split_lines(
    file: IO[bytes], name: str, separator: str, width: int | None
) -> Iterator[SplitRow]:
    ahead: deque[bytes] = deque()

    def read_line() -> bytes:
        line = file.readline(raw.LONGEST_LINE_BYTES + 1)
        if len(line) > raw.LONGEST_LINE_BYTES:
            raise FileError(f"{name}: a line is over {raw.LONGEST_LINE_BYTES:,} bytes long")
        return line

    while line := ahead.popleft() if ahead else read_line():
        text = line.decode().rstrip("\r\n\x1a")
        if '"' not in text:
            yield SplitRow(text.split(separator), len(line))
            continue
        cells = _on_one_line(text + "\n", separator)
        if cells is None:
            yield SplitRow([text[:200]], len(line), "has a cell that is far too long")
        elif not cells[-1].endswith("\n"):
            yield SplitRow(cells, len(line))
        else:
            while len(ahead) < _MOST_LINES_IN_A_ROW and (further := read_line()):
                ahead.append(further)
            record, used = _across_lines([line, *ahead], separator, width)
            for _ in range(used - 1):
                ahead.popleft()
            yield record or SplitRow(text.split(separator), len(line), _NEVER_CLOSES)


def _on_one_line(line: str, separator: str) -> list[str] | None:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return None


def _across_lines(
    lines: list[bytes], separator: str, width: int | None
) -> tuple[SplitRow | None, int]:
    """A row with a line break inside quotes, and the lines it takes. A header has no `width`."""
    texts = (line.decode() for line in lines)
    reader = csv.reader(texts, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
    except csv.Error:
        return None, 1
    used = lines[: reader.line_num]
    joined = [line.decode().rstrip("\r\n") for line in used]
    are_wide = stray_quotes.are_as_wide_as_rows(joined, separator, len(cells))
    if width is None:
        is_stray = are_wide
    else:
        is_stray = len(cells) != width or stray_quotes.are_rows(joined, separator, width)
    if is_stray:
        return None, 1
    return SplitRow(cells, sum(map(len, used)), may_hide_rows=are_wide), len(used)
