"""Newhall Ranch's hooks. A bill is one parcel for one fiscal year, with a row for each use."""

from decimal import Decimal
from pathlib import Path

from ratewell import (
    Assessment,
    Charges,
    Classification,
    Debt,
    Decision,
    District,
    LedgerEntry,
    Note,
    OffRoll,
    OnRoll,
    Rates,
    Usage,
    hookimpl,
)
from ratewell_newhall_ranch.account import NewhallAccount, NewhallClaim
from ratewell_newhall_ranch.categories import CLASSES, SEVERAL_USES
from ratewell_newhall_ranch.claims import decide
from ratewell_newhall_ranch.fees import RETURNED_CHECK, TRANSACTION_FEE
from ratewell_newhall_ranch.late_charges import late_charges
from ratewell_newhall_ranch.lock_in import LOCK_IN, LOCK_IN_REVIEW
from ratewell_newhall_ranch.parcel import parcel_of, whole_fiscal_year
from ratewell_newhall_ranch.protests import CLAIM_DEADLINES, CORRECTED_BILL
from ratewell_newhall_ranch.rate_setting import SERVICE_RATE
from ratewell_newhall_ranch.rebates import REBATE
from ratewell_newhall_ranch.reduced_charges import FACTOR_RESET, REDUCED_CHARGE
from ratewell_newhall_ranch.scope import EFFECTIVE_DATE, LOCAL_GOVERNMENT, WITHIN_DISTRICT
from ratewell_newhall_ranch.service_charge import (
    billable_units,
    exemption_remarks,
    is_exempt,
    presumed_unoccupied,
    service_lines,
)
from ratewell_newhall_ranch.sewage_units import UNIT
from ratewell_newhall_ranch.tax_roll import TAX_ROLL_ELECTION, on_roll
from ratewell_newhall_ranch.water_records import AVERAGE_USE

Rows = tuple[NewhallAccount, ...]


@hookimpl
def declare_district() -> District:
    return District(
        name="newhall-ranch",
        title="Newhall Ranch Sanitation District",
        ordinance="Master Service Charge Ordinance",
        record=NewhallAccount,
        claim_record=NewhallClaim,
        classes=CLASSES,
        groups_rows=True,
        rates=Path(__file__).with_name("rates.toml"),
        cases=Path(__file__).with_name("cases.toml"),
        example=Path(__file__).parents[1] / "examples/accounts.csv",
        fees=(CORRECTED_BILL, RETURNED_CHECK, TRANSACTION_FEE),
        calculations=(
            AVERAGE_USE,
            REBATE,
            REDUCED_CHARGE,
            LOCK_IN,
            LOCK_IN_REVIEW,
            FACTOR_RESET,
            CLAIM_DEADLINES,
            SERVICE_RATE,
            WITHIN_DISTRICT,
            LOCAL_GOVERNMENT,
            TAX_ROLL_ELECTION,
            EFFECTIVE_DATE,
        ),
    )


@hookimpl
def classify(account: NewhallAccount, rows: Rows) -> Classification:
    whole_fiscal_year(account)
    name, *others = {row.customer_class for row in rows}
    working, homes = [*exemption_remarks(rows)], None
    if not is_exempt(rows):
        parcel = parcel_of(rows, account)
        working += parcel.described()
        homes = None if parcel.commercial else sum(parcel.residential.values())
    return Classification(SEVERAL_USES if others else name, working, homes)


@hookimpl
def measure_usage(account: NewhallAccount, rows: Rows, rates: Rates) -> Usage:
    if is_exempt(rows):
        return Usage(Decimal(0), UNIT)
    return billable_units(parcel_of(rows, account), rates.on(account.period_start))


@hookimpl
def compute_base_charge(account: NewhallAccount, usage: Usage, rates: Rates) -> Charges:
    """Price the units at the rate of July 1, when the year's charge is imposed (3.01)."""
    return service_lines(usage, bool(account.outside_district), rates.on(account.period_start))


@hookimpl
def apply_adjustments(account: NewhallAccount, rows: Rows, rates: Rates) -> Charges:
    """Add only a note: the commercial minimum and any reduction are in the sewage units."""
    if account.water_gpd is None or is_exempt(rows):
        return
    if presumed_unoccupied(parcel_of(rows, account).total_gpd, rates.on(account.period_start)):
        yield Note("use this low suggests an unoccupied parcel, which gets only a rebate (3.06(2))")


@hookimpl
def assess_penalty(debt: Debt[LedgerEntry], rates: Rates) -> Assessment:
    return late_charges(debt, rates)


@hookimpl
def refund_policy(
    claim: NewhallClaim, payments: tuple[NewhallClaim, ...], rates: Rates
) -> Decision:
    return decide(claim, payments, rates)


@hookimpl
def place_on_tax_roll(account: NewhallAccount, rows: Rows, rates: Rates) -> OnRoll | OffRoll:
    if is_exempt(rows):
        return OffRoll("exempt from the service charge", "3.01")
    if account.direct_bill:
        return OffRoll("billed directly by the district", "4.02")
    return on_roll(account.period, rates.on(account.period_start))
