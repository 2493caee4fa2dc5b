"""53.13: the deposit that may be required after repeated delinquencies."""

from collections.abc import Generator
from datetime import date, timedelta
from decimal import Decimal

from ratewell import (
    Calculation,
    Finding,
    InputError,
    LedgerEntry,
    Note,
    Outcome,
    Period,
    Rates,
    Remark,
    Step,
    add_months,
    cents,
    column,
    record,
)
from ratewell_otay.delinquencies import late_bills

_SECTION = "53.13 A"
_BILLED = ("bill", "adjustment")


@record
class Demand:
    on: date = column("The day of the demand", today=True, aliases=["date", "demand_date"])
    delinquencies: int | None = column(
        "How many times the account's payments have become delinquent; default: the ledger's count",
        default=None,
        maximum=10_000,
        example="5",
    )
    highest_bill: Decimal | None = column(
        "The highest bill of the twelve months before the demand",
        unit="$",
        default=None,
        example="90",
    )
    ledger: tuple[LedgerEntry, ...] = column(
        "The account's ledger, in which to count delinquencies and find the highest bill",
        default=(),
    )


@record
class Termination:
    deposit: Decimal = column("The deposit held", unit="$", example="180")
    amount_due: Decimal = column("What is owed when service ends", unit="$", example="43")


def _deposit(request: Demand, rates: Rates) -> Outcome:
    if request.ledger and request.highest_bill is not None:
        raise InputError("give it or a ledger, not both", "highest_bill", request.highest_bill)
    schedule = rates.on(request.on)
    least = schedule.whole("deposit_delinquencies")
    times = yield from _delinquencies(request, rates)
    allowed = times >= least
    template = "Delinquent {} time(s); a deposit may be required at {} or more"
    yield Step(_SECTION, template, times, least)
    yield Finding("may_require", "A deposit may be required", allowed, _SECTION)
    most = cents(0)
    if allowed:
        start = add_months(request.on, -schedule.whole("deposit_months"))
        window = Period(start, request.on - timedelta(days=1))
        highest, multiple = _highest_bill(request, window), schedule["deposit_multiple"]
        most = cents(highest * multiple)
        template = "The highest bill from {} is ${}, and the deposit is at most {} times that"
        yield Step(_SECTION, template, window, highest, multiple)
        yield Note("the General Manager and Chief Financial Officer set the amount, up to this")
    yield Finding("maximum_deposit", "Largest deposit", most, _SECTION, "$")
    if request.delinquencies is None:
        yield Finding("delinquencies", "Delinquencies in the ledger", times, _SECTION)


def _delinquencies(request: Demand, rates: Rates) -> Generator[Remark, None, int]:
    given = request.delinquencies
    if given is not None:
        if request.ledger:
            yield from _compared(given, request, rates)
        return given
    if not request.ledger:
        raise InputError("is needed, or a ledger in which to count them", "delinquencies")
    late = late_bills(request.ledger, request.on, rates)
    for line in late:
        yield Step(_SECTION, "{}: ${} was not paid in time", line.description, line.quantity)
    return len(late)


def _compared(given: int, request: Demand, rates: Rates) -> Generator[Remark, None, None]:
    """Staff's count stands, since the ledger may be only a part of the account's history."""
    try:
        counted = len(late_bills(request.ledger, request.on, rates))
    except InputError as error:
        yield Note(f"delinquencies is not checked against the ledger: {error}")
        return
    if counted != given:
        yield Note(f"delinquencies is taken as given, {given}; the ledger shows {counted}")


def _highest_bill(request: Demand, window: Period) -> Decimal:
    if request.highest_bill is not None:
        return request.highest_bill
    if not request.ledger:
        raise InputError("is needed, or a ledger in which to find it", "highest_bill")
    amounts = []
    for entry in request.ledger:
        if entry.kind in _BILLED and entry.date in window:
            if entry.amount is None:
                raise InputError(f"the {entry.kind} of {entry.date} has no amount", "ledger")
            if entry.amount >= 0:
                amounts.append(entry.amount)
    if not amounts:
        raise InputError(f"has no bill from {window}; is `on` the day of the demand?", "ledger")
    return max(amounts)


def _at_termination(request: Termination, rates: Rates) -> Outcome:
    deposit, due, section = request.deposit, request.amount_due, "53.13 B"
    applied = min(deposit, due)
    yield Step(section, "The deposit of ${} earns no interest, and goes toward ${}", deposit, due)
    yield Finding("applied", "Deposit applied", applied, section, "$")
    yield Finding("still_due", "Still owed by the customer", due - applied, section, "$")
    yield Finding("left_over", "Left of the deposit", deposit - applied, "53.13 C", "$")
    if applied < deposit:
        yield Note("what is left is refunded as section 25.04 B provides")


DEPOSIT = Calculation(
    name="deposit",
    title="Whether a deposit may be required, and its cap",
    section=_SECTION,
    record=Demand,
    compute=_deposit,
)
DEPOSIT_AT_TERMINATION = Calculation(
    name="deposit-at-termination",
    title="A deposit set against what is owed when service ends",
    section="53.13 B",
    record=Termination,
    compute=_at_termination,
)
