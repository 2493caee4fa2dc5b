"""A bill, as the ledger's events reach it."""

from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple, cast

import attrs

from ratewell._records.debts import Debt, Payment
from ratewell._records.inputs import LedgerEntry
from ratewell._records.items import Assessment, Line, Status, Step
from ratewell._records.money import ZERO


@attrs.define
class Assessed:
    """The district's answer, sorted. `added` is the sum of every line, agreed or not."""

    assessment: Assessment
    status: Status
    lines: list[Line]
    agreed: list[Line]
    working: list[Step]
    notes: list[str]
    added: Decimal = ZERO
    penalties: Decimal = ZERO
    discount: Decimal = ZERO
    is_for_statement: bool = False
    """It was asked for the statement's date, ahead of time."""


class Terms(NamedTuple):
    """What holds for a bill from its first day."""

    last_day: date
    most_discount: Decimal
    on_plan: bool


@attrs.define(eq=False)
class Fee:
    """What a returned payment or a rebilling added to a bill, on the day of `entry`."""

    bill: "LedgerBill"
    entry: LedgerEntry
    unpaid: Decimal


@attrs.define(eq=False)
class LedgerBill:
    """`paid` and `total` leave out the bill's fees, each of which keeps its own account."""

    number: int
    """Its place among the account's bills, oldest first."""
    entry: LedgerEntry
    amount: Decimal
    """After any credit that names it."""
    charge: Decimal
    """After any discount that it has earned."""
    with_county: bool
    brought_forward: bool
    paid: Decimal = ZERO
    payments: list[Payment] = attrs.field(factory=list)
    returned_payments: tuple[date, ...] = ()
    rebillings: tuple[date, ...] = ()
    fees: tuple[Fee, ...] = ()
    """Those not yet paid."""
    fees_charged: Decimal = ZERO
    terms: Terms | None = None
    total: Decimal | None = None
    """The charge with its penalties when last assessed, known once the charge is paid."""
    total_is_final: bool | None = None
    latest: tuple[date, Decimal, Assessed] | None = None
    """The last assessment, with its day and the sum that was offered."""
    closed: Assessed | None = None
    """The assessment, once nothing can change it."""
    moved_on: date | None = None

    @property
    def fees_unpaid(self) -> Decimal:
        return sum([fee.unpaid for fee in self.fees], ZERO) if self.fees else ZERO

    @property
    def has_events(self) -> bool:
        return bool(self.returned_payments or self.rebillings)

    @property
    def title(self) -> str:
        entry = self.entry
        what = "balance brought forward on" if self.brought_forward else "bill of"
        return f"{what} {entry.date}" + (f" ({entry.reference})" if entry.reference else "")

    def charge_by(self, assessed: Assessed) -> Decimal:
        """With any discount and agreed charges, but no penalty."""
        return self.amount + assessed.added - assessed.penalties

    def total_by(self, assessed: Assessed) -> Decimal:
        return self.amount + assessed.added - self.fees_charged

    def debt(self, day: date, offer: Payment | None = None) -> Debt[LedgerEntry]:
        """The bill as the district sees it, as if `offer` had been paid too."""
        payments = (*self.payments, offer) if offer and offer.amount else tuple(self.payments)
        return Debt(
            bill=self.entry,
            amount=self.amount,
            as_of=day,
            payments=payments,
            returned_payments=self.returned_payments,
            rebillings=self.rebillings,
        )

    def add_event(self, event: LedgerEntry) -> None:
        if event.kind == "rebilling":
            self.rebillings += (event.date,)
        else:
            self.returned_payments += (event.date,)


def changed(entry: LedgerEntry, **values: object) -> LedgerEntry:
    return cast(LedgerEntry, attrs.evolve(cast(Any, entry), **values))


def empty_bill(number: int, event: LedgerEntry) -> LedgerBill:
    """A bill for nothing on the event's day, to carry its fee."""
    entry = changed(event, kind="bill", amount=ZERO, due_date=None, on_tax_roll=False)
    return LedgerBill(number, entry, ZERO, ZERO, with_county=False, brought_forward=False)
