"""53.13: the deposit that may be required after repeated delinquencies."""

from collections.abc import Generator, Sequence
from datetime import date, timedelta
from decimal import Decimal

import attrs

from ratewell import (
    Assessment,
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
    Remark,
    Step,
    add_months,
    cents,
    column,
    record,
)
from ratewell_otay.payment import LATE_CHARGE, late_charges

_SECTION = "53.13 A"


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
    late = _late_bills(request.ledger, request.on, rates)
    for line in late:
        yield Step(_SECTION, "{}: ${} was not paid in time", line.description, line.quantity)
    return len(late)


def _compared(given: int, request: Demand, rates: Rates) -> Generator[Remark, None, None]:
    """Note where the ledger differs. Staff's count stands, since the ledger may be only a part."""
    try:
        counted = len(_late_bills(request.ledger, request.on, rates))
    except InputError as error:
        yield Note(f"delinquencies is not checked against the ledger: {error}")
        return
    if counted != given:
        yield Note(f"delinquencies is taken as given, {given}; the ledger shows {counted}")


def _late_bills(ledger: Sequence[LedgerEntry], as_of: date, rates: Rates) -> list[Line]:
    """Return the late charge on each bill that became delinquent, as `statement` finds them."""
    try:
        statement = rates.statement(ledger, as_of, assess=_without_unpriced_returns)
    except InputError as error:
        problems = [attrs.evolve(problem, table="ledger") for problem in error.problems]
        raise InputError.of(problems) from None
    return [line for line in statement.lines if line.code == LATE_CHARGE]


def _without_unpriced_returns(debt: Debt[LedgerEntry], rates: Rates) -> Assessment:
    """Assess a bill without demanding the returned payment charge, which counting does not need."""
    priced = [day for day in debt.returned_payments if rates.on(day).has("returned_payment_charge")]
    return late_charges(attrs.evolve(debt, returned_payments=tuple(priced)), rates)


def _highest_bill(request: Demand, window: Period) -> Decimal:
    if request.highest_bill is not None:
        return request.highest_bill
    if not request.ledger:
        raise InputError("is needed, or a ledger in which to find it", "highest_bill")
    amounts = [amount for amount in _bill_amounts(request.ledger, window) if amount >= 0]
    if not amounts:
        raise InputError(f"has no bill from {window}; is `on` the day of the demand?", "ledger")
    return max(amounts)


def _bill_amounts(ledger: Sequence[LedgerEntry], window: Period) -> list[Decimal]:
    """Return each bill and adjustment as it was issued, with the lines of one bill added up.

    It takes no statement, so that a ledger which is only a part of the history will do.
    """
    bills: dict[tuple[object, ...], Decimal] = {}
    adjustments = []
    for entry in ledger:
        if entry.kind not in ("bill", "adjustment") or entry.date not in window:
            continue
        if entry.amount is None:
            raise InputError(f"the {entry.kind} of {entry.date} has no amount", "ledger")
        if entry.kind == "adjustment":
            adjustments.append(entry.amount)
        else:
            reference = (entry.reference or "").casefold()
            bill = (entry.date, entry.due_date, entry.on_tax_roll, reference)
            bills[bill] = bills.get(bill, Decimal(0)) + entry.amount
    return [*bills.values(), *adjustments]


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
