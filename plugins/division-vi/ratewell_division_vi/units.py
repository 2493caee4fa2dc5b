"""6.10 C.2 and 6.12 J: a premises' unit value, and reducing its unit count."""

from datetime import date, timedelta
from decimal import Decimal

from ratewell import (
    Finding,
    InputError,
    Note,
    Outcome,
    Period,
    Rates,
    Request,
    Step,
    add_months,
    column,
    record,
    settled,
)
from ratewell_division_vi.connections import fixture_column


@record
class Fixtures(Request):
    fixture_units: Decimal = fixture_column(minimum=Decimal("0.5"), example="33")


@record
class Reduction:
    request_date: date = column("When the form was submitted", today=True, aliases=["on", "date"])
    inspection_date: date | None = column(
        "When the district was allowed to inspect the buildings", default=None
    )


def unit_value(request: Fixtures, rates: Rates) -> Outcome:
    section, size = "6.10 C.2", rates.on(request.on)["fixture_units_per_unit"]
    template = "{} fixture units, over the {} of a single-family unit"
    yield Step(section, template, request.fixture_units, size)
    yield Finding("unit_value", "Unit value", settled(request.fixture_units / size), section)
    yield Note("this is the basis, not rounded: the Manager assigns the value that is billed")


def unit_reduction(request: Reduction, rates: Rates) -> Outcome:
    asked, inspected = request.request_date, request.inspection_date
    if inspected and inspected < asked:
        raise InputError(f"is before request_date ({asked})", "inspection_date", inspected)
    schedule = rates.on(asked, column="request_date")
    year_end = Period.fiscal_year_of(asked).end
    next_year = year_end + timedelta(days=1)
    deadline = year_end - timedelta(days=schedule.whole("reduction_notice_days"))
    inspect_by = asked + timedelta(days=schedule.whole("reduction_inspection_days"))
    in_time, open_to_inspection = asked <= deadline, not inspected or inspected <= inspect_by
    template = "The request is dated {}; the last day for a reduction from {} is {}"
    yield Step("6.12 J.1", template, asked, next_year, deadline)
    yield Step("6.12 J", "Connection charges already paid are not reimbursed")
    eligible = in_time and open_to_inspection
    yield Finding("eligible", "Allowed for the next fiscal year", eligible, "6.12 J")
    yield Finding("request_by", "Last day to request it", deadline, "6.12 J.1")
    yield Finding("inspect_by", "Last day to allow an inspection", inspect_by, "6.12 J.2")
    if not open_to_inspection:
        yield Note("no reduction: the inspection was not allowed in time")
        return
    effective = next_year if in_time else add_months(next_year, 12)
    yield Finding("effective", "Earliest day it takes effect", effective, "6.12 J.1")
    if not in_time:
        yield Note("too late for the next fiscal year: the reduction waits a year")
    if inspected is None:
        yield Note("no inspection_date is given: the reduction depends on an inspection in time")
