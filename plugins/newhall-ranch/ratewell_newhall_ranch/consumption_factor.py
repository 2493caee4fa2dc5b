"""The water consumption factor, or WCF (3.04(4)(a))."""

from collections.abc import Mapping
from decimal import Decimal

import attrs

from ratewell import Note, Remark, Schedule, Step
from ratewell_newhall_ranch.categories import APARTMENT, CONDOMINIUM, SINGLE_FAMILY
from ratewell_newhall_ranch.parcel import Parcel

_FULL = Decimal(1)
_HOMES = "3.04(4)(a)1"
_COMMERCIAL = "3.04(4)(a)2"
# The categories whose flow a home may be charged by, the smallest first.
_STEPS_DOWN = {SINGLE_FAMILY: (APARTMENT, CONDOMINIUM), CONDOMINIUM: (APARTMENT,)}


@attrs.frozen
class Factors:
    residential: Decimal = _FULL
    commercial: Decimal = _FULL

    @property
    def reduced(self) -> bool:
        return min(self.residential, self.commercial) < _FULL


def consumption_factors(parcel: Parcel, schedule: Schedule, working: list[Remark]) -> Factors:
    water, at_homes = parcel.water_gpd, parcel.residential_water_gpd
    if at_homes is not None and not parcel.mixed:
        working.append(Note("residential_water_gpd is not used: it is for mixed parcels"))
    elif at_homes is not None and water is None:
        template = "Separate meters: {} gpd is residential, and the commercial factor stays 1"
        working.append(Step("3.04(4)(a)3A", template, at_homes))
        return Factors(residential=_residential(parcel.residential, at_homes, schedule, working))
    if water is None:
        working.append(Step("3.04(4)", "With no reduced charge, the water consumption factor is 1"))
        return Factors()
    if not parcel.commercial:
        return Factors(residential=_residential(parcel.residential, water, schedule, working))
    if not parcel.residential:
        return Factors(commercial=_commercial(parcel.commercial, water, schedule, working))
    if at_homes is not None:
        template = "Separate meters: {} gpd is residential and {} gpd is commercial"
        working.append(Step("3.04(4)(a)3A", template, at_homes, water))
        return Factors(
            _residential(parcel.residential, at_homes, schedule, working),
            _commercial(parcel.commercial, water, schedule, working),
        )
    home_flow = _estimated_flow(parcel.residential, schedule)
    rest = max(Decimal(0), water - home_flow)
    template = (
        "Shared meter: the residential factor is 1, and {} gpd less the residential estimated "
        "flow of {} gpd leaves {} gpd as commercial"
    )
    working.append(Step("3.04(4)(a)3B", template, water, home_flow, rest))
    return Factors(commercial=_commercial(parcel.commercial, rest, schedule, working))


def _estimated_flow(uses: Mapping[str, Decimal], schedule: Schedule) -> Decimal:
    """Return the estimated flow, in gallons a day (2.08)."""
    flows = (units * schedule["loading", name, "flow"] for name, units in uses.items())
    return sum(flows, Decimal(0))


def _residential(
    uses: Mapping[str, Decimal], water: Decimal, schedule: Schedule, working: list[Remark]
) -> Decimal:
    (name, dwellings), *others = uses.items()
    if others or name not in _STEPS_DOWN:
        working.append(
            Note("no residential reduction: it is for single-family homes or condominiums alone")
        )
        return _FULL
    own = schedule["loading", name, "flow"]
    for smaller in _STEPS_DOWN[name]:
        flow = schedule["loading", smaller, "flow"]
        limit = flow * dwellings
        if water <= limit:
            factor = min(_FULL, flow / own)
            template = "{} gpd is at most the {} flow of {} gpd: the factor is {} / {} = {}"
            working.append(Step(_HOMES, template, water, smaller, limit, flow, own, factor))
            return factor
    template = "{} gpd is above the {} flow of {} gpd: the factor is 1"
    working.append(Step(_HOMES, template, water, smaller, limit))
    return _FULL


def _commercial(
    uses: Mapping[str, Decimal], water: Decimal, schedule: Schedule, working: list[Remark]
) -> Decimal:
    flow = _estimated_flow(uses, schedule)
    starts = {
        band: schedule["factor_band", band, "from_percent"] for band in schedule.rows("factor_band")
    }
    bands = sorted(starts, key=starts.__getitem__, reverse=True)
    band = next((band for band in bands if water * 100 >= starts[band] * flow), bands[-1])
    factor = schedule["factor_band", band, "factor"]
    template = (
        "{} gpd is {}% of the estimated flow of {} gpd, in the band from {}%: the factor is {}"
    )
    working.append(
        Step(_COMMERCIAL, template, water, water * 100 / flow, flow, starts[band], factor)
    )
    return factor
