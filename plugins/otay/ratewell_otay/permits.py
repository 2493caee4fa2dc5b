"""53.07: when a wastewater discharge permit expires, and the credit when it is reactivated."""

from collections.abc import Generator
from datetime import date, timedelta
from decimal import Decimal

from ratewell import (
    Calculation,
    Finding,
    InputError,
    Line,
    Note,
    Outcome,
    Rates,
    Schedule,
    Step,
    add_months,
    column,
    record,
)

_EXPIRY, _REACTIVATION = "53.07 B", "53.07 C"


@record
class Permit:
    on: date = column(
        "The day to judge by; for a reactivation, that of the new application",
        today=True,
        aliases=["date"],
    )
    issued: date = column(
        "The day the permit was issued", aliases=["issue_date"], example="2016-03-01"
    )
    work_started: date | None = column("The day work began, if it has", default=None)
    work_stopped: date | None = column(
        "The last day of work, if it is suspended or abandoned", default=None
    )


@record
class Reapplication(Permit):
    fees_paid: Decimal = column("What was paid for the old permit", unit="$", example="5000")
    new_fees: Decimal = column(
        "All the fees on the new application, with any charges imposed in the meantime",
        unit="$",
        example="5400",
    )
    same_discharge: bool = column("The wastewater's quantity and type are unchanged", default=True)
    capacity_available: bool = column("The district has the capacity now", default=True)


def _standing(permit: Permit, schedule: Schedule) -> Generator[Step | Finding, None, date | None]:
    """Yield the permit's standing. If it has expired, return the day since which it lay idle."""
    _check_order(permit)
    started, stopped = permit.work_started, permit.work_stopped
    days = schedule.whole("permit_days", "to_start")
    idle_since, last_day = permit.issued, permit.issued + timedelta(days=days)
    yield Step(_EXPIRY, "Work must begin within {} days of {}: by {}", days, idle_since, last_day)
    if started and started <= last_day:
        if stopped is None:
            yield Step(_EXPIRY, "It began in time, on {}, and has not stopped", started)
            yield Finding("expired", "The permit has expired", False, _EXPIRY)
            return None
        days = schedule.whole("permit_days", "suspended")
        idle_since, last_day = stopped, stopped + timedelta(days=days)
        template = "It began on {} and stopped after {}; {} idle days end on {}"
        yield Step(_EXPIRY, template, started, stopped, days, last_day)
    elif started:
        yield Step(_EXPIRY, "It began too late, on {}", started)
    expired = permit.on > last_day
    yield Finding("valid_through", "Last day to start or resume work", last_day, _EXPIRY)
    yield Finding("expired", "The permit has expired", expired, _EXPIRY)
    return idle_since if expired else None


def _check_order(permit: Permit) -> None:
    if permit.work_stopped and not permit.work_started:
        raise InputError("is needed with work_stopped", "work_started")
    earlier_name, earlier_day = "issued", permit.issued
    for name in ("work_started", "work_stopped", "on"):
        if day := getattr(permit, name):
            if day < earlier_day:
                raise InputError(f"is before {earlier_name} ({earlier_day})", name, day)
            earlier_name, earlier_day = name, day


def _reactivate_by(idle_since: date, schedule: Schedule) -> Finding:
    last_day = add_months(idle_since, 12 * schedule.whole("permit_reactivation_years"))
    return Finding("reactivate_by", "Last day to apply for reactivation", last_day, _REACTIVATION)


def _expiry(permit: Permit, rates: Rates) -> Outcome:
    schedule = rates.on(permit.on)
    idle_since = yield from _standing(permit, schedule)
    if idle_since:
        yield _reactivate_by(idle_since, schedule)


def _reactivation(request: Reapplication, rates: Rates) -> Outcome:
    schedule = rates.on(request.on)
    idle_since = yield from _standing(request, schedule)
    if idle_since is None:
        yield Note("the permit is still valid: no new application or fee is needed")
        return
    limit = _reactivate_by(idle_since, schedule)
    assert isinstance(limit.value, date)
    yield limit
    yield Step(_REACTIVATION, "Idle since {}, and applied for again on {}", idle_since, request.on)
    conditions = {
        "work has been suspended for too long": request.on <= limit.value,
        "the wastewater's quantity or type has changed": request.same_discharge,
        "the district has no capacity available": request.capacity_available,
    }
    obstacles = [obstacle for obstacle, met in conditions.items() if not met]
    yield Finding("may_reactivate", "It may be reactivated", not obstacles, _REACTIVATION)
    yield Line.flat("new_fees", "Fees on the new application", request.new_fees, _REACTIVATION)
    if obstacles:
        yield Note(f"no reactivation or credit: {' and '.join(obstacles)}")
        return
    credit = min(request.fees_paid, request.new_fees)
    yield Line.flat("credit", "Less fees paid for the old permit", -credit, _REACTIVATION)
    yield Note("reactivation and the credit are at the district's discretion")
    if credit < request.fees_paid:
        yield Note("the credit stops at the new fees; 53.07 refunds nothing")


PERMIT_EXPIRY = Calculation(
    name="permit-expiry",
    title="When a wastewater discharge permit expires",
    section=_EXPIRY,
    record=Permit,
    compute=_expiry,
)
PERMIT_REACTIVATION = Calculation(
    name="permit-reactivation",
    title="Fees to reactivate an expired permit, less the credit",
    section=_REACTIVATION,
    record=Reapplication,
    compute=_reactivation,
)
