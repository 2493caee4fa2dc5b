"""More use never lowers a bill."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise

import attrs

from ratewell import Column, Itemised, show
from ratewell_contracts._bench import Bench, Fault, on_results
from ratewell_contracts._generation.cells import fitted, thresholds, thresholds_for
from ratewell_contracts._inputs import Input, cell_text, number_in, use_column
from ratewell_contracts._verdicts import Failure

_CENT = Decimal("0.01")
_RUNGS = (0, 1, 4, 10, 20, 40, 100, 300, 1000, 10_000)
_MOST_BILLS, _MOST_THRESHOLDS = 100, 8
_ADVICE = (
    "Look at the rule that changes between the two. If the ordinance does call for the drop, "
    "say so with `may_fall`."
)

Ladder = list[tuple[str, Input]]
"""One input at rising levels of use, each with a few words for the level."""


def why_not(bench: Bench) -> str:
    if bench.tariff.district.may_fall:
        return "the district says that a bill may fall"
    has_use = any(column.use for column in bench.tariff.columns)
    return "" if has_use or bench.tariff.district.uses_readings else "no column has use=True"


def more_use(bench: Bench) -> Iterator[Failure]:
    limits, compared = thresholds(bench.tariff), 0

    def test(given: Input, _: Itemised) -> Fault | None:
        nonlocal compared
        for ladder in _ladders(given, given.columns(bench.tariff_of(given)), limits):
            outcomes = [(level, account, bench.run(account)) for level, account in ladder]
            bills = [
                (at, account, bill) for at, account, bill in outcomes if isinstance(bill, Itemised)
            ]
            for (low, less, before), (high, more, after) in pairwise(bills):
                compared += 1
                # Lines are rounded apart, so a charge and its credit can move a cent out of step.
                slack = _CENT * max(len(before.lines) - 1, len(after.lines) - 1, 0)
                if after.total < before.total - slack:
                    what = f"{show(before.total)} with {low} falls to {show(after.total)}"
                    return Fault(f"{what} with {high}.", [less, more])
        return None

    failures = list(bench.search(on_results(test), "bill", advice=_ADVICE, most=_MOST_BILLS))
    yield from failures
    if not compared and not failures:
        what = "No bill is accepted at two levels of use, so nothing can be checked."
        yield Failure(what, advice="Add a case that gives the column with use=True, or readings.")


def _ladders(
    given: Input, columns: tuple[Column, ...], limits: dict[str, list[Decimal]]
) -> Iterator[Ladder]:
    for column in (offered for offered in columns if offered.use):
        uses = {at: number_in(row.get(column.name)) for at, row in enumerate(given.rows)}
        at, use = next(((at, use) for at, use in uses.items() if use is not None), (0, None))
        if use is None:
            continue
        edges = [use, *thresholds_for(column, limits)[:_MOST_THRESHOLDS]]
        levels = [*map(Decimal, _RUNGS), *(edge + _CENT * n for edge in edges for n in (-1, 0, 1))]
        yield [
            (f"{column.name} {cell_text(level)}", given.with_cell(at, column, cell_text(level)))
            for level in sorted({fitted(level, column) for level in levels})
        ]
    if given.readings and all(number_in(r.get(use_column(r))) is not None for r in given.readings):
        yield [(f"{more} added to each reading", _added(given, more)) for more in _RUNGS[:7]]
        middle = len(given.readings) // 2
        yield [
            (f"{more} added to reading {middle + 1}", _added(given, more, middle))
            for more in _RUNGS[::3]
        ]


def _added(given: Input, more: int, only: int | None = None) -> Input:
    readings = [
        row | {use_column(row): cell_text(Decimal(row[use_column(row)]) + more)}
        if only in (None, at)
        else row
        for at, row in enumerate(given.readings)
    ]
    return attrs.evolve(given, readings=readings)
