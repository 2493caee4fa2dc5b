"""Columns that may stand for others: a month for two dates, gallons or meter reads for use."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from ratewell._records.columns import Column
from ratewell._records.errors import InputError
from ratewell._records.items import Note, Remark, Step

GALLONS_PER_HCF = 748

_GALLONS_IN = {
    "hcf": Decimal(GALLONS_PER_HCF),
    "ccf": Decimal(GALLONS_PER_HCF),
    "gallons": Decimal(1),
    "kgal": Decimal(1000),
    "cubic_feet": Decimal("7.48"),
}
UNIT_SPELLINGS = {
    "hcf": ("hcf", "hundred_cubic_feet", "100_cf", "100_cubic_feet"),
    "ccf": ("ccf",),
    "gallons": ("gallons", "gallon", "gal", "gals"),
    "kgal": ("kgal", "kgals", "thousand_gallons", "1000_gallons", "1000_gal"),
    "cubic_feet": ("cubic_feet", "cf", "cu_ft", "ft3", "cubic_ft"),
}
USE_WORDS = ("usage", "use", "consumption", "water_use", "water_usage", "water_used", "volume")

# A meter that passes through zero moves a small part of its range; any other drop is a misread.
_LARGEST_ROLLOVER_SHARE = Decimal("0.1")
_AGREEMENT = Decimal("0.01")
_SECTION = "input"
_FROM_READS = "the meter reads"
_LARGEST_READ = 10**12

PERIOD_STAND_INS = (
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


def volume_column(columns: Sequence[Column]) -> Column | None:
    """The column that holds the account's use as a volume, if there is one."""
    uses = (each for each in columns if each.use and each.name.startswith("usage_"))
    return next((each for each in uses if each.unit.lower() in _GALLONS_IN), None)


def use_stand_ins(target: Column) -> tuple[Column, ...]:
    volumes = [
        Column(name=f"usage_{unit}", kind="number", unit=unit, maximum=_LARGEST_READ)
        for unit in _GALLONS_IN
        if f"usage_{unit}" != target.name
    ]
    unit = Column(
        name="usage_unit",
        kind="text",
        choices=tuple(_GALLONS_IN),
        synonyms={each: unit for unit, spellings in UNIT_SPELLINGS.items() for each in spellings},
        aliases=("usage_units", "uom", "unit_of_measure", "read_unit"),
    )
    bare = Column(name="usage", kind="number", maximum=_LARGEST_READ, aliases=USE_WORDS[1:])
    return (*volumes, bare, unit, *_READS)


def resolve_use(
    target: Column, given: Mapping[str, object], *, has_unit_column: bool
) -> tuple[Decimal | None, tuple[Remark, ...]]:
    """The use in the target's unit, from whichever of its stand-ins a row fills."""
    own_unit = target.unit.lower()
    stated_unit = str(given.get("usage_unit") or own_unit)
    units = {target.name: own_unit, "usage": stated_unit}
    units |= {f"usage_{unit}": unit for unit in _GALLONS_IN if f"usage_{unit}" != target.name}
    found: list[tuple[str, Decimal, list[Remark]]] = []
    for name, unit in units.items():
        if isinstance(quantity := given.get(name), Decimal):
            found.append((name, *_converted(quantity, unit, target)))
    if "usage_unit" in given and len(found) == 1 and "current_read" not in given:
        name = found[0][0]
        if _GALLONS_IN[units[name]] != _GALLONS_IN[stated_unit]:
            cause = f"contradicts the column {name}; name that column `usage` to use this unit"
            raise InputError(cause, "usage_unit", stated_unit)
    if "previous_read" in given or "current_read" in given:
        try:
            moved, step = _between_reads(given)
        except InputError as error:
            if not found:
                raise
            found[0][2].append(Note(f"billed on {found[0][0]}, but {error}"))
        else:
            quantity, steps = _converted(moved, stated_unit, target)
            found.append((_FROM_READS, quantity, [step, *steps]))
    if not found:
        return None, ()
    name, quantity, remarks = found[0]
    if has_unit_column and "usage_unit" not in given and name in ("usage", _FROM_READS):
        raise InputError(f"is needed: give one of {', '.join(_GALLONS_IN)}", "usage_unit")
    if given.get("multiplier", 1) != 1 and "current_read" not in given:
        remarks.append(Note(f"billed on {name}, but multiplier applies only to meter reads"))
    for other_name, other, _ in found[1:]:
        if abs(other - quantity) > _AGREEMENT * max(other, quantity):
            remarks.append(Note(f"billed on {name}, which disagrees with {other_name}"))
    return quantity, tuple(remarks)


def _converted(quantity: Decimal, unit: str, target: Column) -> tuple[Decimal, list[Remark]]:
    given, wanted = _GALLONS_IN[unit], _GALLONS_IN[target.unit.lower()]
    if given == wanted:
        return quantity, []
    converted = quantity * given / wanted
    template = "{} {} is {} {} (1 HCF = 100 cubic feet = 748 gallons)"
    words = unit.replace("_", " ")
    return converted, [Step(_SECTION, template, quantity, words, converted, target.unit)]


def _between_reads(given: Mapping[str, object]) -> tuple[Decimal, Step]:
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
    return use, Step(_SECTION, template, previous, current, moved, multiplier, use)
