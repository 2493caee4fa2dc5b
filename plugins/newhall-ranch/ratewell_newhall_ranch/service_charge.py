"""Who pays (3.01), and the service charge: sewage units x the rate (3.02)."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from ratewell import InputError, Line, Note, Remark, Schedule, Step, Usage
from ratewell_newhall_ranch.account import NewhallAccount
from ratewell_newhall_ranch.consumption_factor import consumption_factors
from ratewell_newhall_ranch.parcel import Parcel
from ratewell_newhall_ranch.sewage_units import UNIT, sewage_units

_DESCRIPTIONS = {
    "residential": "Residential uses",
    "commercial": "Commercial and institutional uses",
}


def is_exempt(rows: Sequence[NewhallAccount]) -> bool:
    return all(row.exempt for row in rows)


def exemption_remarks(rows: Sequence[NewhallAccount]) -> Iterator[Remark]:
    reasons = sorted({row.exempt for row in rows if row.exempt})
    if "local_government" in reasons and rows[0].outside_district:
        cause = "is only for a parcel within the district (2.12), but outside_district is set"
        raise InputError(cause, "exempt", "local_government")
    if is_exempt(rows):
        yield Step("3.01", "Every use on the parcel is exempt: {}", reasons)
        yield Note("exempt: no service charge")
    elif reasons:
        yield Note("only some uses are exempt, so every use is billed (3.01)")


def billable_units(parcel: Parcel, schedule: Schedule) -> Usage:
    working: list[Remark] = []
    return sewage_units(parcel, consumption_factors(parcel, schedule, working), schedule, working)


def presumed_unoccupied(gpd: Decimal | None, schedule: Schedule) -> bool:
    """Return whether a whole year's average use raises the presumption of 3.06(3)(b)2."""
    return gpd is not None and gpd < schedule["unoccupied_gpd"]


def service_lines(usage: Usage, outside_district: bool, schedule: Schedule) -> list[Line]:
    name = "outside_service_rate" if outside_district else "service_rate"
    where = ", outside the district" if outside_district else ""
    section = "3.02, 3.03(2)" if outside_district else "3.02"
    return [
        Line.priced(code, _DESCRIPTIONS[code] + where, units, UNIT, schedule[name], section)
        for code, units in usage.parts.items()
    ]
