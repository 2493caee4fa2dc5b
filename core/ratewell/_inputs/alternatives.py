"""Columns that may stand for others: a month for two dates, gallons or meter reads for use."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

from ratewell._records.columns import Column
from ratewell._records.errors import InputError
from ratewell._records.items import Note, Remark, Step
from ratewell._records.money import settled
from ratewell._records.units import (
    UNIT_SPELLINGS,
    UNITS,
    Unit,
    conversion_rule,
    convert,
    find_unit,
    same_size,
)

USE_WORDS = ("usage", "use", "consumption", "water_use", "water_usage", "water_used", "volume")
QUANTITY = r"^\s*([-+]?[0-9][0-9., ]*?)\s*([A-Za-z][A-Za-z. ]*[3\u00b3]?)\s*$"
"""A number and its unit in one cell, for both Python and Polars."""

# A meter that passes through zero moves a small part of its range; any other drop is a misread.
_LARGEST_ROLLOVER_SHARE = Decimal("0.1")
_AGREEMENT = Decimal("0.01")
_SECTION = "input"
_FROM_READS = "the meter reads"
_LARGEST_READ = 10**12
_UNIT_COLUMNS = {f"usage_{name}": unit for name, unit in UNITS.items()}

PERIOD_ALTERNATIVES = (
    Column(
        name="month",
        kind="text",
        help="A calendar month, such as 2024-03",
        aliases=("billing_month", "bill_month", "service_month"),
    ),
    Column(
        name="fiscal_year",
        kind="text",
        help="July 1 to June 30, such as 2021-22",
        aliases=("fy", "tax_year"),
    ),
)
USAGE_UNIT = Column(
    name="usage_unit",
    kind="text",
    choices=tuple(UNITS),
    synonyms={each: unit for unit, spellings in UNIT_SPELLINGS.items() for each in spellings},
    aliases=("usage_units", "uom", "unit_of_measure", "read_unit"),
)
_READS = (
    Column(
        name="previous_read",
        kind="number",
        maximum=_LARGEST_READ,
        aliases=("previous_reading", "prev_read", "prior_read", "start_read", "last_read"),
    ),
    Column(
        name="current_read",
        kind="number",
        maximum=_LARGEST_READ,
        aliases=("current_reading", "curr_read", "present_read", "end_read", "new_read"),
    ),
    Column(
        name="multiplier",
        kind="number",
        minimum=Decimal("0.000001"),
        aliases=("meter_multiplier", "mult"),
    ),
    Column(name="dials", kind="whole", minimum=1, maximum=12, aliases=("number_of_dials",)),
)


def split_quantity(text: str) -> tuple[str, str]:
    """`12 CCF` as its number and its unit. Any other text has no unit."""
    match = re.match(QUANTITY, text)
    return (match[1], match[2]) if match and find_unit(match[2]) else (text, "")


def volume_column(columns: Sequence[Column]) -> Column | None:
    """The column that holds the account's use as a volume, if there is one."""
    uses = (each for each in columns if each.use and each.name.startswith("usage_"))
    return next((each for each in uses if find_unit(each.unit)), None)


def use_alternatives(target: Column) -> tuple[Column, ...]:
    volumes = [
        Column(name=f"usage_{unit}", kind="number", unit=unit, maximum=_LARGEST_READ)
        for unit in UNITS
        if f"usage_{unit}" != target.name
    ]
    bare = Column(name="usage", kind="number", maximum=_LARGEST_READ, aliases=USE_WORDS[1:])
    return (*volumes, bare, USAGE_UNIT, *_READS)


