"""Every fee and named calculation, in the ordinance's order."""

from collections.abc import Callable
from typing import Any

from ratewell import Calculation, Outcome, Rates, actual_cost_fee, fixed_fee
from ratewell_division_vi import (
    associations,
    connections,
    deposits,
    industrial_user,
    late_charges,
    payment_plans,
    permits,
    prepayment,
    units,
)


def _offer(
    compute: Callable[[Any, Rates], Outcome], record: type, section: str, title: str
) -> Calculation:
    """Return a calculation under its function's name."""
    name = compute.__name__.replace("_", "-")
    return Calculation(name=name, title=title, section=section, record=record, compute=compute)


FEES = (
    actual_cost_fee("plan-check", "Checking improvement plans", "6.01", refundable=False),
    _offer(permits.plan_check_deposit, permits.Plans, "6.01", "Plan checking deposit"),
    actual_cost_fee("construction-permit", "Sewer construction permit", "6.02"),
    _offer(connections.connection, connections.Connection, "6.03", "The total connection charge"),
    _offer(connections.pool, connections.Pools, "6.03 E.4", "Connecting a pool's backwash system"),
    actual_cost_fee("tapping", "Tapping the sewer main", "6.03 F"),
    _offer(connections.change_of_use, connections.ChangeOfUse, "6.03 I", "Change of use"),
    actual_cost_fee("easement", "Processing a sewer line easement", "6.05"),
    fixed_fee("application", "Permit application", "6.06", "application_fee"),
    _offer(permits.special_study, permits.Study, "6.07", "Preparing or checking a special study"),
    actual_cost_fee("sampling", "Analysis and flow measurement in a dispute", "6.10 C.4.a"),
    _offer(permits.temporary_service, permits.TemporaryService, "6.10 F", "Temporary service"),
    actual_cost_fee("lateral-test", "Testing a lateral on request", "6.11 E"),
    _offer(payment_plans.payment_plan, payment_plans.PlanRequest, "6.12 H", "Payment plan"),
    _offer(prepayment.prepayment, prepayment.Prepayment, "6.12 I", "The bill less its discount"),
    _offer(deposits.deposit, deposits.Deposit, "6.13", "Service deposit, or its waiver"),
)
CALCULATIONS = (
    _offer(
        industrial_user.industrial_user,
        industrial_user.Discharge,
        "6.10 B.4",
        "Whether a user is industrial",
    ),
    _offer(units.unit_value, units.Fixtures, "6.10 C.2", "Unit value from fixture units"),
    _offer(
        associations.composite_billing,
        associations.Association,
        "6.11 C",
        "Whether an association may get one bill",
    ),
    _offer(late_charges.delinquency_dates, late_charges.Billing, "6.12 D", "A bill's deadlines"),
    _offer(units.unit_reduction, units.Reduction, "6.12 J", "Dates for a reduction in unit count"),
    _offer(deposits.deposit_refund, deposits.DepositReturn, "6.13 D-F", "Returning a deposit"),
)
