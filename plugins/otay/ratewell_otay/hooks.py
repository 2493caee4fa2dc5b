"""Otay's hooks."""

from pathlib import Path

from ratewell import (
    Assessment,
    Charges,
    Classification,
    Debt,
    Decision,
    District,
    LedgerEntry,
    Rates,
    Reading,
    Remark,
    Usage,
    hookimpl,
)
from ratewell_otay.account import CLASSES, OtayAccount, classification_of, schedule_of
from ratewell_otay.averages import annual_average, winter_average
from ratewell_otay.connection_fees import CONNECTION_FEES
from ratewell_otay.deposits import DEPOSIT, DEPOSIT_AT_TERMINATION
from ratewell_otay.edus import EDUS
from ratewell_otay.monthly_charges import CHARGES_BY_CLASS, months_billed, russell_square_charge
from ratewell_otay.payment import FINAL_PAYMENT_DATE, RETURNED_PAYMENT, late_charges
from ratewell_otay.permits import PERMIT_EXPIRY, PERMIT_REACTIVATION
from ratewell_otay.rate_setting import NO_HISTORY_FEES, RATE_INCREASE
from ratewell_otay.refunds import OtayClaim, connection_refund
from ratewell_otay.service_start import SERVICE_START, SET_UP
from ratewell_otay.strength import STRENGTH


@hookimpl
def declare_district() -> District:
    return District(
        name="otay",
        title="Otay Water District",
        ordinance="Code of Ordinances, section 53",
        record=OtayAccount,
        claim_record=OtayClaim,
        classes=CLASSES,
        rates=Path(__file__).with_name("rates.toml"),
        cases=Path(__file__).with_name("cases.toml"),
        example=Path(__file__).parents[1] / "examples/accounts.csv",
        uses_readings=True,
        fees=(*CONNECTION_FEES, PERMIT_REACTIVATION, SET_UP, RETURNED_PAYMENT),
        calculations=(
            EDUS,
            STRENGTH,
            PERMIT_EXPIRY,
            SERVICE_START,
            FINAL_PAYMENT_DATE,
            DEPOSIT,
            DEPOSIT_AT_TERMINATION,
            NO_HISTORY_FEES,
            RATE_INCREASE,
        ),
    )


@hookimpl
def classify(account: OtayAccount) -> Classification:
    return classification_of(account)


@hookimpl
def measure_usage(account: OtayAccount, readings: tuple[Reading, ...], rates: Rates) -> Usage:
    """Return the monthly average of the calendar year before the bill's, if the class has one."""
    schedule, year = schedule_of(account, rates), account.billed_on.year - 1
    working: list[Remark] = []
    parts = {"months": months_billed(account, schedule, working)}
    if account.customer_class == "industrial":
        average = None
    elif account.customer_class == "commercial":
        average = annual_average(account, readings, year, schedule, working)
    else:
        average = winter_average(account, readings, year, schedule, working)
    return Usage(average, "" if average is None else "HCF", working, parts)


@hookimpl
def compute_base_charge(account: OtayAccount, usage: Usage, rates: Rates) -> Charges:
    charges = CHARGES_BY_CLASS[account.customer_class]
    return charges(account, usage.quantity, usage.parts["months"], schedule_of(account, rates))


@hookimpl
def apply_adjustments(account: OtayAccount, usage: Usage, rates: Rates) -> Charges:
    if not account.russell_square:
        return ()
    return (russell_square_charge(usage.parts["months"], schedule_of(account, rates)),)


@hookimpl
def assess_penalty(debt: Debt[LedgerEntry], rates: Rates) -> Assessment:
    return late_charges(debt, rates)


@hookimpl
def refund_policy(claim: OtayClaim, payments: tuple[OtayClaim, ...]) -> Decision:
    return connection_refund(claim, payments)
