"""Oro Loma's hooks."""

from pathlib import Path

from ratewell import (
    Assessment,
    Charges,
    Classification,
    Debt,
    Decision,
    District,
    LedgerEntry,
    Line,
    OffRoll,
    OnRoll,
    Rates,
    Usage,
    hookimpl,
)
from ratewell_oro_loma.account import CLASSES, OroLomaAccount
from ratewell_oro_loma.classification import classification_of, dwelling_units, water_used
from ratewell_oro_loma.delinquency import DUE_DATES, RECONNECTION, assess
from ratewell_oro_loma.fees import FEES
from ratewell_oro_loma.minimum import annual_minimum, billing_spans
from ratewell_oro_loma.refunds import REFUND_DEADLINE, OroLomaClaim, decide
from ratewell_oro_loma.sampling import AVERAGE_STRENGTH, SAMPLER
from ratewell_oro_loma.service_charges import lift_station_charge, service_charges
from ratewell_oro_loma.significant_user import SIGNIFICANT_USER
from ratewell_oro_loma.tax_roll import placement


@hookimpl
def declare_district() -> District:
    return District(
        name="oro-loma",
        title="Oro Loma Sanitary District",
        ordinance="Ordinance 37-26",
        record=OroLomaAccount,
        claim_record=OroLomaClaim,
        classes=CLASSES,
        rates=Path(__file__).with_name("rates.toml"),
        cases=Path(__file__).with_name("cases.toml"),
        example=Path(__file__).parents[1] / "examples/accounts.csv",
        fees=FEES,
        calculations=(
            SIGNIFICANT_USER,
            AVERAGE_STRENGTH,
            SAMPLER,
            DUE_DATES,
            RECONNECTION,
            REFUND_DEADLINE,
        ),
    )


@hookimpl
def classify(account: OroLomaAccount) -> Classification:
    return classification_of(account)


@hookimpl
def measure_usage(account: OroLomaAccount) -> Usage:
    if not account.owes_service_charge or not account.at_class_rates(account.served):
        return Usage(None)
    return dwelling_units(account) if account.is_residential else water_used(account)


@hookimpl
def compute_base_charge(account: OroLomaAccount, usage: Usage, rates: Rates) -> Charges:
    if account.owes_service_charge:
        for span in billing_spans(account):
            yield from service_charges(account, span, usage, rates)


@hookimpl
def apply_adjustments(
    account: OroLomaAccount, usage: Usage, lines: tuple[Line, ...], rates: Rates
) -> Charges:
    """Settle the minimum, and then add a lift station charge and an old balance on top."""
    if account.owes_service_charge:
        yield from annual_minimum(account, usage, lines, rates)
        yield from lift_station_charge(account)
    if balance := account.delinquent_balance:
        yield Line.flat("delinquent_balance", "Delinquent balance", balance, "Section 7 C")


@hookimpl
def assess_penalty(debt: Debt[LedgerEntry], rates: Rates) -> Assessment:
    return assess(debt, rates)


@hookimpl
def refund_policy(
    claim: OroLomaClaim, payments: tuple[OroLomaClaim, ...], rates: Rates
) -> Decision:
    return decide(claim, payments, rates)


@hookimpl
def place_on_tax_roll(account: OroLomaAccount, rates: Rates) -> OnRoll | OffRoll:
    return placement(account, rates)
