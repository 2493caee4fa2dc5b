"""53.08: equivalent dwelling units."""

import math
from collections.abc import Generator
from decimal import Decimal

from ratewell import Calculation, Finding, InputError, Note, Outcome, Rates, Schedule, Step, settled
from ratewell_otay.premises import MEASURES, Premises, Use

_ALL_MEASURES = tuple(dict.fromkeys(name for names in MEASURES.values() for name in names))
_BY_MANAGER = "the General Manager sets its EDUs (53.08 C): give them as `edus`"
_Counted = tuple[Decimal, Step]


def count_edus(
    premises: Premises, schedule: Schedule
) -> Generator[Step | Note | Finding, None, Decimal]:
    """Yield the working and the finding, and return the EDUs. They are not rounded."""
    described = premises.use or premises.edus or _given(premises)
    if premises.uses and described:
        raise InputError("give the uses in this table or on their own, not both", "uses")
    total = Decimal(0)
    for number, use in enumerate(premises.uses or (premises,), 1):
        try:
            edus, step = _edus_of(use, schedule)
        except InputError as error:
            if premises.uses:
                raise InputError(f"use {number}: {error}", "uses") from None
            raise
        yield step
        if use.edus and (_given(use) or use.use not in (None, "other")):
            yield Note("the EDUs given replace those that 53.08 lists for the use")
        total += edus
    total = settled(total)
    yield Finding("edus", "Equivalent dwelling units", total, "53.08", "EDUs")
    return total


def _edus_of(use: Use, schedule: Schedule) -> _Counted:
    if use.edus:
        return use.edus, Step("53.08", "{} EDUs, as given", use.edus)
    if use.use is None:
        raise InputError(f"is needed, or `edus`: give one of {', '.join(MEASURES)}", "use")
    if use.use == "other":
        raise InputError(f"is not in the tables of 53.08, so {_BY_MANAGER}", "use")
    for name in _given(use):
        if name not in MEASURES[use.use]:
            measures = " and ".join(MEASURES[use.use]) or "no measure"
            raise InputError(f"does not apply: {use.use} takes {measures}", name)
    return _RULES[use.use](use, schedule)


def _given(use: Use) -> list[str]:
    return [name for name in _ALL_MEASURES if getattr(use, name)]


def _needed(use: Use, name: str) -> Decimal:
    if not (value := getattr(use, name)):
        raise InputError(f"is needed for {use.use}, and must be above 0", name, value)
    return Decimal(value)


def _at_a_rate(use: Use, count: Decimal, noun: str, rate: Decimal, section: str) -> _Counted:
    edus = count * rate
    return edus, Step(section, "{}: {} {} x {} = {} EDU(s)", use.use, count, noun, rate, edus)


def _dwellings(use: Use, schedule: Schedule) -> _Counted:
    alone = use.use in ("single_family", "secondary_unit") and use.dwelling_units is None
    homes = Decimal(1) if alone else _needed(use, "dwelling_units")
    return _at_a_rate(use, homes, "dwelling unit(s)", schedule["edus", "dwelling"], "53.08 A")


def _food_service(use: Use, schedule: Schedule) -> _Counted:
    edus = schedule["edus", "food_service"]
    template = "{}: {} EDUs; seats add EDUs only where utensils are reusable"
    return edus, Step("53.08 B.1", template, use.use, edus)


def _restaurant(use: Use, schedule: Schedule) -> _Counted:
    if use.seats is None:
        raise InputError("is needed for restaurant", "seats")
    first, block = (schedule["edu_measure", name] for name in ("first_seats", "further_seats"))
    base, rate = schedule["edus", "food_service"], schedule["edus", "further_seats"]
    blocks = math.ceil(settled(max(Decimal(0), use.seats - first) / block))
    edus = base + blocks * rate
    template = "{} seats: {} for the first {}, + {} x {} for each further {} or part = {} EDU(s)"
    return edus, Step("53.08 B.1", template, use.seats, base, first, blocks, rate, block, edus)


def _hotel(use: Use, schedule: Schedule) -> _Counted:
    plain, kitchens = use.rooms_without_kitchen or 0, use.rooms_with_kitchen or 0
    if not plain and not kitchens:
        raise InputError("is needed for hotel, or rooms_with_kitchen", "rooms_without_kitchen")
    low, high = schedule["edus", "room_without_kitchen"], schedule["edus", "room_with_kitchen"]
    edus = plain * low + kitchens * high
    template = "hotel: {} room(s) without a kitchen x {} + {} with one x {} = {} EDU(s)"
    return edus, Step("53.08 B.2", template, plain, low, kitchens, high, edus)


def _floor_area(use: Use, schedule: Schedule) -> _Counted:
    area, first = _needed(use, "square_feet"), schedule["edu_measure", "first_square_feet"]
    block = schedule["edu_measure", "further_square_feet"]
    base, rate = schedule["edus", "first_floor_area"], schedule["edus", "further_floor_area"]
    blocks, part = settled(max(Decimal(0), area - first) / block), "prorated"
    if use.use == "commercial":
        blocks, part = Decimal(math.ceil(blocks)), "rounded up"
    edus = base + blocks * rate
    template = "{} sq ft: {} for the first {}, + {} x {} for each further {} ({}) = {} EDU(s)"
    return edus, Step("53.08 B.3", template, area, base, first, blocks, rate, block, part, edus)


def _laundry(use: Use, schedule: Schedule) -> _Counted:
    return _at_a_rate(
        use, _needed(use, "washers"), "washer(s)", schedule["edus", "washer"], "53.08 B.3"
    )


def _skilled_nursing(use: Use, schedule: Schedule) -> _Counted:
    rate = schedule["edus", "skilled_nursing_bed"]
    return _at_a_rate(use, _needed(use, "beds"), "bed(s)", rate, "53.08 B.4")


def _care_facility(use: Use, schedule: Schedule) -> _Counted:
    beds, least = _needed(use, "beds"), schedule["edu_measure", "care_facility_least_beds"]
    if beds < least:
        cause = f"is under {least}: unless this is a community_care_home, {_BY_MANAGER}"
        raise InputError(cause, "beds", beds)
    return _at_a_rate(use, beds, "bed(s)", schedule["edus", "community_care_bed"], "53.08 B.4")


def _care_home(use: Use, schedule: Schedule) -> _Counted:
    residents, most = _needed(use, "residents"), schedule["edu_measure", "care_home_most_residents"]
    if residents > most:
        cause = f"is over {most}: unless this is a community_care_facility, {_BY_MANAGER}"
        raise InputError(cause, "residents", residents)
    edus = schedule["edus", "community_care_home"]
    template = "A care home with {} resident(s), no more than {}, is {} EDU"
    return edus, Step("53.08 B.4", template, residents, most, edus)


_RULES = {
    "single_family": _dwellings,
    "secondary_unit": _dwellings,
    "multi_family": _dwellings,
    "mobile_home_park": _dwellings,
    "take_out": _food_service,
    "food_shop": _food_service,
    "restaurant_disposable": _food_service,
    "restaurant": _restaurant,
    "hotel": _hotel,
    "commercial": _floor_area,
    "unknown_occupancy": _floor_area,
    "self_service_laundry": _laundry,
    "skilled_nursing": _skilled_nursing,
    "community_care_facility": _care_facility,
    "community_care_home": _care_home,
}


def _compute(premises: Premises, rates: Rates) -> Outcome:
    yield from count_edus(premises, rates.on(premises.on))


EDUS = Calculation(
    name="edus",
    title="Equivalent dwelling units of premises",
    section="53.08",
    record=Premises,
    compute=_compute,
)
