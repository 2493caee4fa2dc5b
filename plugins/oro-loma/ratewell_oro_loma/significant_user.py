"""Section 3 I, L and W: whether a user is significant, intermediate or minor."""

from decimal import Decimal

from ratewell import (
    Calculation,
    Finding,
    InputError,
    Note,
    Outcome,
    Rates,
    Request,
    Step,
    column,
    record,
)

_SECTION = "Section 3 W"
_GPD = "gallons a day"


@record
class Discharge(Request):
    process_gpd: Decimal | None = column(
        "Process wastewater on an average work day", unit=_GPD, default=None, example="25000"
    )
    flow_gpd: Decimal | None = column(
        "The user's whole flow; if empty, its process wastewater", unit=_GPD, default=None
    )
    plant_flow_gpd: Decimal | None = column(
        "The flow in the treatment plant", unit=_GPD, default=None, minimum=1
    )
    categorical: bool = column("Categorical pretreatment standards apply to it", default=False)
    toxic: bool = column("Its wastes hold toxic pollutants in toxic amounts", default=False)
    significant_impact: bool = column("The district found a significant impact", default=False)
    industrial: bool = column("It is an industrial user; no other is significant", default=True)
    sampled_for_charges: bool = column(
        "It must be sampled or monitored to calculate its charges", default=False
    )


def significant_user(user: Discharge, rates: Rates) -> Outcome:
    schedule = rates.on(user.on)
    process, plant = user.process_gpd, user.plant_flow_gpd
    flow = process if user.flow_gpd is None else user.flow_gpd
    met = [user.categorical, user.toxic, user.significant_impact]
    if user.industrial and flow is None and not any(met):
        raise InputError("is needed: give the process wastewater, or 0", "process_gpd")
    untested = []
    if process is None:
        untested.append("the process wastewater was not tested: give process_gpd")
    else:
        limit = schedule["significant_user", "process_gpd"]
        is_large = process >= limit
        met.append(is_large)
        template = "(1) {} gallons of process wastewater a work day is {} or more: {}"
        yield Step(_SECTION, template, process, limit, is_large)
    if flow is None or plant is None:
        untested.append("the share of the plant's flow was not tested: give plant_flow_gpd")
    else:
        percent = schedule["significant_user", "plant_percent"]
        is_large_share = flow * 100 > plant * percent
        met.append(is_large_share)
        template = "(2) {} gallons a day is more than {}% of the plant's {}: {}"
        yield Step(_SECTION, template, flow, percent, plant, is_large_share)
    yield Step(_SECTION, "(3) A categorical industry: {}", user.categorical)
    yield Step(_SECTION, "(4) Toxic pollutants in toxic amounts: {}", user.toxic)
    yield Step(_SECTION, "(4) Found to have a significant impact: {}", user.significant_impact)
    significant = user.industrial and any(met)
    if not user.industrial:
        yield Note("only an industrial user can be significant")
    elif not significant:
        yield from map(Note, untested)
    yield Finding("significant", "A significant industrial user", significant, _SECTION)
    yield from _classes(user, significant)


def _classes(user: Discharge, significant: bool) -> Outcome:
    if significant:
        kind = "categorical" if user.categorical else "non_categorical"
        section = "Section 3 X" if user.categorical else "Section 3 Y"
    else:
        kind = "intermediate" if user.sampled_for_charges else "minor"
        section = "Section 3 I" if user.sampled_for_charges else "Section 3 L"
        yield Step(section, "Sampled to calculate its charges: {}", user.sampled_for_charges)
    yield Finding("user_class", "Class for permit and monitoring fees", kind, section)


SIGNIFICANT_USER = Calculation(
    name="significant-user",
    title="Whether a user is significant, intermediate or minor",
    section="Section 3 I, L and W",
    record=Discharge,
    compute=significant_user,
)
