"""A row's use, from a volume in any unit or from meter reads."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from ratewell._records.columns import Column
from ratewell._records.errors import InputError
from ratewell._records.items import Note, Remark, Step
from ratewell._records.money import settled
from ratewell._records.remedies import Remedy
from ratewell._records.units import UNITS, Unit, conversion_rule, convert, find_unit, same_size

# A meter that passes through zero moves a small part of its range; any other drop is a misread.
_LARGEST_ROLLOVER_SHARE = Decimal("0.1")
_AGREEMENT = Decimal("0.01")
_SECTION = "input"
_FROM_READS = "the meter reads"
_UNIT_COLUMNS = {f"usage_{name}": unit for name, unit in UNITS.items()}


class _Measure(NamedTuple):
    """One way in which a row gives its use."""

    source: str
    """A column's name, or the meter reads."""
    quantity: Decimal
    """In the district's unit."""
    remarks: list[Remark]


def resolve_use(
    target: Column, own: Unit, given: Mapping[str, object], *, has_unit_column: bool
) -> tuple[Decimal | None, tuple[Remark, ...]]:
    """Work out the use in the target's unit, from whichever of its alternatives a row fills.

    Use that names no unit is in `own`, the district's. All use is converted to that first.
    """
    wanted = find_unit(target.unit) or own
    stated = UNITS[str(given["usage_unit"])] if "usage_unit" in given else own
    measures = _volumes(target, own, stated, given)
    if "previous_read" in given or "current_read" in given:
        try:
            measures.append(_from_reads(target, own, stated, given))
        except InputError as error:
            if not measures:
                raise
            first = measures[0]
            first.remarks.append(_in_doubt(f"billed on {first.source}, but {error}"))
    if not measures:
        return None, ()
    source, quantity, remarks = measures[0]
    if has_unit_column and "usage_unit" not in given and source in ("usage", _FROM_READS):
        raise InputError(f"is needed: give one of {', '.join(UNITS)}", "usage_unit", code="needed")
    if given.get("multiplier", 1) != 1 and "current_read" not in given:
        remarks.append(_in_doubt(f"billed on {source}, but multiplier applies only to meter reads"))
    for other in measures[1:]:
        if abs(other.quantity - quantity) > _AGREEMENT * max(other.quantity, quantity):
            remarks.append(_in_doubt(f"billed on {source}, which disagrees with {other.source}"))
    return convert(quantity, own, wanted), tuple(remarks)


def _volumes(
    target: Column, own: Unit, stated: Unit, given: Mapping[str, object]
) -> list[_Measure]:
    """List the row's columns of use, the one in the district's own unit first."""
    wanted = find_unit(target.unit) or own
    in_own_unit = target.name if own is wanted else f"usage_{own.name}"
    units = {in_own_unit: own, target.name: wanted, "usage": stated}
    for name, unit in _UNIT_COLUMNS.items():
        if name in given:
            units.setdefault(name, unit)
    measures = []
    for name, unit in units.items():
        quantity = given.get(name)
        if isinstance(quantity, Decimal):
            measures.append(_Measure(name, *_converted(quantity, unit, own)))
    if "usage_unit" in given and len(measures) == 1 and "current_read" not in given:
        name = measures[0].source
        if not same_size(units[name], stated):
            remedies = [
                Remedy("read the use in this unit", "column", "usage=HEADER"),
                Remedy("leave the column of units unread", "ignore", "HEADER"),
            ]
            cause = f"contradicts the column {name}"
            raise InputError(cause, "usage_unit", stated.name, remedies=remedies)
    return measures


def _from_reads(target: Column, own: Unit, stated: Unit, given: Mapping[str, object]) -> _Measure:
    start, moved, step = _between_reads(given)
    unit, steps = stated, [step]
    if whole := find_unit(target.whole_reads):
        first = settled(convert(start, stated, whole)) // 1
        last = settled(convert(start + moved, stated, whole)) // 1
        unit, moved = whole, last - first
        template = "Each read is cut to whole {}: from {} to {} is {}"
        steps.append(Step(_SECTION, template, whole.words, first, last, moved))
    quantity, converting = _converted(moved, unit, own)
    return _Measure(_FROM_READS, quantity, [*steps, *converting])


def _in_doubt(text: str) -> Note:
    return Note(text, "use_in_doubt")


def _converted(quantity: Decimal, given: Unit, wanted: Unit) -> tuple[Decimal, list[Remark]]:
    if same_size(given, wanted):
        return quantity, []
    converted, rule = convert(quantity, given, wanted), conversion_rule(given, wanted)
    template = "{} {} is {} {}" + (f" ({rule})" if rule else "")
    return converted, [Step(_SECTION, template, quantity, given.words, converted, wanted.words)]


def _between_reads(given: Mapping[str, object]) -> tuple[Decimal, Decimal, Step]:
    """Return the earlier read and the use, both after the multiplier, and the working."""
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
    wording += ": {} x multiplier {} = {}"
    step = Step(_SECTION, wording, previous, current, moved, multiplier, use)
    return previous * multiplier, use, step
