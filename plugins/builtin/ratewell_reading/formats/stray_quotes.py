"""Tells a cell of several lines from rows that lie between two stray quotes, such as ditto marks.

Both are good CSV. Rows give themselves away: each line has a row's cells, of the same kinds.
"""

import re
from collections.abc import Sequence

import polars as pl

_FIGURES = re.compile(r"[^a-zA-Z]*\d[^a-zA-Z]*")
_MOST_CELLS_LEFT_OFF = 2


def could_hide_rows(frame: pl.DataFrame, separator: str) -> bool:
    """Tell quickly whether any cell of a chunk could be rows. It errs towards yes."""
    in_a_row = frame.width - 1  # separators
    for position, column in enumerate(frame):
        cells = column.filter(column.str.contains("\n", literal=True))
        if cells.is_empty():
            continue
        in_the_cell = cells.str.count_matches(separator, literal=True)
        last_lines = cells.str.extract(r"([^\n]*)\z")
        in_the_last_line = last_lines.str.count_matches(separator, literal=True)
        holds_a_row = in_the_cell >= in_a_row
        holds_a_short_row = in_the_cell + _MOST_CELLS_LEFT_OFF >= in_a_row
        # A row whose stray quote closes the cell has as many cells before it as this one has.
        ends_in_a_row = holds_a_short_row & (in_the_last_line >= position)
        if ((in_the_cell > 0) & (holds_a_row | ends_in_a_row)).any():
            return True
    return False


def are_rows(lines: Sequence[str], separator: str, width: int) -> bool:
    """Tell whether these lines, which quotes join into one row, are rows of their own."""
    first, *others = [_cells(line, separator) for line in lines if line.strip()]
    if len(first) < width - _MOST_CELLS_LEFT_OFF:
        return False
    like_the_first = [len(cells) >= width and _are_alike(first, cells) for cells in others]
    most_are_alike = like_the_first.count(True) > like_the_first.count(False)
    return like_the_first[-1] or most_are_alike


def are_as_wide_as_rows(lines: Sequence[str], separator: str, width: int) -> bool:
    """Tell whether more than one of the lines has cells enough for a row, whatever they hold."""
    wide_lines = [line for line in lines if len(_cells(line, separator)) >= width]
    return width > 1 and len(wide_lines) > 1


def _cells(line: str, separator: str) -> list[str]:
    """Split a line, taking a quote that does not close on it as mere text."""
    mark = re.escape(separator)
    start = rf"(?:\A|{mark}) *"
    quoted_cell = rf'"((?:[^"]|"")*)"(?={mark}|\Z)'
    plain_cell = rf"([^{mark}]*)"
    matches = re.findall(f"{start}(?:{quoted_cell}|{plain_cell})", line)
    return [(quoted or plain).strip() for quoted, plain in matches]


def _are_alike(first: list[str], second: list[str]) -> bool:
    """Tell whether two lines mostly have figures in the same cells, and words in the same."""
    agreeing = differing = 0
    for one, other in zip(first, second, strict=False):
        if not one or not other or one.startswith('"'):
            continue
        if _is_figures(one) == _is_figures(other):
            agreeing += 1
        else:
            differing += 1
    if agreeing == differing:
        return '"' in first and '"' in second  # ditto marks settle a tie
    return agreeing > differing


def _is_figures(cell: str) -> bool:
    return _FIGURES.fullmatch(cell) is not None