def resolve_use(
    target: Column, own: Unit, given: Mapping[str, object], *, has_unit_column: bool
) -> tuple[Decimal | None, tuple[Remark, ...]]:
    """The use in the target's unit, from whichever of its alternatives a row fills.

    Use that names no unit is in `own`, the district's. All use is converted to that first.
    """
    wanted = find_unit(target.unit) or own
    stated = UNITS[str(given["usage_unit"])] if "usage_unit" in given else own
    first = target.name if own is wanted else f"usage_{own.name}"
    units = {first: own, target.name: wanted, "usage": stated}
    units |= {name: unit for name, unit in _UNIT_COLUMNS.items() if name in given.keys() - units}
    found: list[tuple[str, Decimal, list[Remark]]] = []
    for name, unit in units.items():
        if isinstance(quantity := given.get(name), Decimal):
            found.append((name, *_converted(quantity, unit, own)))
    if "usage_unit" in given and len(found) == 1 and "current_read" not in given:
        name = found[0][0]
        if not same_size(units[name], stated):
            cause = (
                f"contradicts the column {name}; to use this unit, name that column `usage` "
                "(--column usage=HEADER), and otherwise --ignore the unit's header"
            )
            raise InputError(cause, "usage_unit", stated.name)
    if "previous_read" in given or "current_read" in given:
        try:
            start, moved, step = _between_reads(given)
        except InputError as error:
            if not found:
                raise
            found[0][2].append(_in_doubt(f"billed on {found[0][0]}, but {error}"))
        else:
            unit, steps = stated, [step]
            if whole := find_unit(target.whole_reads):
                ends = [
                    settled(convert(each, stated, whole)) // 1 for each in (start, start + moved)
                ]
                unit, moved = whole, ends[1] - ends[0]
                template = "Each read is cut to whole {}: from {} to {} is {}"
                steps.append(Step(_SECTION, template, whole.words, *ends, moved))
            quantity, converting = _converted(moved, unit, own)
            found.append((_FROM_READS, quantity, [*steps, *converting]))
    if not found:
        return None, ()
    name, quantity, remarks = found[0]
    if has_unit_column and "usage_unit" not in given and name in ("usage", _FROM_READS):
        raise InputError(f"is needed: give one of {', '.join(UNITS)}", "usage_unit", code="needed")
    if given.get("multiplier", 1) != 1 and "current_read" not in given:
        remarks.append(_in_doubt(f"billed on {name}, but multiplier applies only to meter reads"))
    for other_name, other, _ in found[1:]:
        if abs(other - quantity) > _AGREEMENT * max(other, quantity):
            remarks.append(_in_doubt(f"billed on {name}, which disagrees with {other_name}"))
    return convert(quantity, own, wanted), tuple(remarks)


def _in_doubt(text: str) -> Note:
    return Note(text, "use_in_doubt")


def _converted(quantity: Decimal, given: Unit, wanted: Unit) -> tuple[Decimal, list[Remark]]:
    if same_size(given, wanted):
        return quantity, []
    converted, rule = convert(quantity, given, wanted), conversion_rule(given, wanted)
    template = "{} {} is {} {}" + (f" ({rule})" if rule else "")
    return converted, [Step(_SECTION, template, quantity, given.words, converted, wanted.words)]


def _between_reads(given: Mapping[str, object]) -> tuple[Decimal, Decimal, Step]:
    """The earlier read and the use, both after the multiplier."""
    previous, current = given.get("previous_read"), given.get("current_read")
    multiplier, dials = given.get("multiplier", Decimal(1)), given.get("dials")
    if not isinstance(previous, Decimal) or not isinstance(current, Decimal):
        raise InputError(
            "is empty; use from meter reads needs both",
            "previous_read" if previous is None else "current_read",
        )
    assert isinstance(multiplier, Decimal)
    moved, wording = current - previous, "The meter went from {} to {}"
    if isinstance(dials, int) and max(previous, current) >= 10**dials:
        raise InputError(f"is too few to show the read {max(previous, current)}", "dials", dials)
    if moved < 0:
        cause = f"is below previous_read ({previous})"
        if not isinstance(dials, int):
            cause += "; if the meter rolled over, give its number of dials in a `dials` column"
            raise InputError(cause, "current_read", current)
        moved += 10**dials
        if moved > _LARGEST_ROLLOVER_SHARE * 10**dials:
            cause += (
                f", and a rollover would mean {moved:,} units; check for a misread or new meter"
            )
            raise InputError(cause, "current_read", current)
        wording += ", rolling over"
    use = moved * multiplier
    template = wording + ": {} x multiplier {} = {}"
    return (
        previous * multiplier,
        use,
        Step(_SECTION, template, previous, current, moved, multiplier, use),
    )
