"""A period split by days at January 1 and at any other change of rates."""

from datetime import date
from decimal import Decimal

import attrs

from ratewell import Rates, Schedule
from ratewell_rowland.account import RowlandAccount

_BILLED_FIGURES = (
    *("service_charge", "fire_service", "tier_limit", "potable", "recycled", "drought"),
    *("zonal_surcharge", "construction_rental", "construction_potable", "construction_recycled"),
)


@attrs.define
class Part:
    """Days under one schedule, with their share of the bill's months and use."""

    schedule: Schedule
    months: Decimal
    hcf: Decimal
    label: str


def parts_of(account: RowlandAccount, months: Decimal, hcf: Decimal, rates: Rates) -> list[Part]:
    period = account.period
    later_years = range(period.start.year + 1, period.end.year + 1)
    new_years = [date(year, 1, 1) for year in later_years] if later_years else ()
    split = rates.split(period, *_BILLED_FIGURES, also_at=new_years)
    if len(split) == 1:
        return [Part(split[0][1], months, hcf, "")]
    days = period.days
    return [
        Part(schedule, months * part.days / days, hcf * part.days / days, f", {part}")
        for part, schedule in split
    ]
