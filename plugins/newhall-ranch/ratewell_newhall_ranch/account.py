"""The columns of the accounts and claims files, and of a parcel in a calculation."""

from datetime import date
from decimal import Decimal
from typing import Any, Literal, TypeAlias

from ratewell import Account, Claim, column, record
from ratewell_newhall_ranch.categories import SYNONYMS

Ground: TypeAlias = Literal[
    "category", "units", "clerical", "not_connected", "low_water", "unoccupied"
]
REBATE_GROUNDS = ("low_water", "unoccupied")
MOST_GPD = 10**8


def _category(help: str, **details: Any) -> Any:
    return column(help, choices_from="loading", synonyms=SYNONYMS, **details)


def _units(example: str) -> Any:
    return column(
        "Dwellings, spaces, rooms, or thousands of sq ft (2.5 is 2,500); empty is 1 for a home",
        default=None,
        minimum=Decimal("0.001"),
        maximum=10**6,
        aliases=["units_of_usage"],
        example=example,
    )


@record
class NewhallAccount(Account):
    customer_class: str = _category("The user category", example="single_family")
    units: Decimal | None = _units("1")
    exempt: Literal["industrial_surcharge", "local_government", "contract"] | None = column(
        "Why this use is exempt; one use with no exemption makes the whole parcel chargeable",
        default=None,
        aliases=["exemption"],
    )
    water_gpd: Decimal | None = column(
        "The parcel's average daily water use, only where a reduced charge was approved",
        unit="gpd",
        default=None,
        maximum=MOST_GPD,
        use=True,
        shared=True,
    )
    residential_water_gpd: Decimal | None = column(
        "Use on a mixed parcel's separate residential meters; water_gpd is then the rest",
        unit="gpd",
        default=None,
        maximum=MOST_GPD,
        shared=True,
    )
    outside_district: bool | None = column(
        "The parcel is not within the district, and pays the outside rate",
        default=None,
        shared=True,
    )
    direct_bill: bool | None = column(
        "The district bills the parcel itself, so it stays off the tax roll",
        default=None,
        shared=True,
    )


@record
class Use:
    """One use of a parcel, as a row of a calculation's table."""

    customer_class: str = _category("The user category", example="restaurant")
    units: Decimal | None = _units("2")


@record
class ParcelRequest:
    """A parcel in a calculation: one use by its category, or several as a table."""

    customer_class: str | None = _category(
        "The user category, for a parcel with one use", default=None, example="restaurant"
    )
    units: Decimal | None = _units("2")
    uses: tuple[Use, ...] = column("A row for each use, for a parcel with several", default=())
    water_gpd: Decimal | None = column(
        "Average daily water use", unit="gpd", default=None, maximum=MOST_GPD, example="1200"
    )
    residential_water_gpd: Decimal | None = column(
        "Use on a mixed parcel's separate residential meters; water_gpd is then the rest",
        unit="gpd",
        default=None,
        maximum=MOST_GPD,
    )
    outside_district: bool = column("The parcel is not within the district", default=False)


@record
class ParcelYear(ParcelRequest):
    """A parcel in one fiscal year. The reader takes `fiscal_year` for the two dates."""

    period_start: date = column("July 1 of the fiscal year", example="2021-07-01")
    period_end: date = column("June 30 of the fiscal year", example="2022-06-30")


@record
class NewhallClaim(Claim):
    ground: Ground = column(
        "Why money is claimed; low_water and unoccupied are rebates", shared=True, example="units"
    )
    outstanding: Decimal | None = column(
        "Delinquencies, penalties and interest to take from this payment; give each sum once",
        unit="$",
        default=None,
        aliases=["delinquencies", "outstanding_delinquencies", "delinquent_amount"],
    )
    had_reduced_charge: bool | None = column(
        "The parcel had a reduced charge in the year of the rebate", default=None, shared=True
    )
    access_refused: bool | None = column(
        "The owner has not let the district inspect the parcel", default=None, shared=True
    )
