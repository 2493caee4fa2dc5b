"""Cases in an accounts file: each row says what its bill should come to."""

import shlex
from decimal import Decimal
from pathlib import Path

import attrs

import ratewell
from ratewell import Column, FileError, Problem, ReadOptions, show
from ratewell.cli import option_words, say
from ratewell_contracts._target import Target
from ratewell_contracts._verdicts import Failure, Verdict

_EXPECTED = Column(
    name="expected_total",
    kind="number",
    help="What the bill should come to",
    unit="$",
    minimum=Decimal(-(10**12)),
    maximum=Decimal(10**12),
    aliases=("expected", "expected_amount", "expected_bill", "total"),
)


def run_table(
    target: Target, path: Path, read: ReadOptions, readings: Path | None
) -> list[Verdict]:
    """Give a verdict on each bill and each rejected row."""
    tariff = target.tariff("", example_rates=target.example_rates)
    flags = [*target.flags(example_rates=target.example_rates), *_reading_flags(read, readings)]
    run = ratewell.bill(tariff, path, readings=readings, read=read, keep=[_EXPECTED])
    for warning in run.warnings:
        say(f"warning: {warning}")
    results = run.results
    if not run.rows_read:
        raise FileError(f"{path} holds no case")
    if results.height and (
        _EXPECTED.name not in results or results[_EXPECTED.name].is_null().all()
    ):
        raise FileError(
            f"{path} expects nothing: give each bill's amount in a column {_EXPECTED.name}, or "
            f"name yours with --column {_EXPECTED.name}=HEADER"
        )
    verdicts: dict[int, Verdict] = {}
    made_up = run.notes_of("illustrative").is_not_null()
    for row, bill, marked in zip(run.rows, results.iter_rows(named=True), made_up, strict=True):
        total, expected = bill["total"], bill[_EXPECTED.name]
        words = ["ratewell", "explain", target.name, str(path)]
        command = shlex.join([*words, "--account", bill["account"], *flags])
        failures: tuple[Failure, ...] = ()
        if expected is None:
            failures = (Failure(f"{_EXPECTED.name} is empty; the total is {show(total)}."),)
        elif total != expected:
            what = f"total is {show(total)}; the row expects {show(ratewell.cents(expected))}."
            failures = (Failure(what, (command,)),)
        name = f"row {row}, account {bill['account']}"
        verdicts[row] = Verdict(name, "bill", failures, illustrative=marked)
    for row, column, value, reason, *_ in run.rejects.iter_rows():
        what = f"The row is rejected: {Problem(reason, column or '', value or '')}"
        verdicts[row] = Verdict(f"row {row}", "bill", (Failure(what),))
    return [verdicts[row] for row in sorted(verdicts)]


def _reading_flags(read: ReadOptions, readings: Path | None) -> list[str]:
    """Spell out the reading options for `explain`, which knows no expected total."""
    columns = {name: given for name, given in read.columns.items() if name != _EXPECTED.name}
    defaults = {name: given for name, given in read.defaults.items() if name != _EXPECTED.name}
    words = option_words(attrs.evolve(read, columns=columns, defaults=defaults))
    return [*words, "--readings", str(readings)] if readings else words
