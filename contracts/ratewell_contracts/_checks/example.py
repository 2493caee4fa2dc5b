"""The district's example file is billed, every row of it."""

import shlex
from collections.abc import Iterator
from pathlib import Path

import ratewell
from ratewell import Problem
from ratewell_contracts._bench import Bench
from ratewell_contracts._verdicts import Failure, place_of


def _example_file(bench: Bench) -> Path | None:
    """Return the district's example. A wheel has the folder of examples inside the package."""
    declared = bench.tariff.district.example
    hooks_file = getattr(bench.tariff.plugin, "__file__", None)
    if declared is None or hooks_file is None:
        return declared
    package = Path(hooks_file).parent
    if declared.parents[1:2] == (package.parent,):
        packaged = package / declared.parent.name / declared.name
        if packaged.is_file():
            return packaged
    return declared


def why_not(bench: Bench) -> str:
    example = _example_file(bench)
    if example is None:
        return "the district names no example"
    return "" if example.parent.is_dir() else f"the folder {example.parent} is not installed"


def example(bench: Bench) -> Iterator[Failure]:
    if crashes := list(bench.lack_of_inputs(bench.subjects("bill"))):
        yield from crashes
        return
    district, target = bench.tariff.district, bench.target
    accounts = _example_file(bench)
    assert accounts is not None
    beside = accounts.with_name("readings.csv")
    readings = beside if district.uses_readings and beside.exists() else None
    run = ratewell.bill(bench.tariff, accounts, readings=readings)
    words = ["ratewell", "bill", target.name, place_of(accounts)]
    words += ["--readings", place_of(readings)] if readings else []
    command = shlex.join([*words, *target.flags(example_rates=True)])
    advice = "Keep the example in step with the district's columns and classes."
    if run.rejects.height:
        row, column, value, reason, *_ = run.rejects.row(0)
        what = f"{run.rejects.height:,} of {run.rows_read:,} rows are rejected. Row {row}"
        yield Failure(f"{what}: {Problem(reason, column or '', value or '')}", (command,), advice)
    elif not run.rows_read:
        yield Failure("The example has no rows.", (command,), advice)
