"""Water besides the use, such as a deduct meter or a budget, in a row that is given by hand."""

from collections.abc import Mapping, Sequence
from decimal import Decimal, InvalidOperation

from ratewell._records.columns import Column
from ratewell._records.errors import InputError
from ratewell._records.messages import Message
from ratewell._records.units import UNITS, Unit, convert, find_unit, same_size
from ratewell_text.alternatives import USAGE_UNIT, volume_column
from ratewell_text.cells import as_text

_TIMES_THE_USE, _LARGE_IN_GALLONS = 20, 100_000
"""A deduct meter, an average or a budget is never this many times the use, and large too."""


def second_quantities(columns: Sequence[Column]) -> dict[str, Unit]:
    """Return the unit of each column that holds water, and is not the use."""
    units = {
        column.name: find_unit(column.unit)
        for column in columns
        if column.kind == "number" and not column.name.startswith("usage")
    }
    return {name: unit for name, unit in units.items() if unit}


def with_units_in_values(
    row: Mapping[str, object], columns: Sequence[Column]
) -> Mapping[str, object]:
    """Turn `irrigation_gallons=4000` into `irrigation="4000 gallons"`, which a cell may hold."""
    own = {column.name for column in columns}
    quantities = second_quantities(columns)
    changed = dict(row)
    for key, value in row.items():
        for name in quantities:
            if key in own or name in changed or not str(key).startswith(f"{name}_"):
                continue
            if unit := find_unit(key.removeprefix(name)):
                text = as_text(changed.pop(key))
                words = unit.name.replace("_", " ")
                changed[name] = f"{text} {words}" if _number(value) is not None else text
                break
    return changed


def doubts_of_units(row: Mapping[str, object], columns: Sequence[Column]) -> list[Message]:
    """Warn of each second quantity that states no unit, where the use is in another than its own.

    Raises InputError for one that is far too large to be in its own.
    """
    stated = _use_as_given(row)
    volume = volume_column(columns)
    district_unit = find_unit(volume.unit) if volume else None
    if stated is None or district_unit is None or same_size(stated[0], district_unit):
        return []
    use_unit, use = stated
    doubts = []
    for name, unit in second_quantities(columns).items():
        quantity = _number(row.get(name))
        if not quantity or same_size(unit, use_unit):
            continue
        doubt = f"is taken to be in {unit.words}, though the use is in {use_unit.words}"
        advice = f"name it {name}_{use_unit.name} or {name}_{unit.name}"
        if dwarfs_the_use(quantity, unit, use, use_unit):
            cause = f"is too much to be in {unit.words}, and the use is in {use_unit.words}"
            raise InputError(f"{cause}; {advice}", name, quantity, code="unit_needed")
        doubts.append(Message(f"{name} {doubt}; to be sure, {advice}", "unit_in_doubt"))
    return doubts


def dwarfs_the_use(quantity: Decimal, unit: Unit, use: Decimal, use_unit: Unit) -> bool:
    """Say whether a second quantity is too large, beside its row's use, to be in this unit."""
    is_large = convert(quantity, unit, "gallons") > _LARGE_IN_GALLONS
    return is_large and convert(quantity, unit, use_unit) > _TIMES_THE_USE * use


def _use_as_given(row: Mapping[str, object]) -> tuple[Unit, Decimal] | None:
    """Return the unit that a row states for its use, and the use, or 0 if that is not plain."""
    for name, unit in UNITS.items():
        if (use := _number(row.get(f"usage_{name}"))) is not None:
            return unit, use
    if unit_given := find_unit(as_text(row.get(USAGE_UNIT.name))):
        return unit_given, _number(row.get("usage")) or Decimal(0)
    return None


def _number(value: object) -> Decimal | None:
    """Return a value that is a number alone. Any other is left to the reader of cells."""
    try:
        number = Decimal(as_text(value).replace(",", ""))
    except InvalidOperation:
        return None
    return number if number.is_finite() and number.adjusted() < 20 else None
