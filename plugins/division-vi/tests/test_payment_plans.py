"""The schedule that a customer is quoted is the one that the ledger holds them to."""

from datetime import timedelta
from decimal import Decimal

import pytest

PLANS = [
    {"instalments": 12},
    {"instalments": 4, "months_apart": 3},
    {"instalments": 2, "months_apart": 6},
    {"instalments": 7, "first_due": "2024-08-30"},
    {"instalments": 3, "months_apart": 2, "first_due": "2024-07-15"},
    {"instalments": 1, "first_due": "2025-06-30"},
]


def ledger_for(tariff, plan, days_early):
    charge, billed = Decimal("1033.37"), "2024-07-01"
    quoted = tariff.fee("payment-plan", {"annual_charge": charge, "bill_date": billed, **plan})
    found = {finding.name: finding.value for finding in quoted.findings}
    bill = {"date": billed, "kind": "bill", "amount": charge}
    payments = [
        {
            "date": found[f"due_{number}"] - timedelta(days=days_early),
            "kind": "payment",
            "amount": found[f"instalment_{number}"],
        }
        for number in range(1, plan["instalments"] + 1)
    ]
    return quoted, bill | {f"plan_{name}": value for name, value in plan.items()}, payments


@pytest.mark.parametrize("days_early", [0, 5])
@pytest.mark.parametrize("plan", PLANS)
def test_paying_the_schedule_stays_current_and_clears_the_bill(tariff, plan, days_early):
    quoted, bill, payments = ledger_for(tariff, plan, days_early)
    for payment in payments:
        after_due = payment["date"] + timedelta(days=days_early + 1)
        assert tariff.statement([bill, *payments], after_due).status == "current"
    final = tariff.statement([bill, *payments], "2026-01-01")
    assert (final.balance, final.paid) == (0, quoted.total)


@pytest.mark.parametrize("plan", PLANS)
def test_leaving_out_the_last_instalment_is_delinquent(tariff, plan):
    _, bill, (*kept, missed) = ledger_for(tariff, plan, 0)
    late = tariff.statement([bill, *kept], missed["date"] + timedelta(days=1))
    assert (late.status, late.balance) == ("delinquent", missed["amount"])


def test_a_settled_plan_takes_nothing_from_the_next_bill(tariff):
    _, bill, payments = ledger_for(tariff, PLANS[1], 5)
    next_year = [
        {"date": "2025-07-01", "kind": "bill", "amount": 600},
        {"date": "2025-07-31", "kind": "payment", "amount": 588},
    ]
    final = tariff.statement([bill, *payments, *next_year], "2026-01-01")
    assert (final.balance, final.discounts) == (0, 12)
