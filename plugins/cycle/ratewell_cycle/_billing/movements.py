"""How an amount due got from one sum to another, item by item."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import attrs

from ratewell import Statement, total_of
from ratewell_cycle._records import ZERO, Position
from ratewell_cycle._words import label

_SIGNS = {
    **dict.fromkeys(("bill", "fee", "adjustment", "balance_forward"), 1),
    **dict.fromkeys(("refund", "returned_payment"), 1),
    **dict.fromkeys(("payment", "credit", "write_off", "deposit_applied"), -1),
}
_NAMES = {
    "bill": "Other bill",
    "balance_forward": "Balance brought forward",
    "write_off": "Written off",
    "returned_payment": "Payment returned",
}
OPENING_LATE = ""
"""The code of late charges that came in with an opening balance."""


class Item(NamedTuple):
    """One movement. Above zero, it raises what is owed."""

    name: str
    amount: Decimal
    day: date | None = None
    memo: str = ""


@attrs.frozen(kw_only=True)
class Movements:
    previous: Decimal
    payment_items: list[Item]
    adjustment_items: list[Item]
    late_items: list[Item]
    new_charges: Decimal

    @property
    def payments(self) -> Decimal:
        return ZERO - _total(self.payment_items)

    @property
    def adjustments(self) -> Decimal:
        return _total(self.adjustment_items)

    @property
    def late_charges(self) -> Decimal:
        return _total(self.late_items)

    @property
    def closing(self) -> Decimal:
        moved = self.adjustments + self.late_charges - self.payments
        return self.previous + moved + self.new_charges


def effect(entry: Any) -> Decimal:
    """Return what a row adds to the balance. Late charges are the statement's, never a row's."""
    sign = _SIGNS.get(entry.kind)
    return sign * entry.amount if sign and entry.amount else ZERO


def position_of(statement: Statement, roll_rows: Iterable[Any]) -> Position:
    """Return where a statement leaves the account. `roll_rows` were the county's from the start."""
    late: dict[str, Decimal] = {}
    agreed = ZERO
    for bill in statement.bills:
        if bill.agreed:
            agreed += total_of(bill.agreed)
        for line in bill.lines:
            if line.amount > 0:
                late[line.code] = late.get(line.code, ZERO) + line.amount
    return Position(
        owed=statement.balance - statement.with_county - statement.to_come,
        late=late,
        waived=statement.waived,
        discounts=statement.discounts,
        agreed=agreed,
        moved_to_roll=statement.with_county - sum(map(effect, roll_rows), ZERO),
        to_come=statement.to_come,
    )


def movements_between(
    before: Position, now: Position, entries: Sequence[Any], new_charges: Decimal
) -> Movements:
    """Return the movements that these rows, and the district's own rules, made."""
    payments: list[Item] = []
    adjustments: list[Item] = []
    for entry in sorted(entries, key=lambda entry: entry.date):
        if amount := effect(entry):
            name = _NAMES.get(entry.kind) or label(entry.kind)
            is_payment = entry.kind in ("payment", "returned_payment")
            items = payments if is_payment else adjustments
            items.append(Item(name, amount, entry.date, entry.memo or ""))
    to_roll, to_come = now.moved_to_roll - before.moved_to_roll, now.to_come - before.to_come
    by_rule = [
        Item("Discount", before.discounts - now.discounts),
        Item("Payment plan interest and fees", now.agreed - before.agreed),
        Item("Moved to the tax roll" if to_roll > 0 else "Set against the tax roll", -to_roll),
        Item("Instalments still to come" if to_come > 0 else "Instalments now due", -to_come),
    ]
    return Movements(
        previous=before.owed,
        payment_items=payments,
        adjustment_items=adjustments + [item for item in by_rule if item.amount],
        late_items=_late_items(before, now),
        new_charges=new_charges,
    )


def _late_items(before: Position, now: Position) -> list[Item]:
    changes = {
        code: now.late.get(code, ZERO) - before.late.get(code, ZERO)
        for code in (*now.late, *before.late)
    }
    waived = now.waived - before.waived
    if OPENING_LATE in changes:
        changes = {"late_charges": sum(changes.values(), ZERO)}
    items = [
        Item(_late_name(code) if change > 0 else f"{_late_name(code)} taken back", change)
        for code, change in changes.items()
    ]
    return [item for item in (*items, Item("Late charges waived", -waived)) if item.amount]


def _total(items: Iterable[Item]) -> Decimal:
    return sum([item.amount for item in items], ZERO)


def _late_name(code: str) -> str:
    is_fee = code.startswith(("returned", "rebilling"))
    return f"{label(code)} fee" if is_fee else label(code)
