"""6.01, 6.07 and 6.10 F: plan checking deposits, special studies and temporary service."""

from decimal import Decimal
from typing import Literal

from ratewell import Line, Note, Outcome, Rates, Request, Step, column, record


@record
class Plans(Request):
    project: Literal["commercial", "industrial", "public", "multi_family", "single_family"] = (
        column("The kind of improvement proposed", example="commercial")
    )


@record
class Study:
    estimated_cost: Decimal = column(
        "The Manager's estimate for the whole study, with any changes", unit="$", example="3000"
    )
    paid: Decimal = column("What was paid on earlier estimates", unit="$", default=Decimal(0))


@record
class TemporaryService(Request):
    services: int = column("Temporary services requested", default=1, minimum=1, maximum=1000)
    trips: int = column("Trips to inspect the facilities", default=1, maximum=1000)
    deposit: Decimal | None = column("Any deposit that the Board requires", unit="$", default=None)


def plan_check_deposit(request: Plans, rates: Rates) -> Outcome:
    if request.project == "single_family":
        yield Step("6.01", "Only commercial, industrial, public and multi-family plans need one")
        yield Note("no deposit: the actual cost of checking is still owed")
        return
    deposit = rates.on(request.on)["plan_check_deposit"]
    template = "Plans for {} projects need a deposit, which is not refundable"
    yield Step("6.01", template, request.project.replace("_", "-"))
    yield Line.flat("plan_check_deposit", "Plan checking deposit", deposit, "6.01")


def special_study(request: Study, rates: Rates) -> Outcome:
    cost, paid = request.estimated_cost, request.paid
    yield Step("6.07", "The estimate of ${} is collected before the work proceeds", cost)
    yield Line.flat("estimated_cost", "Estimated cost of the study", cost, "6.07")
    if paid:
        yield Line.flat("paid", "Less what was paid", -min(paid, cost), "6.07")
    if paid > cost:
        yield Note("more was paid than the estimate; 6.07 provides no refund")


def temporary_service(request: TemporaryService, rates: Rates) -> Outcome:
    schedule, section = rates.on(request.on), "6.10 F"
    template = "{} temporary service(s), and {} inspection trip(s)"
    yield Step(section, template, request.services, request.trips)
    for code, title, count, unit in (
        ("basic", "Basic fee", request.services, "services"),
        ("establishment", "Service establishment fee", request.services, "services"),
        ("inspection_trip", "Inspection", request.trips, "trips"),
    ):
        if count:
            yield Line.priced(
                code, title, count, unit, schedule["temporary_service", code], section
            )
    if request.deposit:
        yield Line.flat("deposit", "Deposit", request.deposit, section)
