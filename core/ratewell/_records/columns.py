"""Input records. File columns, `describe`, forms and schemas all derive from them."""

import functools
import types
import typing
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, Literal, NewType, TypeVar, dataclass_transform

import attrs

from ratewell._records.errors import PluginError

MeterSize = NewType("MeterSize", str)
"""Inches, in one spelling: `5/8`, `3/4`, `1`, `1.5`, `2`; or millimetres: `19 mm`."""

Kind = Literal["number", "whole", "yes_no", "date", "text", "meter_size", "table"]

LARGEST_NUMBER = 10**9
_METADATA_KEY = "ratewell"
_KINDS: dict[object, Kind] = {
    Decimal: "number",
    int: "whole",
    bool: "yes_no",
    date: "date",
    str: "text",
    MeterSize: "meter_size",
}

_Class = TypeVar("_Class")


@attrs.frozen(kw_only=True)
class Column:
    """One field of an input record. `column()` explains the attributes that it sets."""

    name: str
    kind: Kind
    help: str = ""
    unit: str = ""
    required: bool = False
    default: object = None
    minimum: Decimal | int = 0
    maximum: Decimal | int = LARGEST_NUMBER
    choices: tuple[str, ...] = ()
    choices_from: tuple[str, ...] = ()
    other_values: bool = False
    synonyms: Mapping[str, str] = attrs.field(factory=dict, hash=False)
    aliases: tuple[str, ...] = ()
    use: bool = False
    shared: bool = False
    today: bool = False
    read_day: bool = False
    whole_reads: str = ""
    adds: bool = True
    example: str = ""
    many: bool = False
    """The field is a tuple: several values, typed with `;` between them."""
    row_record: type | None = None
    """For a table, the record of each of its rows."""


def column(
    help: str,
    *,
    default: Any = attrs.NOTHING,
    unit: str = "",
    minimum: Decimal | int = 0,
    maximum: Decimal | int = LARGEST_NUMBER,
    choices: Sequence[str] = (),
    choices_from: str | tuple[str, ...] = (),
    other_values: bool = False,
    synonyms: Mapping[str, str] | None = None,
    aliases: Sequence[str] = (),
    use: bool = False,
    shared: bool = False,
    today: bool = False,
    read_day: bool = False,
    whole_reads: str = "",
    adds: bool = True,
    example: str = "",
) -> Any:
    """Describe a field of a `@record`. A field without a default is required.

    Args:
        help: what to enter, for a clerk.
        default: the value of an empty cell.
        unit: shown beside the value. `$` also demands whole cents.
        minimum, maximum: the range of a number.
        choices: the accepted values. A `Literal` annotation does the same.
        choices_from: a table in the rates whose rows are the accepted values.
        other_values: the choices are only suggestions.
        synonyms: other spellings of values, such as `{"sfr": "single_family"}`.
        aliases: other headers for this column.
        use: this is the account's use: more of it never lowers a bill. A `usage_...` column
            with a volume as its unit can also be given in other units or as meter reads.
        shared: one value for all the rows of a parcel or claim, given on any of them.
        today: a date that the runner sets to today when it is left out.
        read_day: a date that, left empty in a read-to-read file, is the day of the closing read.
        whole_reads: for use, a unit to whose whole number each meter read is cut first.
        adds: False for money or pounds that `--sum-by` must not add up, such as a yearly charge.
        example: a typical value, for forms and help.
    """
    details = {
        "help": help,
        "unit": unit,
        "minimum": minimum,
        "maximum": maximum,
        "choices": tuple(choices),
        "choices_from": (choices_from,) if isinstance(choices_from, str) else choices_from,
        "other_values": other_values,
        "synonyms": dict(synonyms or {}),
        "aliases": tuple(aliases),
        "use": use,
        "shared": shared,
        "today": today,
        "read_day": read_day,
        "whole_reads": whole_reads,
        "adds": adds,
        "example": example,
    }
    return attrs.field(default=default, metadata={_METADATA_KEY: details})


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(column,))
def record(cls: type[_Class]) -> type[_Class]:
    """Make a class an input record: a frozen, keyword-only attrs class."""
    return attrs.frozen(kw_only=True, slots=False)(cls)


@functools.lru_cache(maxsize=512)
def declared_columns(record_type: type) -> tuple[Column, ...]:
    """Return a record's columns, before any choices are filled in from the rates."""
    if "__attrs_attrs__" not in vars(record_type):
        raise PluginError(
            f"{record_type.__name__} is not a record: decorate it with @ratewell.record"
        )
    resolved: Any = attrs.resolve_types(record_type)
    return tuple(_describe(record_type, field) for field in attrs.fields(resolved))


def _describe(record_type: type, field: "attrs.Attribute[Any]") -> Column:
    details = dict(field.metadata.get(_METADATA_KEY, {}))
    annotation: Any = field.type
    if typing.get_origin(annotation) in (typing.Union, types.UnionType):
        options = [option for option in typing.get_args(annotation) if option is not types.NoneType]
        annotation = options[0] if len(options) == 1 else annotation
    if typing.get_origin(annotation) is tuple:
        annotation = typing.get_args(annotation)[0]
        if attrs.has(annotation):
            details["row_record"] = annotation
        else:
            details["many"] = True
    if typing.get_origin(annotation) is Literal:
        details["choices"] = tuple(map(str, typing.get_args(annotation)))
        annotation = type(typing.get_args(annotation)[0])
    kind = "table" if "row_record" in details else _KINDS.get(annotation)
    if kind is None:
        raise PluginError(
            f"{record_type.__name__}.{field.name} has the type {field.type!r}. A column is a "
            "Decimal, int, bool, date, str, MeterSize, Literal, or a tuple of those or of records."
        )
    has_default = field.default is not attrs.NOTHING
    return Column(
        name=field.name,
        kind=kind,
        required=not has_default and not details.get("today"),
        default=field.default if has_default else None,
        **details,
    )
