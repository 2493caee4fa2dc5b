"""Average daily water use, from the water supplier's records (3.04(4)(b))."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from decimal import Decimal
from typing import Literal, TypeAlias

import attrs

from ratewell import (
    GALLONS_PER_HCF,
    Account,
    Calculation,
    Finding,
    InputError,
    Note,
    Outcome,
    Period,
    Rates,
    Reading,
    Remark,
    Schedule,
    Step,
    add_months,
    column,
    reading_history,
    record,
    settled,
    use_in_window,
)
from ratewell_newhall_ranch.parcel import whole_fiscal_year
from ratewell_newhall_ranch.service_charge import presumed_unoccupied

Basis: TypeAlias = Literal["whole_year", "low_irrigation", "new_business"]
BASIS_HELP = "How to average the readings: the Chief Engineer's choice"
INCOMPLETE = "the application is incomplete: the water records do not cover the whole year"

_SECTION = "3.04(4)(b)"


@attrs.frozen
class Averages:
    """Gallons a day. A new business has only `chosen`."""

    chosen: Decimal
    whole_year: Decimal | None = None
    low_irrigation: Decimal | None = None


def averages(
    readings: Iterable[Reading],
    year: Period,
    basis: Basis,
    schedule: Schedule,
    working: list[Remark],
) -> Averages | None:
    """Return the year's average daily use, or None where the records fall short."""
    history = reading_history(readings)
    use = use_in_window(history, year)
    working.append(Step(_SECTION, "The records cover {} of the {} days", use.days, year.days))
    if basis == "new_business" and use.days:
        days = schedule.whole("new_business_days")
        return Averages(_per_day("A new business", use.hcf, days, working))
    if not use.complete:
        return None
    whole = _per_day("The whole year", use.hcf, year.days, working)
    months = _low_irrigation_months(year, schedule)
    hcf = sum((use_in_window(history, month).hcf for month in months), Decimal(0))
    low = _per_day("Low-irrigation months", hcf, sum(month.days for month in months), working)
    return Averages(low if basis == "low_irrigation" else whole, whole, low)


def _per_day(label: str, hcf: Decimal, days: int, working: list[Remark]) -> Decimal:
    gpd = settled(hcf * GALLONS_PER_HCF / days)
    template = "{}: {} HCF x {} gallons / {} days = {} gpd"
    working.append(Step(_SECTION, template, label, hcf, GALLONS_PER_HCF, days, gpd))
    return gpd


def _low_irrigation_months(year: Period, schedule: Schedule) -> Sequence[Period]:
    first, last = (schedule.whole("low_irrigation_month", end) for end in ("first", "last"))
    span = (last - first) % 12
    return [month for month in year.by_month() if (month.start.month - first) % 12 <= span]


@record
class WaterRecords(Account):
    readings: tuple[Reading, ...] = column("The water supplier's bills, a row for each")
    basis: Basis = column(BASIS_HELP, default="whole_year")


def average_use(request: WaterRecords, rates: Rates) -> Outcome:
    year, basis = request.period, request.basis
    schedule = rates.on(year.end, column="period_end")
    months = schedule.whole("record_months")
    if basis == "new_business":
        whole_fiscal_year(request)
    else:
        least = add_months(year.start, months) - timedelta(days=1)
        if year.end < least:
            cause = f"must be {least} or later: the records span at least {months} months"
            raise InputError(cause, "period_end", year.end)
    working: list[Remark] = []
    found = averages(request.readings, year, basis, schedule, working)
    yield from working
    yield Finding("complete", "The records are enough", found is not None, _SECTION)
    if found is None:
        yield Note(INCOMPLETE)
        return
    yield Finding("water_gpd", f"Average daily use ({basis})", found.chosen, _SECTION, "gpd")
    if found.whole_year is None or found.low_irrigation is None:
        yield Note("a new business's average is for a rebate, not for a reduced charge")
        return
    yield Finding("whole_year_gpd", "Over the whole year", found.whole_year, _SECTION, "gpd")
    low = found.low_irrigation
    yield Finding("low_irrigation_gpd", "Over the low-irrigation months", low, _SECTION, "gpd")
    if year == Period.fiscal_year_of(year.start):
        empty = presumed_unoccupied(found.whole_year, schedule)
        yield Finding("presumed_unoccupied", "Presumed unoccupied", empty, "3.06(3)(b)2")
    else:
        yield Note("not a fiscal year: check that 3.04(4)(b) accepts these months")


AVERAGE_USE = Calculation(
    name="average-use",
    title="Average daily water use, from water records",
    section=_SECTION,
    record=WaterRecords,
    compute=average_use,
)
