"""Opening an account: the day its monthly charges commence (53.11 B), and the set-up fee."""

from datetime import date

from ratewell import (
    Calculation,
    Finding,
    InputError,
    Note,
    Outcome,
    Rates,
    Request,
    Step,
    add_months,
    column,
    fixed_fee,
    record,
)

_SECTION = "53.11 B"


@record
class Milestones(Request):
    applied: date | None = column(
        "The day the application for sewer service was filed",
        default=None,
        aliases=["application_date"],
        example="2016-03-01",
    )
    meter_installed: date | None = column("The day the water meter was installed", default=None)
    connected: date | None = column("The day of connection to the sewer", default=None)
    occupied: date | None = column("The first day of occupancy", default=None)
    deferred_to: date | None = column(
        "The first day of use, if the General Manager approved a deferral to it beforehand",
        default=None,
    )


def _service_start(request: Milestones, rates: Rates) -> Outcome:
    events = {
        "The water meter is installed": request.meter_installed,
        "The premises are connected": request.connected,
        "Occupancy starts": request.occupied,
    }
    if request.applied:
        years = rates.on(request.on).whole("charges_start_years")
        anniversary = add_months(request.applied, 12 * years)
        events[f"The application is {years} year(s) old"] = anniversary
    known = sorted((day, event) for event, day in events.items() if day)
    if not known:
        raise InputError("is needed, or one of meter_installed, connected and occupied", "applied")
    for day, event in known:
        yield Step(_SECTION, "{} on {}", event, day)
    start, _ = known[0]
    yield Step(_SECTION, "The earliest is {}", start)
    if not request.applied:
        yield Note("without `applied`, the limit that runs from the application is not checked")
    if deferred := request.deferred_to:
        _check_deferral(request, deferred)
        start = deferred
        yield Step(_SECTION, "The General Manager deferred the charges to first use, {}", start)
    yield Finding("charges_start", "Monthly charges commence", start, _SECTION)


def _check_deferral(request: Milestones, deferred: date) -> None:
    if request.meter_installed is None:
        raise InputError("is needed with deferred_to", "meter_installed")
    if deferred <= request.meter_installed:
        cause = f"must be after meter_installed ({request.meter_installed})"
        raise InputError(cause, "deferred_to", deferred)
    if request.occupied and request.occupied < deferred:
        cause = f"is after occupied ({request.occupied}); a deferral ends when use begins"
        raise InputError(cause, "deferred_to", deferred)


SERVICE_START = Calculation(
    name="service-start",
    title="The day on which monthly charges commence",
    section=_SECTION,
    record=Milestones,
    compute=_service_start,
)
SET_UP = fixed_fee(
    "set-up", "Set-up fee for a transferred account", "53.10, 53.11", "set_up_fee", "accounts"
)
