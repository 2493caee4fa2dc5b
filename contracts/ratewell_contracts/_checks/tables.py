"""A table gives what its rows give one at a time, in any order; and so does the tax roll."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import attrs

import ratewell
from ratewell import Itemised, OffRoll, OnRoll, RatewellError, Run, show
from ratewell_contracts._bench import Bench, Fault, on_results
from ratewell_contracts._generation.search import size
from ratewell_contracts._inputs import PERIOD_SPELLINGS, Input, Row
from ratewell_contracts._spy import Spy
from ratewell_contracts._verdicts import Failure

_Bills = Sequence[tuple[Input, Itemised]]

_NO_BILL = Failure(
    "No accepted bill can go in a table with others, so nothing can be checked.",
    advice="Add a [[bill]] case that uses the columns' own names and has no `rates`.",
)


def same_in_a_table(bench: Bench) -> Iterator[Failure]:
    def reordered(given: Input, result: Itemised) -> Fault | None:
        if len(given.rows) < 2:
            return None
        other = attrs.evolve(given, rows=given.with_period_on_each_row().rows[::-1])
        outcome = bench.run(other)
        if isinstance(outcome, Itemised) and outcome.total == result.total:
            return None
        now = show(outcome.total) if isinstance(outcome, Itemised) else f"`{outcome}`"
        return Fault(f"{show(result.total)} becomes {now} with the rows reversed.", [given, other])

    advice = "Treat the rows alike, and mark a column that holds for all of them `shared=True`."
    failures = list(bench.search(on_results(reordered), "bill", "refund", advice=advice))
    yield from failures
    if failures:
        return
    if not (bills := _tabulable(bench)):
        yield _NO_BILL
        return
    advice = "Keep nothing between calls: the engine prices each distinct case once."
    yield from table_failures(bench, bills, advice)


def table_failures(bench: Bench, bills: _Bills, advice: str) -> Iterator[Failure]:
    """Report the first of these bills that differs in a table of them all, in either order."""
    for step in (1, -1):
        accounts, readings = _tables(bills)
        run = ratewell.bill(
            bench.tariff,
            accounts[::step],
            readings=readings[::step] or None,
            read=_with_units_stated(bench),
            lines=True,
        )
        if found := next(_differences(bills, run), None):
            yield bench.failure(found[0], Fault(found[1]), advice)
            return


def _with_units_stated(bench: Bench) -> ratewell.ReadOptions:
    """Say that each second quantity of water is in its own unit, however odd a made-up one is."""
    units = {}
    for column in bench.tariff.columns:
        unit = ratewell.find_unit(column.unit)
        if unit and column.kind == "number" and not column.name.startswith("usage"):
            units[f"{column.name}_unit"] = unit.name
    return ratewell.ReadOptions(defaults=units)


def _differences(bills: _Bills, run: Run) -> Iterator[tuple[Input, str]]:
    totals = dict(run.results.select("account", "total").rows())
    sums: dict[str, Decimal] = defaultdict(Decimal)
    for account, amount in run.lines.select("account", "amount").rows():
        sums[account] += amount
    reasons = _reasons(run)
    for at, (given, bill) in enumerate(bills):
        account, alone = _id(at), f"{show(bill.total)} alone"
        if account not in totals:
            yield given, f"a bill of {alone} is rejected in a table: {reasons.get(account)}"
        elif totals[account] != bill.total:
            yield given, f"a bill of {alone} is {show(totals[account])} in a table."
        elif sums[account] != bill.total:
            yield given, f"the lines of a bill of {alone} make {show(sums[account])} in a table."


def why_no_tax_roll(bench: Bench) -> str:
    return "" if bench.tariff.has_tax_roll else "the district has no place_on_tax_roll"


def tax_roll(bench: Bench) -> Iterator[Failure]:
    if not (bills := _tabulable(bench)):
        yield from list(bench.lack_of_inputs(bench.subjects("bill"))) or [_NO_BILL]
        return
    spy = Spy(bench.target, "place_on_tax_roll")

    def roll(chosen: _Bills, step: int = 1) -> Run:
        accounts, readings = _tables(chosen)
        spy.take()
        return ratewell.tax_roll(
            spy.tariff(""),
            accounts[::step],
            readings=readings or None,
            read=_with_units_stated(bench),
        )

    def fault_in(chosen: _Bills) -> str | None:
        try:
            run = roll(chosen)
        except ratewell.MissingRatesError:
            return None
        return next(_roll_faults(chosen, run, spy.take()), None)

    advice = "Return OnRoll with two instalments in order, or OffRoll with a reason; cite both."
    if fault_in(bills):
        while len(bills) > 1:
            half = len(bills) // 2
            bills = bills[:half] if fault_in(bills[:half]) else bills[half:]
        fault = Fault(fault_in(bills) or "the roll is wrong on some runs and not others.")
        yield bench.failure(bills[0][0], fault, advice, verb="tax-roll")
        return
    forwards, backwards = roll(bills), roll(bills, -1)
    if forwards.rejects.height == forwards.rows_read:
        what = f"Every bill is rejected from the tax roll: {forwards.rejects['reason'][0]}"
        yield Failure(what, advice="Add a [[bill]] case that can go on the roll.")
    placed = [run.results.drop("notes").sort("account") for run in (forwards, backwards)]
    if not placed[0].equals(placed[1]):
        what = "The tax roll changes with the order of the rows."
        yield Failure(what, advice="Keep nothing between calls, and treat a parcel's rows alike.")


def _roll_faults(bills: _Bills, run: Run, results: list[object]) -> Iterator[str]:
    for placed in results:
        if isinstance(placed, Exception) and not isinstance(placed, RatewellError):
            yield f"place_on_tax_roll raises {type(placed).__name__}: {placed}"
        if not isinstance(placed, OnRoll | OffRoll | Exception):
            yield f"place_on_tax_roll returned {type(placed).__name__} in place of OnRoll."
        if isinstance(placed, OnRoll | OffRoll) and not str(placed.section or "").strip():
            yield f"an {type(placed).__name__} cites no section."
        if isinstance(placed, OffRoll) and not str(placed.reason or "").strip():
            yield "an OffRoll gives no reason."
    for row in run.results.iter_rows(named=True):
        for half in ("first", "second"):
            due, last_day = row[f"{half}_due"], row[f"{half}_delinquent_after"]
            if last_day < due:
                yield f"the {half} instalment is delinquent after {last_day}, but due on {due}."
        if row["second_due"] < row["first_due"]:
            yield f"the second instalment is due on {row['second_due']}, before the first."
        billed = bills[int(row["account"])][1].total
        if row["first_instalment"] + row["second_instalment"] != billed:
            yield f"the instalments do not add up to the bill of {show(billed)}."


def fits_a_table(bench: Bench, given: Input) -> bool:
    """Tell whether an input can share a file's header and a run's rates."""
    names = {column.name for column in bench.tariff.columns} | set(PERIOD_SPELLINGS)
    names.discard(bench.tariff.district.composite_column or "")
    return (
        not given.rates
        and all(names.issuperset(row) for row in given.rows)
        and all({*PERIOD_SPELLINGS, "usage_hcf"}.issuperset(row) for row in given.readings)
    )


def _tabulable(bench: Bench) -> _Bills:
    accepted = bench.subjects("bill")[0].accepted
    bills = [(given, bill) for given, bill in accepted if fits_a_table(bench, given)]
    return sorted(bills, key=lambda pair: size(pair[0]))


def _tables(bills: _Bills) -> tuple[list[Row], list[Row]]:
    accounts, readings = list[Row](), list[Row]()
    for at, (given, _) in enumerate(bills):
        accounts += [{"account": _id(at), **row} for row in given.with_period_on_each_row().rows]
        readings += [{"account": _id(at), **row} for row in given.readings]
    return accounts, readings


def _id(at: int) -> str:
    return f"{at:05}"


def _reasons(run: Run) -> dict[Any, str]:
    return dict(run.rejects.select("account", "reason").rows()) if run.rejects.height else {}
