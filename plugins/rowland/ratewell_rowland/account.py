"""The columns of Rowland's accounts and ledger files."""

from decimal import Decimal

from ratewell import Account, LedgerEntry, MeterSize, column, record

_UNIFORM = "Table 1 by meter size, and potable water at the zone's uniform rate"
CLASSES = {
    "single_family": "Table 1 by meter size, and potable water in tiers",
    "multi_family": _UNIFORM,
    "commercial": _UNIFORM,
    "industrial": _UNIFORM,
    "governmental": _UNIFORM,
    "institutional": _UNIFORM,
    "recycled": "Table 1 by meter size, and recycled water (Table 4)",
    "construction_potable": "Meter rental, and potable water at the zone's construction rate",
    "construction_recycled": "Meter rental, and recycled water at the construction rate",
    "fire_service": "Table 2 alone",
}


@record
class RowlandAccount(Account):
    customer_class: str = column(
        "The kind of customer",
        choices=list(CLASSES),
        synonyms={
            "sfr": "single_family",
            "single_family_residential": "single_family",
            "mfr": "multi_family",
            "multi_family_residential": "multi_family",
            "government": "governmental",
            "fire": "fire_service",
        },
    )
    meter_size: MeterSize | None = column(
        "Size of the water meter; construction and fire service need none",
        unit="inches",
        default=None,
        choices_from="service_charge",
        other_values=True,
        example="5/8",
    )
    zone: int | None = column(
        "Pressure zone; needed for potable water",
        default=None,
        choices=["1", "2", "3", "4", "5", "6"],
        aliases=["pressure_zone"],
        example="1",
    )
    usage_hcf: Decimal | None = column(
        "Water used in the period", unit="HCF", default=None, maximum=10**7, use=True, example="12"
    )
    drought_level: int = column(
        "The shortage level that the board has declared; 0 for none",
        default=0,
        choices=["0", "1", "2", "3", "4", "5", "6"],
        aliases=["drought_stage"],
    )
    fire_meter_size: MeterSize | None = column(
        "Size of a private fire service's meter",
        unit="inches",
        default=None,
        choices_from="fire_service",
    )
    months: Decimal | None = column(
        "Months to bill, in place of the number that the dates give",
        default=None,
        minimum=Decimal("0.01"),
        maximum=36,
    )


@record
class RowlandLedgerEntry(LedgerEntry):
    months: int = column(
        "Months on the bill: 2 gives the longer time to pay", default=1, minimum=1, maximum=36
    )
