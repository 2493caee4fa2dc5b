"""Sections 7, 12, 13 and 16: due dates, penalties, the lien and reconnection."""

from datetime import date, timedelta
from decimal import Decimal

from ratewell import (
    Assessment,
    Calculation,
    Charges,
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
    Status,
    Step,
    cents,
    column,
    monthly_late_charge,
    record,
    total_of,
)
from ratewell_oro_loma.tax_roll import instalments

_PENALTIES, _DISCONNECTION = "Section 16", "Section 7 A"
_ONE_DAY = timedelta(days=1)


@record
class Mailing:
    mailed: date = column(
        "The day the bill was mailed", aliases=["bill_date"], example="2009-05-05"
    )
    period_end: date | None = column("The last day of the period billed", default=None)
    permit_date: date | None = column(
        "For a new connection's first charge, the day its sewer permit was issued", default=None
    )


@record
class Reconnection:
    balance: Decimal = column("Delinquent charges and penalties", unit="$", example="320")
    expenses: Decimal = column(
        "What it cost to disconnect, and to remove any hazard", unit="$", example="1800"
    )
    paid: Decimal = column("What has been paid toward both", unit="$", default=Decimal("0.00"))


def assess(debt: Debt[LedgerEntry], rates: Rates) -> Assessment:
    items: list[Line | Step | Note] = []
    if debt.returned_payments or debt.rebillings:
        items.append(Note("the ordinance sets no fee for a returned payment or a rebilling"))
    if debt.bill.on_tax_roll:
        items.append(Note("on the tax roll: the county's penalties apply, and are not computed"))
        last_day, status = _standing_on_roll(debt, rates)
        return Assessment(last_day, status, items)
    schedule = rates.on(debt.bill.date)
    last_day = debt.last_day(schedule.whole("grace_days"))
    if debt.as_of <= last_day or not debt.unpaid_after(last_day):
        return Assessment(last_day, "current", items)
    items += _penalties(debt, last_day, schedule)
    lien_from = _lien_from(last_day, schedule)
    penalties = total_of(item for item in items if isinstance(item, Line))
    if debt.paid_by(debt.as_of) < debt.amount + penalties:
        items.append(Step(_PENALTIES, "What is unpaid is a lien on the parcel from {}", lien_from))
        items.append(Step("Section 7", "The district may disconnect, sue, or use the tax roll"))
    return Assessment(last_day, "lien" if debt.as_of >= lien_from else "delinquent", items)


def _penalties(debt: Debt[LedgerEntry], last_day: date, schedule: Schedule) -> Charges:
    unpaid = debt.unpaid_after(last_day)
    yield Step("Section 13", "${} was unpaid after {}, and is delinquent", unpaid, last_day)
    rate = schedule.fraction("penalty_percent")
    yield Line.priced("penalty", "Delinquency penalty", unpaid, "$", rate, _PENALTIES)
    rate = schedule.fraction("monthly_penalty_percent")
    yield from monthly_late_charge(
        debt, last_day, rate, "monthly_penalty", "Monthly penalty", _PENALTIES
    )


def _lien_from(last_day: date, schedule: Schedule) -> date:
    return last_day + timedelta(days=schedule.whole("lien_days")) + _ONE_DAY


def _standing_on_roll(debt: Debt[LedgerEntry], rates: Rates) -> tuple[date, Status]:
    """Return the last day for the first instalment still unpaid, and whether it has passed."""
    deadlines = _roll_deadlines(debt.bill, rates)
    first_is_paid = debt.paid_by(debt.as_of) >= cents(debt.amount / 2)
    last_day = deadlines[-1] if first_is_paid else deadlines[0]
    return last_day, "delinquent" if debt.as_of > last_day else "current"


def _roll_deadlines(bill: LedgerEntry, rates: Rates) -> list[date]:
    """Return the deadlines still to come on that year's roll, or else those of the next."""
    if bill.due_date:
        return [bill.due_date]
    year = Period.fiscal_year_of(bill.date)
    halves = instalments(year, rates)
    if bill.date > halves[-1].delinquent_after:
        halves = instalments(Period.fiscal_year_of(year.end + _ONE_DAY), rates)
    return [half.delinquent_after for half in halves if half.delinquent_after >= bill.date]


def due_dates(request: Mailing, rates: Rates) -> Outcome:
    if request.permit_date and request.period_end and request.permit_date > request.period_end:
        cause = f"is after period_end ({request.period_end})"
        raise InputError(cause, "permit_date", request.permit_date)
    if due := request.permit_date or request.period_end:
        when = "with the sewer permit" if request.permit_date else "at the end of its period"
        yield Step("Section 12", "The charge is due {}", when)
        yield Finding("due", "Due and payable", due, "Section 12")
    schedule = rates.on(request.mailed, column="mailed")
    grace = schedule.whole("grace_days")
    last_day = request.mailed + timedelta(days=grace)
    yield Step("Section 13", "There are {} days to pay, after mailing on {}", grace, request.mailed)
    yield Finding("last_day", "Last day to pay on time", last_day, "Section 13")
    yield Finding("delinquent_from", "Delinquent from", last_day + _ONE_DAY, "Section 13")
    yield Step(_PENALTIES, "The lien follows {} days of delinquency", schedule["lien_days"])
    yield Finding("lien_from", "A lien from", _lien_from(last_day, schedule), _PENALTIES)


def reconnection(request: Reconnection, rates: Rates) -> Outcome:
    balance, expenses, paid = request.balance, request.expenses, request.paid
    owed = cents(max(Decimal(0), balance + expenses - paid))
    template = "${} delinquent and ${} of expenses must all be paid; ${} has been"
    yield Step(_DISCONNECTION, template, balance, expenses, paid)
    yield Finding("owed", "Still to pay", owed, _DISCONNECTION, "$")
    yield Finding("may_reconnect", "The premises may be reconnected", not owed, _DISCONNECTION)


DUE_DATES = Calculation(
    name="due-dates",
    title="When a bill is due, delinquent and a lien",
    section="Sections 12, 13 and 16",
    record=Mailing,
    compute=due_dates,
)
RECONNECTION = Calculation(
    name="reconnection",
    title="Whether disconnected premises may be reconnected",
    section=_DISCONNECTION,
    record=Reconnection,
    compute=reconnection,
)
