"""A bill, as the ledger's events reach it.

Its *charge* is its amount, with any discount and a plan's agreed interest. Its *total* adds the
penalties that were not waived. Each *fee* for a returned payment or a rebilling is kept apart from
both, since it has an age of its own.
"""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

import attrs

from ratewell._records.debts import Debt, Payment
from ratewell._records.inputs import EntryKind, LedgerEntry
from ratewell._records.items import Assessment, Line, Status, Step
from ratewell._records.money import ZERO
from ratewell_ledger.events import changed

_TITLES = {"balance_forward": "balance brought forward on", "fee": "fee of", "refund": "refund of"}


@attrs.define
class Assessed:
    """The district's answer, with its items sorted and summed."""

    assessment: Assessment
    status: Status
    lines: list[Line]
    agreed: list[Line]
    working: list[Step]
    notes: list[str]
    added: Decimal = ZERO
    """The sum of every line, agreed or not."""
    penalties: Decimal = ZERO
    """With the fees, and before any waiver."""
    discount: Decimal = ZERO
    is_clear_to_the_end: bool = False
    """It was asked ahead for the statement's date, and has no line even then."""

    @property
    def shows_plan(self) -> bool:
        return self.assessment.payable is not None or bool(self.agreed)


class Terms(NamedTuple):
    """What holds for a bill from its first day."""

    last_day: date
    most_discount: Decimal
    """No payment from now on can earn more."""
    on_plan: bool


class Offer(NamedTuple):
    """A sum that might be paid on a day, and how the bill would then stand."""

    day: date
    amount: Decimal
    assessed: Assessed


@attrs.define(eq=False)
class Fee:
    """What a returned payment or a rebilling added to a bill, on the day of `entry`."""

    bill: "LedgerBill"
    entry: LedgerEntry
    unpaid: Decimal
    last_day: date | None = None
    """Known once the fee has been aged apart from its bill."""

    @property
    def title(self) -> str:
        return f"fee for the {self.entry.kind.replace('_', ' ')} of {self.entry.date}"


@attrs.define(eq=False)
class LedgerBill:
    """Anything that is owed: a bill, a fee row, an opening balance, or a refund not covered."""

    number: int
    """Its place among the account's events, so the oldest has the lowest."""
    kind: EntryKind
    """That of its row. In `entry`, which the district sees, it is always `bill`."""
    entry: LedgerEntry
    amount: Decimal
    """After any credit that names it."""
    charge: Decimal
    """The same as `amount` until the charge is paid."""
    with_county: bool = False
    is_fixed: bool = False
    """It draws no penalty or discount, so the district is asked only for its last day."""
    moved_on: date | None = None

    paid: Decimal = ZERO
    """Toward its total, and not its fees."""
    payments: list[Payment] = attrs.field(factory=list)
    """As the district is shown them."""
    returned_payments: tuple[date, ...] = ()
    rebillings: tuple[date, ...] = ()
    fees: tuple[Fee, ...] = ()
    """Those not yet paid."""
    fees_charged: Decimal = ZERO
    waivers: tuple[Payment, ...] = ()
    """Those that forgave penalties still unpaid, and so came off the total."""
    off_total: Decimal = ZERO
    """The sum of `waivers`."""
    waived: Decimal = ZERO
    """All that was forgiven: `off_total`, fees, and late charges already paid."""

    # What the district has answered. Only `Assessor` fills these, and it says why each is safe.
    terms: Terms | None = None
    last_offer: Offer | None = None
    total: Decimal | None = None
    """As last assessed. It is None for just as long as the charge is unpaid."""
    total_is_final: bool | None = None
    final: Assessed | None = None

    @property
    def fees_unpaid(self) -> Decimal:
        if not self.fees:
            return ZERO
        return sum([fee.unpaid for fee in self.fees], ZERO)

    @property
    def has_fee_events(self) -> bool:
        return bool(self.returned_payments or self.rebillings)

    @property
    def title(self) -> str:
        title = f"{_TITLES.get(self.kind, 'bill of')} {self.entry.date}"
        if self.entry.reference:
            title += f" ({self.entry.reference})"
        return title

    def charge_by(self, assessed: Assessed) -> Decimal:
        """Return the charge, according to an assessment."""
        return self.amount + assessed.added - assessed.penalties

    def total_by(self, assessed: Assessed) -> Decimal:
        """Return the total, according to an assessment."""
        return self.amount + assessed.added - self.fees_charged - self.off_total

    def owed_by(self, assessed: Assessed) -> Decimal:
        """Return all that is unpaid, fees included, according to an assessment."""
        return self.total_by(assessed) - self.paid + self.fees_unpaid

    def debt(self, day: date, offer: Payment | None = None) -> Debt[LedgerEntry]:
        """Return the bill as the district sees it, as if `offer` had been paid too."""
        payments = tuple(self.payments)
        if offer and offer.amount:
            payments += (offer,)
        return Debt(
            bill=self.entry,
            amount=self.amount,
            as_of=day,
            payments=payments,
            returned_payments=self.returned_payments,
            rebillings=self.rebillings,
            waivers=self.waivers,
        )

    def add_fee_event(self, event: LedgerEntry) -> None:
        """Record a returned payment or a rebilling."""
        if event.kind == "rebilling":
            self.rebillings += (event.date,)
        else:
            self.returned_payments += (event.date,)

    def lower_to(self, amount: Decimal) -> None:
        """Correct the amount. This is only for a bill that has not yet been issued."""
        self.amount = self.charge = amount
        self.entry = changed(self.entry, amount=amount)
        if self.is_fixed or not amount:
            self.total = amount


def new_bill(number: int, row: LedgerEntry, amount: Decimal, *, with_county: bool) -> LedgerBill:
    """Return what is owed for a row."""
    if row.kind == "bill":
        return LedgerBill(number, row.kind, row, amount, amount, with_county)
    entry = changed(row, kind="bill", amount=amount)
    bill = LedgerBill(number, row.kind, entry, amount, amount, with_county)
    if row.kind in ("balance_forward", "refund"):
        bill.is_fixed = True
        bill.total, bill.total_is_final = amount, True
    return bill


def empty_bill(number: int, event: LedgerEntry) -> LedgerBill:
    """Return a bill for nothing on the day of a returned payment or rebilling, to carry its fee."""
    entry = changed(event, kind="bill", amount=ZERO, due_date=None, on_tax_roll=False)
    return LedgerBill(number, event.kind, entry, ZERO, ZERO)
