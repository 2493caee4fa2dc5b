"""Exhibit B: miscellaneous fees and penalties, and the construction meter's."""

from decimal import Decimal

from ratewell import Calculation, Line, Outcome, Rates, Request, Step, column, fixed_fee, record

_SECTION = "Exhibit B"
_LISTED = {
    "application": "Application fee",
    "termination-notice": "Termination notice (door hanger)",
    "turn-on-off": "Turning service on or off",
    "after-hours-reconnection": "Reconnection after business hours",
    "tampering": "Tampering penalty",
    "meter-test-deposit": "Meter test deposit",
    "cross-connection-delinquent-notice": "Cross connection control: delinquent notice",
    "cross-connection-termination-notice": "Cross connection control: termination notice",
    "cross-connection-turn-on-off": "Cross connection control: turn off or on, business hours",
    "cross-connection-additional-assembly": "Cross connection control: additional assembly",
    "recycled-plan-check": "Recycled water plan check and inspection",
    "fire-flow-test": "Fire flow test",
}


@record
class Administration(Request):
    units: int = column("Units under cross connection control", default=1, minimum=1)
    years: int = column("Years charged", default=1, minimum=1, maximum=100)


@record
class PlanCheck(Request):
    assemblies: int = column("Assemblies in the plan, the first included", default=1, minimum=1)


@record
class Relocation(Request):
    hours: Decimal = column("Time spent moving the meter", unit="hours", maximum=1000, example="2")


def administration(request: Administration, rates: Rates) -> Outcome:
    rate = rates.on(request.on)["fee", "cross_connection_administration"]
    template = "{} unit(s) for {} year(s), at ${} a unit each year"
    yield Step(_SECTION, template, request.units, request.years, rate)
    quantity, description = request.units * request.years, "Cross connection control administration"
    yield Line.priced("administration", description, quantity, "unit-years", rate, _SECTION)


def plan_check(request: PlanCheck, rates: Rates) -> Outcome:
    schedule = rates.on(request.on)
    fee = schedule["fee", "cross_connection_plan_check"]
    template = "Assemblies in the plan: {}. The ${} fee covers the first"
    yield Step(_SECTION, template, request.assemblies, fee)
    yield Line.flat("plan_check", "Plan check and inspection", fee, _SECTION)
    if more := request.assemblies - 1:
        rate = schedule["fee", "cross_connection_additional_assembly"]
        yield Line.priced("additional_assembly", "Further assemblies", more, "each", rate, _SECTION)


def relocation(request: Relocation, rates: Rates) -> Outcome:
    rate = rates.on(request.on)["construction_fee", "relocation"]
    template = "On {} a move costs ${} an hour, and part of an hour is prorated"
    yield Step(_SECTION, template, request.on, rate)
    yield Line.priced("relocation", "Moving the meter", request.hours, "hours", rate, _SECTION)


FEES = (
    *(
        fixed_fee(name, title, _SECTION, ("fee", name.replace("-", "_")))
        for name, title in _LISTED.items()
    ),
    Calculation(
        name="cross-connection-administration",
        title="Cross connection control: yearly administration",
        section=_SECTION,
        record=Administration,
        compute=administration,
    ),
    Calculation(
        name="cross-connection-plan-check",
        title="Cross connection control: plan check and inspection",
        section=_SECTION,
        record=PlanCheck,
        compute=plan_check,
    ),
    fixed_fee(
        "construction-deposit",
        "Construction meter deposit",
        _SECTION,
        ("construction_fee", "deposit"),
        "meters",
    ),
    fixed_fee(
        "construction-administration",
        "Construction meter administration",
        _SECTION,
        ("construction_fee", "administration"),
        "meters",
    ),
    fixed_fee(
        "construction-rental",
        "Construction meter rental",
        _SECTION,
        "construction_rental",
        "months",
    ),
    Calculation(
        name="construction-relocation",
        title="Moving a construction meter",
        section=_SECTION,
        record=Relocation,
        compute=relocation,
    ),
)
