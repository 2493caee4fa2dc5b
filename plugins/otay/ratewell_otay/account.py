"""The columns of Otay's accounts file, and which of them each class uses."""

from datetime import date
from decimal import Decimal
from typing import Any

from ratewell import (
    Account,
    Classification,
    MeterSize,
    Note,
    Rates,
    Remark,
    Schedule,
    Step,
    column,
    record,
)
from ratewell_otay.business_types import SYNONYMS

CLASSES = {
    "residential": "A household with its own meter: a system fee, and its capped winter average",
    "multi_residential": "Homes on a master meter: a system fee by meter, and their winter average",
    "commercial": "A system fee by meter, and the annual average at the fee for its strength",
    "industrial": "The charge that the Board sets, case by case",
}
STRENGTHS = ("low", "medium", "high")
_SECTIONS = {
    "residential": "53.10 A",
    "multi_residential": "53.10 B",
    "commercial": "53.11 A",
    "industrial": "53.11 B",
}
_COMMERCIAL_ONLY = ("strength", "business_type", "assumed_usage_hcf")
_UNUSED = {
    "residential": (*_COMMERCIAL_ONLY, "board_charge"),
    "multi_residential": (*_COMMERCIAL_ONLY, "board_charge"),
    "commercial": ("unmetered", "board_charge"),
    "industrial": _COMMERCIAL_ONLY,
}
_STEPS = {name: Step(_SECTIONS[name], "{}: {}", name, pays) for name, pays in CLASSES.items()}
_SEVERAL_HOMES = Note("billed as one household; homes on a master meter are multi_residential")


def business_type_column(**details: Any) -> Any:
    return column(
        "What a commercial customer does; it gives the strength (53.11 C)",
        choices_from="business_strength",
        other_values=True,
        synonyms=SYNONYMS,
        aliases=["business", "type_of_business"],
        **details,
    )


@record
class OtayAccount(Account):
    customer_class: str = column(
        "The kind of customer",
        choices=list(CLASSES),
        synonyms={
            **dict.fromkeys(("sfr", "single_family", "single_family_residential"), "residential"),
            **dict.fromkeys(
                ("mfr", "multi_family", "multi_family_residential"), "multi_residential"
            ),
        },
        example="residential",
    )
    meter_size: MeterSize | None = column(
        "Size of the water meter; needed for multi-residential and commercial accounts",
        unit="inches",
        default=None,
        choices_from="system_fee",
        other_values=True,
        example="3/4",
    )
    strength: str | None = column(
        "The strength that the district has assigned to a commercial account",
        default=None,
        choices=STRENGTHS,
        synonyms={"med": "medium", **{f"{strength}_strength": strength for strength in STRENGTHS}},
        aliases=["sewer_strength", "strength_category", "strength_class"],
    )
    business_type: str | None = business_type_column(default=None)
    dwelling_units: int | None = column(
        "Homes on a master meter; needed when it has no winter history",
        default=None,
        maximum=100_000,
    )
    unmetered: bool = column(
        "The home uses well water or other unmetered water", default=False, aliases=["well_water"]
    )
    assumed_usage_hcf: Decimal | None = column(
        "Staff's figure for a commercial account's monthly use, before the discount; "
        "used until it has a full calendar year of readings",
        unit="HCF",
        default=None,
        maximum=10**7,
        use=True,
        aliases=["assumed_usage", "assumed_use"],
    )
    board_charge: Decimal | None = column(
        "The monthly charge that the Board has set for an industrial account",
        unit="$",
        adds=False,
        default=None,
        aliases=["industrial_charge", "board_set_charge"],
    )
    russell_square: bool = column(
        "Served through the Russell Square pump station", default=False, aliases=["russell_sq"]
    )
    bill_date: date | None = column(
        "The day of billing, which picks the rates and the year of history; default: period_end",
        default=None,
        read_day=True,
        aliases=["billing_date", "date_billed", "statement_date"],
    )
    months: Decimal | None = column(
        "Months to bill, in place of the number that the dates give",
        default=None,
        minimum=Decimal("0.01"),
        maximum=36,
    )

    @property
    def billed_on(self) -> date:
        return self.bill_date or self.period_end


def schedule_of(account: OtayAccount, rates: Rates) -> Schedule:
    """Return the figures of the bill date. A period is never split."""
    return rates.on(account.billed_on, column="bill_date" if account.bill_date else "period_end")


def classification_of(account: OtayAccount) -> Classification:
    name, homes = account.customer_class, account.dwelling_units
    working: list[Remark] = [_STEPS[name]]
    for unused in _UNUSED[name]:
        if getattr(account, unused):
            working.append(Note(f"{unused} is not used for {name} accounts"))
    if name == "residential":
        if homes and homes > 1:
            working.append(_SEVERAL_HOMES)
        return Classification(name, working, 1)
    return Classification(name, working, homes if name == "multi_residential" else None)
