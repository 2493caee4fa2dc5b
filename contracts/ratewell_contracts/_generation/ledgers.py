"""A ledger: a few bills, and every kind of row that may follow one."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

import attrs

from ratewell import Column, cents
from ratewell_contracts._generation.cells import CellMaker
from ratewell_contracts._inputs import PAYMENT_ORDERS, Input, Row

_SET_HERE = ("date", "kind", "amount", "due_date", "reference", "applies_to")


def ledger(blank: Input, columns: Sequence[Column], cells: CellMaker) -> Input:
    dice, day, rows = cells.dice, cells.day, list[Row]()
    own = [column for column in columns if column.name not in _SET_HERE]
    needed = [column for column in own if column.required]

    def add(kind: str, on: date, amount: Decimal | None = None, names: str = "") -> None:
        row = {"date": str(on), "kind": kind} | ({"amount": str(amount)} if amount else {})
        row |= {"applies_to": names} if names and dice.one_in(2) else {}
        rows.append(row | cells.row(own if kind == "bill" else needed))

    def within(days: int) -> date:
        return day + timedelta(dice.between(0, days))

    if dice.one_in(8):
        add("balance_forward", day - timedelta(1), Decimal(dice.one_of([40, -40])))
    for number in range(1, dice.between(1, 3) + 1):
        amount = cents(dice.one_of([100, 5, 2500]) + Decimal(dice.between(0, 9999)) / 100)
        add("bill", day, amount)
        name = str(day)
        if dice.one_in(3):
            name = rows[-1]["reference"] = f"B{number}"
        if dice.one_in(4):
            rows[-1]["due_date"] = str(within(90))
        if dice.one_in(2):
            paid_on, paid = within(150), cents(amount * dice.one_of([4, 1, 3, 5]) / 4)
            add("payment", paid_on, paid, name)
            if dice.one_in(4):
                add("returned_payment", paid_on + timedelta(dice.between(1, 10)), paid)
        if dice.one_in(3):
            part = cents(amount / 5)
            others = [("rebilling", None, ""), ("credit", part, name), ("penalty", part, "")]
            others += [("adjustment", part, ""), ("adjustment", -part, name)]
            kind, how_much, names = dice.one_of([*others, ("to_tax_roll", None, "")])
            add(kind, within(120), how_much, names)
        day += timedelta(dice.one_of([30, 61, 365]))
    as_of = cells.day + timedelta(dice.between(0, 800))
    return attrs.evolve(blank, rows=rows, as_of=as_of, payment_order=dice.one_of(PAYMENT_ORDERS))
