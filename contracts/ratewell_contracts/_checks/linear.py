"""Bills lie on a straight line in use, where a district says so. A bulk run relies on that."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from ratewell import Bill, Column, exact_arithmetic, show
from ratewell_contracts._bench import Bench, Fault, Outcome
from ratewell_contracts._checks.tables import fits_a_table, table_failures
from ratewell_contracts._generation.cells import fitted, thresholds, thresholds_for
from ratewell_contracts._inputs import Input, cell_text
from ratewell_contracts._verdicts import Failure

_MOST_ACCOUNTS, _MOST_THRESHOLDS = 16, 6
# Unevenly spaced, so that a use which is rounded to any step leaves the line.
_USES = [Decimal(0), *(Decimal(int(13 * 1.45**power)) / 100 for power in range(36))]
_BESIDE = tuple(map(Decimal, ("-0.01", "0", "0.01")))
_DUST = Decimal("1e-50")
_ADVICE = (
    "A run would work this bill out from the two others, and get it wrong. Take `linear_in_use` "
    "off the district."
)


class _Point(NamedTuple):
    use: Decimal
    given: Input
    outcome: Outcome


def why_not(bench: Bench) -> str:
    if not bench.tariff.district.linear_in_use:
        return "the district does not declare linear_in_use"
    return "with an add-on, every use is priced" if bench.target.add_ons else ""


def linear_in_use(bench: Bench) -> Iterator[Failure]:
    (bills,) = bench.subjects("bill")
    yield from bench.lack_of_inputs([bills])
    table: list[tuple[Input, Bill]] = []
    for given in bills.varied(_MOST_ACCOUNTS, lambda account: bool(_use_column(bench, account))):
        points = _points(bench, given)
        if fault := next(_faults(points), None):
            yield bench.failure(given, fault, _ADVICE)
            return
        billed = [(account, bill) for _, account, bill in points if isinstance(bill, Bill)]
        table += billed if fits_a_table(bench, given) else []
    if table:
        yield from table_failures(bench, table, _ADVICE)
    elif bills.accepted:
        what = "No accepted bill gives its use, so nothing can be checked."
        yield Failure(what, advice="Add a case that gives the column with use=True.")


def _use_column(bench: Bench, given: Input) -> Column | None:
    columns = given.columns(bench.tariff_of(given))
    return next(
        (column for column in columns if column.use and given.rows[0].get(column.name)), None
    )


def _points(bench: Bench, given: Input) -> list[_Point]:
    column = _use_column(bench, given)
    assert column is not None
    limits = thresholds_for(column, thresholds(bench.tariff_of(given)))[:_MOST_THRESHOLDS]
    near = [limit + step for limit in limits for step in _BESIDE]
    uses = sorted({fitted(use, column) for use in (*_USES, *near)})
    inputs = [given.with_cell(0, column, cell_text(use)) for use in uses]
    return [
        _Point(use, account, bench.run(account)) for use, account in zip(uses, inputs, strict=True)
    ]


def _faults(points: Sequence[_Point]) -> Iterator[Fault]:
    outlines = [_outline(point.outcome) for point in points]
    for outline in filter(None, dict.fromkeys(outlines)):
        alike = [at for at, other in enumerate(outlines) if other == outline]
        low, high = points[alike[0]], points[alike[-1]]
        for at in range(alike[0] + 1, alike[-1]):
            if outlines[at] != outline:
                yield _fault(low, points[at], high, "has other lines, rates or notes")
            elif what := _off_the_line(low, points[at], high):
                yield _fault(low, points[at], high, what)


def _fault(low: _Point, between: _Point, high: _Point, what: str) -> Fault:
    ends = f"uses of {show(low.use)} and {show(high.use)} give the same lines at the same rates"
    inputs = [low.given, between.given, high.given]
    return Fault(f"{ends}, but at {show(between.use)} the bill {what}.", inputs)


def _off_the_line(low: _Point, between: _Point, high: _Point) -> str:
    first, middle, last = (_quantities(point.outcome) for point in (low, between, high))
    with exact_arithmetic():
        share = (between.use - low.use) / (high.use - low.use)
        for (name, start), (_, actual), (_, end) in zip(first, middle, last, strict=True):
            if abs((straight := start + (end - start) * share) - actual) > _DUST:
                return f"has {show(actual)} as {name}, where a straight line gives {show(straight)}"
    return ""


def _quantities(bill: Outcome) -> list[tuple[str, Decimal]]:
    assert isinstance(bill, Bill)
    lines = [(f"the quantity of {line.code}", line.quantity) for line in bill.lines]
    return lines if bill.usage is None else [*lines, ("its use", bill.usage)]


def _outline(bill: Outcome) -> tuple[object, ...]:
    """Return all of a bill but its quantities, its amounts and the engine's note on large use."""
    if not isinstance(bill, Bill):
        return ()
    lines = [(e.code, e.description, e.unit, e.rate, e.section, e.service) for e in bill.lines]
    notes = [note for note in bill.notes if note.code != "implausible_use"]
    return bill.customer_class, bill.usage_unit, bill.usage is None, *notes, *lines
