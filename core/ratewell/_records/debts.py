"""One bill and what has happened to it, as `assess_penalty` sees it."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from operator import attrgetter
from typing import Generic, Literal, TypeAlias, TypeVar

import attrs

from ratewell._records.inputs import LedgerEntry
from ratewell._records.money import ZERO
from ratewell._records.periods import add_months, completed_months

_Entry = TypeVar("_Entry", bound=LedgerEntry, covariant=True)

PaymentOrder: TypeAlias = Literal["charges-first", "oldest-bill"]
"""Every bill's charge before any penalty; or each bill with its penalties before the next."""


@attrs.frozen
class Payment:
    """Money applied to a bill on a day."""

    day: date
    amount: Decimal


@attrs.frozen
class Payable:
    """One instalment of a plan, with its agreed interest and fee, and the last day to pay it."""

    last_day: date
    amount: Decimal


@attrs.frozen(kw_only=True)
class Debt(Generic[_Entry]):
    """A bill on the day `as_of`.

    `bill` is its ledger row. `payments` go to the charge first and then to its penalties; one
    that was later returned is not among them. `returned_payments` and `rebillings` are the days
    of those events that fell to this bill.

    `waivers` are the penalties forgiven, for a district that charges interest on penalties. Once
    the charge is paid, they are among `payments` too.
    """

    bill: _Entry
    amount: Decimal
    as_of: date
    payments: tuple[Payment, ...] = ()
    returned_payments: tuple[date, ...] = ()
    rebillings: tuple[date, ...] = ()
    waivers: tuple[Payment, ...] = ()

    def last_day(self, grace_days: int) -> date:
        """Return the last day to pay on time: the ledger's due date, or the grace period's end."""
        return self.bill.due_date or self.bill.date + timedelta(days=grace_days)

    def paid_by(self, day: date) -> Decimal:
        """Add up all that was paid by the end of a day."""
        return sum([payment.amount for payment in self.payments if payment.day <= day], ZERO)

    def unpaid_after(self, day: date) -> Decimal:
        """Return the charge, without penalties, still unpaid at the end of a day."""
        return max(ZERO, self.amount - self.paid_by(day))

    def unpaid_each_month(self, since: date) -> Iterator[tuple[date, Decimal]]:
        """Yield each day that completes a month from `since`, and the charge then unpaid."""
        for first, last, unpaid in unpaid_months(self, since):
            for month in range(first, last + 1):
                yield add_months(since, month), unpaid


def unpaid_months(debt: Debt[LedgerEntry], since: date) -> Iterator[tuple[int, int, Decimal]]:
    """Yield each run of months with one charge unpaid: its first and last, from 1, and the sum."""
    unpaid, counted = debt.amount, 0
    months = completed_months(since, debt.as_of)
    if not months:
        return
    for payment in sorted(debt.payments, key=attrgetter("day")):
        if unpaid <= 0:
            return
        # A payment on the day that completes a month comes too late for that month.
        before = min(months, completed_months(since, payment.day))
        if payment.amount and before > counted:
            yield counted + 1, before, unpaid
            counted = before
        unpaid -= payment.amount
    if unpaid > 0 and months > counted:
        yield counted + 1, months, unpaid
