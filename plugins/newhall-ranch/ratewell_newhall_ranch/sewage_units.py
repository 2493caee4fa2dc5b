"""Billable sewage units (3.04(2) and (3)), and those of an unoccupied parcel (3.06(3)(c)2)."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ratewell import Note, Rates, Remark, Schedule, Step, Usage, settled
from ratewell_newhall_ranch.categories import APARTMENT, SINGLE_FAMILY
from ratewell_newhall_ranch.consumption_factor import Factors
from ratewell_newhall_ranch.parcel import Parcel

UNIT = "sewage units"

_MEASURES = ("flow", "cod", "ss")
_UNOCCUPIED = "3.06(3)(c)2"


def sewage_units(
    parcel: Parcel, factors: Factors, schedule: Schedule, working: list[Remark]
) -> Usage:
    """Return the parcel's units. `parts` has the residential and the commercial, if any."""
    parts = {}
    if parcel.residential:
        parts["residential"] = _summed(parcel.residential, factors.residential, schedule, working)
    if parcel.commercial:
        units = _summed(parcel.commercial, factors.commercial, schedule, working)
        least = schedule["commercial_minimum"]
        if units < least:
            template = "Commercial and institutional uses come to {}, raised to the minimum of {}"
            working.append(Step("3.04(2)", template, units, least))
        parts["commercial"] = max(units, least)
    return _usage(parts, working)


def unoccupied_units(parcel: Parcel, schedule: Schedule, working: list[Remark]) -> Usage:
    parts: dict[str, Decimal] = {}
    for name, dwellings in parcel.residential.items():
        full = dwellings * _per_unit(name, schedule, working)
        flow, own = schedule["loading", APARTMENT, "flow"], schedule["loading", name, "flow"]
        units = full * min(flow, own) / own
        template = "Unoccupied {}: {} sewage unit(s) at an apartment's flow, x {} / {} = {}"
        working.append(Step(_UNOCCUPIED, template, name, full, min(flow, own), own, units))
        parts["residential"] = parts.get("residential", 0) + units
    if parcel.commercial:
        units = parts["commercial"] = schedule["unoccupied_commercial_units"]
        template = "Unoccupied commercial and institutional uses count as {} sewage unit(s)"
        working.append(Step(_UNOCCUPIED, template, units))
    return _usage(parts, working)


def has_loadings(parcel: Parcel, day: date, rates: Rates) -> bool:
    """Return whether the day's rates give all that the 3.04(3) formula needs for the parcel."""
    names = {*parcel.residential, *parcel.commercial}
    if names == {SINGLE_FAMILY}:
        return True
    tables = [("cost_share",), *(("loading", name) for name in {*names, SINGLE_FAMILY})]
    schedule = rates.on(day)
    return all(schedule.has(*table, measure) for table in tables for measure in _MEASURES)


def _usage(parts: dict[str, Decimal], working: list[Remark]) -> Usage:
    return Usage(settled(sum(parts.values(), Decimal(0))), UNIT, tuple(working), parts)


def _summed(
    uses: Mapping[str, Decimal], factor: Decimal, schedule: Schedule, working: list[Remark]
) -> Decimal:
    total = Decimal(0)
    for name, units in uses.items():
        per_unit = _per_unit(name, schedule, working)
        own = factor * units * per_unit
        template = "{}: factor {} x {} unit(s) x {} = {} sewage unit(s)"
        working.append(Step("3.04(3)", template, name, factor, units, per_unit, own))
        total += own
    return settled(total)


def _per_unit(name: str, schedule: Schedule, working: list[Remark]) -> Decimal:
    """Return sewage units for one unit of usage, before the factor."""
    if name == SINGLE_FAMILY:
        working.append(Step("2.02", "A single-family home is one sewage unit"))
        return Decimal(1)
    terms = [
        (
            schedule["cost_share", measure],
            schedule["loading", name, measure],
            schedule["loading", SINGLE_FAMILY, measure],
        )
        for measure in _MEASURES
    ]
    per_unit = sum((share * own / home for share, own, home in terms), Decimal(0))
    flow, cod, solids = terms
    template = "One unit of {}: flow {} x {} / {} + COD {} x {} / {} + solids {} x {} / {} = {}"
    working.append(Step("3.04(3)", template, name, *flow, *cod, *solids, per_unit))
    if sum(share for share, _, _ in terms) != 1:
        working.append(Note("check the rates: the three cost shares do not add up to 1"))
    return per_unit
