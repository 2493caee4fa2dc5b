"""A late charge never arises only because money meant for a bill went elsewhere."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

import attrs

from ratewell import Assessment, Itemised, Statement, cents, show
from ratewell_contracts._bench import Bench, Fault, on_results
from ratewell_contracts._inputs import PAYMENT_ORDERS, Input, Row, date_in, number_in
from ratewell_contracts._spy import Spy
from ratewell_contracts._verdicts import Failure

_LONG_AFTER = timedelta(400)
_FIRST_PART, _ODD_AMOUNT, _REFERENCE = Decimal("0.37"), Decimal("123.47"), "paid-at-once"
_NOTHING_TRIED = Failure(
    "No ledger of plain bills and payments is accepted, so nothing can be checked.",
    advice="Add a [[statement]] case with a bill and its payment.",
)


def paid_on_time(bench: Bench) -> Iterator[Failure]:
    spy, tried = Spy(bench.target, "assess_penalty"), 0

    def last_day(given: Input, bill: Row, day: date) -> date | None:
        attrs.evolve(given, rows=[bill], as_of=day).run(spy.tariff(given.rates))
        days = [returned.last_day for returned in spy.take() if isinstance(returned, Assessment)]
        return days[-1] if days and type(days[-1]) is date and days[-1] >= day else None

    def test(given: Input, _: Itemised) -> Fault | None:
        nonlocal tried
        bills = [
            (bill, last)
            for bill, day in _plain_bills(bench, given)
            if (last := last_day(given, bill, day))
        ]
        if not bills:
            return None
        for ledger in _paid_in_time(given, bills):
            if isinstance(statement := bench.run(ledger), Statement):
                tried += 1
                if statement.penalties or statement.status != "current":
                    what = (
                        f"penalties are {show(statement.penalties)} and the status is "
                        f"`{statement.status}`, though every bill was paid in full and on time."
                    )
                    return Fault(what, [ledger])
        return None

    advice = "Charge on debt.unpaid_after(last_day), which counts every payment up to that day."
    failures = list(bench.search(on_results(test), "statement", advice=advice))
    yield from failures or ([] if tried else [_NOTHING_TRIED])


def _paid_in_time(given: Input, bills: list[tuple[Row, date]]) -> Iterator[Input]:
    """Yield ledgers paid at the last moment: whole, in two parts, and by naming each bill."""
    # A part that is exactly another bill's charge would rightly go to that bill.
    first = min(_FIRST_PART, *(cents(Decimal(bill["amount"]) / 3) for bill, _ in bills))
    whole, parts, named = list[Row](), list[Row](), list[Row]()
    for at, (bill, last_day) in enumerate(bills):
        # A payment that names no bill may go to an older one, so those are paid in their order.
        day = min(later for _, later in bills[at:])
        amount = Decimal(bill["amount"])
        whole += [bill, _payment(bill, day, amount)]
        parts += [bill, _payment(bill, day, first), _payment(bill, day, amount - first)]
        name = f"bill-{at + 1}"
        named += [bill | {"reference": name}, _payment(bill, last_day, amount, name)]
    as_of = max(last_day for _, last_day in bills) + _LONG_AFTER
    for order in PAYMENT_ORDERS:
        for rows in (whole, parts, named):
            yield attrs.evolve(given, rows=rows, as_of=as_of, payment_order=order)


def named_payment(bench: Bench) -> Iterator[Failure]:
    tried = 0

    def test(given: Input, before: Itemised) -> Fault | None:
        nonlocal tried
        assert isinstance(before, Statement)
        bills = _plain_bills(bench, given)
        taken = {date_in(row.get("date")) for row in given.rows}
        for bill, since in bills[:1]:
            for day in sorted({since + timedelta(1), given.as_of - timedelta(1)} - taken):
                if not since < day <= given.as_of:
                    continue
                pair, alone = _paid_at_once(bench, given, bill, day)
                longer = attrs.evolve(given, rows=[*given.rows, *pair])
                if alone is None or not isinstance(after := bench.run(longer), Statement):
                    continue
                tried += 1
                if _amounts(after) != _amounts(before) + _amounts(alone):
                    what = f"penalties of {show(before.penalties)} become {show(after.penalties)}"
                    what += f", or move, when a bill of {day} is added and paid that day."
                    return Fault(what, [given, longer])
        return None

    advice = "Assess each bill from its own `debt` alone, and keep nothing between calls."
    failures = list(bench.search(on_results(test), "statement", advice=advice))
    yield from failures or ([] if tried else [_NOTHING_TRIED])


def _paid_at_once(
    bench: Bench, given: Input, like: Row, day: date
) -> tuple[list[Row], Statement | None]:
    """Return a bill and its payment, with their statement if it leaves nothing for other bills."""
    bill = {name: cell for name, cell in like.items() if name != "due_date"}
    bill |= {"date": str(day), "amount": str(_ODD_AMOUNT), "reference": _REFERENCE}
    amount = _ODD_AMOUNT
    for _ in ("in full", "less any discount"):
        pair = [bill, _payment(bill, day, amount, _REFERENCE)]
        alone = bench.run(attrs.evolve(given, rows=pair))
        if not isinstance(alone, Statement) or alone.penalties:
            break
        if not alone.balance:
            return pair, alone
        amount += alone.balance
    return [], None


def _amounts(statement: Statement) -> Counter[tuple[str, Decimal]]:
    return Counter((line.code, line.amount) for line in statement.lines)


def _plain_bills(bench: Bench, given: Input) -> list[tuple[Row, date]]:
    """List the bills in order, without optional columns: one may set up a plan, with fees."""
    columns = given.columns(bench.tariff_of(given))
    kept = {"amount", "due_date", *(column.name for column in columns if column.required)}
    bills = [
        ({name: cell for name, cell in row.items() if name in kept}, day)
        for row in given.rows
        if row.get("kind") == "bill" and number_in(row.get("amount"))
        if (day := date_in(row.get("date")))
    ]
    return sorted(bills, key=lambda dated: dated[1])


def _payment(bill: Row, day: date, amount: Decimal, applies_to: str = "") -> Row:
    row = {name: cell for name, cell in bill.items() if name not in ("due_date", "reference")}
    row |= {"date": str(day), "kind": "payment", "amount": str(amount)}
    return row | ({"applies_to": applies_to} if applies_to else {})
