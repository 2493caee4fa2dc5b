"""`classes` and `[columns]`: what an accounts file says of each account."""

import keyword
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal

import attrs

from ratewell import Unit, find_unit, parse_meter_size
from ratewell_rulebook.reading import keys
from ratewell_rulebook.reading.sections import Section, choices, is_number, meant_by, shown
from ratewell_rulebook.rules import (
    CLASS,
    SEASON,
    USE,
    WINTER_AVERAGE,
    Column,
    ColumnKind,
    ColumnsUsed,
    is_metric,
    slug,
)

_MOST_COLUMNS, _MOST_VALUES, _LONGEST_VALUE, _LARGEST_DEFAULT = 50, 300, 60, 10**9
_KINDS: dict[str, ColumnKind] = {
    "yes/no": "yes/no",
    "count": "count",
    "size": "count",
    "use": "use",
    "water": "use",
    "strength": "strength",
    "meter size": "meter size",
}
_NAME = re.compile(r"[a-z][a-z0-9_]{0,39}")
_TAKEN = re.compile(
    r"account|period(_start|_end)?|months?|fiscal_year|usage(_.*)?|(previous|current)_read|"
    r"multiplier|dials|total|notes|billed|on|count|self|by|date|kind|amount|due_date|on_tax_roll|"
    rf"reference|applies_to|class|{CLASS}|{SEASON}|{USE}|{WINTER_AVERAGE}"
)
_DECLARATIONS = {
    True: '"count", or "size", "water", "use" or "strength"',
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
    """Return a value in the column's own spelling. Raises ValueError with the cause."""
    if not (isinstance(value, str | bool) or is_number(value)):
        raise ValueError("is not a value")
    text = str(value).strip()
    if column.kind == "yes/no":
        text = {"true": "yes", "false": "no"}.get(text.lower(), text)
    elif column.kind == "meter size":
        text = parse_meter_size(text)
    if not column.values or text in column.values:
        return text
    for known in column.values:
        if slug(known) == slug(text):
            return known
    raise ValueError(
        f"is not a {words(column.name)} of this rulebook{choices(text, column.values)}"
    )


def words(name: str) -> str:
    return "class" if name == CLASS else name


def find(
    section: Section, key: str, name: str, columns: Mapping[str, Column], *, number: bool | None
) -> Column | None:
    """Return the column that a key names. `number` is what the key calls for, if it matters."""
    name = CLASS if name == "class" else name
    if name not in columns:
        cause = f"{key} names {shown(words(name))}, which is not declared"
        example = _WHERE_FROM.get(name)
        if not example and (close := meant_by(name, list(map(words, columns)))):
            cause += f" (did you mean {close}?)"
        declared = f"[columns] and below it {slug(name)[:40]} = {_DECLARATIONS[number]}"
        section.wrong(cause, example=example or declared, at=(key,))
    return columns.get(name)


def read_classes(top: Section) -> dict[str, str]:
    """Return each class, and who belongs to it."""
    given = top.get("classes")
    if isinstance(given, dict):
        described = top.inner(given, "[classes]", ("classes",), dict.fromkeys(given, '"Houses"'))
        classes = {name.strip(): described.text(name) for name in given}
    else:
        classes = dict.fromkeys(top.names("classes"), "")
    return {name: classes[name] for name in distinct(top, "classes", list(classes))}


def merged(uses: Iterable[ColumnsUsed]) -> dict[str, tuple[str, ...]]:
    """Join what several rules depend on."""
    joined: dict[str, tuple[str, ...]] = {}
    for used in uses:
        for name, values in used.items():
            joined[name] = tuple(dict.fromkeys([*joined.get(name, ()), *values]))
    return joined


def distinct(section: Section, key: str, values: list[str]) -> tuple[str, ...]:
    """Return those of the values that can be names, and can be told apart."""
    by_slug: dict[str, str] = {}
    for value in values[:_MOST_VALUES]:
        is_name = slug(value) and len(value) <= _LONGEST_VALUE and value.isprintable()
        if not is_name or value == "by":
            cause = f"{shown(value)} cannot be a name in {key}; use a few letters or digits"
            section.wrong(cause, at=(key,))
        elif (first := by_slug.setdefault(slug(value), value)) != value:
            section.wrong(f"{key} has both {shown(first)} and {shown(value)}", at=(key,))
    if len(values) > _MOST_VALUES:
        section.wrong(f"{key} may have {_MOST_VALUES} names at most", at=(key,))
    return tuple(by_slug.values())


def read_columns(top: Section, unit: Unit | None) -> dict[str, Column]:
    table = top.table("columns") or {}
    if len(table) > _MOST_COLUMNS:
        top.wrong(f"[columns] may have {_MOST_COLUMNS} columns at most", at=("columns",))
    columns = {}
    for name, given in list(table.items())[:_MOST_COLUMNS]:
        if isinstance(given, dict):
            details = given
        else:
            details = {"values": given} if isinstance(given, list) else {"kind": given}
        section = top.inner(details, f"column {shown(name)}", ("columns", name), keys.COLUMN)
        is_plain = not isinstance(given, dict | list) and given not in _KINDS
        if name in ("classes", "effective") or (name in keys.TOP and is_plain):
            section.wrong(f"{name} goes at the top of the file, above every line in [brackets]")
        elif check_name(section, name):
            columns[name] = _column(name, section, unit)
    return columns


def check_name(section: Section, name: str) -> bool:
    """Say whether a column may have this name, and note a mistake if not."""
    if _TAKEN.fullmatch(name) or keyword.iskeyword(name):
        section.wrong("this name has a meaning of its own; leave it out, or choose another")
        return False
    if not _NAME.fullmatch(name):
        section.wrong("a name is small letters, digits and _", example="lot_size")
        return False
    return True


def _column(name: str, section: Section, file_unit: Unit | None) -> Column:
    values = _values(section)
    word = section.word("kind", _KINDS)
    kind = _KINDS.get(word, "choice")
    if name == "meter_size" and "kind" not in section and _are_sizes(values, metric=False):
        kind = "meter size"
    elif {value.lower() for value in values} == {"yes", "no"}:
        kind, values = "yes/no", ()
    if kind == "meter size" and _are_sizes(values, metric=True):
        values = tuple(map(parse_meter_size, values))
    elif "kind" in section and values:
        section.wrong("give kind or values, and not both", "values")
    elif "kind" not in section and "values" not in section:
        section.needs("kind")
    unit = section.text("unit", "mg/L" if kind == "strength" else "")
    if word == "water":
        unit = unit or (file_unit.words if file_unit else "")
        if not find_unit(unit):
            section.wrong("water needs a unit of volume", "unit", example='unit = "gallons"')
    column = Column(
        name=name,
        kind=kind,
        values=("yes", "no") if kind == "yes/no" else values,
        default="no" if kind == "yes/no" else None,
        help=section.text("help"),
        unit=unit,
    )
    return _with_default(column, section) if "default" in section else column


def _values(section: Section) -> tuple[str, ...]:
    given = section.get("values")
    values = given if isinstance(given, list) else []
    if values and all(isinstance(value, str) or is_number(value) for value in values):
        return distinct(section, "values", [str(value).strip() for value in values])
    return tuple(section.names("values"))


def _are_sizes(values: tuple[str, ...], *, metric: bool) -> bool:
    """Say whether the values are different meter sizes.

    A bare list in millimetres stays a list of values, as the names of its figures depend on that.
    """
    try:
        sizes = set(map(parse_meter_size, values))
    except ValueError:
        return False
    if not metric and any(map(is_metric, sizes)):
        return False
    return len(sizes) == len(values)


def _with_default(column: Column, section: Section) -> Column:
    default = section.get("default")
    try:
        if not column.is_number:
            return attrs.evolve(column, default=spelt(column, default))
        if not is_number(default) or default < 0 or default > _LARGEST_DEFAULT:
            raise ValueError("must be a number, 0 or more")
        return attrs.evolve(column, default=Decimal(default))
    except ValueError as error:
        section.wrong_value("default", str(error))
        return column
