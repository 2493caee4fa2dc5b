"""The parts that a file has one of at most: meter, winter average, late, leak and tax roll."""

import re
from datetime import timedelta

import attrs

from ratewell import Unit
from ratewell_rulebook.reading.conditions import read_conditions
from ratewell_rulebook.reading.figures import SMALLEST_STEP, Meaning, percentage, whole_number
from ratewell_rulebook.reading.heading import Heading, read_unit
from ratewell_rulebook.reading.numbers import Numbers, Spot
from ratewell_rulebook.reading.seasons import add_season, day_of, read_season, year_from
from ratewell_rulebook.reading.sections import Section, listed
from ratewell_rulebook.rules import (
    NORMAL_USE,
    OWN_USE,
    SEASON,
    SERVICE,
    USE,
    WINTER_AVERAGE,
    Column,
    Key,
    Late,
    Leak,
    Meter,
    Normal,
    Rulebook,
    TaxRoll,
    WinterAverage,
)

_FISCAL_YEAR_STARTS = (7, 1)
_RECENT = re.compile(r"(?:the )?(?:last |previous )?([1-9][0-9]?) (month|bill)s?")
_SAME_PERIOD = re.compile(r"same (?:period|month|bill),? (?:last year|(?:last|for) ([1-9]) years?)")
_RELIEFS = ("forgive", "forgive_charges", "excess_price", "at_most")
_LEAK_COLUMNS = (NORMAL_USE, SERVICE, "readings", "last_adjustment")


def read_meter(section: Section, unit: Unit, heading: Heading) -> Meter:
    own = read_unit(section, "unit") or unit
    counts_as = None
    if "counts_as" in section:
        section.needs("unit")
        help = f"What each of the meter's {own.words} counts as"
        meaning = Meaning(help, unit.words, "constant", minimum=SMALLEST_STEP)
        spot, value = Spot(key=("meter",)).at("counts_as"), section.get("counts_as")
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
    unit = f"{heading.columns[WINTER_AVERAGE].unit} {heading.per.in_words}"
    meaning = Meaning("The winter average of an account that has none", unit, "limit")
    counted = None
    if "each" in section:
        counted = numbers.column(section, "each", section.text("each"), number=True)

    def figure_or_use(value: object, at: Spot) -> Key | None:
        if value != USE:
            return numbers.figure(section, "default", value, at, meaning)
        numbers.used[USE] = {}
        return OWN_USE

    default = None
    if "default" in section:
        given, at = section.get("default"), spot.at("default")
        default = numbers.table(section, "default", given, at, figure_or_use, or_none=True)
    months = whole_number("How many of the lowest months are averaged", "", 1, 12)
    lowest = numbers.read(section, "lowest", spot, months, or_none=True)
    if (counted and counted.kind != "count") or SEASON in numbers.used:
        cause = "the default may depend on a class, a count or a size, but not on this"
        section.wrong(cause, "each")
    return WinterAverage(
        section=heading.cited(section),
        winter=add_season((*spot.key, "winter"), winter, "The days that are averaged", numbers),
        applies=add_season(
            (*spot.key, "applies"), applies, "The year of bills that one average serves", numbers
        ),
        whole_bills=section.flag("whole_bills"),
        lowest=lowest,
        default=default,
        each=counted.name if counted else "",
    )


def read_late(section: Section, heading: Heading) -> Late:
    numbers, spot = heading.numbers(section), Spot(key=("late",), by=tuple(section.names("by")))
    if "due_day" not in section:
        section.needs("grace_days")
    pairs = (("flat", "percent"), ("monthly_flat", "monthly_percent"))
    has_pair = any(flat in section and percent in section for flat, percent in pairs)
    if has_pair and "whichever" not in section:
        cause = (
            'with a flat sum and a percentage, whichever is needed: "greater", "lesser" or "both"'
        )
        section.wrong(cause, "whichever")
    elif "whichever" in section and not has_pair:
        cause = "whichever chooses between a flat sum and a percentage; give both"
        section.wrong(cause, "flat", at=("whichever",))
    sign = heading.currency
    meanings = {
        "grace_days": whole_number("Days to pay before a bill is late", "days", 0, 366),
        "due_day": whole_number("The day of the month on which a bill is due", "", 1, 31),
        "flat": Meaning("Late charge", sign, "fee"),
        "percent": percentage("Late charge on what is unpaid"),
        "monthly_flat": Meaning("Late charge for each month unpaid", sign, "fee"),
        "monthly_percent": percentage("Late charge each month on what is unpaid"),
        "returned_payment": Meaning("Fee for a payment that comes back", sign, "fee"),
        "shut_off_days": whole_number("Days late before service may be shut off", "days", 0, 999),
    }
    figures = {
        name: numbers.read(section, name, spot, meaning, or_none=True)
        for name, meaning in meanings.items()
    }
    if SEASON in numbers.used:
        section.wrong("a late charge cannot depend on the season", "by")
    return Late(
        section=heading.cited(section),
        whichever=section.word("whichever", ("greater", "lesser", "both"), "both"),
        columns=numbers.columns_used,
        **figures,
    )


