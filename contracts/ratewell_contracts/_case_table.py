"""Cases in an accounts file: each row says what its bill should come to."""

import shlex
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import ratewell
from ratewell import Column, FileError, Problem, ReadOptions, show
from ratewell.cli import say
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
    """A verdict for each bill and each rejected row."""
    tariff = target.tariff("", example_rates=target.example_rates)
    flags = [*target.flags(example_rates=target.example_rates), *_reading_flags(read)]
    flags += ["--readings", str(readings)] if readings else []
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


def _reading_flags(read: ReadOptions | None, prefix: str = "--") -> Iterator[str]:
    if read is None:
        return
    for name in ("sheet", "sum_by", "dates", "decimal", "encoding"):
        if value := getattr(read, name):
            yield from (prefix + name.replace("_", "-"), value)
    for flag, pairs in (("column", read.columns), ("set", read.defaults)):
        for name, value in pairs.items():
            yield from (prefix + flag, f"{name}={value}") if name != _EXPECTED.name else ()
    for name, codes in read.map.items():
        for theirs, ours in codes.items():
            yield from (f"{prefix}map", f"{name}:{theirs}={ours}")
    for header in read.ignore:
        yield from (f"{prefix}ignore", header)
    yield from ["--read-to-read"] if read.read_to_read else ()
    yield from _reading_flags(read.readings, "--readings-")
