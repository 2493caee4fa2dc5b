"""Cases in an accounts file: each row says what its bill should come to."""

import shlex
from decimal import Decimal
from pathlib import Path

import ratewell
from ratewell import Column, FileError, Problem, ReadOptions, Tariff, show
from ratewell.cli import say
from ratewell_contracts._case_runner import ILLUSTRATIVE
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
    tariff: Tariff, path: Path, read: ReadOptions, readings: Path | None, flags: str
) -> list[Verdict]:
    """A verdict for each bill and each rejected row. `flags` go on the `explain` commands."""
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
    for row, bill in zip(run.rows, results.iter_rows(named=True), strict=True):
        total, expected = bill["total"], bill[_EXPECTED.name]
        words = ["ratewell", "explain", tariff.district.name, str(path)]
        command = f"{shlex.join([*words, '--account', bill['account']])} {flags}".strip()
        failures: tuple[Failure, ...] = ()
        if expected is None:
            failures = (Failure(f"{_EXPECTED.name} is empty; the total is {show(total)}."),)
        elif total != expected:
            what = f"total is {show(total)}; the row expects {show(ratewell.cents(expected))}."
            failures = (Failure(what, (command,)),)
        remark = ILLUSTRATIVE if ILLUSTRATIVE in (bill["notes"] or "") else ""
        verdicts[row] = Verdict(f"row {row}, account {bill['account']}", "bill", failures, remark)
    for row, column, value, reason, *_ in run.rejects.iter_rows():
        what = f"The row is rejected: {Problem(reason, column or '', value or '')}"
        verdicts[row] = Verdict(f"row {row}", "bill", (Failure(what),))
    return [verdicts[row] for row in sorted(verdicts)]
