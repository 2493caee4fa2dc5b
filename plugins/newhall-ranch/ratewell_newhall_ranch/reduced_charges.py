"""A reduced charge for this year and later ones (3.06(4)), and its reset (3.08(2))."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Literal

from ratewell import (
    Calculation,
    Finding,
    InputError,
    Note,
    Outcome,
    Period,
    Rates,
    Remedy,
    Request,
    Schedule,
    Step,
    add_months,
    column,
    record,
    total_of,
)
from ratewell_newhall_ranch.account import ParcelRequest
from ratewell_newhall_ranch.consumption_factor import Factors, consumption_factors
from ratewell_newhall_ranch.lock_in import last_day_of_reduction
from ratewell_newhall_ranch.parcel import Parcel, requested_parcel
from ratewell_newhall_ranch.rebates import NO_ACCESS, NOT_LOW, rebate_year
from ratewell_newhall_ranch.service_charge import presumed_unoccupied, service_lines
from ratewell_newhall_ranch.sewage_units import sewage_units

_SECTION = "3.06(4)(a)"
_RESET = "3.08(2)"
_EVENTS = {
    "ownership": "The parcel changed hands",
    "uses": "The categories or units of usage changed",
    "water_use": "The water use was found no longer to qualify",
    "records_request": "Water records were requested",
}


@record
class Application(ParcelRequest):
    claim_date: date = column("When the completed application was received", example="2021-09-01")
    paid: Decimal | None = column("What has been paid for this year", unit="$", default=None)
    locked_in: bool = column("The `lock-in` calculation grants five years", default=False)
    operational_since: date | None = column(
        "For a new business, its first day of full operation", default=None
    )
    unoccupied: bool | None = column(
        "Evidence that it was, or was not, empty all last year; left out, water use decides",
        default=None,
    )
    access_refused: bool = column("The owner has not let the district inspect", default=False)


def reduced_charge(request: Application, rates: Rates) -> Outcome:
    parcel, year = requested_parcel(request), Period.fiscal_year_of(request.claim_date)
    _check(request, parcel)
    schedule = rates.on(year.start, column="claim_date")
    working = [*parcel.described()]
    bar = _bar(request, parcel, schedule)
    factors = Factors() if bar else consumption_factors(parcel, schedule, working)
    yield Finding("eligible", "Eligible for a reduced charge", factors.reduced, _SECTION)
    if not factors.reduced:
        yield from working
        yield Note(f"denied: {bar or NOT_LOW}")
        return
    usage = sewage_units(parcel, factors, schedule, working)
    yield from working
    for part in usage.parts:
        factor = getattr(factors, part)
        yield Finding(f"{part}_factor", f"Factor for {part} uses", factor, "3.04(4)(a)")
    yield Finding("effective", "Takes effect on", request.claim_date, "3.06(4)(b)")
    yield from _duration(request, factors, schedule)
    yield Step(_SECTION, "The factor applies to the whole charge for {}", year)
    lines = service_lines(usage, parcel.outside_district, schedule)
    yield from lines
    if request.paid is not None:
        over = request.paid - total_of(lines)
        if over > 0:
            yield Finding("overpaid", "Paid above the reduced charge", over, _SECTION, "$")
        else:
            yield Finding("outstanding", "Left for a corrected invoice", abs(over), _SECTION, "$")


def _check(request: Application, parcel: Parcel) -> None:
    if not parcel.has_water_use:
        command = "ratewell fee newhall-ranch average-use"
        remedy = Remedy("work it out from water records", command=command)
        raise InputError("is needed", "water_gpd", remedies=[remedy])
    for name in ("locked_in", "operational_since"):
        if getattr(request, name) and not parcel.commercial:
            raise InputError("is for commercial or institutional uses", name)


def _bar(request: Application, parcel: Parcel, schedule: Schedule) -> str | None:
    if request.access_refused:
        return NO_ACCESS
    presumed = presumed_unoccupied(parcel.total_gpd, schedule)
    unoccupied = presumed if request.unoccupied is None else request.unoccupied
    if unoccupied:
        return "an unoccupied parcel may apply only for a rebate (3.06(2)(d))"
    if request.operational_since:
        months = schedule.whole("record_months")
        first = add_months(request.operational_since, months)
        if request.claim_date < first:
            return f"a new business may apply after {months} months, from {first} (3.04(4)(b))"
    return None


def _duration(request: Application, factors: Factors, schedule: Schedule) -> Outcome:
    if factors.residential < 1:
        until = "a change of owner, or use that no longer qualifies"
        yield Finding(
            "residential_until", "The residential factor lasts until", until, "3.06(4)(c)1"
        )
    if factors.commercial < 1:
        term, since = "year_to_year", request.operational_since
        if since and since > rebate_year(request.claim_date).start:
            term = "new_business"
        elif since:
            yield Note("not a new business: it operated for all of last fiscal year (3.04(4)(b))")
        years = schedule.whole("reduction_years", "locked_in" if request.locked_in else term)
        last = last_day_of_reduction(request.claim_date, years)
        yield Step("3.06(4)(c)2", "The reduction runs for {} fiscal year(s)", years)
        yield Finding("last_day", "The commercial factor lasts through", last, "3.06(4)(c)2")


@record
class Event(Request):
    event: Literal["ownership", "uses", "water_use", "records_request"] = column(
        "What happened on the day `on`", example="ownership"
    )
    records_date: date | None = column(
        "After a request, when records showing low use were received", default=None
    )


def factor_reset(request: Event, rates: Rates) -> Outcome:
    day, received = request.on, request.records_date
    if received and request.event != "records_request":
        raise InputError("is only for event=records_request", "records_date", received)
    if received and received < day:
        raise InputError(f"is before the request ({day})", "records_date", received)
    yield Step(_RESET, "{} on {}", _EVENTS[request.event], day)
    if request.event == "records_request":
        days = rates.on(day).whole("records_request_days")
        day += timedelta(days=days)
        yield Step(_RESET, "The owner has {} days to show that use is still low", days)
        yield Finding("records_due", "Last day for the records", day, _RESET)
        if received is None:
            yield Note("no records_date: this is the result if no qualifying records come in time")
    reset = received is None or received > day
    yield Finding("reset", "The factor goes back to 1", reset, _RESET)
    if reset:
        first = Period.fiscal_year_of(day).end + timedelta(days=1)
        yield Finding("reset_date", "From the next fiscal year, starting", first, _RESET)


REDUCED_CHARGE = Calculation(
    name="reduced-charge",
    title="Reduced charge for low water use, and how long it lasts",
    section="3.06(4)",
    record=Application,
    compute=reduced_charge,
)
FACTOR_RESET = Calculation(
    name="factor-reset",
    title="When a reduced water consumption factor goes back to 1",
    section=_RESET,
    record=Event,
    compute=factor_reset,
)
