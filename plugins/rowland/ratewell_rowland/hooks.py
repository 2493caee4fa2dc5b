"""Rowland's hooks."""

from decimal import Decimal
from pathlib import Path

from ratewell import (
    Assessment,
    Charges,
    Classification,
    Debt,
    Decision,
    District,
    InputError,
    Note,
    Period,
    Rates,
    Remark,
    Step,
    Usage,
    hookimpl,
    no_refund_rule,
)
from ratewell_rowland.account import CLASSES, RowlandAccount, RowlandLedgerEntry
from ratewell_rowland.charges import (
    construction_water,
    fire_service_charge,
    meter_rental,
    parts_of,
    potable_water,
    recycled_water,
    service_charge,
)
from ratewell_rowland.fees import FEES
from ratewell_rowland.late_fee import late_fee

ORDINANCE = "Ordinance 0-11-2021"
_WITHOUT_ZONE = ("recycled", "construction_recycled", "fire_service")
_NOT_POTABLE_SERVICE = (*_WITHOUT_ZONE, "construction_potable")
_NO_USE = Decimal(0)
_CLASSIFICATIONS = {
    name: Classification(
        name,
        (Step("Exhibit B" if "construction" in name else "Exhibit A", "{}: {}", name, pays),),
        homes=1 if name == "single_family" else None,
    )
    for name, pays in CLASSES.items()
}


@hookimpl
def declare_district() -> District:
    return District(
        name="rowland",
        title="Rowland Water District",
        ordinance=ORDINANCE,
        record=RowlandAccount,
        ledger_record=RowlandLedgerEntry,
        classes=CLASSES,
        rates=Path(__file__).with_name("rates.toml"),
        cases=Path(__file__).with_name("cases.toml"),
        example=Path(__file__).parents[1] / "examples/accounts.csv",
        fees=FEES,
        linear_in_use=True,
    )


@hookimpl
def classify(account: RowlandAccount) -> Classification:
    name = account.customer_class
    if account.zone is None and name not in _WITHOUT_ZONE:
        raise InputError(f"is needed for {name}: give 1 to 6", "zone")
    if name not in _NOT_POTABLE_SERVICE:
        return _CLASSIFICATIONS[name]
    working = list(_CLASSIFICATIONS[name].working)
    if account.drought_level:
        working.append(Step("Exhibit A, Table 5", "Drought rates do not apply to this class"))
    if account.meter_size and name.startswith("construction"):
        working.append(Step("Exhibit B", "The rental is the same for every size of meter"))
    if name == "fire_service" and account.meter_size and account.fire_meter_size:
        working.append(Note("fire_service pays Table 2 alone: meter_size is not charged"))
    return Classification(name, working)


@hookimpl
def measure_usage(account: RowlandAccount) -> Usage:
    days, months, hcf = account.period.days, account.months, account.usage_hcf
    working: list[Remark]
    if months is None:
        months = Decimal(account.period.months)
        working = [Step("Exhibit A", "{} days count as {} month(s)", days, months)]
    else:
        working = [Step("Exhibit A", "{} days are billed as {} month(s), as given", days, months)]
    if account.customer_class == "fire_service":
        if hcf:
            working.append(Note("use on a fire service is not charged: Table 2 alone applies"))
        return Usage(None, "", working, {"months": months})
    if hcf is None:
        raise InputError("is needed: give the water used, or 0", "usage_hcf")
    working.append(Step("Exhibit A", "Metered use is {} HCF", hcf))
    return Usage(hcf, "HCF", working, {"months": months})


@hookimpl
def compute_base_charge(account: RowlandAccount, usage: Usage, rates: Rates) -> Charges:
    kind = account.customer_class
    parts = parts_of(account, usage.parts["months"], usage.quantity or _NO_USE, rates)
    for part in parts:
        if len(parts) > 1:
            template = "The period is split by days{}: {} month(s) and {} HCF"
            yield Step("Section 2", template, part.label, part.months, part.hcf)
        if kind == "fire_service":
            given_as_meter = account.meter_size and not account.fire_meter_size
            column = "meter_size" if given_as_meter else "fire_meter_size"
            yield fire_service_charge(account.fire_meter_size or account.meter_size, column, part)
        elif kind.startswith("construction"):
            yield meter_rental(part)
            yield construction_water(account, part)
        elif kind == "recycled":
            yield service_charge(account.meter_size, part)
            yield recycled_water(part)
        else:
            yield service_charge(account.meter_size, part)
            yield from potable_water(account, part)


@hookimpl
def apply_adjustments(account: RowlandAccount, usage: Usage, rates: Rates) -> Charges:
    """Add Table 2 to any other class that has a private fire service."""
    size = account.fire_meter_size
    if size is None or account.customer_class == "fire_service":
        return ()
    parts = parts_of(account, usage.parts["months"], _NO_USE, rates)
    return [fire_service_charge(size, "fire_meter_size", part) for part in parts]


@hookimpl
def standard_period(period: Period, rates: Rates) -> Period:
    """Return a period of as many months: in one schedule and year, nothing else counts."""
    return rates.standard_period(period, also_at=[Period.calendar_year_of(period.end).start])


@hookimpl
def assess_penalty(debt: Debt[RowlandLedgerEntry], rates: Rates) -> Assessment:
    return late_fee(debt, rates)


@hookimpl
def refund_policy() -> Decision:
    return no_refund_rule(ORDINANCE)
