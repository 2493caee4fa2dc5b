"""A ledger's rows, checked and put in the order in which they take effect."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from enum import IntEnum
from operator import attrgetter
from typing import Any, NamedTuple, cast

import attrs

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
    WAIVER = 4
    CREDIT = 5
    DEPOSIT = 6
    DIRECTED_PAYMENT = 7
    PAYMENT = 8
    WRITE_OFF = 9
    REFUND = 10
    TO_TAX_ROLL = 11
    PENALTY = 12


class Event(NamedTuple):
    """A row. Events sort into the order in which they take effect."""

    day: date
    turn: Turn
    due: date
    amount: Decimal
    """Only a posted penalty and a line of a bill keep their sign."""
    position: int
    """The row's place in the ledger as it was given."""
    entry: LedgerEntry


_TURNS = {turn.name.lower(): turn for turn in Turn} | {
    "adjustment": Turn.BILL,
    "fee": Turn.BILL,
    "deposit_applied": Turn.PAYMENT,
}
_NEED_NO_AMOUNT = ("rebilling", "to_tax_roll")
_KEEP_THEIR_SIGN = ("bill", "penalty")
_CREDITS_IF_NEGATIVE = ("adjustment", "balance_forward")
_REVERSED_BY = {
    "payment": "returned_payment",
    "credit": "adjustment",
    "write_off": "adjustment",
    "waiver": "adjustment",
    "refund": "credit",
    "deposit": "deposit_applied, with a refund",
    "deposit_applied": "adjustment, with a deposit",
}
"""The kinds that may have either sign but not both, and how to enter the reversal of each."""
_NOT_TERMS = ("amount", "reference", "applies_to")
_NEGATIVE = "cannot be negative on a {}; give the row the kind credit or adjustment"
_day_of = attrgetter("day")


def in_currency(amount: Decimal, currency: str) -> str:
    """Return an amount as it is written in a note or in the working."""
    return f"{currency}{amount:,}"


def events_of(entries: Sequence[LedgerEntry]) -> tuple[list[Event], bool]:
    """Return an event for each row, in order, and whether any row is repeated."""
    events = []
    negative_kinds = set()
    for position, entry in enumerate(entries):
        kind, amount, due = entry.kind, entry.amount, entry.due_date
        turn = _TURNS[kind]
        if amount is None:
            if kind not in _NEED_NO_AMOUNT:
                raise InputError(f"is needed for the kind {kind}", "amount", index=position)
            amount = ZERO
        elif amount < 0 and kind not in _KEEP_THEIR_SIGN:
            if kind == "fee":
                raise InputError(_NEGATIVE.format(kind), "amount", amount, index=position)
            if kind in _CREDITS_IF_NEGATIVE:
                turn = Turn.CREDIT
            negative_kinds.add(kind)
            amount = -amount
        if (entry.applies_to or entry.on_tax_roll) and turn is Turn.PAYMENT:
            turn = Turn.DIRECTED_PAYMENT
        elif due and turn is Turn.BILL and due < entry.date:
            cause = f"is before the bill's date ({entry.date})"
            raise InputError(cause, "due_date", due, index=position)
        events.append(Event(entry.date, turn, due or date.max, amount, position, entry))
    for kind_of_row in sorted(negative_kinds & _REVERSED_BY.keys()):
        _check_one_sign(entries, kind_of_row)
    has_ties = _put_in_order(events)
    return events, has_ties and len(set(entries)) < len(entries)


def _put_in_order(events: list[Event]) -> bool:
    """Sort the events, and return whether any two tie in day, turn, due date and amount."""
    events.sort()
    if len({event[:4] for event in events}) == len(events):
        return False
    # A tie is broken by the rows' other cells, never by where they stand in the file.
    events.sort(key=lambda event: (event[:4], repr(event.entry)))
    return True


def _check_one_sign(entries: Sequence[LedgerEntry], kind: str) -> None:
    """Reject the first row of the rarer sign, if rows of the kind have both."""
    positive, negative = [], []
    for position, entry in enumerate(entries):
        if entry.kind == kind and entry.amount:
            if entry.amount > 0:
                positive.append(position)
            else:
                negative.append(position)
    if not positive or not negative:
        return
    if len(negative) > len(positive):
        position, odd_sign, usual_sign = positive[0], "positive", "negative"
    else:
        position, odd_sign, usual_sign = negative[0], "negative", "positive"
    cause = (
        f"is {odd_sign}, and another {kind} of the account is {usual_sign}: it may be a reversal. "
        f"Give a reversal the kind {_REVERSED_BY[kind]}, and every {kind} the same sign"
    )
    amount = entries[position].amount
    raise InputError(cause, "amount", amount, index=position, code="mixed_signs")


