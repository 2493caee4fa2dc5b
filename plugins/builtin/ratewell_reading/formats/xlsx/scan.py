"""A sheet's XML as cells, just as they are stored."""

import functools
import re
from collections.abc import Iterator
from typing import IO

import attrs
import polars as pl

from ratewell_reading.formats.sheets import Area, column_letters, column_number
from ratewell_reading.formats.xlsx.xml_stream import DEEPEST, Attributes, BareNames, is_on, parse

UNCALCULATED = "uncalculated"
"""A kind of cell, beside those of the file format."""

_STORED = dict.fromkeys(("place", "kind", "style", "value"), pl.String)
_AREA = re.compile(r"([A-Z]{1,3})([0-9]{1,9})(?::([A-Z]{1,3})([0-9]{1,9}))?")
_DIGITS = "0123456789"


@attrs.define
class Layout:
    """What a scan finds besides cells."""

    hidden_rows: list[int] = attrs.field(factory=list)
    merged: list[Area] = attrs.field(factory=list)
    uncalculated: list[Area] = attrs.field(factory=list)
    """Of array formulas, which only their first cell shows to be formulas."""

    def __len__(self) -> int:
        return len(self.hidden_rows) + len(self.merged) + len(self.uncalculated)


def stored_cells(
    part: IO[bytes], layout: Layout, zero_is_a_stand_in: bool, batch: int
) -> Iterator[pl.DataFrame]:
    """The `place`, `kind`, `style` and `value` of cells that hold something, `batch` or so at once.

    The handlers run for every element of the sheet, so they share plain variables, for speed.
    """
    bare = BareNames()
    found: list[str | None] = []
    pieces: list[str] = []
    cell: Attributes = {}
    formula: Attributes | None = None
    value: str | None = None
    place, depth, is_phonetic = "0", 0, False

    def start(name: str, attributes: Attributes) -> None:
        nonlocal cell, formula, value, place, depth, is_phonetic
        depth += 1
        name = bare[name]
        if name == "c":
            cell, formula, value = attributes, None, None
            place = attributes.get("r") or _next_place(place)
        elif name == "v" or name == "t":
            pieces.clear()
        elif name == "row":
            place = attributes.get("r") or str(_row_of(place) + 1)
            if is_on(attributes.get("hidden")) or attributes.get("ht") == "0":
                layout.hidden_rows.append(int(place))
        elif name == "f":
            formula = attributes
        elif name == "rPh":
            is_phonetic = True
        elif name == "mergeCell":
            layout.merged.append(_area(attributes.get("ref", "")))

    def end(name: str) -> None:
        nonlocal value, depth, is_phonetic
        depth -= 1
        name = bare[name]
        if name == "v":
            value = "".join(pieces) or value or ""
        elif name == "c":
            kind = cell.get("t")
            if formula is not None and _has_no_result(kind, value, zero_is_a_stand_in):
                kind = UNCALCULATED
                if formula.get("t") == "array":
                    layout.uncalculated.append(_area(formula.get("ref", place)))
            if value or kind == "e" or kind == UNCALCULATED:
                found.extend((place, kind, cell.get("s"), value))
        elif name == "t" and not is_phonetic:
            value = (value or "") + "".join(pieces)
        elif name == "rPh":
            is_phonetic = False

    def taken() -> pl.DataFrame:
        columns = [found[at :: len(_STORED)] for at in range(len(_STORED))]
        found.clear()
        return pl.DataFrame(columns, _STORED, orient="col")

    noted = 0
    for _ in parse(part, start, end, pieces.append):
        if depth > DEEPEST:
            raise ValueError("its XML is nested too deeply")
        if len(found) // len(_STORED) + len(layout) - noted >= batch:
            noted = len(layout)
            yield taken()
    yield taken()


def _has_no_result(kind: str | None, value: str | None, zero_is_a_stand_in: bool) -> bool:
    if value == "":
        return kind not in ("str", "inlineStr")
    return value is None or (zero_is_a_stand_in and value in ("0", "0.0") and kind != "b")


def _next_place(place: str) -> str:
    """A cell need not say where it is. At a row's start, `place` is the row's number alone."""
    letters = place.rstrip(_DIGITS)
    return _next_column(letters) + place[len(letters) :]


@functools.lru_cache(1000)
def _next_column(letters: str) -> str:
    return column_letters(column_number(letters[:4]) + 1)


def _row_of(place: str) -> int:
    return int(place[len(place.rstrip(_DIGITS)) :])


def _area(text: str) -> Area:
    match = _AREA.fullmatch(text.replace("$", "").upper())
    if not match:
        raise ValueError(f"{text[:20]!r} is not a range of cells")
    top, bottom = sorted((int(match[2]), int(match[4] or match[2])))
    left, right = sorted((column_number(match[1]), column_number(match[3] or match[1])))
    return Area(top, left, bottom, right)
