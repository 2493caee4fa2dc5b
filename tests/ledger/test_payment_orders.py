"""Seeded many-bill ledgers, against a reference that was written from the rules alone."""

import os
import random
import runpy
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

import ratewell

REFERENCE = runpy.run_path(str(Path(__file__).with_name("payments_reference.py")))
LEDGERS = int(os.environ.get("RATEWELL_TEST_LEDGERS", "60"))
START, AS_OF = date(2023, 5, 20), date(2024, 6, 25)
SUMS = ("billed", "paid", "penalties", "discounts", "credits", "penalties_posted")
SUMS += ("refunds", "waived", "deposit")


def money(rng):
    return rng.choice([Decimal(100), Decimal(600), Decimal(rng.randint(100, 150_000)) / 100])


def a_bill(rng, district, day):
    row = {"kind": rng.choice(["bill"] * 8 + ["adjustment", "fee"]), "amount": money(rng)}
    if district == "division-vi" and day.day == 1 and rng.random() < 0.6 and day.month in (7, 8):
        instalments, apart = rng.choice([(3, 3), (2, 1), (5, 2)])
        return row | {"kind": "bill", "plan_instalments": instalments, "plan_months_apart": apart}
    if rng.random() < 0.15:
        row["due_date"] = day + timedelta(days=rng.randint(0, 90))
    return row | {"on_tax_roll": rng.random() < 0.12}


def a_sum(rng, district, rows, day, order):
    """What people pay: a bill, a bill less its discount, an instalment, or all that they owe."""
    bill = rng.choice([row for row in rows if row.get("reference")][-3:])["amount"]
    if rng.random() < 0.3:
        done = REFERENCE["statement"](district, rows, day, order)
        owed = done["billed"] + done["penalties"] - done["discounts"] - done["paid"]
        owed = Decimal(int((owed - done["credits"] + done["refunds"]) * 100)) / 100
        return max(Decimal(1), rng.choice([owed, owed, owed - bill]))
    sums = [
        bill,
        bill,
        bill,
        bill * 98 / 100,
        bill / 2,
        bill + 10,
        bill * 109 / 300 + 10,
        money(rng),
    ]
    return rng.choice(sums).quantize(Decimal("0.01"))


def an_office_row(rng, district, rows, day, order):
    """A waiver, write-off, refund or deposit."""
    kind = rng.choice(["waiver", "waiver", "waiver", "write_off", "refund", "deposit"])
    if kind == "deposit":
        kinds = [row["kind"] for row in rows]
        is_held = kinds.count("deposit") > kinds.count("deposit_applied")
        return {"kind": "deposit_applied" if is_held else "deposit", "amount": 100}
    if kind == "waiver":
        row = {"kind": kind, "amount": Decimal(rng.choice(["3.33", "10", "25", "200"]))}
    else:
        row = {"kind": kind, "amount": a_sum(rng, district, rows, day, order)}
    if kind != "refund" and rng.random() < 0.3:
        row["applies_to"] = rng.choice([row for row in rows if row.get("reference")])["reference"]
    return row


def a_ledger(rng, district, order):
    days = {START + timedelta(days=rng.randrange(420)) for _ in range(rng.randint(4, 22))}
    if district == "division-vi":
        days |= {date(2023, 7, 1), date(2023, 7, rng.randint(2, 31)), date(2023, 8, 1)}
    rows = []
    for day in sorted(days):
        bills, chance = [row for row in rows if row.get("reference")], rng.random()
        paid = [row["amount"] for row in rows if row["kind"] == "payment"]
        if not rows or chance < 0.36 or (district == "division-vi" and day.day == 1):
            row = a_bill(rng, district, day) | {"reference": f"B{len(rows)}"}
            if not rows and rng.random() < 0.2:
                row = {"kind": "balance_forward", "amount": money(rng), "reference": "B0"}
            elif row["kind"] == "bill" and rng.random() < 0.2:
                rows.append({"date": day, **row, "amount": money(rng)})  # another of its lines
        elif rng.random() < 0.25:
            row = an_office_row(rng, district, rows, day, order)
        elif chance < 0.87:
            kind = "payment" if chance < 0.8 else rng.choice(["credit", "adjustment"])
            amount = a_sum(rng, district, rows, day, order)
            row = {"kind": kind, "amount": -amount if kind == "adjustment" else amount}
            if rng.random() < (0.15 if kind == "payment" else 0.5):
                row["applies_to"] = rng.choice(bills)["reference"]
            row["on_tax_roll"] = district in REFERENCE["HAS_ROLL"] and rng.random() < 0.1
        elif chance < 0.93:
            returned = [row["amount"] for row in rows if row["kind"] == "returned_payment"]
            amount = paid[-1] if paid and paid[-1] not in returned else 0
            row = {"kind": "returned_payment", "amount": amount}
        else:
            kind = rng.choice(["rebilling", "to_tax_roll", "penalty"])
            row = {"kind": kind, "amount": 10 if kind == "penalty" else None}
        rows.append({"date": day, **row})
    return rows


@pytest.mark.parametrize("order", ["charges-first", "oldest-bill"])
@pytest.mark.parametrize("district", REFERENCE["GRACE"])
def test_statements_agree_with_the_reference(district, order):
    tariff, rng = ratewell.load(district, example_rates=True), random.Random(district + order)
    ledgers = [a_ledger(rng, district, order) for _ in range(LEDGERS)]
    table = [{"account": f"A{n}", **row} for n, rows in enumerate(ledgers) for row in rows]
    blank = dict.fromkeys(name for row in table for name in row)
    table = [blank | row for row in table]
    rng.shuffle(table)
    run = ratewell.statement(tariff, table, AS_OF, payment_order=order)
    assert run.rejects.is_empty()
    results = {row["account"]: row for row in run.results.to_dicts()}
    for number, rows in enumerate(ledgers):
        expected = REFERENCE["statement"](district, rows, AS_OF, order)
        late, ages, in_bulk = expected.pop("late"), expected.pop("ages"), results[f"A{number}"]
        assert {name: Fraction(in_bulk[name]) for name in SUMS} == expected, rows
        if not any(row.get("on_tax_roll") for row in rows):
            assert (in_bulk["status"] != "current") == (late and in_bulk["balance"] > 0), rows
            assert {name: Fraction(in_bulk[name]) for name in ages} == ages, rows
        alone = tariff.statement(rows, AS_OF, payment_order=order)
        for name in (*SUMS, *ages, "not_yet_due", "balance", "status"):
            assert getattr(alone, name) == in_bulk[name], rows
        assert sum(bill.owed for bill in alone.bills) == max(0, alone.balance), rows
        assert sum(bill.overdue for bill in alone.bills) == alone.balance - alone.not_yet_due, rows
