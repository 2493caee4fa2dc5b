"""The columns of Division VI's accounts file, and those that it adds to a ledger."""

import datetime
from decimal import Decimal
from typing import Any

from ratewell import Account, InputError, LedgerEntry, column, record
from ratewell_division_vi.annual_bill import is_dated_july_first

CLASSES = {
    "domestic": "Homes, condominiums and other dwellings: the flat rate x the unit value",
    "commercial": "Businesses, hotels, laundries, public buildings, warehouses and semi-public "
    "pools: the commercial rate for each unit, and the quantity rate",
    "industrial": "Users that meet 6.10 B.4: as commercial, and any strength surcharge",
}
_RESIDENTIAL = ("residential", "single_family", "multi_family", "condominium")
_BUSINESSES = ("hotel", "motel", "laundry", "laundromat", "service_station", "public_building")
_SYNONYMS = dict.fromkeys(_RESIDENTIAL, "domestic") | dict.fromkeys(_BUSINESSES, "commercial")
# No service is free of charge (6.10 E.2).
LEAST_UNIT_VALUE = Decimal("0.01")
MOST_UNITS = 100_000


def class_column(**details: Any) -> Any:
    return column("The kind of user", choices=list(CLASSES), synonyms=_SYNONYMS, **details)


@record
class DivisionAccount(Account):
    customer_class: str = class_column()
    unit_value: Decimal | None = column(
        "The assigned unit value, or the commercial units; if empty, dwelling_units, or else 1",
        unit="units",
        default=None,
        minimum=LEAST_UNIT_VALUE,
        maximum=MOST_UNITS,
        aliases=["commercial_units"],
        example="1",
    )
    dwelling_units: int | None = column(
        "Dwellings on the premises, used where unit_value is empty",
        default=None,
        maximum=MOST_UNITS,
    )
    usage_hcf: Decimal | None = column(
        "Water used in the period; needed for commercial and industrial users",
        unit="HCF",
        default=None,
        maximum=10**7,
        use=True,
        example="120",
    )
    meter_failed: bool = column(
        "The meter did not register or could not be read: bill on the year before", default=False
    )
    manager_charge: Decimal | None = column(
        "The Manager's total service charge, for a failed meter with no record of use",
        unit="$",
        default=None,
        minimum=Decimal("0.01"),
    )
    surcharge: Decimal | None = column(
        "An industrial user's strength surcharge for this bill, already prorated",
        unit="$",
        default=None,
    )


@record
class DivisionLedgerEntry(LedgerEntry):
    annual: bool | None = column(
        "This is the annual bill, which can earn the discount; if empty, yes for a bill of July 1",
        default=None,
    )
    plan_instalments: int | None = column(
        "The number of instalments, for a bill on a payment plan",
        default=None,
        minimum=1,
        maximum=12,
        aliases=["plan_installments"],
    )
    plan_months_apart: int | None = column(
        "Months between a plan's instalments; if empty, 1", default=None, minimum=1, maximum=12
    )
    plan_first_due: datetime.date | None = column(
        "When a plan's first instalment is due; if empty, at the end of its first period",
        default=None,
    )

    def __attrs_post_init__(self) -> None:
        if self.plan_instalments is None and (self.plan_months_apart or self.plan_first_due):
            raise InputError("is needed for a bill on a payment plan", "plan_instalments")
        if self.plan_instalments and self.kind != "bill":
            cause = f"belongs on the row of the bill, not of a {self.kind}"
            raise InputError(cause, "plan_instalments", self.plan_instalments)
        if self.plan_instalments and self.due_date:
            cause = "cannot go with a payment plan, which has its own dates: use plan_first_due"
            raise InputError(cause, "due_date", self.due_date)

    @property
    def is_annual(self) -> bool:
        return is_dated_july_first(self.date) if self.annual is None else self.annual
