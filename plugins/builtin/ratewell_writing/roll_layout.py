"""A county's own file for the tax roll: its fields, and how each value is written."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Literal

import attrs

AMOUNTS = ("total", "first_instalment", "second_instalment")
_PARCEL_PUNCTUATION = re.compile(r"[-./\s]")


@attrs.frozen(kw_only=True)
class Field:
    """One part of a line. With no `value` or `text`, the user gives it, once for the whole file."""

    name: str
    value: str | None = None
    """`parcel`, `fiscal_year`, one of `AMOUNTS`, or a kept column."""
    text: str | None = None
    written: str | None = None
    width: int | None = None
    pad: str | None = None
    align: Literal["left", "right"] = "left"

    def spelt(self, value: object) -> str:
        """Return a value before any padding. Raises ValueError if it cannot be written that way."""
        if isinstance(value, Decimal) and self.value in AMOUNTS:
            return f"{value * 100:.0f}" if self.written == "cents" else f"{value:.2f}"
        text = "" if value is None else str(value)
        if self.value == "parcel" and self.written not in (None, "as-given"):
            return _parcel_as_written(text, str(self.written))
        return text


@attrs.frozen(kw_only=True)
class RollLayout:
    """A layout, with the keys of its TOML file."""

    format: int
    style: Literal["fixed-width", "delimited"]
    field: list[Field]
    title: str = ""
    source: str = ""
    even_cents: bool = False
    line_length: int | None = None
    delimiter: str = ","
    header: bool = False
    line_ending: Literal["lf", "crlf"] = "lf"
    encoding: Literal["ascii", "utf-8"] = "ascii"
    forbids: str = ""
    """Characters that the county takes in no field."""

    @property
    def asks_for(self) -> tuple[str, ...]:
        """The names of the fields that the user must give."""
        return tuple(
            field.name for field in self.field if field.value is None and field.text is None
        )

    def cell(self, field: Field, value: object) -> str:
        """Return a value as its field holds it. Raises ValueError rather than cut anything."""
        text = field.spelt(value)
        self._check_characters(field, text)
        if field.width is None:
            return text
        must_fill = field.pad is None and self.style == "fixed-width"
        fits = len(text) == field.width if must_fill else len(text) <= field.width
        if not fits:
            limit = f"exactly {field.width}" if must_fill else f"at most {field.width}"
            raise ValueError(f"takes {limit} character(s), and {text!r} has {len(text)}")
        if field.pad is None:
            return text
        if field.align == "right":
            return text.rjust(field.width, field.pad)
        return text.ljust(field.width, field.pad)

    def cells(self, parcel: Mapping[str, object], constants: Mapping[str, str]) -> list[str]:
        """Return a parcel's line as cells. Raises ValueError, naming a field that does not fit."""
        cells = []
        for field in self.field:
            if field.value is None:
                cells.append(constants[field.name])
                continue
            try:
                cells.append(self.cell(field, parcel[field.value]))
            except ValueError as error:
                raise ValueError(f"the layout's {field.name} {error}") from None
        return cells

    def text(self, rows: Iterable[Sequence[str]]) -> str:
        """Return the whole file, from each line's cells."""
        ending = "\r\n" if self.line_ending == "crlf" else "\n"
        page = io.StringIO()
        if self.style == "fixed-width":
            for cells in rows:
                page.write("".join(cells).ljust(self.line_length or 0) + ending)
        else:
            writer = csv.writer(page, delimiter=self.delimiter, lineterminator=ending)
            if self.header:
                writer.writerow([field.name for field in self.field])
            writer.writerows(rows)
        return page.getvalue()

    def _check_characters(self, field: Field, text: str) -> None:
        if not text.isprintable() or (self.encoding == "ascii" and not text.isascii()):
            raise ValueError(f"takes only printable {self.encoding.upper()} characters")
        for character in self.forbids:
            if character in text:
                raise ValueError(f"cannot hold {character!r}, which the county forbids")
        if self.style == "delimited" and field.value and text.startswith(("=", "+", "-", "@")):
            raise ValueError(f"cannot start with {text[0]}, which a spreadsheet would run")


def _parcel_as_written(parcel: str, pattern: str) -> str:
    """Return a parcel's bare `digits`, or put them in place of each # of a pattern."""
    digits = _PARCEL_PUNCTUATION.sub("", parcel)
    if not re.fullmatch("[0-9]+", digits):
        raise ValueError("must be digits")
    if pattern == "digits":
        return digits
    places = pattern.count("#")
    if len(digits) != places:
        raise ValueError(f"needs {places} digits, and {parcel} has {len(digits)}")
    remaining = iter(digits)
    return "".join(next(remaining) if mark == "#" else mark for mark in pattern)
