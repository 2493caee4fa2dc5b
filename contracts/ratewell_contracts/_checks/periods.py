"""A period bills as its standard period does. A bulk run relies on that to price it once."""

import functools
from collections.abc import Iterator
from itertools import zip_longest

from ratewell import Bill, Period, PluginError, show
from ratewell_contracts._bench import Bench, Fault, Outcome
from ratewell_contracts._generation.periods import awkward_periods
from ratewell_contracts._inputs import Input
from ratewell_contracts._verdicts import Failure

_MOST_ACCOUNTS, _MOST_PERIODS_FOR_EACH = 24, 150
_ADVICE = (
    "A run would give both the same bill. Have standard_period keep them apart: name the day in "
    "`also_at`, or give `same_days=True` if the number of days counts."
)


def why_not(bench: Bench) -> str:
    if not hasattr(bench.target.plugin, "standard_period"):
        return "the district has no standard_period"
    return "with an add-on, every period is priced" if bench.target.add_ons else ""


def standard_period(bench: Bench) -> Iterator[Failure]:
    (bills,) = bench.subjects("bill")
    yield from bench.lack_of_inputs([bills])
    trials = [
        (given, bill.period)
        for given, bill in bills.accepted
        if isinstance(bill, Bill) and bill.period
    ]

    @functools.cache
    def periods(rates: str) -> list[Period]:
        return awkward_periods(bench.target.tariff(rates, example_rates=True))

    # Each account takes every nth period, so that between them they try all.
    accounts = bills.varied(_MOST_ACCOUNTS) if trials else []
    awkward = []
    for at, given in enumerate(accounts):
        step = min(len(periods(given.rates)) // _MOST_PERIODS_FOR_EACH + 1, len(accounts))
        awkward += [(given, period) for period in periods(given.rates)[at % step :: step]]
    on_standard: dict[tuple[int, Period], Outcome] = {}
    for given, period in (*awkward, *trials):
        try:
            standard = bench.tariff_of(given).standard_period(period)
        except PluginError as error:
            advice = f"Return a Period for any period; this one was {period}."
            yield bench.failure(given.with_period(period), Fault.of(error), advice, verb="bill")
            return
        if standard == period:
            continue
        if (id(given), standard) not in on_standard:
            on_standard[id(given), standard] = bench.run(given.with_period(standard))
        outcomes = bench.run(given.with_period(period)), on_standard[id(given), standard]
        if fault := _difference(given, period, standard, *outcomes):
            yield bench.failure(given, fault, _ADVICE)
            return


def _difference(
    given: Input, period: Period, standard: Period, real: Outcome, other: Outcome
) -> Fault | None:
    if _billed(real) == _billed(other):
        return None
    pairs = zip_longest(_in_words(real), _in_words(other), fillvalue="nothing more")
    first, second = next((pair for pair in pairs if pair[0] != pair[1]), ("lines", "other lines"))
    what = f"{period} gives {first}, but its standard period, {standard}, gives {second}."
    return Fault(what, [given.with_period(period), given.with_period(standard)])


def _billed(outcome: Outcome) -> object:
    """Return all that a run takes from a bill. Any two refusals are alike."""
    if not isinstance(outcome, Bill):
        return None
    return outcome.customer_class, outcome.usage, outcome.usage_unit, outcome.lines, outcome.notes


def _in_words(outcome: Outcome) -> Iterator[str]:
    if not isinstance(outcome, Bill):
        yield f"no bill ({outcome})"
        return
    yield f"a total of {show(outcome.total)}"
    yield f"the class {outcome.customer_class}"
    yield f"a use of {show(outcome.usage)} {outcome.usage_unit}".rstrip()
    for line in outcome.lines:
        product = f"{show(line.quantity)} {line.unit} x {show(line.rate)}"
        yield f"the line {line.code} ({line.description}; {product}; section {line.section})"
    yield from (f'the note "{note}"' for note in outcome.notes)
