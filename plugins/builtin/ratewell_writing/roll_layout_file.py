"""Reads a roll's layout from its TOML file, and the values that the user gives for it."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any, Literal, TypeAlias, get_args, get_origin

import attrs
import tomli

from ratewell._records.display import listing, nearest, with_plurals
from ratewell._records.errors import FileError, InputError
from ratewell_text.cells import as_text
from ratewell_writing.roll_layout import AMOUNTS, Field, RollLayout

LayoutSource: TypeAlias = str | os.PathLike[str] | IO[bytes]

_FORMAT, _WIDEST = 1, 10_000
_PACKAGED = Path(__file__).with_name("roll_layouts")
_IN_WORDS = {str: "text in quotes", int: "a whole number", bool: "true or false"}


def packaged_layouts() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_PACKAGED.glob("*.toml"))}


def read_layout(source: LayoutSource) -> RollLayout:
    """A packaged layout by its name; or a file, by its path or open."""
    name, packaged = source, packaged_layouts()
    if not isinstance(source, str | os.PathLike):
        name = getattr(source, "name", "the layout")
    elif not Path(source := packaged.get(str(source), source)).is_file():
        raise FileError(
            f"{name}: is no layout{nearest(str(name), packaged)}; "
            f"give {', '.join(packaged)}, or the path of a layout's TOML file"
        )
    try:
        data = Path(source).read_bytes() if isinstance(source, str | os.PathLike) else source.read()
        document = tomli.loads(data.decode("utf-8-sig"))
        if document.get("format") != _FORMAT:
            raise ValueError(f"needs `format = {_FORMAT}`, the only one that this release reads")
        tables = document.pop("field", None)
        if not (tables and isinstance(tables, list) and all(isinstance(t, dict) for t in tables)):
            raise ValueError("needs a [[field]] for each part of a line")
        fields = [_made(Field, each, f"field {at}: ") for at, each in enumerate(tables, 1)]
        layout: RollLayout = _made(RollLayout, document, "", field=fields)
        if faults := list(_faults(layout)):
            raise ValueError("; ".join(faults))
    except (OSError, ValueError, RecursionError) as error:
        raise FileError(f"{name}: {with_plurals(str(error))}") from None
    return layout


def constant_cells(layout: RollLayout, given: Mapping[str, object]) -> dict[str, str]:
    """The cells that are the same on every line, by name."""
    asked = layout.asks_for
    for name in given.keys() - set(asked):
        takes = f"it takes {listing(asked)}" if asked else "it takes none"
        raise InputError(f"--field {name}: the layout asks for no such value; {takes}")
    if lacking := [name for name in asked if not as_text(given.get(name))]:
        raise InputError("the layout needs " + " ".join(f"--field {n}=VALUE" for n in lacking))
    cells = {}
    for field in layout.field:
        if field.value is None:
            try:
                cells[field.name] = layout.cell(field, given.get(field.name, field.text))
            except ValueError as error:
                raise InputError(with_plurals(f"--field {field.name}: {error}")) from None
    return cells


def _made(record: type, table: dict[str, Any], place: str, **ready: object) -> Any:
    keys = {each.name: each for each in attrs.fields(record) if each.name not in ready}
    for key, value in table.items():
        if key not in keys:
            hint = nearest(key, keys) or f"; the keys are {', '.join(keys)}"
            raise ValueError(f"{place}{key} is not a key{hint}")
        kinds = get_args(keys[key].type) or (keys[key].type,)
        if get_origin(keys[key].type) is Literal:
            if value not in kinds:
                raise ValueError(f"{place}{key} must be {' or '.join(kinds)}")
        elif type(value) is not kinds[0]:
            raise ValueError(f"{place}{key} must be {_IN_WORDS[kinds[0]]}")
    for key, each in keys.items():
        if each.default is attrs.NOTHING and key not in table:
            raise ValueError(f"{place}{key} is needed")
    return record(**table, **ready)


def _faults(layout: RollLayout) -> Iterator[str]:
    names, fixed = [field.name for field in layout.field], layout.style == "fixed-width"
    for name in dict.fromkeys(name for name in names if names.count(name) > 1):
        yield f"two fields are named {name}"
    for field in layout.field:
        yield from (f"field {field.name}: {fault}" for fault in _field_faults(field, layout))
    values = {field.value for field in layout.field}
    if "parcel" not in values or not values & set(AMOUNTS):
        yield 'needs a field with value = "parcel", and one with an amount, such as "total"'
    used = sum(field.width or 0 for field in layout.field)
    if layout.line_length is not None and not (fixed and used <= layout.line_length <= _WIDEST):
        yield f"line_length is for fixed-width lines, and from the fields' {used} to {_WIDEST:,}"
    if fixed and layout.header:
        yield "a fixed-width file has no header"
    if len(layout.delimiter) != 1 or layout.delimiter in '"\r\n' or not layout.delimiter.isascii():
        yield "delimiter must be one ASCII character, and no quote or line break"
    if layout.header and layout.encoding == "ascii" and not "".join(names).isascii():
        yield "the names in an ASCII header must be ASCII"


def _field_faults(field: Field, layout: RollLayout) -> Iterator[str]:
    if field.width is None and (layout.style == "fixed-width" or field.pad is not None):
        yield "width is needed"
    elif field.width is not None and not 0 < field.width <= _WIDEST:
        yield f"width must be from 1 to {_WIDEST:,}"
    elif field.pad is not None and not (len(field.pad) == 1 and " " <= field.pad <= "~"):
        yield "pad must be one character"
    elif field.text is not None:
        try:
            layout.cell(field, field.text)
        except ValueError as error:
            yield str(error)
    if field.value == "" or (field.value and field.text is not None):
        yield "give a value or a text, and not both"
    if field.value in AMOUNTS:
        if field.written not in ("cents", "dollars"):
            yield "written must be cents or dollars"
        if (field.pad or "").isdigit() and (field.pad, field.align) != ("0", "right"):
            yield 'these digits would change the amount: give pad = "0" and align = "right"'
    elif field.value == "parcel":
        if field.written not in (None, "as-given", "digits") and "#" not in str(field.written):
            yield "written must be as-given, digits, or a pattern such as ###-###-###"
    elif field.written is not None:
        yield "written is only for the parcel and amounts"
