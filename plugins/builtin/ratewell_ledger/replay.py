"""Hands each of a ledger's events to the open bills, and keeps the sums of its rows."""

import functools
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal

from ratewell._records.errors import InputError
from ratewell._records.inputs import LedgerEntry
from ratewell._records.items import Line, Step
from ratewell._records.messages import Message
from ratewell._records.money import ZERO
from ratewell_ledger.bills import LedgerBill, new_bill
from ratewell_ledger.events import SECTION, Event, Turn, in_currency, plain_name
from ratewell_ledger.open_bills import OpenBills
from ratewell_text.cells import NOTHING
from ratewell_text.dates import DateOrder, parse_date

_FORWARD = Message(
    "a balance brought forward draws no penalty or discount: its history is unknown",
    "balance_forward",
)
_FORWARD_AGAIN = Message(
    "a balance brought forward follows other rows, and is added to them: "
    "leave it out if it only restates them",
    "balance_forward",
)
_MARK_UNUSED = "on_tax_roll on a payment changes nothing when the oldest bill is paid first"


class Replay:
    """One account's ledger, taken from its first row to the statement's date."""

    def __init__(
        self,
        open_bills: OpenBills,
        has_tax_roll: bool,
        currency: str,
        dates: DateOrder | None,
        notes: list[str],
        working: list[Step],
    ) -> None:
        self.open_bills = open_bills
        self.notes = notes
        self.working = working
        self.billed = self.paid = self.credits = self.refunds = self.deposit = ZERO
        self.posted_penalties: list[Decimal] = []
        self.waivers: list[Line] = []
        self._has_tax_roll = has_tax_roll
        self._currency = currency
        self._dates = dates
        self._bills: dict[int, LedgerBill] = {}
        """By number. Those after the statement's date are here too, since a row can name one."""
        self._left_of_credit: dict[int, Decimal] = {}
        """For each credit that corrected a bill, what the bill could not absorb."""

    def run(self, events: list[Event], as_of: date) -> None:
        """Take the events in order. Each is numbered by its place among them."""
        self._prepare_bills(events, as_of)
        days_bills: list[LedgerBill] = []
        for number, event in enumerate(events):
            if event.day > as_of:
                break
            bill = self._bills.get(number)
            # A day's bills are issued together, so that a credit meets them in their proper turn.
            if days_bills and (bill is None or event.day > days_bills[0].entry.date):
                self.open_bills.issue(days_bills)
                days_bills = []
            if event.entry.kind == "balance_forward" and event.amount:
                if event.day > events[0].day:
                    self.notes.append(_FORWARD_AGAIN)
                if bill is not None:
                    self.notes.append(_FORWARD)
            if bill is None:
                _HANDLERS[event.turn](self, number, event)
            else:
                self.billed += event.amount
                days_bills.append(bill)
        if days_bills:
            self.open_bills.issue(days_bills)

    def _prepare_bills(self, events: list[Event], as_of: date) -> None:
        """Make the bills, and correct each from its own date by the credits that name it."""
        last_turn_of_bills = Turn.BILL
        credits = []
        for number, event in enumerate(events):
            entry = event.entry
            if event.turn <= last_turn_of_bills:
                with_county = entry.on_tax_roll and self._has_tax_roll
                self._bills[number] = new_bill(number, entry, event.amount, with_county=with_county)
            elif entry.applies_to and event.turn is Turn.CREDIT and event.day <= as_of:
                credits.append((number, event))
        for number, credit in credits:
            if named := self._named_by(credit.entry):
                self._left_of_credit[number] = self._correct(credit, named)

    def _correct(self, credit: Event, named: Sequence[LedgerBill]) -> Decimal:
        """Take the credit off the bills that it names, and return what they cannot absorb."""
        left = credit.amount
        for bill in named:
            if part := min(left, bill.amount):
                left -= part
                bill.lower_to(bill.amount - part)
                template = (
                    "{}, credit of {}: {} comes off the {}, from its date; it names that bill"
                )
                amounts = (self._money(credit.amount), self._money(part))
                step = Step(SECTION, template, credit.day, *amounts, bill.title)
                self.working.append(step)
        return left

    def take_payment(self, number: int, event: Event) -> None:
        entry = event.entry
        if entry.kind == "deposit_applied":
            if event.amount > self.deposit:
                cause = (
                    f"is more than the deposit held that day, {self._money(self.deposit)}; "
                    "add the deposit's own row, with the kind deposit"
                )
                raise InputError(cause, "amount", entry.amount, index=event.position)
            self.deposit -= event.amount
        if entry.on_tax_roll and not self.open_bills.fees_apart:
            self.notes.append(_MARK_UNUSED)
        self.paid += event.amount
        self.open_bills.receive(event, self._named_by(entry))

    def take_credit(self, number: int, event: Event) -> None:
        self.credits += event.amount
        if number in self._left_of_credit:
            self.open_bills.receive_excess(event, self._left_of_credit[number])
        else:
            self.open_bills.receive(event, ())

    def take_write_off(self, number: int, event: Event) -> None:
        self.credits += event.amount
        if excess := self.open_bills.receive(event, self._named_by(event.entry)):
            text = f"the write-off of {event.day} is {self._money(excess)} more than was owed"
            self.notes.append(Message(text, "write_off"))

    def take_waiver(self, number: int, event: Event) -> None:
        named = self._named_by(event.entry)
        waived = self.open_bills.waive(event, named)
        if waived:
            description = f"Late charges waived on {event.day}"
            self.waivers.append(Line.flat("waiver", description, -waived, SECTION))
        if excess := event.amount - waived:
            whose = "the named bill's" if named else "the"
            text = (
                f"the waiver of {event.day} is {self._money(excess)} more than {whose} late "
                "charges to that day, and that part is not used"
            )
            self.notes.append(Message(text, "waiver"))

    def take_refund(self, number: int, event: Event) -> None:
        self.refunds += event.amount
        if owed := self.open_bills.refund(number, event):
            excess = self._money(owed)
            text = f"the refund of {event.day} is {excess} more than the account's credit"
            if self.deposit:
                text += " (to pay back a deposit, add a deposit_applied row)"
            self.notes.append(Message(text, "refund"))

    def take_deposit(self, number: int, event: Event) -> None:
        self.deposit += event.amount
        template = "{}, deposit of {}: it is held, and pays nothing until it is applied"
        self.working.append(Step(SECTION, template, event.day, self._money(event.amount)))

    def take_posted_penalty(self, number: int, event: Event) -> None:
        self.posted_penalties.append(event.amount)

    def take_returned_payment(self, number: int, event: Event) -> None:
        self.open_bills.charge_fee(number, event, ())

    def take_rebilling(self, number: int, event: Event) -> None:
        if event.amount:
            self.notes.append("the amount on a rebilling is not charged again")
        self.open_bills.charge_fee(number, event, self._named_by(event.entry))

    def take_move_to_roll(self, number: int, event: Event) -> None:
        day, total = event.day, ZERO
        for bill, owed in self.open_bills.move_to_roll(day, self._named_by(event.entry)):
            total += owed
            template = "{}: {} owed on the {} moves to the tax roll, and its penalties stop"
            self.working.append(Step(SECTION, template, day, self._money(owed), bill.title))
        if total:
            moved = self._money(total)
            text = f"{moved} moved to the tax roll on {day}, where the county's penalties apply"
        else:
            text = f"nothing was delinquent on {day}, so nothing moved to the tax roll"
        if event.amount and event.amount != total:
            text += f" (the ledger's row has {self._money(event.amount)})"
        self.notes.append(Message(text, "to_tax_roll"))

    def _money(self, amount: Decimal) -> str:
        return in_currency(amount, self._currency)

    def _named_by(self, entry: LedgerEntry) -> Sequence[LedgerBill]:
        """Return the bills of that reference, or else of that date. No match is noted."""
        if not entry.applies_to:
            return ()
        name = plain_name(entry.applies_to)
        if name in NOTHING:
            return ()
        if name in self._by_name:
            return self._by_name[name]
        with suppress(ValueError, KeyError):
            return self._by_name[parse_date(str(entry.applies_to), self._dates)]
        text = (
            f"applies_to {entry.applies_to!r} matches no bill's reference or date, so the "
            f"{entry.kind} of {entry.date} is taken to name none"
        )
        if not any(bill.entry.reference for bill in self._bills.values()):
            text += " (no bill has a value in the column reference)"
        self.notes.append(Message(text, "unknown_bill"))
        return ()

    @functools.cached_property
    def _by_name(self) -> dict[str | date, list[LedgerBill]]:
        """The bills by date and by reference, oldest first."""
        found: dict[str | date, list[LedgerBill]] = {}
        for bill in self._bills.values():
            found.setdefault(bill.entry.date, []).append(bill)
            if bill.entry.reference:
                found.setdefault(plain_name(bill.entry.reference), []).append(bill)
        return found


_HANDLERS: dict[Turn, Callable[[Replay, int, Event], None]] = {
    Turn.RETURNED_PAYMENT: Replay.take_returned_payment,
    Turn.REBILLING: Replay.take_rebilling,
    Turn.WAIVER: Replay.take_waiver,
    Turn.CREDIT: Replay.take_credit,
    Turn.DEPOSIT: Replay.take_deposit,
    Turn.DIRECTED_PAYMENT: Replay.take_payment,
    Turn.PAYMENT: Replay.take_payment,
    Turn.WRITE_OFF: Replay.take_write_off,
    Turn.REFUND: Replay.take_refund,
    Turn.TO_TAX_ROLL: Replay.take_move_to_roll,
    Turn.PENALTY: Replay.take_posted_penalty,
}
