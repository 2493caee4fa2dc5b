"""A rebate for the year just ended: its limits (3.06(2)) and its amount (3.06(3))."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

import attrs

from ratewell import (
    Calculation,
    Finding,
    InputError,
    Line,
    Note,
    Outcome,
    Period,
    Rates,
    Reading,
    Remark,
    Remedy,
    Schedule,
    Step,
    Usage,
    cents,
    column,
    record,
    total_of,
)
from ratewell_newhall_ranch.account import ParcelYear
from ratewell_newhall_ranch.consumption_factor import Factors, consumption_factors
from ratewell_newhall_ranch.interest import rebate_interest
from ratewell_newhall_ranch.parcel import Parcel, requested_parcel, whole_fiscal_year
from ratewell_newhall_ranch.service_charge import presumed_unoccupied, service_lines
from ratewell_newhall_ranch.sewage_units import has_loadings, sewage_units, unoccupied_units
from ratewell_newhall_ranch.water_records import BASIS_HELP, INCOMPLETE, Basis, averages

NO_ACCESS = "no reclassification or reduction until the district may inspect (3.08(1))"
REDUCED_ALREADY = "an occupied parcel gets no rebate for a year of reduced charge (3.06(2)(c))"
WRONG_YEAR = "a rebate is only for the latest ended fiscal year (3.06(2)(b))"
NOT_LOW = "the water consumption factor is not below 1"
STARTS_REDUCED_CHARGE = Note(
    "this application also starts a reduced charge, from the day it was received (3.06(4)(a))",
    remedies=(Remedy("work it out", command="ratewell fee newhall-ranch reduced-charge"),),
)

_AMOUNT = "3.06(3)(d)"
# More than the basic penalty and a year's interest would add to a charge.
_FAR_ABOVE = Decimal("1.25")


def rebate_year(applied: date) -> Period:
    """Return the one year for which an application on this day can get a rebate."""
    return Period.fiscal_year_of(Period.fiscal_year_of(applied).start - timedelta(days=1))


def rebate_items(paid: Decimal, charge: Decimal) -> Iterator[Line | Remark]:
    yield Step(_AMOUNT, "${} was paid against a recalculated charge of ${}", paid, charge)
    if paid > charge:
        yield Line.flat("rebate", "Rebate", paid - charge, _AMOUNT)
    elif paid < charge:
        yield Note(f"no rebate: ${charge - paid:,} is still owed, with any late charges of 4.02")
    else:
        yield Note("no rebate: the recalculated charge is what was paid")


def overpayment_remarks(paid: Decimal, full_charge: Decimal, bound: str = "") -> Iterator[Note]:
    if paid > full_charge * _FAR_ABOVE:
        yield Note(
            f"check paid: ${paid:,} is far above the year's full charge of "
            f"{bound}${cents(full_charge):,}"
        )


@record
class Application(ParcelYear):
    paid: Decimal = column(
        "What was paid for the year, by the decision", unit="$", example="11380.41"
    )
    claim_date: date = column("When the completed application was received", example="2022-09-01")
    decision_date: date | None = column("The day to which interest runs", default=None)
    readings: tuple[Reading, ...] = column("Water records, in place of water_gpd", default=())
    basis: Basis = column(BASIS_HELP, default="whole_year")
    unoccupied: bool | None = column(
        "Evidence that the parcel was, or was not, empty all year; left out, water use decides",
        default=None,
    )
    had_reduced_charge: bool = column("The parcel had a reduced charge that year", default=False)
    access_refused: bool = column("The owner has not let the district inspect", default=False)


def rebate(request: Application, rates: Rates) -> Outcome:
    year, parcel = whole_fiscal_year(request), requested_parcel(request)
    _check(request, parcel)
    schedule = rates.on(year.start, column="period_start")
    working = [*parcel.described()]
    template = "An application on {} is for the year {}"
    working.append(
        Step("3.06(2)(b)", template, request.claim_date, rebate_year(request.claim_date))
    )
    usage = _recalculated(request, year, parcel, schedule, working)
    yield from working
    yield Finding("eligible", "Eligible for a rebate", isinstance(usage, Usage), "3.06(3)(a)")
    if isinstance(usage, str):
        yield Note(f"denied: {usage}")
        return
    lines = service_lines(usage, parcel.outside_district, schedule)
    for line in lines:
        template = "{}: {} sewage unit(s) x ${} = ${}"
        yield Step(line.section, template, line.description, line.quantity, line.rate, line.amount)
    charge, paid = total_of(lines), request.paid
    yield Finding("sewage_units", "Sewage units", usage.quantity or 0, "3.06(3)(c)")
    yield Finding("recalculated_charge", "Recalculated charge", charge, _AMOUNT, "$")
    yield from rebate_items(paid, charge)
    # An unoccupied business is rebated with no loadings, so the check must not ask for them.
    if has_loadings(parcel, year.start, rates):
        full = sewage_units(parcel, Factors(), schedule, [])
        full_charge = total_of(service_lines(full, parcel.outside_district, schedule))
        yield from overpayment_remarks(paid, full_charge)
    else:
        yield Note("paid is not checked against the full charge: the rates lack its loadings")
    if paid < charge:
        yield Finding("outstanding", "Still owed to the district", charge - paid, _AMOUNT, "$")
    elif paid > charge and request.decision_date:
        yield from rebate_interest(paid - charge, request.claim_date, request.decision_date, rates)
    elif paid > charge:
        yield Note("no decision_date: interest is not included")


def _check(request: Application, parcel: Parcel) -> None:
    if request.decision_date and request.decision_date < request.claim_date:
        cause = f"is before claim_date ({request.claim_date})"
        raise InputError(cause, "decision_date", request.decision_date)
    if request.readings and request.water_gpd is not None:
        raise InputError("give either this or readings, not both", "water_gpd", request.water_gpd)
    if not request.readings and not parcel.has_water_use and not request.unoccupied:
        raise InputError("is needed, or readings, unless unoccupied is yes", "water_gpd")
    if request.basis == "new_business" and not parcel.commercial:
        raise InputError("is for commercial or institutional uses", "basis", request.basis)


def _recalculated(
    request: Application, year: Period, parcel: Parcel, schedule: Schedule, working: list[Remark]
) -> Usage | str:
    """Return the year's sewage units, or why there is no rebate."""
    if year != rebate_year(request.claim_date):
        return WRONG_YEAR
    if request.access_refused:
        return NO_ACCESS
    if request.unoccupied:
        working.append(Step("3.06(3)(b)2", "Evidence other than water use shows it unoccupied"))
        if request.readings or parcel.has_water_use:
            working.append(Note("water use is not looked at: the parcel is given as unoccupied"))
        return unoccupied_units(parcel, schedule, working)
    yearly_gpd = parcel.water_gpd if request.basis == "whole_year" else None
    if request.readings:
        found = averages(request.readings, year, request.basis, schedule, working)
        if found is None:
            return INCOMPLETE
        parcel, yearly_gpd = attrs.evolve(parcel, water_gpd=found.chosen), found.whole_year
    all_meters = attrs.evolve(parcel, water_gpd=yearly_gpd).total_gpd
    if request.unoccupied is None and presumed_unoccupied(all_meters, schedule):
        template = "{} gpd over the year is under {}: the parcel is presumed unoccupied"
        working.append(Step("3.06(3)(b)2", template, all_meters, schedule["unoccupied_gpd"]))
        return unoccupied_units(parcel, schedule, working)
    if request.had_reduced_charge:
        return REDUCED_ALREADY
    factors = consumption_factors(parcel, schedule, working)
    if not factors.reduced:
        return NOT_LOW
    working.append(STARTS_REDUCED_CHARGE)
    return sewage_units(parcel, factors, schedule, working)


REBATE = Calculation(
    name="rebate",
    title="Rebate to the owner, for low water use or an unoccupied parcel",
    section="3.06(3)",
    record=Application,
    compute=rebate,
)
