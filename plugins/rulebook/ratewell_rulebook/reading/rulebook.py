"""A whole file: its rules, or all of its mistakes together."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date

from ratewell import RatesError, RatesFile, Unit
from ratewell_rulebook.reading import keys
from ratewell_rulebook.reading.charges import read_charge
from ratewell_rulebook.reading.columns import read_classes, read_columns
from ratewell_rulebook.reading.document import parse
from ratewell_rulebook.reading.examples import cases_file
from ratewell_rulebook.reading.figures import Figures
from ratewell_rulebook.reading.heading import MONTH, Heading, read_per, read_unit
from ratewell_rulebook.reading.order import in_working_order
from ratewell_rulebook.reading.parts import (
    read_late,
    read_meter,
    read_tax_roll,
    read_winter_average,
)
from ratewell_rulebook.reading.seasons import read_seasons
from ratewell_rulebook.reading.sections import Abandoned, Section, choices, shown
from ratewell_rulebook.rules import CLASS, SEASON, USE, WINTER_AVERAGE, Column, Meter, Rulebook

_MOST_CHARGES = 200
_AT_CHANGE = ("split", "first day", "last day")
_STATUSES = ("adopted", "published", "illustrative")


def read_rulebook(file: RatesFile) -> Rulebook:
    mistakes: list[str] = []
    document = parse(file)
    with suppress(Abandoned):
        book = _read(Section(document, "", keys.TOP, mistakes))
        if not mistakes:
            return book
    lines = (f"{file.name}: {mistake}" for mistake in dict.fromkeys(mistakes))
    raise RatesError("\n".join(lines), code="rulebook_mistakes")


def _read(top: Section) -> Rulebook:
    top.needs("format", "district", "ordinance", "effective", "per")
    if top.get("charge", []) == []:
        top.wrong("a charge is needed", "charge")
    district = re.sub(r"[^\w-]+", "-", top.text("district").lower()).strip("-")
    if "district" in top and not 0 < len(district) <= 100:
        top.wrong_value("district", "must be a short name")
    unit, classes, declared = read_unit(top, "unit"), read_classes(top), read_columns(top)
    columns = {"meter_size": Column(name="meter_size", kind="meter size"), **declared}
    heading = Heading(
        ordinance=top.text("ordinance", district),
        dates=top.dates("effective"),
        per=read_per(top, "per", MONTH),
        columns=columns,
        figures=Figures(),
    )
    columns |= _built_in(top, unit, classes, read_seasons(top, heading.numbers(top)))
    meter = Meter(unit=unit) if unit else None
    if (section := top.section("meter", keys.METER)) and unit:
        meter = read_meter(section, unit, heading)
    sections = top.sections("charge", keys.CHARGE, "code", _MOST_CHARGES)
    read = [(section, read_charge(section, heading)) for section in sections]
    charges = in_working_order(read)
    used: list[Mapping[str, Iterable[str]]] = [charge.columns for _, charge in read]
    winter_average = tax_roll = late = None
    if (section := top.section("winter_average", keys.WINTER_AVERAGE)) and unit:
        winter_average = read_winter_average(section, heading, numbers := heading.numbers(section))
        used.append(numbers.used)
    if section := top.section("late", keys.LATE):
        late = read_late(section, heading)
    fees = []
    for section in top.sections("fee", keys.FEE, "code", _MOST_CHARGES):
        fees.append(fee := read_charge(section, heading, is_fee=True))
        if dated := fee.columns.keys() & {SEASON, USE, WINTER_AVERAGE}:
            section.wrong(f"a fee has no period, and so no {min(dated)}; declare a column", "on")
    if section := top.section("tax_roll", keys.TAX_ROLL):
        tax_roll = read_tax_roll(section, heading, numbers := heading.numbers(section))
        used.append(numbers.used)
    homes, status = top.names("homes"), top.word("status", _STATUSES, "adopted")
    for name in (name for name in homes if name not in classes):
        top.wrong(f"homes names {shown(name)}, which is no class{choices(name, classes)}", "homes")
    price_change = top.word("price_change", _AT_CHANGE, "split")
    season_change = top.word("season_change", _AT_CHANGE, "split")
    superseded = _superseded(top)
    title, cases = top.text("title", district), cases_file(top, fees)
    if not top.mistakes:
        elsewhere = [*(fee.columns for fee in fees), late.columns if late else {}]
        _check_all_is_used(top, declared, _merged([*used, *elsewhere]))
    return Rulebook(
        district=district,
        title=title,
        ordinance=heading.ordinance,
        per=heading.per,
        unit=unit,
        meter=meter,
        classes=classes,
        homes=frozenset(homes),
        columns=columns,
        bill_columns=_merged([{CLASS: ()} if classes else {}, *used]),
        price_change=price_change,
        season_change=season_change,
        charges=charges,
        winter_average=winter_average,
        late=late,
        fees=tuple(fees),
        tax_roll=tax_roll,
        rates="" if top.mistakes else heading.figures.rates_file(district, status, superseded),
        cases=cases,
    )


def _superseded(top: Section) -> tuple[date, str] | None:
    section = top.section("superseded", keys.SUPERSEDED)
    if section is None:
        return None
    section.needs("from")
    text = section.text("text", "newer rates have been adopted")
    return next(((day, text) for day in section.dates("from")), None)


def _built_in(
    top: Section, unit: Unit | None, classes: Mapping[str, str], seasons: tuple[str, ...]
) -> dict[str, Column]:
    found = []
    if classes:
        found.append(
            Column(name=CLASS, kind="choice", values=tuple(classes), help="The kind of customer")
        )
    if seasons:
        found.append(Column(name=SEASON, kind="choice", values=seasons))
    if unit:
        found.append(Column(name=USE, kind="use", unit=unit.words))
    elif "meter" in top or "winter_average" in top:
        top.needs("unit")
    if "winter_average" in top:
        found.append(Column(name=WINTER_AVERAGE, kind="use", unit=unit.words if unit else ""))
    return {column.name: column for column in found}


def _merged(uses: Iterable[Mapping[str, Iterable[str]]]) -> dict[str, tuple[str, ...]]:
    merged: dict[str, tuple[str, ...]] = {}
    for name, values in (item for each in uses for item in each.items()):
        merged[name] = tuple(dict.fromkeys([*merged.get(name, ()), *values]))
    return merged


def _check_all_is_used(
    top: Section, declared: Mapping[str, Column], used: Mapping[str, object]
) -> None:
    """What is declared and never used is most often a rule that was left off its charge."""
    unused = {
        f"the column {name}": f'each = "{name}"' if column.is_number else f'by = "{name}"'
        for name, column in declared.items()
        if name not in used
    }
    if top.get("seasons") and SEASON not in used:
        unused["[seasons]"] = 'by = "season"'
    if "winter_average" in top and WINTER_AVERAGE not in used:
        unused["[winter_average]"] = 'on = "winter_average"'
    for what, example in unused.items():
        top.wrong(f"no charge uses {what}; name it in one, or take it out", example=example)
