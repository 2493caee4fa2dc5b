"""Penalties and refunds."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

import attrs

from ratewell import (
    Assessment,
    Debt,
    Itemised,
    LedgerEntry,
    Line,
    Payment,
    Refund,
    Statement,
    exact_arithmetic,
    show,
    total_of,
)
from ratewell_contracts._bench import Bench, Fault, on_results
from ratewell_contracts._inputs import Input, Row, date_in, number_in
from ratewell_contracts._spy import Spy
from ratewell_contracts._verdicts import Failure

_DAYS_ON = (0, 10, 20, 31, 46, 61, 92, 183, 366, 800, 1900)
_LONG_AFTER = timedelta(100)
_CORE_COLUMNS = tuple(LedgerEntry.__annotations__)


def why_no_penalties(bench: Bench) -> str:
    if "assess_penalty" in bench.tariff.default_hooks:
        return "the district has no late charge"
    return ""


def why_no_refunds(bench: Bench) -> str:
    if "refund_policy" in bench.tariff.default_hooks:
        return "the district has no refund rule"
    return ""


def no_early_penalty(bench: Bench) -> Iterator[Failure]:
    spy, tried = Spy(bench.target, "assess_penalty"), 0

    def test(given: Input, _: Itemised) -> Fault | None:
        nonlocal tried
        columns = given.columns(bench.tariff_of(given))
        needed = {"amount", *(column.name for column in columns if column.required)}
        for bill, day in _bills(given):
            plain = {name: bill[name] for name in bill if name in (*needed, *_CORE_COLUMNS)}
            forms = [plain] if plain == bill else [plain, bill]
            for row in forms:
                alone = attrs.evolve(given, rows=[row], as_of=day)
                alone.run(spy.tariff(given.rates))
                assessments = [
                    returned for returned in spy.take() if isinstance(returned, Assessment)
                ]
                if not assessments:
                    continue
                last_day = assessments[-1].last_day
                if type(last_day) is not date:
                    return Fault(f"last_day is {last_day!r}, not a date.", [alone])
                # A district's own column may set up a plan, whose fees are not for paying late.
                if row is not plain:
                    fault = _early_delinquency(bench, attrs.evolve(alone, as_of=max(day, last_day)))
                else:
                    tried += 1
                    last_day = date_in(row.get("due_date")) or max(day, last_day)
                    fault = _early_penalty(bench, alone, last_day)
                    fault = fault or _penalty_once_paid(spy, alone, last_day)
                if fault:
                    return fault
        return None

    advice = "Charge only after debt.last_day(grace_days), and on debt.unpaid_after that day."
    failures = list(bench.search(on_results(test), "statement", advice=advice))
    yield from failures
    if not tried and not failures:
        what = "No ledger of one bill is accepted, so nothing can be checked."
        yield Failure(what, advice="Add a [[statement]] case with a single bill.")


def _early_penalty(bench: Bench, alone: Input, last_day: date) -> Fault | None:
    unpaid = attrs.evolve(alone, as_of=last_day)
    for ledger in (alone, unpaid):
        if isinstance(statement := bench.run(ledger), Statement) and statement.penalties:
            what = f"has penalties of {show(statement.penalties)} on {ledger.as_of}"
            return Fault(f"a bill that is on time through {last_day} {what}.", [ledger])
    return _early_delinquency(bench, unpaid)


def _penalty_once_paid(spy: Spy, alone: Input, last_day: date) -> Fault | None:
    """Ask the hook itself, since the engine takes a bill paid on time as settled."""
    later = last_day + _LONG_AFTER

    def paid(argument: object) -> object:
        if not isinstance(argument, Debt):
            return argument
        return attrs.evolve(argument, as_of=later, payments=(Payment(last_day, argument.amount),))

    try:
        with exact_arithmetic():
            items = list(getattr(spy.again(paid), "items", None) or ())
    except Exception:
        return None  # `bad-input` reports what fails in a real statement
    if penalties := total_of([x for x in items if isinstance(x, Line) and x.amount > 0]):
        what = f"assess_penalty gives {show(penalties)} on {later} for a bill that is on time"
        return Fault(f"{what} through {last_day}, though it was paid in full that day.", [alone])
    return None


def _early_delinquency(bench: Bench, on_last_day: Input) -> Fault | None:
    statement = bench.run(on_last_day)
    if not isinstance(statement, Statement) or statement.status == "current":
        return None
    what = f"the status is `{statement.status}` on {statement.as_of}, the last day to pay on time."
    return Fault(what, [on_last_day])


def no_shrinking_penalty(bench: Bench) -> Iterator[Failure]:
    def test(given: Input, _: Itemised) -> Fault | None:
        days = list(filter(None, (date_in(row.get("date")) for row in given.rows))) or [given.as_of]
        later = {min(days) + timedelta(count) for count in _DAYS_ON}
        later |= {day + timedelta(step) for day in (*days, given.as_of) for step in (-1, 0, 1)}
        inputs = [attrs.evolve(given, as_of=day) for day in sorted(later)]
        drawn = [(ledger, s) for ledger in inputs if isinstance(s := bench.run(ledger), Statement)]
        for (early, before), (late, after) in pairwise(drawn):
            # A waiver is the ledger's doing, and not the district's.
            first, then = before.penalties + before.waived, after.penalties + after.waived
            if then < first and not _corrected(early, late):
                what = f"penalties of {show(first)} on {early.as_of} fall to"
                return Fault(f"{what} {show(then)} on {late.as_of}.", [early, late])
        return None

    advice = (
        "Give all the charges from the bill's first day. Base each on what was unpaid when it "
        "fell due (debt.unpaid_after), not on what is unpaid now."
    )
    yield from bench.search(on_results(test), "statement", advice=advice)


def _corrected(early: Input, late: Input) -> bool:
    """Tell whether a credit names a bill, which corrects it from its date and lifts penalties."""
    naming = [row for row in late.rows if row.get("applies_to") and row.get("kind") != "payment"]
    days = [date_in(row.get("date")) for row in naming]
    return any(day is None or early.as_of < day <= late.as_of for day in days)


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
