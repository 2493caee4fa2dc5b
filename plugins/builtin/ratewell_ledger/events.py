"""A ledger's rows, checked and put in the order in which they take effect."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from enum import IntEnum
from typing import NamedTuple

from ratewell._records.errors import InputError
from ratewell._records.inputs import LedgerEntry
from ratewell._records.items import Step
from ratewell._records.money import ZERO

SECTION = "ledger"


class Turn(IntEnum):
    """The order within a day. It is fixed, so that the order of the rows changes nothing."""

    BALANCE_FORWARD = 0
    BILL = 1
    RETURNED_PAYMENT = 2
    REBILLING = 3
    CREDIT = 4
    DIRECTED_PAYMENT = 5
    PAYMENT = 6
    TO_TAX_ROLL = 7
    PENALTY = 8


class Event(NamedTuple):
    """A row. Only a posted penalty's `amount` keeps its sign."""

    day: date
    turn: Turn
    due: date
    amount: Decimal
    position: int
    entry: LedgerEntry


_TURNS = {turn.name.lower(): turn for turn in Turn} | {"adjustment": Turn.BILL}
_CREDITS_IF_NEGATIVE = ("adjustment", "balance_forward")
_NEED_NO_AMOUNT = ("rebilling", "to_tax_roll")


def events_of(entries: Sequence[LedgerEntry]) -> tuple[list[Event], bool]:
    """The events in order, and whether any row is repeated."""
    events, signed = [], []
    for position, entry in enumerate(entries):
        kind, amount, due = entry.kind, entry.amount, entry.due_date
        turn = _TURNS[kind]
        if amount is None:
            if kind not in _NEED_NO_AMOUNT:
                raise InputError(f"is needed for the kind {kind}", "amount", index=position)
            amount = ZERO
        elif amount < 0 and turn is not Turn.PENALTY:
            if kind == "bill":
                cause = "cannot be negative on a bill; give the row the kind credit or adjustment"
                raise InputError(cause, "amount", amount, index=position)
            if kind == "payment":
                signed.append(position)
            amount, turn = -amount, Turn.CREDIT if kind in _CREDITS_IF_NEGATIVE else turn
        if turn is Turn.PAYMENT and (entry.applies_to or entry.on_tax_roll):
            turn = Turn.DIRECTED_PAYMENT
        elif due and turn is Turn.BILL and due < entry.date:
            cause = f"is before the bill's date ({entry.date})"
            raise InputError(cause, "due_date", due, index=position)
        events.append(Event(entry.date, turn, due or date.max, amount, position, entry))
    if signed:
        _check_one_sign(entries, signed[0])
    events.sort()
    if len({event[:4] for event in events}) == len(events):
        return events, False
    events.sort(key=lambda event: (event[:4], repr(event.entry)))
    return events, len(set(entries)) < len(entries)


def _check_one_sign(entries: Sequence[LedgerEntry], negative: int) -> None:
    if any(entry.kind == "payment" and (entry.amount or ZERO) > 0 for entry in entries):
        cause = (
            "is negative, and other payments are positive: it may be a reversal. "
            "Give a reversal the kind returned_payment, and every payment the same sign"
        )
        amount = entries[negative].amount
        raise InputError(cause, "amount", amount, index=negative, code="mixed_signs")


def without_returned(events: list[Event], working: list[Step]) -> list[Event]:
    """A payment that came back is treated as never made."""
    returns = [each for each in events if each.turn is Turn.RETURNED_PAYMENT and each.amount]
    if not returns:
        return events
    by_amount: dict[Decimal, list[Event]] = {}
    for event in events:
        if event.entry.kind == "payment":
            by_amount.setdefault(event.amount, []).append(event)
    gone = set()
    for returned in returns:
        payment = _take_returned(returned, by_amount.get(returned.amount, []))
        gone.add(payment.position)
        template = "The payment of ${} on {} came back on {}, and counts as never made"
        working.append(Step(SECTION, template, returned.amount, payment.day, returned.day))
    return [event for event in events if event.position not in gone]


def _take_returned(returned: Event, payments: list[Event]) -> Event:
    """The payment with the same reference, or for the same bill; or else the latest."""
    by_then = bisect_right(payments, returned.day, key=lambda each: each.day)
    if not by_then:
        cause = "matches no payment on or before that day; give 0 to charge only the fee"
        raise InputError(cause, "amount", returned.entry.amount, index=returned.position)
    # A payment made on the day of the return is more likely its replacement.
    earlier = bisect_left(payments, returned.day, key=lambda each: each.day)
    latest_first = (range(earlier - 1, -1, -1), range(by_then - 1, earlier - 1, -1))
    if names := _names(returned.entry):
        for at in (at for places in latest_first for at in places):
            if names & _names(payments[at].entry):
                return payments.pop(at)
    return payments.pop((earlier or by_then) - 1)


def _names(entry: LedgerEntry) -> set[str | None]:
    return {entry.reference, entry.applies_to} - {None, ""}
