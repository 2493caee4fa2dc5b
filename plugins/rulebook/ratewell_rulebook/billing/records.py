"""The input records that a rulebook calls for."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import attrs

from ratewell import MeterSize, column, convert, record
from ratewell_rulebook.rules import (
    CLASS,
    SEASON,
    USE,
    WINTER_AVERAGE,
    Charge,
    Column,
    ColumnsUsed,
    Rulebook,
    Table,
    is_metric,
)

Fields = dict[str, tuple[Any, Any]]
"""Each field's annotation, and its `column`."""

_LARGEST_HCF = Decimal(10**7)
_WHOLE = re.compile(r"0|[1-9]\d{0,8}")
_HELP = {"meter size": "The size of the meter", "yes/no": "Yes or no"}


def make_record(name: str, base: type, fields: Fields) -> type:
    body = {name: field for name, (_, field) in fields.items()}
    annotations = {name: kind for name, (kind, _) in fields.items()}
    return record(type(name, (base,), {**body, "__annotations__": annotations}))


def account_fields(book: Rulebook) -> Fields:
    """Return the fields of an accounts file, less the period."""
    inputs = {
        name: values for name, values in book.bill_columns.items() if name not in book.budgets
    }
    fields = fields_for(inputs, book.columns, book.charges, book.samples)
    if book.meter and book.unit:
        is_needed = USE in _always_needed(book.charges) and not book.counted_column
        fields[book.use_column] = (
            Decimal | None,
            column(
                "Water used in the period",
                unit=book.meter.unit.words,
                default=attrs.NOTHING if is_needed else None,
                maximum=int(convert(_LARGEST_HCF, "hcf", book.meter.unit)),
                use=True,
                whole_reads=book.meter.whole_reads,
                example="12" if USE in book.bill_columns else "",
            ),
        )
    if book.counted_column and book.unit:
        help = f"Water used, as the utility counts it, in place of {book.use_column}"
        counted = column(help, unit=book.unit.words, default=None)
        fields[book.counted_column] = Decimal | None, counted
    if book.winter_average and book.unit:
        help = f"The winter average for each {book.per.name}, in place of readings"
        fields[WINTER_AVERAGE] = Decimal | None, column(help, unit=book.unit.words, default=None)
    if book.counts_months:
        help = "Months to bill, in place of the number that the dates give"
        fields["months"] = (
            Decimal | None,
            column(help, default=None, minimum=Decimal("0.01"), maximum=36),
        )
    return fields


def fields_for(
    used: ColumnsUsed,
    columns: Mapping[str, Column],
    charges: Sequence[Charge],
    samples: Mapping[str, str] | None = None,
) -> Fields:
    """Return a field for each input. One that only some customers need may be empty."""
    needed = _always_needed(charges)
    if charges:
        needed.add(CLASS)
    fields = {}
    for name, values in used.items():
        if name not in (SEASON, USE, WINTER_AVERAGE):
            example = samples.get(name, "") if samples else ""
            fields[name] = _field(columns[name], values, example, is_needed=name in needed)
    return fields


def _always_needed(charges: Sequence[Charge]) -> set[str]:
    needed = set()
    for charge in charges:
        if charge.when or charge.unless or charge.in_force:
            continue
        priced = charge.amount or charge.tiers
        if isinstance(priced, Table):
            needed.add(priced.column)
        if charge.quantity and not (isinstance(priced, Table) and _has_none(priced)):
            needed.update(charge.quantity.on)
            if charge.quantity.strength:
                needed.add(charge.quantity.strength.column)
    return needed


def _has_none(table: Table[object]) -> bool:
    rows = table.rows.values()
    return any(row is None or (isinstance(row, Table) and _has_none(row)) for row in rows)


def _field(
    declared: Column, named: Sequence[str], example: str, *, is_needed: bool
) -> tuple[Any, Any]:
    kind: Any = str
    default: object = declared.default
    details: dict[str, Any] = {"choices": declared.values, "unit": declared.unit}
    if declared.is_number:
        kind = Decimal
        example = (example or "1") if default is None else ""
        if declared.volume:
            # The unit is how the reader of a file knows to convert it.
            details["unit"] = declared.volume.words
    elif declared.kind == "yes/no":
        kind, default, details = bool, default == "yes", {}
    elif declared.kind == "meter size":
        kind = MeterSize
        sizes = declared.values or named
        example = next(iter(sizes), "")
        unit = "mm" if sizes and all(map(is_metric, sizes)) else "inches"
        details = {"choices": sizes, "other_values": not declared.values, "unit": unit}
    elif all(_WHOLE.fullmatch(value) for value in declared.values):
        # As numbers, a file's `3.0` and `Zone 3` are both found.
        kind = int
        if default is not None:
            default = int(str(default))
    help = declared.help or _HELP.get(declared.kind) or declared.name.replace("_", " ").capitalize()
    if default is None and is_needed:
        return kind, column(help, example=example, **details)
    return kind | None, column(help, default=default, example=example, **details)
