"""The checks on statements and refunds each fail a district that is broken on purpose."""

from datetime import timedelta
from decimal import Decimal

import pytest

from ratewell import Assessment, Decision, InputError, Line, no_refund_rule
from ratewell_contracts._suite import Suite

pytestmark = pytest.mark.usefixtures("fewer_inputs")

FEE = [Line.flat("late", "Late fee", Decimal(10), "8")]


def report(plugin, check):
    return str(Suite(plugin, {}).check(check))


def a_day_early(debt, last_day):
    return Assessment(last_day, "current", FEE * (debt.as_of >= last_day))


def ignores_the_ledgers_due_date(debt, _):
    last_day = debt.bill.date + timedelta(20)
    late = debt.as_of > last_day and debt.unpaid_after(debt.last_day(20)) > 0
    return Assessment(last_day, "current", FEE * late * bool(debt.bill.due_date))


def ignores_payments(debt, last_day):
    return Assessment(last_day, "current", FEE * (debt.as_of > last_day))


def always_delinquent(debt, last_day):
    return Assessment(last_day, "delinquent")


def forgives_once_paid(debt, last_day):
    late = debt.as_of > last_day and debt.unpaid_after(debt.as_of) > 0
    return Assessment(last_day, "current", FEE * late)


def forgets_after_a_year(debt, last_day):
    return Assessment(last_day, "current", FEE * (0 < (debt.as_of - last_day).days < 365))


def wants_one_payment(debt, last_day):
    in_time = [payment.amount for payment in debt.payments if payment.day <= last_day]
    late = debt.as_of > last_day and max(in_time, default=0) < debt.amount
    return Assessment(last_day, "current", FEE * late)


@pytest.mark.parametrize(
    ("check", "rule", "words"),
    [
        ("due-date", a_day_early, "has penalties of 10.00 on"),
        ("due-date", ignores_the_ledgers_due_date, "has penalties of 10.00"),
        ("due-date", ignores_payments, "though it was paid in full that day"),
        ("due-date", always_delinquent, "the status is `delinquent`"),
        ("penalties", forgives_once_paid, "fall to"),
        ("penalties", forgets_after_a_year, "fall to 0.00"),
        ("paid-on-time", wants_one_payment, "though every bill was paid in full and on time"),
        ("hooks", lambda debt, day: Assessment(day, "late"), "the status 'late'"),
    ],
)
def test_a_bad_penalty(variant, check, rule, words):
    def assess_penalty(debt):
        return rule(debt, debt.last_day(20))

    assert words in report(variant(assess_penalty), check)


def test_a_late_fee_that_turns_on_the_accounts_other_bills(variant):
    bills_seen = {}

    def assess_penalty(debt, rates):
        # One statement's bills share one `rates`.
        seen = bills_seen.setdefault(rates, set())
        seen.add(debt.bill.date)
        last_day = debt.last_day(20)
        late = debt.as_of > last_day and debt.unpaid_after(last_day) > 0
        return Assessment(last_day, "current", FEE * late * len(seen))

    text = report(variant(assess_penalty), "named-payment")
    assert "is added and paid that day" in text
    assert text.count("| ratewell statement toy -") == 2


def test_interest_counted_as_refund(variant):
    def refund_policy(payments):
        paid = sum(payment.paid for payment in payments)
        return Decision([Line.flat("refund", "With interest", paid * Decimal("1.03"), "10")])

    text = report(variant(refund_policy), "refunds")
    assert "is refunded, where" in text
    assert "| ratewell refund toy - --claim 1" in text


def test_a_refund_that_reads_only_the_first_payment(variant):
    def refund_policy(claim):
        return Decision([Line.flat("refund", "Overpaid", claim.paid, "10")])

    assert "with the rows reversed" in report(variant(refund_policy), "tables")


def test_refusing_every_claim_is_not_a_pass_but_denying_them_is(variant):
    def refund_policy():
        raise InputError("is not known", "ground")

    assert "nothing can be checked" in report(variant(refund_policy), "refunds")

    def refund_policy():
        return no_refund_rule("The ordinance")

    assert not report(variant(refund_policy), "refunds")
