"""Reads a roll's layout from its TOML file, and the values that the user gives for it."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any, Literal, TypeAlias, TypeVar, get_args, get_origin

import attrs

from ratewell._records.display import did_you_mean, listing, with_plurals
from ratewell._records.errors import FileError, InputError
from ratewell._records.remedies import Remedy
from ratewell._toml import read_toml
from ratewell_text.cells import as_text
from ratewell_writing.roll_layout import AMOUNTS, Field, RollLayout

LayoutSource: TypeAlias = str | os.PathLike[str] | IO[bytes]
_Record = TypeVar("_Record", Field, RollLayout)

_FORMAT = 1
_WIDEST = 10_000
_PRINTABLE_ASCII = "[ -~]"
_PACKAGED = Path(__file__).with_name("roll_layouts")
_TYPES_IN_WORDS = {str: "text in quotes", int: "a whole number", bool: "true or false"}


def packaged_layouts() -> dict[str, Path]:
    """Return the file of each layout that comes with Ratewell, by name."""
    return {path.stem: path for path in sorted(_PACKAGED.glob("*.toml"))}


def read_layout(source: LayoutSource) -> RollLayout:
    """Read a packaged layout by its name; or a file, by its path or open."""
    is_named = isinstance(source, str | os.PathLike)
    name = str(source) if is_named else getattr(source, "name", "the layout")
    try:
        return _parse_layout(_content_of(source))
    except (OSError, ValueError, RecursionError) as error:
        raise FileError(f"{name}: {with_plurals(str(error))}") from None


def constant_cells(layout: RollLayout, given: Mapping[str, object]) -> dict[str, str]:
    """Return the cells that are the same on every line, by their fields' names."""
    asked_for = layout.asks_for
    for name in given:
        if name not in asked_for:
            takes = listing(asked_for) or "none"
            raise InputError(f"the layout asks for no value named {name}; it takes {takes}")
    lacking = [name for name in asked_for if not as_text(given.get(name))]
    if lacking:
        raise InputError(
            f"the layout needs a value for {listing(lacking)}",
            remedies=[Remedy(f"set {name}", "field", f"{name}=VALUE") for name in lacking],
        )
    cells = {}
    for field in layout.field:
        if field.value is None:
            try:
                cells[field.name] = layout.cell(field, given.get(field.name, field.text))
            except ValueError as error:
                raise InputError(with_plurals(f"the layout's {field.name} {error}")) from None
    return cells


def _content_of(source: LayoutSource) -> bytes:
    if not isinstance(source, str | os.PathLike):
        return source.read()
    packaged = packaged_layouts()
    path = packaged.get(str(source), Path(source))
    if not path.is_file():
        raise FileError(
            f"{source}: is no layout{did_you_mean(str(source), packaged)}; "
            f"give {', '.join(packaged)}, or the path of a layout's TOML file"
        )
    return path.read_bytes()


def _parse_layout(content: bytes) -> RollLayout:
    """Make a layout from its file. Raises ValueError, saying what is wrong."""
    document = read_toml(content, keep_spaces=True)
    if document.get("format") != _FORMAT:
        raise ValueError(f"needs `format = {_FORMAT}`, the only one that this release reads")
    tables = document.pop("field", None)
    are_tables = isinstance(tables, list) and all(isinstance(table, dict) for table in tables)
    if not tables or not are_tables:
        raise ValueError("needs a [[field]] for each part of a line")
    fields = []
    for number, table in enumerate(tables, 1):
        try:
            fields.append(_record_from(table, Field))
        except ValueError as error:
            raise ValueError(f"field {number}: {error}") from None
    layout = _record_from(document, RollLayout, field=fields)
    faults = [*_faults_of_fields(layout), *_faults_of_lines(layout)]
    if faults:
        raise ValueError("; ".join(faults))
    return layout


