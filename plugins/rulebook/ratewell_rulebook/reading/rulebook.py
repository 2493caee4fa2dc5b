"""A whole file: its rules, or all of its mistakes together."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from datetime import date

import attrs

from ratewell import Mistake, RatesFile, Unit
from ratewell_rulebook.reading import keys
from ratewell_rulebook.reading.budget_rules import read_budgets
from ratewell_rulebook.reading.charges import read_charge
from ratewell_rulebook.reading.columns import merged, read_classes, read_columns
from ratewell_rulebook.reading.document import error_of, parse
from ratewell_rulebook.reading.examples import cases_file
from ratewell_rulebook.reading.figures import Figures
from ratewell_rulebook.reading.heading import Heading, read_currency, read_per, read_unit
from ratewell_rulebook.reading.order import in_working_order
from ratewell_rulebook.reading.policies import (
    read_late,
    read_leak,
    read_meter,
    read_tax_roll,
    read_winter_average,
)
from ratewell_rulebook.reading.seasons import read_seasons
from ratewell_rulebook.reading.sections import Abandoned, Section, choices, is_number, shown
from ratewell_rulebook.reading.volumes import with_volumes
from ratewell_rulebook.rules import (
    CLASS,
    LEAK_ADJUSTMENT,
    SEASON,
    USE,
    WINTER_AVERAGE,
    Budget,
    Charge,
    Column,
    ColumnsUsed,
    Meter,
    Rulebook,
    fee_name,
)
from ratewell_rulebook.spans import MONTH

_MOST_CHARGES, _LONGEST_NAME = 200, 100
_AT_CHANGE = ("split", "first day", "last day")
_STATUSES = ("adopted", "published", "illustrative")


def read_rulebook(file: RatesFile) -> tuple[Rulebook, Figures]:
    """Return a file's rules and its figures. Raises RatesError with all of its mistakes."""
    mistakes: list[Mistake] = []
    document = parse(file)
    with suppress(Abandoned):
        read = _read(Section(document, "", (), keys.TOP, mistakes))
        if not mistakes:
            return read
    raise error_of(file, mistakes)


def _read(top: Section) -> tuple[Rulebook, Figures]:
    top.needs("format", "district", "ordinance", "effective", "per")
    if top.get("charge", []) == []:
        top.wrong("a charge is needed", "charge")
    district = re.sub(r"[^\w-]+", "-", top.text("district").lower()).strip("-")
    if "district" in top and (not district or len(district) > _LONGEST_NAME):
        top.wrong_value("district", "must be a short name")
    unit, classes = read_unit(top, "unit"), read_classes(top)
    declared = read_columns(top, unit)
    heading = Heading(
        ordinance=top.text("ordinance", district),
        dates=top.dates("effective"),
        per=read_per(top, MONTH),
        currency=read_currency(top),
        columns={"meter_size": Column(name="meter_size", kind="meter size"), **declared},
    )
    seasons = read_seasons(top, heading.numbers(top))
    heading.columns.update(_built_in(top, unit, classes, seasons))
    book = _read_rules(top, heading, district, unit, classes)
    if unit and (section := top.section("leak", keys.LEAK)):
        book = attrs.evolve(book, leak=read_leak(section, heading, book))
    status, superseded = top.word("status", _STATUSES, "adopted"), _superseded(top)
    cases = cases_file(top, _calculations(top, book))
    if not top.mistakes:
        _check_all_is_used(top, declared, book)
    factors = {
        name for budget in book.budgets.values() if budget.multiplies for name in budget.columns
    }
    book = attrs.evolve(
        book,
        columns=with_volumes(heading.columns, heading.compared, factors, unit),
        rates="" if top.mistakes else heading.figures.rates_file(district, status, superseded),
        cases=cases,
        samples={} if top.mistakes else _samples(top, book),
    )
    return book, heading.figures


def _read_rules(
    top: Section, heading: Heading, district: str, unit: Unit | None, classes: Mapping[str, str]
) -> Rulebook:
    """Read the parts in [brackets], but for the leak policy and the examples."""
    meter = Meter(unit=unit) if unit else None
    if (section := top.section("meter", keys.METER)) and unit:
        meter = read_meter(section, unit, heading)
    budgets = read_budgets(top, unit, heading) if unit else {}
    sections = top.sections("charge", keys.CHARGE, "code", _MOST_CHARGES)
    read = [(section, read_charge(section, heading)) for section in sections]
    charges = in_working_order(read)
    used: list[ColumnsUsed] = [{CLASS: ()}] if classes else []
    used += [charge.columns for _, charge in read]
    used += [budget.columns for budget in budgets.values()]
    winter_average = tax_roll = late = None
    if (section := top.section("winter_average", keys.WINTER_AVERAGE)) and unit:
        numbers = heading.numbers(section)
        winter_average = read_winter_average(section, heading, numbers)
        used.append(numbers.columns_used)
    if section := top.section("late", keys.LATE):
        late = read_late(section, heading)
    fees = _read_fees(top, heading, budgets)
    if section := top.section("tax_roll", keys.TAX_ROLL):
        numbers = heading.numbers(section)
        tax_roll = read_tax_roll(section, heading, numbers)
        used.append(numbers.columns_used)
    return Rulebook(
        district=district,
        title=top.text("title", district),
        ordinance=heading.ordinance,
        currency=heading.currency,
        per=heading.per,
        unit=unit,
        meter=meter,
        classes=classes,
        homes=_read_homes(top, classes),
        all_are_homes=not classes and "homes" not in top,
        columns=heading.columns,
        bill_columns=merged(used),
        price_change=top.word("price_change", _AT_CHANGE, "split"),
        season_change=top.word("season_change", _AT_CHANGE, "split"),
        charges=charges,
        budgets=budgets,
        winter_average=winter_average,
        late=late,
        fees=fees,
        tax_roll=tax_roll,
    )


