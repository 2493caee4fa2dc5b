"""What a cycle does with one account: the bill and the notice that it is sent, or why not."""

from datetime import date
from decimal import Decimal
from typing import Any, Literal

import attrs

from ratewell import BillBalance, Period, Statement
from ratewell_cycle._billing.movements import Movements
from ratewell_cycle._billing.premises import Bar, Priced
from ratewell_cycle._inputs.customers import Customer
from ratewell_cycle._records import ZERO, Check, Reject


@attrs.frozen(kw_only=True)
class Invoice:
    """A bill, or with no charges a statement of what is owed."""

    customer: Customer
    reference: str
    charges: list[Priced]
    movements: Movements
    statement: Statement
    due_date: date | None
    terms: tuple[str, ...]
    bars: list[Bar]
    is_final: bool

    @property
    def amount_due(self) -> Decimal:
        return self.movements.closing

    @property
    def period(self) -> Period | None:
        return period_of(self.charges) if self.charges else None

    @property
    def is_estimated(self) -> bool:
        return any(charge.due.estimated_because for charge in self.charges)

    @property
    def past_due(self) -> Decimal:
        overdue = sum((bill.overdue for bill in overdue_bills(self.statement)), ZERO)
        return max(ZERO, min(overdue, self.amount_due))


@attrs.frozen(kw_only=True)
class Notice:
    customer: Customer
    status: str
    """The gravest that the district's own rule gives any of the bills."""
    bills: list[BillBalance]
    made_up: bool

    @property
    def amount(self) -> Decimal:
        return sum((bill.overdue for bill in self.bills), ZERO)


@attrs.define(kw_only=True)
class Outcome:
    account: str
    name: str = ""
    standing: Literal["billed", "held", "not due", "no customer"] = "not due"
    reason: str = ""
    invoice: Invoice | None = None
    notice: Notice | None = None
    statement: Statement
    brought_in: Decimal
    """The opening balance that this cycle's files gave."""
    movements: Movements
    """Since the last cycle."""
    entries: list[Any]
    """The ledger rows that took effect in this cycle."""
    checks: list[Check]
    rejects: list[Reject]
    has_news: bool
    """A file gave it a row or a read that it did not have."""


def period_of(charges: list[Priced]) -> Period:
    periods = [charge.due.period for charge in charges]
    return Period(min(period.start for period in periods), max(period.end for period in periods))


def overdue_bills(statement: Statement) -> list[BillBalance]:
    """Return the bills that are late, and that the district itself collects."""
    return [
        bill
        for bill in statement.bills
        if bill.overdue > 0 and bill.status != "current" and not bill.with_county
    ]
