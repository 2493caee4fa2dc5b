"""A claim's deadlines (3.05(2)), and the corrected bill after a valid protest (3.05(3), (5))."""

from datetime import date, timedelta
from decimal import Decimal

from ratewell import (
    Calculation,
    Debt,
    Finding,
    InputError,
    LedgerEntry,
    Line,
    Note,
    Outcome,
    Period,
    Rates,
    Schedule,
    Step,
    add_months,
    column,
    record,
    total_of,
    within_years,
)
from ratewell_newhall_ranch.account import REBATE_GROUNDS, Ground, ParcelYear
from ratewell_newhall_ranch.late_charges import late_charges
from ratewell_newhall_ranch.parcel import requested_parcel, whole_fiscal_year
from ratewell_newhall_ranch.rebates import rebate_year
from ratewell_newhall_ranch.service_charge import billable_units, service_lines
from ratewell_newhall_ranch.tax_roll import due_dates, halves

_LIMITS = "3.05(2)"
_REVISED = "3.05(3)(a)"
_CORRECTED = "3.05(5)"


@record
class Filing:
    claim_date: date = column("When the written claim was received", example="2022-09-01")
    ground: Ground = column("Why money is claimed", default="category")
    due_date: date | None = column("When the payment first fell due", default=None)
    paid_date: date | None = column("When it was paid", default=None)
    extension_days: int = column("Days added to the time to decide, by written notice", default=0)
    decision_date: date | None = column("When the claim was decided", default=None)


def deadlines(request: Filing, rates: Rates) -> Outcome:
    received, decided = request.claim_date, request.decision_date
    if decided and decided < received:
        raise InputError(f"is before claim_date ({received})", "decision_date", decided)
    if request.ground in REBATE_GROUNDS:
        yield from _time_to_apply(request)
        return
    schedule = rates.on(received, column="claim_date")
    yield from _time_to_claim(request, schedule)
    days, most = schedule.whole("decision_days"), schedule.whole("decision_extension_days")
    if request.extension_days > most:
        raise InputError(f"must be at most {most}", "extension_days", request.extension_days)
    due = received + timedelta(days=days + request.extension_days)
    template = "The district has {} days from {}, extended by {} of a possible {}"
    yield Step(_LIMITS, template, days, received, request.extension_days, most)
    yield Finding("decision_due", "Last day to decide", due, _LIMITS)
    latest = received + timedelta(days=days + most)
    yield Finding("latest_decision", "With the longest extension", latest, _LIMITS)
    if decided:
        yield Finding("deemed_denied", "Deemed denied before the decision", decided > due, _LIMITS)


def _time_to_claim(request: Filing, schedule: Schedule) -> Outcome:
    since = min(filter(None, (request.due_date, request.paid_date)), default=None)
    if request.ground == "not_connected":
        yield Step(_LIMITS, "A claim that nothing is connected may be made at any time")
        yield Finding("in_time", "The claim is in time", True, _LIMITS)
    elif since:
        years = schedule.whole("claim_years")
        last = add_months(since, 12 * years)
        yield Step(_LIMITS, "The owner has {} years from {}, when first due or paid", years, since)
        yield Finding("last_day_to_claim", "Last day to claim", last, _LIMITS)
        yield Finding("in_time", "The claim is in time", request.claim_date <= last, _LIMITS)
    else:
        yield Note("no due_date or paid_date: the time to claim was not checked")


def _time_to_apply(request: Filing) -> Outcome:
    section, due = "3.06(2)(b)", request.due_date or request.paid_date
    if due is None:
        raise InputError("is needed for a rebate: it shows the fiscal year", "due_date")
    year = Period.fiscal_year_of(due)
    yield Step(section, "A rebate for {} is applied for in the fiscal year after it", year)
    yield Finding("last_day_to_claim", "Last day to apply", add_months(year.end, 12), section)
    in_time = year == rebate_year(request.claim_date)
    yield Finding("in_time", "The application falls in that year", in_time, section)
    yield Note("the ordinance sets no time to decide a rebate")


@record
class Protest(ParcelYear):
    claim_date: date = column("When the protest was received", example="2022-09-01")
    not_connected: bool = column("Nothing on the parcel is connected", default=False)
    mailed: date | None = column(
        "When the first bill was mailed, if the charge was not on the tax roll", default=None
    )
    as_of: date | None = column("With `mailed`, add late charges up to this day", default=None)


def corrected_bill(request: Protest, rates: Rates) -> Outcome:
    year, received = whole_fiscal_year(request), request.claim_date
    if request.as_of and not request.mailed:
        raise InputError("is needed with as_of: only a direct bill has late charges here", "mailed")
    if request.mailed and request.mailed < add_months(year.start, -12):
        raise InputError(f"is over a year before the charge for {year}", "mailed", request.mailed)
    if request.not_connected:
        yield Step("3.05(3)(b)", "With nothing connected, the revised charge is 0")
        yield Line.flat("not_connected", "Revised charge", Decimal(0), "3.05(3)(b)")
        return
    parcel = requested_parcel(request)
    schedule = rates.on(year.start, column="period_start")
    years = rates.on(received, column="claim_date").whole("claim_years")
    reach = Period(add_months(received, -12 * years), Period.fiscal_year_of(received).end)
    yield Step(_CORRECTED, "A protest on {} reaches charges due from {}", received, reach)
    dues = (request.mailed,) if request.mailed else due_dates(year, schedule)
    in_time = [year.start <= reach.end and within_years(due, received, years) for due in dues]
    yield Finding("in_time", "The protest reaches this year", any(in_time), _CORRECTED)
    if not any(in_time):
        yield Note("no corrected bill: the protest does not reach this year, so its bill stands")
        return
    usage = billable_units(parcel, schedule)
    lines = service_lines(usage, parcel.outside_district, schedule)
    charge = total_of(lines)
    yield from (*parcel.described(), *usage.working, *lines)
    yield Finding("revised_charge", "Revised charge for the year", charge, _REVISED, "$")
    if request.mailed:
        yield from _late(charge, request.mailed, request.as_of, rates)
        return
    for which, due, half, reached in zip(
        ("first", "second"), dues, halves(charge), in_time, strict=True
    ):
        yield Finding(f"{which}_instalment", f"Taken as due on {due}", half, _REVISED, "$")
        if not reached:
            yield Line.flat("out_of_time", f"Less the half due on {due}", -half, _LIMITS)
            yield Note(f"the {which} instalment is out of time, and stands as first billed")
    yield Note("on the tax roll: any county penalties are not included")


def _late(charge: Decimal, mailed: date, as_of: date | None, rates: Rates) -> Outcome:
    if as_of is None:
        return [Note("no as_of: late charges are not included")]
    if as_of < mailed:
        raise InputError(f"is before the bill was mailed ({mailed})", "as_of", as_of)
    bill = LedgerEntry(date=mailed, kind="bill", amount=charge)
    return late_charges(Debt(bill=bill, amount=charge, as_of=as_of), rates).items


CLAIM_DEADLINES = Calculation(
    name="claim-deadlines",
    title="The last days to make a claim and to decide it",
    section=_LIMITS,
    record=Filing,
    compute=deadlines,
)
CORRECTED_BILL = Calculation(
    name="corrected-bill",
    title="Corrected bill for one unpaid year, after a valid protest",
    section=_CORRECTED,
    record=Protest,
    compute=corrected_bill,
)
