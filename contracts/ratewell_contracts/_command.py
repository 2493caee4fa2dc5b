"""`ratewell check`. `ratewell --help` loads this module, so the work is imported only to run."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ratewell import InputError, LoadOptions, PluginError, ReadOptions, hookimpl
from ratewell.cli import DistrictName, command, say

if TYPE_CHECKING:
    from ratewell_contracts._target import Target

_SOMETHING_FAILED = 1


@hookimpl
def register_commands(app: typer.Typer) -> None:
    app.command("check")(command(check))


def check(
    district: DistrictName,
    options: LoadOptions,
    read: ReadOptions,
    cases: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Run only these cases: a .toml file, or accounts with an expected_total column.",
        ),
    ] = None,
    readings: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The readings of the accounts in --cases.")
    ] = None,
) -> None:
    """Test a district against the contracts of the hooks, and run its worked cases.

    DISTRICT may be a rulebook or an OWRS file.

    To test your own rates: ratewell check DISTRICT --cases FILE --rates FILE

    Exit codes: 0 all passed; 1 something failed; 2 nothing could be run.
    """
    is_table = cases is not None and not cases.name.lower().endswith((".toml", ".toml.txt"))
    if not is_table and (readings or read != ReadOptions()):
        raise InputError("--readings and the Reading options need an accounts file as --cases")
    if cases is None:
        passed = _check_plugin(district, options)
    elif is_table:
        passed = _check_table(district, options, cases, read, readings)
    else:
        passed = _check_cases(district, options, cases)
    if not passed:
        raise typer.Exit(_SOMETHING_FAILED)


def _check_plugin(district: str, options: LoadOptions) -> bool:
    from ratewell_contracts._report import report_suite
    from ratewell_contracts._suite import Suite
    from ratewell_contracts._verdicts import describe_error

    try:
        suite = Suite(district, options)
    except PluginError as error:
        raise PluginError(describe_error(error)) from None
    _warn_of_rates(suite.target)
    return report_suite(suite)


def _warn_of_rates(target: "Target") -> None:
    if not target.files and not target.declared.warnings:
        return
    for warning in target.tariff("", example_rates=True).warnings:
        say(f"warning: {warning}")


def _check_cases(district: str, options: LoadOptions, path: Path) -> bool:
    from ratewell_contracts._case_runner import run_case
    from ratewell_contracts._cases import read_cases
    from ratewell_contracts._report import report_cases
    from ratewell_contracts._target import Target

    target = Target(district, options)
    _warn_of_rates(target)
    return report_cases([run_case(target, case) for case in read_cases(path)])


def _check_table(
    district: str, options: LoadOptions, path: Path, read: ReadOptions, readings: Path | None
) -> bool:
    from ratewell_contracts._case_table import run_table
    from ratewell_contracts._report import report_cases
    from ratewell_contracts._target import Target

    return report_cases(run_table(Target(district, options), path, read, readings))
