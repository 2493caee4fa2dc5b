"""A county's own file for the tax roll: its fields, and how each value is written."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Literal

import attrs

AMOUNTS = ("total", "first_instalment", "second_instalment")
_SEPARATORS = re.compile(r"[-./\s]")


@attrs.frozen(kw_only=True)
class Field:
    """With no `value` or `text`, the user gives it, once for the whole file."""

    name: str
    value: str | None = None
    """`parcel`, `fiscal_year`, one of `AMOUNTS`, or a kept column."""
    text: str | None = None
    written: str | None = None
    width: int | None = None
    pad: str | None = None
    align: Literal["left", "right"] = "left"

    def spelt(self, value: object) -> str:
        """The value before any padding. Raises ValueError if it cannot be written that way."""
        if isinstance(value, Decimal) and self.value in AMOUNTS:
            return f"{value * 100:.0f}" if self.written == "cents" else f"{value:.2f}"
        text = "" if value is None else str(value)
        if self.value != "parcel" or self.written in (None, "as-given"):
            return text
        digits = _SEPARATORS.sub("", text)
        if not re.fullmatch("[0-9]+", digits):
            raise ValueError("must be digits")
        if self.written == "digits":
            return digits
        pattern, remaining = str(self.written), iter(digits)
        if len(digits) != pattern.count("#"):
            raise ValueError(f"needs {pattern.count('#')} digits, and {text} has {len(digits)}")
        return "".join(next(remaining) if mark == "#" else mark for mark in pattern)


@attrs.frozen(kw_only=True)
class RollLayout:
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

    @property
    def asks_for(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.field if each.value is None and each.text is None)

    def cell(self, field: Field, value: object) -> str:
        """Raises ValueError for a value that does not fit: nothing is ever cut."""
        text, width = field.spelt(value), field.width
        if not text.isprintable() or (self.encoding == "ascii" and not text.isascii()):
            raise ValueError(f"takes only printable {self.encoding.upper()} characters")
        if self.style == "delimited" and field.value and text.startswith(("=", "+", "-", "@")):
            raise ValueError(f"cannot start with {text[0]}, which a spreadsheet would run")
        if width is None:
            return text
        fills = field.pad is None and self.style == "fixed-width"
        if len(text) > width or (fills and len(text) < width):
            limit = "exactly" if fills else "at most"
            raise ValueError(f"takes {limit} {width} character(s), and {text!r} has {len(text)}")
        if field.pad is None:
            return text
        return (text.rjust if field.align == "right" else text.ljust)(width, field.pad)

    def cells(self, parcel: Mapping[str, object], constants: Mapping[str, str]) -> list[str]:
        cells = []
        for field in self.field:
            try:
                own = field.value and self.cell(field, parcel[field.value])
            except ValueError as error:
                raise ValueError(f"the layout's {field.name} {error}") from None
            cells.append(constants[field.name] if field.value is None else own or "")
        return cells

    def text(self, rows: Iterable[Sequence[str]]) -> str:
        ending = "\r\n" if self.line_ending == "crlf" else "\n"
        if self.style == "fixed-width":
            return "".join("".join(cells).ljust(self.line_length or 0) + ending for cells in rows)
        page = io.StringIO()
        writer = csv.writer(page, delimiter=self.delimiter, lineterminator=ending)
        writer.writerows([[field.name for field in self.field]] * self.header)
        writer.writerows(rows)
        return page.getvalue()
