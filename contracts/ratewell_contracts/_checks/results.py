"""What every result must be: of the right types, in whole cents, and cited."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal

from ratewell import (
    Answer,
    Bill,
    Finding,
    Itemised,
    PluginError,
    cents,
    exact_arithmetic,
    show,
    to_plain,
)
from ratewell_contracts._bench import Bench, Fault, Outcome, Test
from ratewell_contracts._inputs import Input
from ratewell_contracts._refusals import ADVICE, refused_under
from ratewell_contracts._verdicts import Failure


def hooks(bench: Bench) -> Iterator[Failure]:
    district = bench.tariff.district
    names = Counter(calculation.name for calculation in (*district.fees, *district.calculations))
    for name in (name for name, times in names.items() if times > 1):
        yield Failure(f"Two calculations are called {name}.", advice="Rename one of them.")
    # The engine refuses any other hook that lacks its mark.
    if hasattr(bench.target.plugin, "place_on_tax_roll") and not bench.tariff.has_tax_roll:
        yield Failure("place_on_tax_roll is never called.", advice="Mark it with @hookimpl.")
    for warning in bench.tariff.warnings:
        if warning.code == "unused_hook":
            yield Failure(warning, advice="Remove the function that is not called.")
    yield from bench.search(_test("hooks", _wrong_types), advice=ADVICE["hooks"])


def defaults_used(bench: Bench) -> str:
    defaults = bench.tariff.default_hooks
    return f"left to their defaults: {', '.join(defaults)}" if defaults else ""


def whole_cents(bench: Bench) -> Iterator[Failure]:
    yield from bench.search(_test("cents", _floats), advice=ADVICE["cents"])


def lines(bench: Bench) -> Iterator[Failure]:
    advice = "Give Line.priced the unrounded quantity and rate; use Line.flat for any other sum."
    yield from bench.search(_test("lines", _wrong_products), advice=advice)


def citations(bench: Bench) -> Iterator[Failure]:
    district = bench.tariff.district
    if bare := [figure.name for figure in bench.tariff.figures() if not _is_text(figure.source)]:
        what = f"These figures have no source: {', '.join(dict.fromkeys(bare))}."
        yield Failure(what, advice="Name the document that each one comes from.")
    for calculation in (*district.fees, *district.calculations):
        if not _is_text(calculation.section):
            what = f"The calculation {calculation.name} cites no section."
            yield Failure(what, advice="Give its Calculation a `section`.")
    yield from bench.search(_test("citations", _uncited), advice=ADVICE["citations"])


def _test(check: str, faults: Callable[[Itemised], Iterator[str]]) -> Test:
    def test(_: Input, outcome: Outcome) -> Fault | None:
        if isinstance(outcome, PluginError) and refused_under(outcome) == check:
            return Fault.of(outcome)
        what = next(faults(outcome), None) if isinstance(outcome, Itemised) else None
        return Fault(what) if what else None

    return test


def _is_text(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip())


def _findings(result: Itemised) -> tuple[Finding, ...]:
    return result.findings if isinstance(result, Answer) else ()


def _wrong_types(result: Itemised) -> Iterator[str]:
    if isinstance(result, Bill) and not _is_text(result.customer_class):
        yield f"classify names the class {result.customer_class!r}."
    for line in result.lines:
        if not (_is_text(line.code) and _is_text(line.description) and isinstance(line.unit, str)):
            yield f"the line {line.code!r} needs a code, a description and a unit, all as text."
    for note in result.notes:
        if not _is_text(note):
            yield f"a Note holds {note!r} in place of text."
    for finding in _findings(result):
        if not isinstance(finding.value, Decimal | int | date | str | float):
            yield f"the finding {finding.name} is {finding.value!r}: not a number, date or text."
    if isinstance(result, Answer) and not (result.lines or result.findings or result.notes):
        yield "the answer has no line, finding or note."
    # A step is put into words only when it is read, so a bulk run never notices a bad one.
    for step in result.working:
        try:
            _ = step.text
        except Exception as error:
            yield f"the Step {step.template!r} does not fit its values: {error}."
    try:
        to_plain(result)
    except Exception as error:
        yield f"the result cannot be written as JSON: {type(error).__name__}: {error}."


def _floats(result: Itemised) -> Iterator[str]:
    for line in result.lines:
        for name, value in (("quantity", line.quantity), ("rate", line.rate)):
            if not isinstance(value, Decimal) or not value.is_finite():
                kind = type(value).__name__
                yield f"the {name} of the line {line.code} is the {kind} {value}."
    for finding in _findings(result):
        if isinstance(finding.value, float):
            yield f"the finding {finding.name} is a float."
    for step in result.working:
        if any(isinstance(value, float) for value in step.values):
            yield f"the Step {step.template!r} shows a float."
    for figure in result.figures:
        if isinstance(figure.value, float):
            yield f"the figure {figure.name} is a float."


def _wrong_products(result: Itemised) -> Iterator[str]:
    for line in result.lines:
        if all(isinstance(x, Decimal) and x.is_finite() for x in (line.quantity, line.rate)):
            with exact_arithmetic():
                product = cents(line.quantity * line.rate)
            if product != line.amount:
                yield (
                    f"the line {line.code} is {show(line.amount)}, but "
                    f"{show(line.quantity)} x {show(line.rate)} rounds to {show(product)}."
                )


def _uncited(result: Itemised) -> Iterator[str]:
    for line in result.lines:
        if not _is_text(line.section):
            yield f"the line {line.code} cites no section."
    for finding in _findings(result):
        if not _is_text(finding.section):
            yield f"the finding {finding.name} cites no section."
