"""Division VI's hooks."""

from pathlib import Path

from ratewell import (
    Assessment,
    Charges,
    Classification,
    Debt,
    Decision,
    District,
    Line,
    Note,
    Rates,
    Reading,
    Step,
    Usage,
    hookimpl,
)
from ratewell_division_vi.account import CLASSES, DivisionAccount, DivisionLedgerEntry
from ratewell_division_vi.catalogue import CALCULATIONS, FEES
from ratewell_division_vi.late_charges import assess
from ratewell_division_vi.metering import measure
from ratewell_division_vi.refunds import DivisionClaim, decide
from ratewell_division_vi.service_charges import commercial_charge, flat_rate_charge


@hookimpl
def declare_district() -> District:
    return District(
        name="division-vi",
        title="Division VI sewer fees and charges",
        ordinance="Division VI, Fees and Charges",
        record=DivisionAccount,
        ledger_record=DivisionLedgerEntry,
        claim_record=DivisionClaim,
        classes=CLASSES,
        rates=Path(__file__).with_name("rates.toml"),
        cases=Path(__file__).with_name("cases.toml"),
        example=Path(__file__).parents[1] / "examples/accounts.csv",
        fees=FEES,
        calculations=CALCULATIONS,
        uses_readings=True,
        composite_column="association",
    )


@hookimpl
def classify(account: DivisionAccount) -> Classification:
    name = account.customer_class
    homes = (account.dwelling_units or account.unit_value or 1) if name == "domestic" else None
    return Classification(name, [Step("6.10 B", "{}: {}", name, CLASSES[name])], homes)


@hookimpl
def measure_usage(account: DivisionAccount, readings: tuple[Reading, ...]) -> Usage:
    return measure(account, readings)


@hookimpl
def compute_base_charge(account: DivisionAccount, usage: Usage, rates: Rates) -> Charges:
    if usage.quantity is None:
        assert account.manager_charge is not None
        title = "Service charge set by the Manager"
        return [Line.flat("manager_charge", title, account.manager_charge, "6.10 D")]
    if account.customer_class == "domestic":
        return flat_rate_charge(account.period, usage.quantity, rates)
    section = "6.10 C.3" if account.customer_class == "commercial" else "6.10 C.4"
    return commercial_charge(account.period, usage.parts["units"], usage.quantity, section, rates)


@hookimpl
def apply_adjustments(account: DivisionAccount) -> Charges:
    if not account.surcharge:
        return
    if account.customer_class == "domestic":
        yield Note("surcharge is not billed: a domestic user pays the flat rate alone (6.10 C.1)")
        return
    yield Line.flat("surcharge", "Strength surcharge", account.surcharge, "6.10 C.4.a")
    if account.customer_class == "commercial":
        yield Note("check the class: a surcharge is for industrial users (6.10 C.4.a)")


@hookimpl
def assess_penalty(debt: Debt[DivisionLedgerEntry], rates: Rates) -> Assessment:
    return assess(debt, rates)


@hookimpl
def refund_policy(
    claim: DivisionClaim, payments: tuple[DivisionClaim, ...], rates: Rates
) -> Decision:
    return decide(claim, payments, rates)