def _read_fees(top: Section, heading: Heading, budgets: Mapping[str, Budget]) -> tuple[Charge, ...]:
    fees = []
    for section in top.sections("fee", keys.FEE, "code", _MOST_CHARGES):
        fee = read_charge(section, heading, is_fee=True)
        if dated := fee.columns.keys() & {SEASON, USE, WINTER_AVERAGE, *budgets}:
            section.wrong(f"a fee has no period, and so no {min(dated)}; declare a column", "on")
        fees.append(fee)
    return tuple(fees)


def _read_homes(top: Section, classes: Collection[str]) -> tuple[str, ...]:
    homes = top.names("homes")
    if homes == ["none"] and "none" not in classes:
        return ()
    for name in homes:
        if name not in classes:
            cause = f"homes names {shown(name)}, which is no class{choices(name, classes)}"
            top.wrong(cause, "homes")
    return tuple(homes)


def _calculations(top: Section, book: Rulebook) -> list[str]:
    """Name all that `ratewell fee` offers."""
    names = [fee_name(fee.code) for fee in book.fees]
    if book.leak and LEAK_ADJUSTMENT in names:
        top.wrong(f"[leak] is called {LEAK_ADJUSTMENT}; give that fee another code", at=("leak",))
    return [*names, LEAK_ADJUSTMENT] if book.leak else names


def _samples(top: Section, book: Rulebook) -> dict[str, str]:
    samples = {CLASS: book.homes[0]} if book.homes else {}
    for example in top.get("example", []):
        for name, value in example.get("input", {}).items():
            is_quantity = name in book.columns and book.columns[name].is_number
            if is_quantity and is_number(value) and "rejected" not in example:
                samples.setdefault(name, str(value))
    return samples


def _superseded(top: Section) -> tuple[date, str] | None:
    section = top.section("superseded", keys.SUPERSEDED)
    if section is None:
        return None
    section.needs("from")
    days, text = section.dates("from"), section.text("text", "newer rates have been adopted")
    return (days[0], text) if days else None


def _built_in(
    top: Section, unit: Unit | None, classes: Mapping[str, str], seasons: tuple[str, ...]
) -> dict[str, Column]:
    found = []
    if classes:
        help = "The kind of customer"
        found.append(Column(name=CLASS, kind="choice", values=tuple(classes), help=help))
    if seasons:
        found.append(Column(name=SEASON, kind="choice", values=seasons))
    if unit:
        found.append(Column(name=USE, kind="use", unit=unit.words, volume=unit))
    elif any(part in top for part in ("meter", "winter_average", "budget", "leak")):
        top.needs("unit")
    if "winter_average" in top:
        words = unit.words if unit else ""
        found.append(Column(name=WINTER_AVERAGE, kind="use", unit=words, volume=unit))
    return {column.name: column for column in found}


def _check_all_is_used(top: Section, declared: Mapping[str, Column], book: Rulebook) -> None:
    """Note what is declared and never used: most often, a rule was left off its charge."""
    used = set(book.bill_columns)
    for rule in (*book.fees, book.late, book.leak):
        if rule:
            used.update(rule.columns)

    def unused(what: str, example: str, *at: str | int) -> None:
        cause = f"no charge uses {what}; name it in one, or take it out"
        top.wrong(cause, example=example, at=at)

    for name, column in declared.items():
        if name not in used:
            key = {"count": "each", "use": "on", "strength": "strength"}.get(column.kind, "by")
            unused(f"the column {name}", f'{key} = "{name}"', "columns", name)
    for index, name in enumerate(book.budgets):
        if name not in used:
            unused(f"the budget {name}", f'up_to = "{name}"', "budget", index)
    if top.get("seasons") and SEASON not in used:
        unused("[seasons]", 'by = "season"', "seasons")
    if "winter_average" in top and WINTER_AVERAGE not in used:
        unused("[winter_average]", 'on = "winter_average"', "winter_average")
    if "prorate" in top and all(per.is_bill for per in book.pers):
        cause = 'prorate needs a span of time, and per = "bill" never scales'
        top.wrong(cause, "per", at=("prorate",))
