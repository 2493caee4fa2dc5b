"""53.11 C: the strength of a commercial customer's sewage."""

from ratewell import (
    Calculation,
    Finding,
    InputError,
    Note,
    Outcome,
    Rates,
    Remark,
    Request,
    Schedule,
    Step,
    record,
)
from ratewell_otay.account import STRENGTHS, OtayAccount, business_type_column
from ratewell_otay.business_types import UNDECIDED

_SECTION = "53.11 C"
_ASSIGNED = {name: Step(_SECTION, "The assigned strength is {}", name) for name in STRENGTHS}
_DIFFERS = Note("billed at the strength given, which differs from that of the business type")


@record
class Business(Request):
    business_type: str = business_type_column(example="restaurant")


def strength_of(account: OtayAccount, schedule: Schedule) -> tuple[str, tuple[Remark, ...]]:
    """Return the strength and why. One that is given wins, since the district may reclassify."""
    given, business = account.strength, account.business_type
    if given:
        listed_types = schedule.rows("business_strength") if business else ()
        if business and business in listed_types and _listed(business, schedule) != given:
            return given, (_ASSIGNED[given], _DIFFERS)
        return given, (_ASSIGNED[given],)
    if not business:
        cause = "is needed for a commercial account: give low, medium or high, or a business_type"
        raise InputError(cause, "strength")
    listed = _listed(business, schedule)
    return listed, (Step(_SECTION, "{} is listed as {} strength", business, listed),)


def _listed(business: str, schedule: Schedule) -> str:
    types = schedule.rows("business_strength")
    if business not in types:
        if choices := UNDECIDED.get(business.lower().replace("_", " ").removesuffix("s")):
            cause = f"does not settle the strength: write {choices}"
        else:
            cause = f"is not listed in {_SECTION}: write one of {', '.join(types)}"
        cause += "; otherwise the district assigns a `strength`"
        raise InputError(cause, "business_type", business)
    strength = schedule.text("business_strength", business).strip().lower()
    if strength not in STRENGTHS:
        cause = f"has the strength {strength!r} in the rates; it must be low, medium or high"
        raise InputError(cause, "business_type", business)
    return strength


def _look_up(request: Business, rates: Rates) -> Outcome:
    schedule = rates.on(request.on)
    strength = _listed(request.business_type, schedule)
    factor = schedule["strength_factor", strength]
    yield Step(_SECTION, "{} is listed as {} strength", request.business_type, strength)
    yield Finding("strength", "Strength", strength, _SECTION)
    yield Finding("strength_factor", "Strength factor", factor, _SECTION)


STRENGTH = Calculation(
    name="strength",
    title="Strength of a type of business",
    section=_SECTION,
    record=Business,
    compute=_look_up,
)
