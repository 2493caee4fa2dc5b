"""What `ratewell check` prints."""

import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ratewell import typical_bills
from ratewell.cli import printable
from ratewell_contracts._verdicts import Failure, Verdict

if TYPE_CHECKING:
    from ratewell_contracts._suite import Suite

_MOST_CASES_SHOWN = 50
_MARGIN = " " * 6
_ABOUT_CODE = ("hooks", "bad-input", "pure", "cents", "periods", "linear")
"""The checks that only a plugin's code could fail."""

_Told: TypeAlias = dict[Failure | str, str]
"""Where each failure or crash was first described."""


def write(text: str = "") -> None:
    print(printable(text), flush=True)


def report_suite(suite: "Suite") -> bool:
    """Run and print a district's checks and cases, and say whether all passed."""
    district = suite.target.declared
    write(f"{district.name}: {district.title}\n")
    told: _Told = {}
    verdicts: Iterable[Verdict] = suite.checks()
    if district.revise:
        _report_typical_bills(suite)
        verdicts = filter(_matters_to_a_rulebook, verdicts)
    passed = _report_checks(verdicts, told)
    if suite.cases_error:
        write("FAIL  The cases cannot be read.")
        _write_failures([Failure(suite.cases_error)])
        return False
    if not suite.cases:
        is_plugin = isinstance(district.rates, Path)
        how = " Name their file as District(cases=...)." if is_plugin else ""
        if district.revise:
            how = " Copy a real bill into an [[example]]."
        write(f"Cases: none, so no amount was compared with a worked example.{how}")
        return passed
    if suite.target.files or suite.target.add_ons:
        write("The district's own cases run on its packaged rates; --cases FILE runs yours.")
    return report_cases([suite.run_case(case) for case in suite.cases], told) and passed


def _report_typical_bills(suite: "Suite") -> None:
    if bills := typical_bills(suite.target.tariff("", example_rates=True)):
        write(f"A home's bill ({bills[0].home}):")
        for bill in bills:
            write(str(bill))
        write()


def _matters_to_a_rulebook(verdict: Verdict) -> bool:
    """Say whether a rulebook's author should see a verdict. Every failure is shown."""
    return bool(verdict.failures) or (verdict.applies and verdict.name not in _ABOUT_CODE)


def _report_checks(verdicts: Iterable[Verdict], told: _Told) -> bool:
    """Print each check as it ends, and say whether all passed."""
    passed = failed = 0
    for verdict in verdicts:
        mark = "FAIL" if verdict.failures else "ok" if verdict.applies else "-"
        remark = f" ({verdict.remark})" if verdict.remark and not verdict.failures else ""
        write(f"{mark:<6}{verdict.name}: {verdict.title}{remark}")
        _write_new_failures(verdict, told)
        passed, failed = passed + (mark == "ok"), failed + (mark == "FAIL")
    write(f"Checks: {passed} passed, {failed} failed.")
    return not failed


def report_cases(verdicts: Sequence[Verdict], told: _Told | None = None) -> bool:
    """Print the cases that failed, and say whether all passed."""
    failed = [verdict for verdict in verdicts if verdict.failures]
    for verdict in failed[:_MOST_CASES_SHOWN]:
        write(f"FAIL  {verdict.title}: {verdict.name}")
        _write_new_failures(verdict, dict(told or {}))
    if len(failed) > _MOST_CASES_SHOWN:
        write(f"... and {len(failed) - _MOST_CASES_SHOWN:,} more")
    write(f"Cases: {len(verdicts) - len(failed):,} passed, {len(failed):,} failed.")
    if made_up := sum(verdict.illustrative for verdict in verdicts):
        write(f"{made_up:,} of them used illustrative rates, which are not the district's figures.")
    return not failed


def _write_new_failures(verdict: Verdict, told: _Told) -> None:
    failures = {failure.crash or failure: failure for failure in verdict.failures}
    for name in dict.fromkeys(told[key] for key in failures if key in told):
        write(f"{_MARGIN}See {name}, above.")
    new = {key: failure for key, failure in failures.items() if key not in told}
    _write_failures(new.values())
    told.update(dict.fromkeys(new, verdict.name))


def _write_failures(failures: Iterable[Failure]) -> None:
    for failure in failures:
        write(textwrap.indent(str(failure), _MARGIN) + "\n")
