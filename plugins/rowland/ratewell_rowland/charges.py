"""The lines of a bill: by the month (Tables 1 and 2), and by the HCF (Tables 3 to 6)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

import attrs

from ratewell import Line, Rates, Schedule, Step, split_into_tiers
from ratewell_rowland.account import RowlandAccount

_BILLED_FIGURES = (
    "service_charge",
    "fire_service",
    "tier_limit",
    "potable",
    "recycled",
    "drought",
    "zonal_surcharge",
    "construction_rental",
    "construction_potable",
    "construction_recycled",
)
_TIERS = ("tier_1", "tier_2", "tier_3")


@attrs.define
class Part:
    """Days under one schedule, with their share of the bill's months and use."""

    schedule: Schedule
    months: Decimal
    hcf: Decimal
    label: str


def parts_of(account: RowlandAccount, months: Decimal, hcf: Decimal, rates: Rates) -> list[Part]:
    """Split the period by days at January 1, and at any other change of rates."""
    period = account.period
    later_years = range(period.start.year + 1, period.end.year + 1)
    new_years = [date(year, 1, 1) for year in later_years] if later_years else ()
    split = rates.split(period, *_BILLED_FIGURES, also_at=new_years)
    if len(split) == 1:
        _, schedule = split[0]
        return [Part(schedule, months, hcf, "")]
    days = period.days
    return [
        Part(schedule, months * part.days / days, hcf * part.days / days, f", {part}")
        for part, schedule in split
    ]


def service_charge(size: str | None, part: Part) -> Line:
    rate = part.schedule.row("service_charge", size, column="meter_size")
    description = f'Service charge, {size}" meter{part.label}'
    return Line.priced(
        "service_charge", description, part.months, "months", rate, "Exhibit A, Table 1"
    )


def fire_service_charge(size: str | None, column: str, part: Part) -> Line:
    rate = part.schedule.row("fire_service", size, column=column)
    description = f'Fire service, {size}" meter{part.label}'
    return Line.priced(
        "fire_service", description, part.months, "months", rate, "Exhibit A, Table 2"
    )


def meter_rental(part: Part) -> Line:
    rate = part.schedule["construction_rental"]
    description = f"Construction meter rental{part.label}"
    return Line.priced("meter_rental", description, part.months, "months", rate, "Exhibit B")


def potable_water(account: RowlandAccount, part: Part) -> Iterator[Line | Step]:
    """Yield the lines of Table 3; in a drought, those of Table 5 and Table 6 in their place."""
    schedule, level, zone = part.schedule, account.drought_level, account.zone
    if level:
        table, row, where = "drought", f"level_{level}", f"drought level {level}{part.label}"
        section = "Exhibit A, Table 5"
    else:
        table, row, where = "potable", f"zone_{zone}", f"zone {zone}{part.label}"
        section = "Exhibit A, Table 3"
    if account.customer_class == "single_family":
        limits = [schedule["tier_limit", "tier_1"] * part.months]
        if not level or "tier_3" in schedule.rows(table, row):
            limits.append(schedule["tier_limit", "tier_2"] * part.months)
        yield Step(
            section, "Tiers end at {} HCF for {} month(s){}", limits, part.months, part.label
        )
        for tier, hcf in zip(_TIERS, split_into_tiers(part.hcf, limits), strict=False):
            if hcf:
                description = f"Water, tier {tier[-1]}, {where}"
                rate = schedule[table, row, tier]
                yield Line.priced(tier, description, hcf, "HCF", rate, section)
    elif part.hcf:
        rate = schedule[table, row, "uniform"]
        yield Line.priced("water", f"Water, {where}", part.hcf, "HCF", rate, section)
    if level and zone != 1 and part.hcf:
        rate = schedule["zonal_surcharge", f"zone_{zone}"]
        description = f"Zonal surcharge, zone {zone}{part.label}"
        yield Line.priced(
            "zonal_surcharge", description, part.hcf, "HCF", rate, "Exhibit A, Table 6"
        )


def recycled_water(part: Part) -> Line:
    rate, description = part.schedule["recycled"], f"Recycled water{part.label}"
    return Line.priced("recycled_water", description, part.hcf, "HCF", rate, "Exhibit A, Table 4")


def construction_water(account: RowlandAccount, part: Part) -> Line:
    if account.customer_class == "construction_recycled":
        rate, kind = part.schedule["construction_recycled"], "recycled"
    else:
        rate = part.schedule["construction_potable", f"zone_{account.zone}"]
        kind = f"potable, zone {account.zone}"
    description = f"Construction water, {kind}{part.label}"
    return Line.priced("construction_water", description, part.hcf, "HCF", rate, "Exhibit B")
