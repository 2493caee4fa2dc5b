"""6.12 H: whether a payment plan may be allowed, and its instalments."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from ratewell import (
    Finding,
    InputError,
    Line,
    Note,
    Outcome,
    Rates,
    Step,
    column,
    record,
    total_of,
)
from ratewell_division_vi.account import class_column
from ratewell_division_vi.annual_bill import year_billed
from ratewell_division_vi.plan_terms import SECTION, fee_line, interest_line, plan_terms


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
    if request.request_date and (first := terms[0].days.end) < request.request_date:
        cause = f"is before the plan was asked for ({request.request_date}); give a later day"
        raise InputError(cause, "first_due", first)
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
