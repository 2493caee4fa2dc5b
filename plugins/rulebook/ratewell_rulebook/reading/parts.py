"""The parts that a file has at most one of: its meter, winter average, late charges, tax roll."""

from datetime import timedelta

from ratewell import Unit
from ratewell_rulebook.reading.conditions import read_conditions
from ratewell_rulebook.reading.figures import Meaning
from ratewell_rulebook.reading.heading import Heading, for_each, read_unit
from ratewell_rulebook.reading.meanings import SMALLEST_STEP
from ratewell_rulebook.reading.numbers import Numbers, Spot
from ratewell_rulebook.reading.seasons import add_season, day_of, read_season, year_from
from ratewell_rulebook.reading.sections import Section
from ratewell_rulebook.rules import (
    OWN_USE,
    SEASON,
    USE,
    WINTER_AVERAGE,
    Key,
    Late,
    Meter,
    TaxRoll,
    WinterAverage,
)

_LATE = {
    "grace_days": Meaning("Days to pay before a bill is late", "days", "constant", "whole", 0, 366),
    "due_day": Meaning(
        "The day of the month on which a bill is due", "", "constant", "whole", 1, 31
    ),
    "flat": Meaning("Late charge", "$", "fee"),
    "percent": Meaning("Late charge on what is unpaid", "%", "constant", maximum=100),
    "monthly_flat": Meaning("Late charge for each month unpaid", "$", "fee"),
    "monthly_percent": Meaning(
        "Late charge each month on what is unpaid", "%", "constant", maximum=100
    ),
    "returned_payment": Meaning("Fee for a payment that comes back", "$", "fee"),
}
_FISCAL_YEAR_STARTS = (7, 1)


def read_meter(section: Section, unit: Unit, heading: Heading) -> Meter:
    own = read_unit(section, "unit") or unit
    counts_as = None
    if "counts_as" in section:
        section.needs("unit")
        help = f"What each of the meter's {own.words} counts as"
        meaning = Meaning(help, unit.words, "constant", minimum=SMALLEST_STEP)
        spot, value = Spot(key=("meter", "counts_as")), section.get("counts_as")
        counts_as = heading.numbers(section).figure(section, "counts_as", value, spot, meaning)
    whole = read_unit(section, "whole_reads")
    return Meter(unit=own, counts_as=counts_as, whole_reads=whole.name if whole else "")


def read_winter_average(section: Section, heading: Heading, numbers: Numbers) -> WinterAverage:
    section.needs("winter")
    winter, start = read_season(section, "winter"), read_season(section, "applies_from")
    if start:
        applies = year_from(day_of(start.first))
    else:
        applies = year_from(day_of(winter.last if winter else (1, 1)) + timedelta(days=1))
    spot = Spot(key=(WINTER_AVERAGE,), by=tuple(section.names("by")))
    unit = f"{heading.columns[WINTER_AVERAGE].unit} {for_each(heading.per)}"
    meaning = Meaning("The winter average of an account that has none", unit, "limit")
    each = "each" in section and numbers.column(section, "each", section.text("each"), number=True)

    def figure_or_use(value: object, at: Spot) -> Key | None:
        if value != USE:
            return numbers.figure(section, "default", value, at, meaning)
        numbers.used[USE] = {}
        return OWN_USE

    default = None
    if "default" in section:
        given, at = section.get("default"), spot.at("default")
        default = numbers.table(section, "default", given, at, figure_or_use, or_none=True)
    months = Meaning("How many of the lowest months are averaged", "", "constant", "whole", 1, 12)
    lowest = numbers.read(section, "lowest", spot, months, or_none=True)
    if (each and each.kind != "count") or SEASON in numbers.used:
        section.wrong(
            "the default may depend on a class, a count or a size, but not on this", "each"
        )
    return WinterAverage(
        section=heading.cited(section),
        winter=add_season((*spot.key, "winter"), winter, "The days that are averaged", numbers),
        applies=add_season(
            (*spot.key, "applies"), applies, "The year of bills that one average serves", numbers
        ),
        lowest=lowest,
        default=default,
        each=each.name if each else "",
    )


def read_late(section: Section, heading: Heading) -> Late:
    numbers, spot = heading.numbers(section), Spot(key=("late",), by=tuple(section.names("by")))
    if "due_day" not in section:
        section.needs("grace_days")
    has_pair = any(f"{m}flat" in section and f"{m}percent" in section for m in ("", "monthly_"))
    if has_pair and "whichever" not in section:
        cause = (
            'with a flat sum and a percentage, whichever is needed: "greater", "lesser" or "both"'
        )
        section.wrong(cause, "whichever")
    elif "whichever" in section and not has_pair:
        section.wrong("whichever chooses between a flat sum and a percentage; give both", "flat")
    figures = {
        name: numbers.read(section, name, spot, meaning, or_none=True)
        for name, meaning in _LATE.items()
    }
    if SEASON in numbers.used:
        section.wrong("a late charge cannot depend on the season", "by")
    return Late(
        section=heading.cited(section),
        whichever=section.word("whichever", ("greater", "lesser", "both"), "both"),
        columns={column: tuple(values) for column, values in numbers.used.items()},
        **figures,
    )


def read_tax_roll(section: Section, heading: Heading, numbers: Numbers) -> TaxRoll:
    section.needs("first", "second")
    first, second = read_season(section, "first"), read_season(section, "second")
    if first and second and _in_year(first.first) > _in_year(second.first):
        section.wrong(
            "in a year from July 1, the second instalment comes before the first", "first"
        )
    when = read_conditions(section, "when", ("tax_roll",), numbers)
    if any(each.ranges for each in when) or SEASON in numbers.used:
        section.wrong("here, when takes a class or a column with a list of values", "when")
    help = "The {} instalment, from the day that it is due to the last day to pay"
    return TaxRoll(
        section=heading.cited(section),
        first=add_season(("tax_roll", "first"), first, help.format("first"), numbers),
        second=add_season(("tax_roll", "second"), second, help.format("second"), numbers),
        when=when,
    )


def _in_year(day: tuple[int, int]) -> tuple[bool, tuple[int, int]]:
    return day < _FISCAL_YEAR_STARTS, day
