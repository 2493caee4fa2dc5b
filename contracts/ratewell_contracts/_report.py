"""What `ratewell check` prints."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from ratewell.cli import printable
from ratewell_contracts._case_runner import ILLUSTRATIVE
from ratewell_contracts._verdicts import Failure, Verdict

if TYPE_CHECKING:
    from ratewell_contracts._suite import Suite

_MOST_CASES_SHOWN = 50
_MARGIN = " " * 6


def write(text: str = "") -> None:
    print(printable(text), flush=True)


def report_suite(suite: "Suite") -> bool:
    """Run and print a district's checks and cases, and say whether all passed."""
    district = suite.target.declared
    write(f"{district.name}: {district.title}\n")
    passed = _report_checks(suite.checks())
    if suite.cases_error:
        write("FAIL  The cases cannot be read.")
        _write_failures([Failure(suite.cases_error)])
        return False
    if not suite.cases:
        write("Cases: none. Write some, and name their file as District(cases=...).")
        return passed
    if suite.target.files or suite.target.add_ons:
        write("The district's own cases run on its packaged rates; --cases FILE runs yours.")
    return report_cases([suite.run_case(case) for case in suite.cases]) and passed


def _report_checks(verdicts: Iterable[Verdict]) -> bool:
    """Print each check as it ends, and say whether all passed."""
    told: dict[Failure, str] = {}
    passed = failed = 0
    for verdict in verdicts:
        mark = "FAIL" if verdict.failures else "ok" if verdict.applies else "-"
        remark = f" ({verdict.remark})" if verdict.remark and not verdict.failures else ""
        write(f"{mark:<6}{verdict.name}: {verdict.title}{remark}")
        new = [each for each in verdict.failures if each not in told]
        for name in dict.fromkeys(told[each] for each in verdict.failures if each in told):
            write(f"{_MARGIN}See {name}, above.")
        _write_failures(new)
        told.update(dict.fromkeys(new, verdict.name))
        passed, failed = passed + (mark == "ok"), failed + (mark == "FAIL")
    write(f"Checks: {passed} passed, {failed} failed.")
    return not failed


def report_cases(verdicts: Sequence[Verdict]) -> bool:
    """Print the cases that failed, and say whether all passed."""
    failed = [verdict for verdict in verdicts if verdict.failures]
    for verdict in failed[:_MOST_CASES_SHOWN]:
        write(f"FAIL  {verdict.title}: {verdict.name}")
        _write_failures(verdict.failures)
    if len(failed) > _MOST_CASES_SHOWN:
        write(f"... and {len(failed) - _MOST_CASES_SHOWN:,} more")
    write(f"Cases: {len(verdicts) - len(failed):,} passed, {len(failed):,} failed.")
    if made_up := sum(verdict.remark == ILLUSTRATIVE for verdict in verdicts):
        write(f"{made_up:,} of them used illustrative rates, which are not the district's figures.")
    return not failed


def _write_failures(failures: Iterable[Failure]) -> None:
    for failure in failures:
        write(textwrap.indent(str(failure), _MARGIN) + "\n")
