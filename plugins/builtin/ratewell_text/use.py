"""A row's use, from a volume in any unit or from meter reads."""

from collections.abc import Mapping
from decimal import Decimal

from ratewell._records.columns import Column
from ratewell._records.errors import InputError
from ratewell._records.items import Note, Remark, Step
from ratewell._records.money import settled
from ratewell._records.units import UNITS, Unit, conversion_rule, convert, find_unit, same_size

# A meter that passes through zero moves a small part of its range; any other drop is a misread.
_LARGEST_ROLLOVER_SHARE = Decimal("0.1")
_AGREEMENT = Decimal("0.01")
_SECTION = "input"
_FROM_READS = "the meter reads"
_UNIT_COLUMNS = {f"usage_{name}": unit for name, unit in UNITS.items()}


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
    wording += ": {} x multiplier {} = {}"
    step = Step(_SECTION, wording, previous, current, moved, multiplier, use)
    return previous * multiplier, use, step
