"""The columns that give a side to a ledger's unsigned `amount`: Dr/Cr, or Debit and Credit."""

import re
from collections.abc import Callable, Mapping

import polars as pl

from ratewell._inputs.cells import PADDING
from ratewell._inputs.headers import squeezed
from ratewell._inputs.ledger_amounts import SIDES
from ratewell._reading.formats.raw import cell_name

_DEBIT, _CREDIT = ("d", "dr", "db", "debit"), ("c", "cr", "credit")
_EITHER = "(?:{})".format("|".join(_DEBIT + _CREDIT))
_MARK_HEADER = re.compile(f"{_EITHER}(?:or)?{_EITHER}(?:ind|indicator|flag|code)?")
_MARKS = dict.fromkeys(_DEBIT, 1) | dict.fromkeys(_CREDIT, -1)
_SIDE_HEADERS = {
    squeezed(name): _MARKS[side.name] for side in SIDES for name in (side.name, *side.aliases)
}


def marked_sides(
    frame: pl.DataFrame, spare_headers: Mapping[int, str], size: Callable[[pl.Series], pl.Series]
) -> pl.Series | None:
    """1 for a debit, -1 for a credit, 0 for an unknown mark; None if no header gives a side.

    `size` reads cells as numbers without their sign. A Debit or Credit cell counts only where it
    repeats the amount, since a column of that name may hold something else.
    """
    found: list[pl.Expr] = []
    for place, header in spare_headers.items():
        cells, form = frame[cell_name(place)], squeezed(header)
        if side := _SIDE_HEADERS.get(form):
            repeats = size(cells) == size(frame["amount"])
            found.append(pl.when(repeats).then(pl.lit(side, pl.Int8)))
        elif _MARK_HEADER.fullmatch(form):
            marks = pl.lit(cells).str.strip_chars(PADDING + ".").str.to_lowercase()
            sides = marks.replace_strict(_MARKS, default=0, return_dtype=pl.Int8)
            found.append(pl.when(marks != "").then(sides))
    return pl.select(pl.coalesce(found)).to_series() if found else None