def with_lines_joined(
    events: list[Event], as_of: date, working: list[Step], currency: str
) -> list[Event]:
    """Make one bill of the `bill` rows that share their date, their terms and their reference."""
    rows = [event for event in events if event.entry.kind == "bill"]
    if len({row.day for row in rows}) == len(rows):
        _check_not_negative(rows)
        return events
    lines_by_bill: dict[tuple[object, ...], list[Event]] = {}
    for row in rows:
        lines_by_bill.setdefault(_identity(row.entry), []).append(row)
    bills = []
    for lines in lines_by_bill.values():
        bill = lines[0]
        if len(lines) > 1:
            total = sum((line.amount for line in lines), ZERO)
            bill = bill._replace(amount=total, entry=changed(bill.entry, amount=total))
            if bill.day <= as_of:
                template = "{} rows of {} are the lines of one bill, for {}"
                working.append(
                    Step(SECTION, template, len(lines), bill.day, in_currency(total, currency))
                )
        bills.append(bill)
    _check_not_negative(bills)
    joined = bills + [event for event in events if event.entry.kind != "bill"]
    _put_in_order(joined)
    return joined


def _identity(entry: LedgerEntry) -> tuple[object, ...]:
    """Return what the lines of one bill share. A district's own columns are terms too."""
    fields = attrs.fields(cast(Any, type(entry)))
    terms = [getattr(entry, field.name) for field in fields if field.name not in _NOT_TERMS]
    return (plain_name(entry.reference or ""), *terms)


def _check_not_negative(bills: list[Event]) -> None:
    for bill in bills:
        if bill.amount < 0:
            raise InputError(_NEGATIVE.format("bill"), "amount", bill.amount, index=bill.position)


def without_returned(
    events: list[Event], as_of: date, working: list[Step], currency: str
) -> list[Event]:
    """Leave out each payment that had come back by `as_of`: it counts as never made."""
    returns = [event for event in events if event.entry.kind == "returned_payment"]
    if not returns:
        return events
    by_amount: dict[Decimal, list[Event]] = {}
    for event in events:
        if event.entry.kind == "payment":
            by_amount.setdefault(event.amount, []).append(event)
    gone = set()
    for returned in returns:
        if returned.amount and returned.day <= as_of:
            payment = _take_returned(returned, by_amount.get(returned.amount, []))
            gone.add(payment.position)
            template = "The payment of {} on {} came back on {}, and counts as never made"
            amount = in_currency(returned.amount, currency)
            working.append(Step(SECTION, template, amount, payment.day, returned.day))
    return [event for event in events if event.position not in gone]


def _take_returned(returned: Event, payments: list[Event]) -> Event:
    """Remove and return the payment with the same reference or bill, or else the latest."""
    made_by_then = bisect_right(payments, returned.day, key=_day_of)
    if not made_by_then:
        cause = "matches no payment on or before that day; give 0 to charge only the fee"
        raise InputError(cause, "amount", returned.entry.amount, index=returned.position)
    # A payment made on the day of the return is more likely its replacement, so it is tried last.
    made_earlier = bisect_left(payments, returned.day, key=_day_of)
    if names := _names(returned.entry):
        for places in (range(made_earlier), range(made_earlier, made_by_then)):
            for place in reversed(places):
                if names & _names(payments[place].entry):
                    return payments.pop(place)
    return payments.pop((made_earlier or made_by_then) - 1)


def _names(entry: LedgerEntry) -> set[str | None]:
    return {entry.reference, entry.applies_to} - {None, ""}


def plain_name(name: object) -> str:
    """Return a reference as it is compared. A district's own need not be text."""
    return str(name).strip().casefold()


def changed(entry: LedgerEntry, **values: object) -> LedgerEntry:
    """Return a copy of the row with other values."""
    return cast(LedgerEntry, attrs.evolve(cast(Any, entry), **values))
