"""Compares a case with what the district makes of its input."""

from collections.abc import Iterator, Mapping
from decimal import ROUND_HALF_UP, Decimal

import attrs

from ratewell import (
    Answer,
    Itemised,
    MissingRatesError,
    PluginError,
    RatewellError,
    exact_arithmetic,
    show,
    total_of,
)
from ratewell_contracts._cases import Case
from ratewell_contracts._inputs import cell_text, number_in
from ratewell_contracts._target import Target
from ratewell_contracts._verdicts import Failure, Verdict, describe_error

_SIX_PLACES = Decimal("0.000001")
# The messages for a misspelt name list the right ones, so they would match most expected names.
_SLIPS = ("unknown_column", "unknown_fee")


def run_case(target: Target, case: Case) -> Verdict:
    example_rates = target.example_rates if case.example_rates is None else case.example_rates
    given = case.given
    try:
        outcome = given.run(target.tariff(case.rates, example_rates=example_rates))
    except RatewellError as error:
        outcome = error
    verdict = Verdict(case.name, given.kind)
    if isinstance(outcome, Itemised):
        differences = list(_differences(case, outcome))
        verdict = attrs.evolve(verdict, illustrative=outcome.illustrative)
        if differences and outcome.lines:
            lines = ", ".join(f"{line.code} {show(line.amount)}" for line in outcome.lines)
            differences.append(f"The lines are: {lines}")
    else:
        differences = list(_unexpected(case, outcome))
    if not differences:
        return verdict
    differences += [f"The case's working: {case.working}"] if case.working else []
    command = target.command(given, example_rates=example_rates)
    crash = describe_error(outcome) if isinstance(outcome, PluginError) else ""
    failure = Failure("\n".join(differences), (command,), crash=crash)
    return attrs.evolve(verdict, failures=(failure,))


def _unexpected(case: Case, error: RatewellError) -> Iterator[str]:
    message, wanted = str(error), case.rejected.casefold()
    slip = error.code in _SLIPS and " " not in wanted
    is_meant = message.casefold().startswith((f"{wanted}: ", f"{wanted} '"))
    if isinstance(error, PluginError):
        yield describe_error(error)
    elif isinstance(error, MissingRatesError) and not (wanted and wanted in message.casefold()):
        yield message
        yield "To use illustrative figures in this case, give it `example_rates = true`."
    elif not wanted:
        yield f"The input is rejected: {message}"
    elif wanted not in message.casefold() or (slip and not is_meant):
        yield f'The input is rejected, but not for "{case.rejected}": {message}'


def _differences(case: Case, result: Itemised) -> Iterator[str]:
    if case.rejected:
        yield f'The input should be rejected for "{case.rejected}", but it is accepted.'
    for name, expected in case.expected.items():
        if isinstance(result, Answer) and name == "findings":
            yield from _finding_differences(expected, result)
            continue
        actual = getattr(result, name)
        if not (_agrees(actual, expected) if name == "usage" else actual == expected):
            yield _difference(name, actual, expected)
    for code, amount in (case.lines or {}).items():
        lines = [line for line in result.lines if line.code == code]
        if amount and not lines:
            yield f"There is no line {code}; the case expects {cell_text(amount)}."
        elif total_of(lines) != amount:
            yield _difference(f"The line {code}", total_of(lines), amount)
    notes = "; ".join(result.notes)
    for words in case.notes or ():
        if words.casefold() not in notes.casefold():
            yield f'No note says "{words}". The notes are: {notes or "none"}'
    for words in case.no_notes or ():
        if words.casefold() in notes.casefold():
            yield f'No note should say "{words}". The notes are: {notes}'


def _finding_differences(expected: Mapping[str, object], answer: Answer) -> Iterator[str]:
    for name, value in expected.items():
        found = [finding.value for finding in answer.findings if finding.name == name]
        several = len(found) > 1 or isinstance(value, list)
        wanted = value if isinstance(value, list) else [value]
        if not found and wanted:
            names = ", ".join(dict.fromkeys(finding.name for finding in answer.findings))
            yield f"There is no finding {name}. The findings are: {names or 'none'}"
        elif len(found) != len(wanted) or not all(map(_agrees, found, wanted)):
            yield _difference(f"The finding {name}", found if several else found[0], value)


def _agrees(actual: object, expected: object) -> bool:
    number = number_in(expected)
    if isinstance(actual, bool) or not isinstance(actual, Decimal | int) or number is None:
        return cell_text(actual) == cell_text(expected)
    with exact_arithmetic():
        shown = Decimal(actual).quantize(_SIX_PLACES, ROUND_HALF_UP)
        return number.adjusted() < 50 and shown == number.quantize(_SIX_PLACES, ROUND_HALF_UP)


def _difference(name: str, actual: object, expected: object) -> str:
    return f"{name} is {show(actual) or 'empty'}; the case expects {cell_text(expected)}."
