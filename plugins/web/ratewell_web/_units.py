"""Use that is typed into a form, in whichever unit of water the user has it."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import attrs

from ratewell import UNITS, Column, Reading, Tariff, Unit, convert, find_unit

_NUMBER_AND_WORDS = re.compile(r"([0-9][0-9.,]{0,40}) ?([A-Za-z].{0,40})")


def reading_columns(tariff: Tariff) -> list[Column]:
    """Return the columns of a reading, with its use in the district's own unit and not in HCF."""
    *others, use = tariff.columns_of(Reading)
    unit = tariff.unit
    if unit is not None and convert(Decimal(1), unit, "hcf") != 1:
        largest = int(convert(Decimal(use.maximum), "hcf", unit))
        use = attrs.evolve(in_unit(use, unit), maximum=largest)
    return [*others, use]


def unit_of_use(column: Column) -> Unit | None:
    """Return the unit of a column for which `usage_UNIT` may stand, or None for any other."""
    if column.use and column.name.startswith("usage_"):
        return find_unit(column.unit)
    return None


def in_unit(column: Column, unit: Unit) -> Column:
    return attrs.evolve(column, name=f"usage_{unit.name}", unit=unit.words)


def with_stated_unit(row: Mapping[str, Any]) -> Mapping[str, Any]:
    """Return the row with a use such as `12500 gallons` as a number under `usage_gallons`."""
    names = [name for name in row if name.removeprefix("usage_") in UNITS]
    if len(names) != 1 or not names[0].startswith("usage_"):
        return row
    typed = _NUMBER_AND_WORDS.fullmatch(str(row[names[0]]).strip())
    unit = find_unit(typed[2]) if typed else None
    if typed is None or unit is None:
        return row
    others = {name: value for name, value in row.items() if name != names[0]}
    return {**others, f"usage_{unit.name}": typed[1]}