def read_leak(section: Section, heading: Heading, book: Rulebook) -> Leak:
    """Read the leak policy of a rulebook, and add the columns that only it has to the heading's."""
    for name in _LEAK_COLUMNS:
        if name in heading.columns:
            section.wrong(f"{name} has a meaning of its own here; give that column another name")
    _check_reliefs(section)
    use, sign = heading.columns[USE], heading.currency
    heading.columns[NORMAL_USE] = attrs.evolve(use, name=NORMAL_USE)
    numbers, spot = heading.numbers(section), Spot(key=("leak",), by=tuple(section.names("by")))
    when = read_conditions(section, "when", spot.key, numbers)
    unless = read_conditions(section, "unless", spot.key, numbers)
    largest = Meaning("The largest credit for a leak", sign, "fee")
    cap = numbers.read(section, "cap", spot, largest, or_none=True)
    months = whole_number("The fewest months between leak adjustments", "months", 1, 240)
    once_in_months = numbers.read(section, "once_in_months", spot, months, or_none=True)

    # Only the reliefs can differ from one service to another.
    services = tuple(dict.fromkeys(charge.service for charge in book.charges if charge.service))
    heading.columns[SERVICE] = Column(name=SERVICE, kind="choice", values=services)
    on_use = [charge for charge in book.charges if any(map(book.follows_use, charge.columns))]
    numbers.possible[SERVICE] = {charge.service for charge in on_use}
    forgiving = "forgive_charges" if "forgive_charges" in section else "forgive"
    share = percentage("After a leak, the share above normal that is forgiven")
    price = Meaning("After a leak, the price of use above normal", f"{sign} per {use.unit}", "fee")
    unit = f"{use.unit} {heading.per.in_words}"
    most = Meaning("After a leak, the most use that is charged", unit, "limit")
    leak = Leak(
        section=heading.cited(section),
        per=heading.per,
        normal=_read_normal(section),
        when=when,
        unless=unless,
        forgive=numbers.read(section, forgiving, spot, share, or_none=True),
        forgives_charges=forgiving == "forgive_charges",
        excess_price=numbers.read(section, "excess_price", spot, price, or_none=True),
        at_most=numbers.read_limit(section, "at_most", spot, most, use, or_none=True),
        cap=cap,
        once_in_months=once_in_months,
        columns=numbers.columns_used,
    )
    unserved = [charge.code for charge in on_use if not charge.service]
    if not on_use and not section.mistakes:
        section.wrong("no charge is on use, so a leak can change no bill")
    elif SERVICE in numbers.used and unserved:
        cause = f"a table is by service, so give a service to the charge {listed(unserved)}"
        section.wrong(cause, example='service = "water"')
    if SEASON in numbers.used:
        section.wrong("a leak adjustment cannot depend on the season", "by")
    return leak


def _check_reliefs(section: Section) -> None:
    given = [key for key in _RELIEFS if key in section]
    if not given:
        section.wrong(f"one of {listed(_RELIEFS)} is needed", "forgive")
    elif "forgive_charges" in given and len(given) > 1:
        given.remove("forgive_charges")
        section.wrong(f"give forgive_charges or {given[0]}, and not both", at=(given[0],))


def _read_normal(section: Section) -> Normal | None:
    if "normal" not in section:
        return None
    text = section.text("normal").lower()
    if match := _RECENT.fullmatch(text):
        return Normal(int(match[1]), "months" if match[2] == "month" else "bills")
    if match := _SAME_PERIOD.fullmatch(text):
        return Normal(int(match[1] or 1), "years")
    known = '"12 months", "3 bills", "same period last year" or "same period last 3 years"'
    section.wrong_value("normal", f"is not known; write it as {known}")
    return None


def read_tax_roll(section: Section, heading: Heading, numbers: Numbers) -> TaxRoll:
    section.needs("first", "second")
    first, second = read_season(section, "first"), read_season(section, "second")
    if first and second and _in_year(first.first) > _in_year(second.first):
        cause = "in a year from July 1, the second instalment comes before the first"
        section.wrong(cause, "first")
    when = read_conditions(section, "when", ("tax_roll",), numbers)
    if any(conditions.ranges for conditions in when) or SEASON in numbers.used:
        section.wrong("here, when takes a class or a column with a list of values", "when")
    help = "The {} instalment, from the day that it is due to the last day to pay"
    return TaxRoll(
        section=heading.cited(section),
        first=add_season(("tax_roll", "first"), first, help.format("first"), numbers),
        second=add_season(("tax_roll", "second"), second, help.format("second"), numbers),
        when=when,
    )


def _in_year(day: tuple[int, int]) -> tuple[bool, tuple[int, int]]:
    """Return a key that puts days of the year in order from July 1."""
    return day < _FISCAL_YEAR_STARTS, day
