"""6.13: service deposits, their waiver and their return."""

from datetime import date
from decimal import Decimal
from typing import Literal

from ratewell import (
    Finding,
    InputError,
    Line,
    Note,
    Outcome,
    Rates,
    Request,
    Schedule,
    Step,
    add_months,
    column,
    record,
)

_NOTHING = Decimal("0.00")
_SECTIONS = {
    "new_service": "6.13 A",
    "new_owner": "6.13 B.1, B.2",
    "reconnection": "6.13 B.3",
    "top_up": "6.13 D",
}
_WAIVABLE = ("new_service", "new_owner")


@record
class Deposit(Request):
    annual_charge: Decimal = column(
        "The premises' annual sewer service charge",
        unit="$",
        aliases=["annual_rate", "amount"],
        example="600.00",
    )
    reason: str = column(
        "Why it is asked for; reconnection follows a disconnection for non-payment",
        choices=list(_SECTIONS),
        default="new_service",
    )
    clean_months: int | None = column(
        "For an existing customer: months of the last 12 with no late charge on any account",
        default=None,
        maximum=12,
    )
    held: Decimal = column("What is still on deposit", unit="$", default=_NOTHING)


@record
class DepositReturn(Request):
    deposit: Decimal = column("The deposit held", unit="$", example="150.00")
    reason: Literal["service_ended", "no_longer_required"] = column(
        "The customer ended service voluntarily, or the district needs no deposit now",
        default="service_ended",
    )
    unpaid: Decimal = column("Unpaid bills, penalties and interest", unit="$", default=_NOTHING)
    collection_costs: Decimal = column("The cost of collecting them", unit="$", default=_NOTHING)
    deposit_date: date | None = column(
        "When the deposit was paid; needed for no_longer_required", default=None
    )


def deposit(request: Deposit, rates: Rates) -> Outcome:
    schedule, section, clean = rates.on(request.on), _SECTIONS[request.reason], request.clean_months
    waived = False
    if clean is not None and request.reason in _WAIVABLE:
        needed = schedule.whole("deposit_waiver_months")
        waived = clean >= needed
        template = "{} of the last 12 months had no late charge; {} waive the deposit"
        yield Step("6.13 C", template, clean, needed)
    elif clean is not None:
        yield Note(f"a good record does not waive a deposit under {section}")
    yield Finding("waived", "The deposit is waived", waived, "6.13 C")
    if waived:
        return
    charge, rate = request.annual_charge, schedule.fraction("deposit_percent")
    yield Step(section, "The deposit is {}% of ${}", schedule["deposit_percent"], charge)
    line = Line.priced("deposit", "Deposit", charge, "$", rate, section)
    yield line
    if request.held:
        yield Line.flat("held", "Less what is held", -min(request.held, line.amount), "6.13 D")
    if request.held > line.amount:
        yield Note("more is held than is required")


def deposit_refund(request: DepositReturn, rates: Rates) -> Outcome:
    held, paid = request.deposit, request.deposit_date
    owed = request.unpaid + request.collection_costs
    if paid and paid > request.on:
        raise InputError(f"is after the day asked about ({request.on})", "deposit_date", paid)
    used = min(held, owed)
    yield Step("6.13 D", "${} is owed, and ${} of the ${} deposit goes to it", owed, used, held)
    yield Finding("used", "Used by the district", used, "6.13 D", "$")
    yield Finding("still_owed", "Still owed by the customer", owed - used, "6.13 D", "$")
    if request.reason == "service_ended":
        yield Finding("refund", "Refund to the customer", held - used, "6.13 E", "$")
        return
    if paid is None:
        raise InputError("is needed, to tell how long the deposit has been held", "deposit_date")
    first_day = creditable_from(paid, rates.on(request.on))
    yield Step("6.13 F", "A deposit paid on {} can be credited from {}", paid, first_day)
    yield Finding("creditable_from", "First day it can be credited", first_day, "6.13 F")
    credit = held - used if request.on >= first_day else _NOTHING
    yield Finding("credit", "Credit to the account", credit, "6.13 F", "$")
    if request.on < first_day:
        yield Note("no credit yet: the deposit has not been held long enough")


def creditable_from(paid: date, schedule: Schedule) -> date:
    return add_months(paid, schedule.whole("deposit_holding_months"))
