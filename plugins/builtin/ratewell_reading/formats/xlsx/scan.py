"""Reads a sheet's XML as cells, just as they are stored.

A cell is `<c r="PLACE" t="KIND" s="STYLE">`. It holds a value `<v>`, or text in runs `<t>`, and
perhaps a formula `<f>`. Where it has both, its kind says which counts. Text inside `<rPh>` only
tells how the rest is pronounced.
"""

import functools
import re
from collections.abc import Iterator
from typing import IO

import attrs
import polars as pl

from ratewell_reading.formats.sheets import Area, column_letters, column_number
from ratewell_reading.formats.xlsx.archive import DEEPEST, Attributes, BareNames, is_on, parse

UNCALCULATED = "uncalculated"
"""A kind of cell, beside those of the file format."""

_FIELDS = ("place", "kind", "style", "value")
_AREA = re.compile(r"([A-Z]{1,3})([0-9]{1,9})(?::([A-Z]{1,3})([0-9]{1,9}))?")
_DIGITS = "0123456789"


@attrs.define
class Structure:
    """What a scan finds besides cells."""

    hidden_rows: list[int] = attrs.field(factory=list)
    merged: list[Area] = attrs.field(factory=list)
    uncalculated: list[Area] = attrs.field(factory=list)
    """The areas of array formulas, which only their first cell shows to be formulas."""

    @property
    def count(self) -> int:
        return len(self.hidden_rows) + len(self.merged) + len(self.uncalculated)


def stored_cells(
    part: IO[bytes], structure: Structure, zero_is_a_stand_in: bool, batch_size: int
) -> Iterator[pl.DataFrame]:
    """Yield the `_FIELDS` of the cells that hold something, about `batch_size` at a time.

    The handlers run for every element of the sheet, so they share plain variables, for speed.
    """
    bare_names = BareNames()
    fields: list[str | None] = []  # each cell's in turn
    pieces: list[str] = []  # of the text of the open element
    cell: Attributes = {}
    formula: Attributes | None = None
    value: str | None = None
    runs: str | None = None
    place = "0"
    depth = 0
    is_phonetic = False

    def on_start(name: str, attributes: Attributes) -> None:
        nonlocal cell, formula, value, runs, place, depth, is_phonetic
        depth += 1
        name = bare_names[name]
        if name == "c":
            cell = attributes
            formula = value = runs = None
            place = attributes.get("r") or _next_place(place)
        elif name == "v" or name == "t":
            pieces.clear()
        elif name == "row":
            place = attributes.get("r") or _next_row(place)
            if is_on(attributes.get("hidden")) or attributes.get("ht") == "0":
                structure.hidden_rows.append(int(place))
        elif name == "f":
            formula = attributes
        elif name == "rPh":
            is_phonetic = True
        elif name == "mergeCell":
            structure.merged.append(_area(attributes.get("ref", "")))

    def on_end(name: str) -> None:
        nonlocal value, runs, depth, is_phonetic
        depth -= 1
        name = bare_names[name]
        if name == "v":
            value = "".join(pieces) or value or ""
        elif name == "c":
            kind = cell.get("t")
            if runs is not None and (not value or (runs and kind == "inlineStr")):
                value = runs
            if formula is not None and _has_no_result(kind, value, zero_is_a_stand_in):
                kind = UNCALCULATED
                if formula.get("t") == "array":
                    structure.uncalculated.append(_area(formula.get("ref", place)))
            if value or kind == "e" or kind == UNCALCULATED:
                fields.extend((place, kind, cell.get("s"), value))
        elif name == "t" and not is_phonetic:
            runs = (runs or "") + "".join(pieces)
        elif name == "rPh":
            is_phonetic = False

    entries_before = 0
    for _ in parse(part, on_start, on_end, pieces.append):
        if depth > DEEPEST:
            raise ValueError("its XML is nested too deeply")
        # The structure counts too, so that the caller can stop a sheet with an endless one.
        batch_count = len(fields) // len(_FIELDS) + structure.count - entries_before
        if batch_count >= batch_size:
            entries_before = structure.count
            yield _take_frame(fields)
    yield _take_frame(fields)


def _take_frame(fields: list[str | None]) -> pl.DataFrame:
    """Empty the list into a frame."""
    columns = {name: fields[position :: len(_FIELDS)] for position, name in enumerate(_FIELDS)}
    fields.clear()
    return pl.DataFrame(columns, dict.fromkeys(_FIELDS, pl.String))


def _has_no_result(kind: str | None, value: str | None, zero_is_a_stand_in: bool) -> bool:
    """Tell whether a formula was saved without being calculated."""
    if value is None:
        return True
    if value == "":
        return kind not in ("str", "inlineStr")  # for these, empty text is a result
    return zero_is_a_stand_in and value in ("0", "0.0") and kind != "b"


def _next_place(place: str) -> str:
    """Return the place of a cell that does not give its own. A row starts with no letters."""
    letters = place.rstrip(_DIGITS)
    return _next_column(letters) + place[len(letters) :]


@functools.lru_cache(1000)
def _next_column(letters: str) -> str:
    return column_letters(column_number(letters[:4]) + 1)  # no real column has even four letters


def _next_row(place: str) -> str:
    letters = place.rstrip(_DIGITS)
    return str(int(place[len(letters) :]) + 1)


def _area(text: str) -> Area:
    """Read `A1:C3`, or `A1`."""
    match = _AREA.fullmatch(text.replace("$", "").upper())
    if not match:
        raise ValueError(f"{text[:20]!r} is not a range of cells")
    first_letters, first_row, last_letters, last_row = match.groups()
    rows = [int(first_row), int(last_row or first_row)]
    columns = [column_number(first_letters), column_number(last_letters or first_letters)]
    return Area(top=min(rows), left=min(columns), bottom=max(rows), right=max(columns))
