"""6.12 H: whether a payment plan is allowed, its instalments, and whether they are kept."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import accumulate, pairwise
from operator import attrgetter
from typing import NamedTuple

from ratewell import (
    Debt,
    Finding,
    InputError,
    Line,
    Note,
    Outcome,
    Payable,
    Period,
    Rates,
    Schedule,
    Step,
    add_months,
    cents,
    column,
    record,
    total_of,
)
from ratewell_division_vi.account import DivisionLedgerEntry, class_column
from ratewell_division_vi.annual_bill import year_billed

SECTION = "6.12 H"
_ONE_DAY = timedelta(days=1)


class Term(NamedTuple):
    """One instalment, before its interest and fee."""

    number: int
    days: Period
    """From the bill, or the day after the instalment before, to this one's due date."""
    months: tuple[Period, ...]
    """The months whose interest it pays."""
    principal: Decimal


@lru_cache(maxsize=64)  # a ledger asks again at each payment
def plan_terms(
    amount: Decimal,
    billed: date,
    year: Period,
    instalments: int,
    months_apart: int,
    first_due: date | None,
    prefix: str = "",
) -> tuple[Term, ...]:
    """Divide the bill equally, with the odd cents last. Errors add `prefix` to a column."""
    if first_due and first_due < billed:
        raise InputError(f"is before the bill's date ({billed})", f"{prefix}first_due", first_due)
    first_due = first_due or add_months(billed, months_apart) - _ONE_DAY
    last_due = _months_on(first_due, (instalments - 1) * months_apart)
    if last_due > year.end:
        cause = f"would run to {last_due}; a plan ends within the fiscal year, by {year.end}"
        raise InputError(f"{cause} ({SECTION})", f"{prefix}instalments", instalments)
    # More than a year each way, which covers any plan within one fiscal year.
    ends = [_months_on(first_due, offset) for offset in range(-13, 13)]
    # Interest is for whole months only, and the first is complete a month after billing.
    months = [
        Period(max(billed, before + _ONE_DAY), end)
        for before, end in pairwise(ends)
        if end + _ONE_DAY >= add_months(billed, 1)
    ]
    part = cents(amount * 100 // instalments / 100)
    terms, start = [], billed
    for number in range(1, instalments + 1):
        days = Period(start, _months_on(first_due, (number - 1) * months_apart))
        principal = part if number < instalments else amount - part * (instalments - 1)
        own = tuple(month for month in months if month.end in days)
        terms.append(Term(number, days, own, principal))
        start = days.end + _ONE_DAY
    return tuple(terms)


def interest_line(term: Term, dollar_months: Decimal, schedule: Schedule) -> Line:
    rate, title = schedule.fraction("plan_interest_percent"), f"Interest, instalment {term.number}"
    return Line.priced("plan_interest", title, dollar_months, "$ x months", rate, SECTION)


def fee_line(term: Term, schedule: Schedule) -> Line:
    title = f"Billing fee, instalment {term.number}"
    return Line.flat("plan_fee", title, schedule["plan_billing_fee"], SECTION)


def _months_on(day: date, months: int) -> date:
    """Add months as `add_months` does, but keep a month's last day at the end of the month."""
    moved = add_months(day, months)
    return Period.month_of(moved).end if day == Period.month_of(day).end else moved


@record
class PlanRequest:
    annual_charge: Decimal = column(
        "The annual flat-rate bill",
        unit="$",
        minimum=Decimal("0.01"),
        aliases=["amount"],
        example="600.00",
    )
    bill_date: date = column("The bill's date", example="2024-07-01")
    instalments: int = column(
        "The number of instalments", minimum=1, maximum=12, aliases=["installments"], example="4"
    )
    months_apart: int = column("Months between instalments", default=1, minimum=1, maximum=12)
    first_due: date | None = column(
        "When the first is due; if empty, at the end of its first period", default=None
    )
    request_date: date | None = column("When the written request was made", default=None)
    in_default: bool = column("Another sum was in default on the bill's date", default=False)
    customer_class: str = class_column(default="domestic")


def payment_plan(request: PlanRequest, rates: Rates) -> Outcome:
    schedule, billed = rates.on(request.bill_date, column="bill_date"), request.bill_date
    if request.request_date and request.request_date < billed:
        raise InputError(f"is before bill_date ({billed})", "request_date", request.request_date)
    deadline = billed + timedelta(days=schedule.whole("plan_request_days"))
    obstacles = list(_obstacles(request, deadline))
    yield Step(SECTION, "A plan for the bill of {} must be requested by {}", billed, deadline)
    yield Finding("eligible", "The district may allow a plan", not obstacles, SECTION)
    yield Finding("request_by", "Last day to request it", deadline, SECTION)
    if obstacles:
        yield from (Note(f"no plan: {obstacle}") for obstacle in obstacles)
        return
    if request.request_date is None:
        yield Note("no request_date is given, so the request is taken to be in time")
    balance = request.annual_charge
    yield Line.flat("annual_charge", "Annual service charge", balance, SECTION)
    count, apart = request.instalments, request.months_apart
    terms = plan_terms(balance, billed, year_billed(billed), count, apart, request.first_due)
    first_due = terms[0].days.end
    if request.request_date and first_due < request.request_date:
        cause = f"is before the plan was asked for ({request.request_date}); give a later day"
        raise InputError(cause, "first_due", first_due)
    for term in terms:
        number, due, months = term.number, term.days.end, len(term.months)
        charges = [interest_line(term, balance * months, schedule), fee_line(term, schedule)]
        yield from charges
        template = "Instalment {} is ${} of the charge, {} month(s) of interest on ${}, and the fee"
        yield Step(SECTION, template, number, term.principal, months, balance)
        payment = term.principal + total_of(charges)
        yield Finding(f"instalment_{number}", f"Instalment {number}", payment, SECTION, "$")
        yield Finding(f"due_{number}", f"Instalment {number} is due", due, SECTION)
        balance -= term.principal


def _obstacles(request: PlanRequest, deadline: date) -> Iterator[str]:
    if request.customer_class != "domestic":
        yield "plans are for flat-rate bills, which only domestic users get"
    if request.in_default:
        yield "another sum was in default"
    if request.request_date and request.request_date > deadline:
        yield f"the request came after {deadline}"


class Progress(NamedTuple):
    items: list[Line | Step | Note]
    last_day: date
    """The due date that was missed, or else the next one, or else the last."""
    kept_charges: Decimal
    """The interest and fees in the instalments that were paid on time."""
    payable: list[Payable] | None
    """The instalments whose period has begun; None once one is missed, and all is due."""


def follow_plan(debt: Debt[DivisionLedgerEntry], schedule: Schedule) -> Progress:
    """Return the plan's interest and fees so far. They stop at the first instalment missed."""
    items: list[Line | Step | Note] = []
    payable: list[Payable] = []
    principal = kept = Decimal(0)
    paid_by = _running_total(debt)
    for term in _terms(debt):
        due, owed = term.days.end, debt.amount + kept
        charges = _charges(term, owed, paid_by, debt.as_of, schedule)
        items += charges
        principal += term.principal
        if debt.as_of <= due:
            in_full = _charges(term, owed, paid_by, due, schedule)
            payable.append(Payable(due, term.principal + total_of(in_full)))
            items.append(Step(SECTION, "Instalment {} of the plan is due {}", term.number, due))
            break
        needed, paid = principal + kept + total_of(charges), paid_by(due)
        template = "Instalment {}: the plan calls for ${} in all by {}, and ${} was paid"
        items.append(Step(SECTION, template, term.number, needed, due, paid))
        if paid < needed:
            items.append(Note("a plan instalment was missed, so the whole balance fell due"))
            return Progress(items, due, kept, None)
        kept += total_of(charges)
        payable.append(Payable(due, term.principal + total_of(charges)))
    return Progress(items, due, kept, payable)


def _terms(debt: Debt[DivisionLedgerEntry]) -> tuple[Term, ...]:
    bill = debt.bill
    count, apart = bill.plan_instalments or 1, bill.plan_months_apart or 1
    year = year_billed(bill.date) if bill.annual else Period.fiscal_year_of(bill.date)
    return plan_terms(debt.amount, bill.date, year, count, apart, bill.plan_first_due, "plan_")


def _running_total(debt: Debt[DivisionLedgerEntry]) -> Callable[[date], Decimal]:
    """Return a `debt.paid_by` that makes no pass over the payments for each month of the plan."""
    payments = sorted(debt.payments, key=attrgetter("day"))
    days = [payment.day for payment in payments]
    totals = list(accumulate((payment.amount for payment in payments), initial=Decimal(0)))
    return lambda day: totals[bisect_right(days, day)]


def _charges(
    term: Term, owed: Decimal, paid_by: Callable[[date], Decimal], as_of: date, schedule: Schedule
) -> list[Line]:
    def charged_on(span: Period) -> Decimal:
        """Return the balance as the span began, once it has ended or a payment has come in it.

        Charging at the payment lets an instalment paid a few days early match the schedule.
        """
        before = paid_by(span.start - timedelta(days=1))
        if as_of < span.end and paid_by(span.end) == before:
            return Decimal(0)
        return max(Decimal(0), owed - before)

    lines = []
    if dollar_months := sum(map(charged_on, term.months), Decimal(0)):
        lines.append(interest_line(term, dollar_months, schedule))
    if charged_on(term.days):
        lines.append(fee_line(term, schedule))
    return lines
