"""6.12 B, C and F: delinquency, interest, service charges and discontinuance."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import TypeAlias

import attrs

from ratewell import (
    Assessment,
    Debt,
    Finding,
    Line,
    Note,
    Outcome,
    Payable,
    Rates,
    Schedule,
    Status,
    Step,
    column,
    monthly_late_charge,
    record,
    total_of,
)
from ratewell_division_vi.account import DivisionLedgerEntry
from ratewell_division_vi.annual_bill import is_dated_july_first, last_day_to_pay
from ratewell_division_vi.payment_plans import SECTION as PLAN_SECTION
from ratewell_division_vi.payment_plans import follow_plan
from ratewell_division_vi.prepayment import earned_discount

_SECTION = "6.12 C"
_ONE_DAY = timedelta(days=1)
_Items: TypeAlias = list[Line | Step | Note]
_Debt: TypeAlias = Debt[DivisionLedgerEntry]


@record
class Billing:
    bill_date: date = column("The bill's date", aliases=["on", "date"], example="2024-07-01")
    annual: bool | None = column(
        "This is the annual bill; if empty, yes for a bill of July 1", default=None
    )


def delinquency_dates(request: Billing, rates: Rates) -> Outcome:
    """Yield the dates that a bill gives notice of (6.12 D)."""
    billed = request.bill_date
    schedule = rates.on(billed, column="bill_date")
    annual = is_dated_july_first(billed) if request.annual is None else request.annual
    last_day = last_day_to_pay(billed, schedule, annual=annual)
    may = max(last_day, _days_after(billed, "may_discontinue_days", schedule)) + _ONE_DAY
    shall = _days_after(last_day, "shall_discontinue_days", schedule) + _ONE_DAY
    yield Step("6.12 B", "A bill of {} has {} days to be paid", billed, schedule["grace_days"])
    if last_day > _days_after(billed, "grace_days", schedule):
        yield Step("6.12 I.2", "The annual bill is current through {}", last_day)
    template = "After that it bears {}% a month, and ${} for each additional billing"
    yield Step(_SECTION, template, schedule["interest_percent"], schedule["rebilling_fee"])
    yield Finding("last_day", "Last day to pay on time", last_day, "6.12 B")
    yield Finding("delinquent_from", "Delinquent from", last_day + _ONE_DAY, "6.12 B")
    yield Finding("may_discontinue_from", "Service may be discontinued from", may, "6.12 F")
    yield Finding("shall_discontinue_from", "Service shall be discontinued from", shall, "6.12 H")


def assess(debt: _Debt, rates: Rates) -> Assessment:
    bill, schedule = debt.bill, rates.on(debt.bill.date)
    last_day, items, payable = _running_charges(debt, schedule, rates)
    for day in debt.returned_payments:
        fee = rates.on(day)["returned_check_fee"]
        items.append(Line.flat("returned_check", f"Check returned on {day}", fee, _SECTION))
    items += _rebillings(debt, last_day, rates)
    if bill.on_tax_roll:
        items.append(Note("on_tax_roll changes nothing: Division VI has only direct bills"))
    status: Status = "current"
    if debt.as_of > last_day and debt.amount + _total(items) > debt.paid_by(debt.as_of):
        status, remarks = _arrears(debt, last_day, schedule)
        items += remarks
    # A plan's interest and fees are the price of the plan, not penalties.
    agreed = [item for item in items if isinstance(item, Line) and item.section == PLAN_SECTION]
    rest = [item for item in items if item not in agreed] if agreed else items
    return Assessment(last_day, status, rest, agreed, payable)


def _running_charges(
    debt: _Debt, schedule: Schedule, rates: Rates
) -> tuple[date, _Items, list[Payable] | None]:
    """Return the last day; the discount, or else plan charges and interest; any instalments."""
    bill = debt.bill
    last_day = bill.due_date or last_day_to_pay(bill.date, schedule, annual=bill.is_annual)
    items = list(earned_discount(debt, rates))
    if any(isinstance(item, Line) for item in items):
        return last_day, items, None
    payable = None
    if debt.bill.plan_instalments:
        plan = follow_plan(debt, schedule)
        last_day, items, payable = plan.last_day, items + plan.items, plan.payable
        # What kept instalments paid in interest and fees did not reduce the charge.
        debt = attrs.evolve(debt, amount=debt.amount + plan.kept_charges)
    rate = schedule.fraction("interest_percent")
    items += monthly_late_charge(debt, last_day, rate, "interest", "Interest", _SECTION)
    return last_day, items, payable


def _rebillings(debt: _Debt, last_day: date, rates: Rates) -> Iterator[Line | Note]:
    """Charge each rebilling in the ledger, and flag one that 6.12 C and H may not cover."""
    for day in debt.rebillings:
        fee = rates.on(day)["rebilling_fee"]
        yield Line.flat("rebilling", f"Additional billing on {day}", fee, _SECTION)
        if not debt.bill.plan_instalments and not _was_delinquent(debt, last_day, day, rates):
            yield Note("check a rebilling fee: its bill had not become delinquent (6.12 C)")


def _was_delinquent(debt: _Debt, last_day: date, day: date, rates: Rates) -> bool:
    discount = _total(list(earned_discount(debt, rates)))
    return day > last_day and debt.unpaid_after(last_day) + discount > 0


def _arrears(debt: _Debt, last_day: date, schedule: Schedule) -> tuple[Status, _Items]:
    late = Step("6.12 B", "The bill is {} day(s) delinquent", (debt.as_of - last_day).days)
    if debt.as_of > _days_after(last_day, "shall_discontinue_days", schedule):
        days = schedule.whole("shall_discontinue_days")
        note = Note(f"over {days} days delinquent: service shall be discontinued (6.12 H)")
        return "may be disconnected", [late, note]
    if debt.bill.plan_instalments:
        return "delinquent", [late]
    if debt.as_of > _days_after(debt.bill.date, "may_discontinue_days", schedule):
        note = Note("delinquent: service may be discontinued (6.12 F)")
        return "may be disconnected", [late, note]
    return "delinquent", [late]


def _days_after(day: date, figure: str, schedule: Schedule) -> date:
    return day + timedelta(days=schedule.whole(figure))


def _total(items: _Items) -> Decimal:
    return total_of(item for item in items if isinstance(item, Line))
