"""Tells a cell of several lines from rows that lie between two stray quotes, such as ditto marks.

Both are good CSV. Rows give themselves away: each line has a row's cells, of the same kinds.
"""

import re
from collections.abc import Sequence

import polars as pl

_FIGURES = re.compile(r"[^a-zA-Z]*\d[^a-zA-Z]*")
_MOST_CELLS_LEFT_OFF = 2


def could_hide_rows(frame: pl.DataFrame, separator: str) -> bool:
    """A quick test of a whole chunk, which errs towards yes."""
    for before, cells in enumerate(frame):
        cells = cells.filter(cells.str.contains("\n", literal=True))
        if cells.len():
            held = cells.str.count_matches(separator, literal=True)
            last = cells.str.extract(r"([^\n]*)\z").str.count_matches(separator, literal=True)
            ends_in_a_row = (last >= before) & (held >= frame.width - 1 - _MOST_CELLS_LEFT_OFF)
            if ((held > 0) & (ends_in_a_row | (held >= frame.width - 1))).any():
                return True
    return False


def are_rows(lines: Sequence[str], separator: str, width: int) -> bool:
    """Whether these lines, which quotes join into one row, are rows of their own."""
    first, *others = (_cells(line, separator) for line in lines if line.strip())
    if len(first) < width - _MOST_CELLS_LEFT_OFF:
        return False
    alike = [len(cells) >= width and _are_alike(first, cells) for cells in others]
    return alike[-1] or 2 * sum(alike) > len(alike)


def are_as_wide_as_rows(lines: Sequence[str], separator: str, width: int) -> bool:
    """Whether more than one of the lines has cells enough for a row, whatever they hold."""
    return width > 1 and sum(len(_cells(line, separator)) >= width for line in lines) > 1


def _cells(line: str, separator: str) -> list[str]:
    """A line's cells, where a quote that does not close on the line is only text."""
    mark = re.escape(separator)
    found = re.findall(rf'(?:\A|{mark}) *(?:"((?:[^"]|"")*)"(?={mark}|\Z)|([^{mark}]*))', line)
    return [(quoted or plain).strip() for quoted, plain in found]


def _are_alike(first: list[str], second: list[str]) -> bool:
    agree = [
        bool(_FIGURES.fullmatch(one)) == bool(_FIGURES.fullmatch(other))
        for one, other in zip(first, second, strict=False)
        if one and other and not one.startswith('"')
    ]
    is_ditto = '"' in first and '"' in second
    return 2 * sum(agree) + is_ditto > len(agree)
