"""6.10 B.4: who is an industrial user."""

from decimal import Decimal

from ratewell import Finding, InputError, Note, Outcome, Rates, Request, Step, column, record

_SECTION = "6.10 B.4.a"
# A million gallons at 1 mg/l carry 8.34 pounds.
_POUNDS_PER_GALLON_AT_ONE_MG_L = Decimal("0.00000834")


@record
class Discharge(Request):
    sic_listed: bool | None = column(
        "The user is identified in the 1972 Standard Industrial Classification Manual",
        default=None,
        example="yes",
    )
    flow_gpd: Decimal | None = column(
        "Sanitary waste discharged",
        unit="gallons a day",
        default=None,
        aliases=["sanitary_gpd", "gpd"],
        example="60000",
    )
    bod_lb: Decimal | None = column(
        "BOD discharged, without domestic waste", unit="pounds a day", default=None
    )
    ss_lb: Decimal | None = column(
        "Suspended solids discharged, without domestic waste", unit="pounds a day", default=None
    )
    toxic: bool = column("The discharge is toxic, hazardous or a nuisance (B.4.b)", default=False)


def industrial_user(request: Discharge, rates: Rates) -> Outcome:
    schedule, flow = rates.on(request.on), request.flow_gpd
    limit, large = schedule["industrial_flow"], False
    if flow is not None:
        large = flow > limit
        yield Step(_SECTION, "The flow is {} gallons a day; the test is more than {}", flow, limit)
    for code, title, pounds in (("bod", "BOD", request.bod_lb), ("ss", "SS", request.ss_lb)):
        if pounds is None:
            continue
        strength = schedule["sanitary_strength", code]
        weight = limit * strength * _POUNDS_PER_GALLON_AT_ONE_MG_L
        large = large or pounds >= weight
        template = "{} is {} lb a day; {} gallons of sanitary waste at {} mg/l hold {} lb"
        yield Step(_SECTION, template, title, pounds, limit, strength, weight)
        description = f"Pretreatment must bring {title} below"
        yield Finding(f"{code}_limit", description, weight, "6.10 C.4.c", "lb a day")
    if request.toxic:
        yield Step("6.10 B.4.b", "A toxic or hazardous discharge is industrial at any size")
    elif request.sic_listed is False:
        yield Step(_SECTION, "A user that the Manual does not identify is not industrial by size")
    elif large and request.sic_listed is None:
        raise InputError("is needed, since it decides this case: give yes or no", "sic_listed")
    elif large:
        yield Step(_SECTION, "The user is in the Manual, and its discharge meets the test")
    else:
        yield from _untested(request)
    industrial = request.toxic or (large and bool(request.sic_listed))
    yield Finding("industrial", "Industrial user", industrial, "6.10 B.4")


def _untested(request: Discharge) -> Outcome:
    measures = {"flow_gpd": request.flow_gpd, "bod_lb": request.bod_lb, "ss_lb": request.ss_lb}
    absent = [name for name, value in measures.items() if value is None]
    if len(absent) == len(measures):
        raise InputError("is needed, or bod_lb or ss_lb, unless toxic is yes", "flow_gpd")
    if absent:
        yield Note(f"not given, so not tested: {', '.join(absent)}")
