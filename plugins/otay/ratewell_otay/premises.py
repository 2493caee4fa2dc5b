"""How an applicant describes premises, so that their EDUs can be counted (53.08)."""

from datetime import date
from decimal import Decimal
from typing import Any

from ratewell import column, record

MEASURES = {
    "single_family": ("dwelling_units",),
    "secondary_unit": ("dwelling_units",),
    "multi_family": ("dwelling_units",),
    "mobile_home_park": ("dwelling_units",),
    "take_out": (),
    "food_shop": (),
    "restaurant_disposable": ("seats",),
    "restaurant": ("seats",),
    "hotel": ("rooms_without_kitchen", "rooms_with_kitchen"),
    "commercial": ("square_feet",),
    "unknown_occupancy": ("square_feet",),
    "self_service_laundry": ("washers",),
    "skilled_nursing": ("beds",),
    "community_care_facility": ("beds",),
    "community_care_home": ("residents",),
    "other": (),
}
"""Each use, and the columns that measure it."""

_SPELLINGS = {
    "single_family": "sfr house single_family_residence manufactured_home mobile_home",
    "secondary_unit": "secondary_structure adu granny_flat",
    "multi_family": "multi_residential apartment apartments condominium condo duplex townhome",
    "mobile_home_park": "trailer_park",
    "take_out": "take_out_restaurant",
    "food_shop": "ice_cream_shop yogurt_shop bakery",
    "restaurant_disposable": "fast_food",
    "hotel": "motel",
    "commercial": "office store retail professional industrial warehouse",
    "unknown_occupancy": "unknown shopping_center industrial_park professional_office_building",
    "self_service_laundry": "laundromat coin_laundry",
    "skilled_nursing": "convalescent_home convalescent_hospital psychological_hospital",
    "other": """bottling_works supermarket market deli convenience_store hospital
        commercial_laundry service_station mortuary day_care day_care_center bar pool_hall""",
}


def _count(help: str, *aliases: str) -> Any:
    return column(help, default=None, maximum=100_000, aliases=aliases)


@record
class Use:
    use: str | None = column(
        "What the premises are used for",
        default=None,
        choices=list(MEASURES),
        synonyms={word: use for use, words in _SPELLINGS.items() for word in words.split()},
        aliases=["facility", "facility_type", "establishment"],
        example="single_family",
    )
    dwelling_units: int | None = _count(
        "Homes, or spaces in a park; 1 if left out for a house or secondary unit", "units", "spaces"
    )
    seats: int | None = _count("A restaurant's seats")
    rooms_without_kitchen: int | None = _count("A hotel's living units with no kitchen")
    rooms_with_kitchen: int | None = _count("A hotel's living units with a kitchen")
    square_feet: Decimal | None = column(
        "Gross floor area",
        unit="sq ft",
        default=None,
        maximum=10**8,
        aliases=["floor_area", "sq_ft", "floor_area_sq_ft"],
    )
    washers: int | None = _count("A self-service laundry's washers")
    beds: int | None = _count("A care facility's licensed beds")
    residents: int | None = _count("A care home's residents, resident staff included")
    edus: Decimal | None = column(
        "The EDUs, if already known or set by the General Manager (53.08 C)",
        unit="EDUs",
        default=None,
        minimum=Decimal("0.01"),
        maximum=10**6,
        aliases=["edu"],
    )


@record
class Premises(Use):
    uses: tuple[Use, ...] = column(
        "For premises with several uses: a row for each, with the columns above", default=()
    )
    on: date = column(
        "The day of payment, whose rates apply", today=True, aliases=["date", "payment_date"]
    )
