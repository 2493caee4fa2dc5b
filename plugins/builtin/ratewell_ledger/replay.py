"""Hands each of a ledger's events to the open bills, and keeps the sums of its rows."""

import functools
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal

from ratewell._records.inputs import LedgerEntry
from ratewell._records.items import Step
from ratewell._records.messages import Message
from ratewell._records.money import ZERO
from ratewell_ledger.bills import LedgerBill, changed
from ratewell_ledger.events import SECTION, Event, Turn, without_returned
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
    def __init__(
        self,
        open_bills: OpenBills,
        has_tax_roll: bool,
        dates: DateOrder | None,
        notes: list[str],
        working: list[Step],
    ) -> None:
        self.open_bills, self.notes, self.working = open_bills, notes, working
        self._has_tax_roll, self._dates = has_tax_roll, dates
        self.billed = self.paid = self.credits = ZERO
        self.posted: Decimal | None = None
        self._bills: dict[int, LedgerBill] = {}

    def run(self, events: list[Event], as_of: date) -> None:
        """A bill is numbered by its place among the events. One after `as_of` can be named."""
        in_time = [event for event in events if event.day <= as_of]
        events = without_returned(in_time, self.working) + events[len(in_time) :]
        self._bills = {
            at: self._bill(at, each) for at, each in enumerate(events) if each.turn <= Turn.BILL
        }
        named_by = self._named_by
        uncorrected = {
            at: self._correct(event, named)
            for at, event in enumerate(events)
            if event.turn is Turn.CREDIT and event.day <= as_of and (named := named_by(event.entry))
        }
        open_bills, issued = self.open_bills, list[LedgerBill]()
        for at, event in enumerate(events):
            day, turn, _, amount, _, entry = event
            if day > as_of:
                break
            if entry.kind == "balance_forward" and amount and events[0].day < day:
                self.notes.append(_FORWARD_AGAIN)
            if issued and (turn > Turn.BILL or day > issued[0].entry.date):
                open_bills.issue(issued)
                issued = []
            if turn <= Turn.BILL:
                self.billed += amount
                issued.append(self._bills[at])
                if turn is Turn.BALANCE_FORWARD and amount:
                    self.notes.append(_FORWARD)
            elif entry.kind == "payment":
                self.paid += amount
                if entry.on_tax_roll and not open_bills.fees_apart:
                    self.notes.append(_MARK_UNUSED)
                open_bills.receive(event, amount, named_by(entry))
            elif turn is Turn.CREDIT:
                self.credits += amount
                open_bills.receive(
                    event, uncorrected.get(at, amount), (), is_excess=at in uncorrected
                )
            elif turn is Turn.PENALTY:
                self.posted = (self.posted or ZERO) + amount
            elif turn is Turn.TO_TAX_ROLL:
                self._move(event, named_by(entry))
            else:
                if turn is Turn.REBILLING and amount:
                    self.notes.append("the amount on a rebilling is not charged again")
                open_bills.charge_fee(at, event, named_by(entry) if turn is Turn.REBILLING else ())
        if issued:
            open_bills.issue(issued)

    def _bill(self, number: int, event: Event) -> LedgerBill:
        entry, amount = event.entry, event.amount
        if entry.kind != "bill":
            entry = changed(entry, kind="bill")
        with_county = entry.on_tax_roll and self._has_tax_roll
        bill = LedgerBill(number, entry, amount, amount, with_county, brought_forward=False)
        if event.turn is Turn.BALANCE_FORWARD:
            bill.brought_forward, bill.total, bill.total_is_final = True, amount, True
        return bill

    @functools.cached_property
    def _by_name(self) -> dict[str | date, list[LedgerBill]]:
        found: dict[str | date, list[LedgerBill]] = {}
        for bill in self._bills.values():
            found.setdefault(bill.entry.date, []).append(bill)
            if bill.entry.reference:
                found.setdefault(_plain(bill.entry.reference), []).append(bill)
        return found

    def _named_by(self, entry: LedgerEntry) -> Sequence[LedgerBill]:
        """The bills of that reference, or else that date, oldest first. No match is noted."""
        if not entry.applies_to or (name := _plain(entry.applies_to)) in NOTHING:
            return ()
        if name in self._by_name:
            return self._by_name[name]
        with suppress(ValueError, KeyError):
            return self._by_name[parse_date(str(entry.applies_to), self._dates)]
        text = (
            f"applies_to {entry.applies_to!r} matches no bill's reference or date, so the "
            f"{entry.kind} of {entry.date} is taken to name none"
        )
        if not any(isinstance(each, str) for each in self._by_name):
            text += " (no bill has a value in the column reference)"
        self.notes.append(Message(text, "unknown_bill"))
        return ()

    def _correct(self, credit: Event, named: Sequence[LedgerBill]) -> Decimal:
        """Take the credit off the bills that it names, and return what they cannot absorb."""
        left = credit.amount
        for bill in named:
            if not (part := min(left, bill.amount)):
                continue
            left -= part
            bill.amount = bill.charge = bill.amount - part
            bill.entry = changed(bill.entry, amount=bill.amount)
            bill.total = bill.amount if bill.brought_forward or not bill.amount else None
            template = "{}, credit of ${}: ${} comes off the {}, from its date; it names that bill"
            said = Step(SECTION, template, credit.day, credit.amount, part, bill.title)
            self.working.append(said)
        return left

    def _move(self, event: Event, named: Sequence[LedgerBill]) -> None:
        moved, day = self.open_bills.move_to_roll(event.day, named), event.day
        for bill, owed in moved:
            template = "{}: ${} owed on the {} moves to the tax roll, and its penalties stop"
            self.working.append(Step(SECTION, template, day, owed, bill.title))
        total = sum((owed for _, owed in moved), ZERO)
        if not moved:
            text = f"nothing was delinquent on {day}, so nothing moved to the tax roll"
        else:
            text = f"${total:,} moved to the tax roll on {day}, where the county's penalties apply"
        if event.amount and event.amount != total:
            text += f" (the ledger's row has ${event.amount:,})"
        self.notes.append(Message(text, "to_tax_roll"))


def _plain(name: object) -> str:
    """A district's own `reference` column need not be text."""
    return str(name).strip().casefold()
