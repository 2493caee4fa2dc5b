"""Penalties and refunds."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

import attrs

from ratewell import Assessment, Itemised, Refund, Statement, show
from ratewell_contracts._bench import Bench, Fault, on_results
from ratewell_contracts._inputs import Input, Row, date_in, number_in
from ratewell_contracts._spy import Spy
from ratewell_contracts._verdicts import Failure

_DAYS_ON = (0, 10, 20, 31, 46, 61, 92, 183, 366, 800, 1900)
_LONG_AFTER = timedelta(100)


def no_early_penalty(bench: Bench) -> Iterator[Failure]:
    spy, tried = Spy(bench.target), 0

    def test(given: Input, _: Itemised) -> Fault | None:
        nonlocal tried
        for bill, day in _bills(given):
            alone = attrs.evolve(given, rows=[bill], as_of=day)
            alone.run(spy.tariff(given.rates))
            for assessment in spy.take(Assessment)[-1:]:
                if type(assessment.last_day) is not date:
                    return Fault(f"last_day is {assessment.last_day!r}, not a date.", [alone])
                tried += 1
                last_day = date_in(bill.get("due_date")) or max(day, assessment.last_day)
                if fault := _early_penalty(bench, alone, last_day):
                    return fault
        return None

    advice = "Take the last day from debt.last_day(grace_days), and charge only after it."
    failures = list(bench.search(on_results(test), "statement", advice=advice))
    yield from failures
    if not tried and not failures:
        what = "No ledger of one bill is accepted, so nothing can be checked."
        yield Failure(what, advice="Add a [[statement]] case with a single bill.")


def _early_penalty(bench: Bench, alone: Input, last_day: date) -> Fault | None:
    bill = alone.rows[0]
    payment = bill | {"date": str(last_day), "kind": "payment"}
    needed = [column.name for column in alone.columns(bench.tariff_of(alone)) if column.required]
    payment = {name: payment[name] for name in (*needed, "amount") if name in payment}
    paid = attrs.evolve(alone, rows=[bill, payment], as_of=last_day + _LONG_AFTER)
    for each in (alone, attrs.evolve(alone, as_of=last_day), paid):
        statement = bench.run(each)
        if isinstance(statement, Statement) and (
            statement.penalties or statement.status != "current"
        ):
            when = "though it was paid in full that day" if each is paid else f"on {each.as_of}"
            what = f"has penalties of {show(statement.penalties)} and is {statement.status}"
            return Fault(f"a bill that is on time through {last_day} {what} {when}.", [each])
    return None


def no_shrinking_penalty(bench: Bench) -> Iterator[Failure]:
    def test(given: Input, _: Itemised) -> Fault | None:
        days = list(filter(None, (date_in(row.get("date")) for row in given.rows))) or [given.as_of]
        later = {min(days) + timedelta(count) for count in _DAYS_ON}
        later |= {day + timedelta(step) for day in (*days, given.as_of) for step in (-1, 0, 1)}
        inputs = [attrs.evolve(given, as_of=day) for day in sorted(later)]
        drawn = [(each, s) for each in inputs if isinstance(s := bench.run(each), Statement)]
        for (early, before), (late, after) in pairwise(drawn):
            if after.penalties < before.penalties:
                what = f"penalties of {show(before.penalties)} on {early.as_of} fall to"
                return Fault(f"{what} {show(after.penalties)} on {late.as_of}.", [early, late])
        return None

    advice = (
        "Give all the charges from the bill's first day. Base each on what was unpaid when it "
        "fell due (debt.unpaid_after), not on what is unpaid now."
    )
    yield from bench.search(on_results(test), "statement", advice=advice)


def _bills(given: Input) -> Iterator[tuple[Row, date]]:
    for row in given.rows:
        if row.get("kind") == "bill" and (day := date_in(row.get("date"))):
            yield row, day


def no_excess_refund(bench: Bench) -> Iterator[Failure]:
    def test(given: Input, result: Itemised) -> Fault | None:
        assert isinstance(result, Refund)
        amounts = [number_in(row.get("paid")) for row in given.rows]
        paid = sum(filter(None, amounts), Decimal(0))
        if None not in amounts and result.refund > paid:
            return Fault(f"{show(result.refund)} is refunded, where {show(paid)} was paid.")
        return None

    advice = "Limit the refund to what was paid, and put any interest in Decision.interest."
    yield from bench.search(on_results(test), "refund", advice=advice)
