"""6.12 H: a ledger's payments, followed against the bill's payment plan."""

from bisect import bisect_right
from collections.abc import Callable
from datetime import date, timedelta
from decimal import Decimal
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple

from ratewell import Debt, Line, Note, Payable, Period, Schedule, Step, total_of
from ratewell_division_vi.annual_bill import year_billed
from ratewell_division_vi.ledger import DivisionLedgerEntry
from ratewell_division_vi.plan_terms import SECTION, Term, fee_line, interest_line, plan_terms


class Progress(NamedTuple):
    items: list[Line | Step | Note]
    last_day: date
    """The due date that was missed, or else the next one, or else the last."""
    kept_charges: Decimal
    """The interest and fees in the instalments that were paid on time."""
    payable: list[Payable] | None
    """The instalments whose period has begun; None once one is missed, and all is due."""


def follow_plan(debt: Debt[DivisionLedgerEntry], schedule: Schedule) -> Progress:
    """The plan's interest and fees so far. They stop at the first instalment missed."""
    items: list[Line | Step | Note] = []
    payable: list[Payable] = []
    principal = kept = Decimal(0)
    paid_by = _running_total(debt)
    for term in _terms(debt):
        due, owed = term.days.end, debt.amount + kept
        charges = _charges(term, owed, paid_by, debt.as_of, schedule)
        items += charges
        principal += term.principal
        if debt.as_of <= due:
            in_full = _charges(term, owed, paid_by, due, schedule)
            payable.append(Payable(due, term.principal + total_of(in_full)))
            items.append(Step(SECTION, "Instalment {} of the plan is due {}", term.number, due))
            break
        needed, paid = principal + kept + total_of(charges), paid_by(due)
        template = "Instalment {}: the plan calls for ${} in all by {}, and ${} was paid"
        items.append(Step(SECTION, template, term.number, needed, due, paid))
        if paid < needed:
            items.append(Note("a plan instalment was missed, so the whole balance fell due"))
            return Progress(items, due, kept, None)
        kept += total_of(charges)
        payable.append(Payable(due, term.principal + total_of(charges)))
    return Progress(items, due, kept, payable)


def _terms(debt: Debt[DivisionLedgerEntry]) -> tuple[Term, ...]:
    bill = debt.bill
    count, apart = bill.plan_instalments or 1, bill.plan_months_apart or 1
    year = year_billed(bill.date) if bill.annual else Period.fiscal_year_of(bill.date)
    return plan_terms(debt.amount, bill.date, year, count, apart, bill.plan_first_due, "plan_")


def _running_total(debt: Debt[DivisionLedgerEntry]) -> Callable[[date], Decimal]:
    """As `debt.paid_by`, without a pass over the payments for each month of the plan."""
    payments = sorted(debt.payments, key=attrgetter("day"))
    days = [each.day for each in payments]
    totals = list(accumulate((each.amount for each in payments), initial=Decimal(0)))
    return lambda day: totals[bisect_right(days, day)]


def _charges(
    term: Term, owed: Decimal, paid_by: Callable[[date], Decimal], as_of: date, schedule: Schedule
) -> list[Line]:
    def charged_on(span: Period) -> Decimal:
        """The balance as the span began, once it has ended or a payment has come in it.

        Charging at the payment lets an instalment paid a few days early match the schedule.
        """
        before = paid_by(span.start - timedelta(days=1))
        if as_of < span.end and paid_by(span.end) == before:
            return Decimal(0)
        return max(Decimal(0), owed - before)

    lines = []
    if dollar_months := sum(map(charged_on, term.months), Decimal(0)):
        lines.append(interest_line(term, dollar_months, schedule))
    if charged_on(term.days):
        lines.append(fee_line(term, schedule))
    return lines