def _record_from(table: dict[str, Any], record: type[_Record], **made_already: Any) -> _Record:
    """Make a record from a TOML table, checking each key against the record's attributes."""
    attributes = attrs.fields_dict(record)
    keys = [name for name in attributes if name not in made_already]
    for key, value in table.items():
        if key not in keys:
            hint = did_you_mean(key, keys) or f"; the keys are {', '.join(keys)}"
            raise ValueError(f"{key} is not a key{hint}")
        _check_type(key, value, attributes[key].type)
    for key in keys:
        if key not in table and attributes[key].default is attrs.NOTHING:
            raise ValueError(f"{key} is needed")
    return record(**table, **made_already)


def _check_type(key: str, value: object, annotation: Any) -> None:
    """Check a value against a `Literal`, a plain type, or a plain type `| None`."""
    members = get_args(annotation)
    if get_origin(annotation) is Literal:
        if value not in members:
            raise ValueError(f"{key} must be {' or '.join(members)}")
        return
    wanted = members[0] if members else annotation
    if type(value) is not wanted:
        raise ValueError(f"{key} must be {_TYPES_IN_WORDS[wanted]}")


def _faults_of_fields(layout: RollLayout) -> Iterator[str]:
    for name, times in Counter(field.name for field in layout.field).items():
        if times > 1:
            yield f"two fields are named {name}"
    for field in layout.field:
        for fault in (*_faults_of_width(field, layout), *_faults_of_value(field)):
            yield f"field {field.name}: {fault}"
    values = {field.value for field in layout.field}
    if "parcel" not in values or values.isdisjoint(AMOUNTS):
        yield 'needs a field with value = "parcel", and one with an amount, such as "total"'


def _faults_of_lines(layout: RollLayout) -> Iterator[str]:
    is_fixed_width = layout.style == "fixed-width"
    if layout.line_length is not None:
        used = sum(field.width or 0 for field in layout.field)
        if not is_fixed_width or layout.line_length not in range(used, _WIDEST + 1):
            yield (
                f"line_length is for fixed-width lines, and from the fields' {used} to {_WIDEST:,}"
            )
    if is_fixed_width and layout.header:
        yield "a fixed-width file has no header"
    if len(layout.delimiter) != 1 or layout.delimiter in '"\r\n' or not layout.delimiter.isascii():
        yield "delimiter must be one ASCII character, and no quote or line break"
    names_are_ascii = all(field.name.isascii() for field in layout.field)
    if layout.header and layout.encoding == "ascii" and not names_are_ascii:
        yield "the names in an ASCII header must be ASCII"


def _faults_of_width(field: Field, layout: RollLayout) -> Iterator[str]:
    needs_width = layout.style == "fixed-width" or field.pad is not None
    if field.width is None and needs_width:
        yield "width is needed"
    elif field.width is not None and field.width not in range(1, _WIDEST + 1):
        yield f"width must be from 1 to {_WIDEST:,}"
    elif field.pad is not None and not re.fullmatch(_PRINTABLE_ASCII, field.pad):
        yield "pad must be one character"
    elif field.text is not None:
        try:
            layout.cell(field, field.text)
        except ValueError as error:
            yield str(error)


def _faults_of_value(field: Field) -> Iterator[str]:
    if field.value == "" or (field.value and field.text is not None):
        yield "give a value or a text, and not both"
    if field.value in AMOUNTS:
        if field.written not in ("cents", "dollars"):
            yield "written must be cents or dollars"
        pads_with_digits = field.pad is not None and field.pad.isdigit()
        pads_with_leading_zeros = field.pad == "0" and field.align == "right"
        if pads_with_digits and not pads_with_leading_zeros:
            yield 'these digits would change the amount: give pad = "0" and align = "right"'
    elif field.value == "parcel":
        if field.written not in (None, "as-given", "digits") and "#" not in str(field.written):
            yield "written must be as-given, digits, or a pattern such as ###-###-###"
    elif field.written is not None:
        yield "written is only for the parcel and amounts"
