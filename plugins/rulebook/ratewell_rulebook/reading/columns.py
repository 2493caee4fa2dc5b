"""`classes` and `[columns]`: what an accounts file says of each account."""

import keyword
import re
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal

import attrs

from ratewell import parse_meter_size
from ratewell_rulebook.reading import keys
from ratewell_rulebook.reading.sections import Section, choices, is_number, nearest, shown
from ratewell_rulebook.rules import (
    CLASS,
    OTHER,
    SEASON,
    USE,
    WINTER_AVERAGE,
    Column,
    ColumnKind,
    slug,
)

_MOST_COLUMNS, _MOST_VALUES = 50, 300
_KINDS: dict[str, ColumnKind] = {
    "yes/no": "yes/no",
    "count": "count",
    "size": "count",
    "use": "use",
    "meter size": "meter size",
}
_NAME = re.compile(r"[a-z][a-z0-9_]{0,39}")
_TAKEN = re.compile(
    r"account|period(_start|_end)?|months?|fiscal_year|usage(_.*)?|(previous|current)_read|"
    r"multiplier|dials|total|notes|billed|on|count|self|by|date|kind|amount|due_date|on_tax_roll|"
    rf"reference|applies_to|class|{CLASS}|{SEASON}|{USE}|{WINTER_AVERAGE}"
)
_DECLARATIONS = {
    True: '"count", or "size", or "use"',
    False: '["inside", "outside"]',
    None: '"yes/no", or a list of its values',
}
_WHERE_FROM = {
    CLASS: 'classes = ["residential", "commercial"] at the top of the file',
    SEASON: '[seasons] and below it summer = "May to October"',
    USE: 'unit = "kgal" at the top of the file',
    WINTER_AVERAGE: '[winter_average] and below it winter = "December to February"',
}


def spelt(column: Column, value: object) -> str:
    """A value in the column's own spelling. Raises ValueError with the cause."""
    if not (isinstance(value, str | bool) or is_number(value)):
        raise ValueError("is not a value")
    text = str(value).strip()
    if column.kind == "yes/no":
        text = {"true": "yes", "false": "no"}.get(text.lower(), text)
    elif column.kind == "meter size":
        text = parse_meter_size(text)
    if not column.values or text in column.values:
        return text
    if found := next((each for each in column.values if slug(each) == slug(text)), None):
        return found
    raise ValueError(
        f"is not a {words(column.name)} of this rulebook{choices(text, column.values)}"
    )


def words(name: str) -> str:
    return "class" if name == CLASS else name


def find(
    section: Section, key: str, name: str, columns: Mapping[str, Column], *, number: bool | None
) -> Column | None:
    """The column that a key names. `number` is what the key calls for, if it matters."""
    name = CLASS if name == "class" else name
    if name not in columns:
        cause = f"{key} names {shown(words(name))}, which is not declared"
        example = _WHERE_FROM.get(name)
        if not example and (close := nearest(name, map(words, columns))):
            cause += f" (did you mean {close}?)"
        declared = f"[columns] and below it {slug(name)[:40]} = {_DECLARATIONS[number]}"
        section.wrong(cause, example=example or declared)
    return columns.get(name)


def read_classes(top: Section) -> dict[str, str]:
    """Each class, and who belongs to it."""
    given = top.get("classes")
    if isinstance(given, dict):
        described = Section(given, "[classes]", dict.fromkeys(given, '"Houses"'), top.mistakes)
        classes = {name.strip(): described.text(name) for name in given}
    else:
        classes = dict.fromkeys(top.names("classes"), "")
    return {name: classes[name] for name in distinct(top, "classes", list(classes))}


def distinct(section: Section, key: str, values: list[str]) -> tuple[str, ...]:
    by_slug: dict[str, str] = {}
    for value in values[:_MOST_VALUES]:
        if not slug(value) or len(value) > 60 or not value.isprintable() or value == "by":
            section.wrong(f"{shown(value)} cannot be a name in {key}; use a few letters or digits")
        elif by_slug.setdefault(slug(value), value) != value:
            section.wrong(f"{key} has both {shown(by_slug[slug(value)])} and {shown(value)}")
    if len(values) > _MOST_VALUES:
        section.wrong(f"{key} may have {_MOST_VALUES} names at most")
    return tuple(by_slug.values())


def read_columns(top: Section) -> dict[str, Column]:
    table = top.table("columns") or {}
    if len(table) > _MOST_COLUMNS:
        top.wrong(f"[columns] may have {_MOST_COLUMNS} columns at most")
    columns = {}
    for name, given in list(table.items())[:_MOST_COLUMNS]:
        details = given
        if not isinstance(given, dict):
            details = {"values" if isinstance(given, list) else "kind": given}
        section = Section(details, f"column {shown(name)}", keys.COLUMN, top.mistakes)
        is_plain = not isinstance(given, dict | list) and given not in _KINDS
        if name in ("classes", "effective") or (name in keys.TOP and is_plain):
            section.wrong(f"{name} goes at the top of the file, above every line in [brackets]")
        elif _TAKEN.fullmatch(name) or keyword.iskeyword(name):
            section.wrong("this name has a meaning of its own; leave it out, or choose another")
        elif not _NAME.fullmatch(name):
            section.wrong("a name is small letters, digits and _", example='lot_size = "size"')
        else:
            columns[name] = _column(name, section)
    return columns


def _column(name: str, section: Section) -> Column:
    given = section.get("values")
    if isinstance(given, list) and given and all(isinstance(v, str) or is_number(v) for v in given):
        values = distinct(section, "values", [str(each).strip() for each in given])
    else:
        values = tuple(section.names("values"))
    kind = _KINDS.get(section.word("kind", _KINDS), "choice")
    if name == "meter_size" and "kind" not in section and _are_sizes(values):
        kind = "meter size"
    elif {value.lower() for value in values} == {"yes", "no"}:
        kind, values = "yes/no", ()
    if kind == "meter size" and _are_sizes(values):
        values = tuple(map(parse_meter_size, values))
    elif "kind" in section and values:
        section.wrong("give kind or values, and not both", "values")
    elif "kind" not in section and "values" not in section:
        section.needs("kind")
    column = Column(
        name=name,
        kind=kind,
        values=("yes", "no") if kind == "yes/no" else values,
        default="no" if kind == "yes/no" else None,
        help=section.text("help"),
        unit=section.text("unit"),
    )
    return _with_default(column, section) if "default" in section else column


def _are_sizes(values: tuple[str, ...]) -> bool:
    with suppress(ValueError):
        return OTHER not in values and len(set(map(parse_meter_size, values))) == len(values)
    return False


def _with_default(column: Column, section: Section) -> Column:
    default = section.get("default")
    try:
        if not column.is_number:
            return attrs.evolve(column, default=spelt(column, default))
        if not (is_number(default) and 0 <= default <= 10**9):
            raise ValueError("must be a number, 0 or more")
        return attrs.evolve(column, default=Decimal(default))
    except ValueError as error:
        section.wrong_value("default", str(error))
        return column
