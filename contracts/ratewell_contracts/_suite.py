"""Every check, and a district's own cases."""

import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ratewell import FileError, LoadOptions, RatewellError
from ratewell_contracts._bench import Bench
from ratewell_contracts._case_runner import run_case
from ratewell_contracts._cases import Case, read_cases
from ratewell_contracts._checks import (
    after_billing,
    bad_input,
    example,
    linear,
    payments,
    periods,
    purity,
    results,
    tables,
    use,
)
from ratewell_contracts._target import Target
from ratewell_contracts._verdicts import Failure, Verdict, describe_error


class Check(NamedTuple):
    title: str
    run: Callable[[Bench], Iterator[Failure]]
    why_not: Callable[[Bench], str] = lambda bench: ""
    """The reason that it does not apply to a district, if any."""
    remark: Callable[[Bench], str] = lambda bench: ""


CHECKS = {
    "hooks": Check("the hooks return the right types", results.hooks, remark=results.defaults_used),
    "bad-input": Check("bad input raises InputError, and no hook crashes", bad_input.bad_input),
    "pure": Check("the same input always gives the same result", purity.pure),
    "cents": Check("amounts are whole cents, and nothing is a float", results.whole_cents),
    "lines": Check("each line is its quantity x its rate, rounded once", results.lines),
    "citations": Check("lines cite a section, and figures a source", results.citations),
    "more-use": Check("more use never lowers a bill", use.more_use, use.why_not),
    "tables": Check("a table bills as single rows do, in any order", tables.same_in_a_table),
    "periods": Check(
        "a period bills as its standard does", periods.standard_period, periods.why_not
    ),
    "linear": Check("bills are linear in use", linear.linear_in_use, linear.why_not),
    "example": Check("every row of the example file is billed", example.example, example.why_not),
    "due-date": Check(
        "no penalty comes before the due date",
        after_billing.no_early_penalty,
        after_billing.why_no_penalties,
    ),
    "penalties": Check(
        "no penalty shrinks as time passes",
        after_billing.no_shrinking_penalty,
        after_billing.why_no_penalties,
    ),
    "paid-on-time": Check(
        "a ledger paid in full and on time has no penalties",
        payments.paid_on_time,
        after_billing.why_no_penalties,
    ),
    "named-payment": Check(
        "a bill paid at once, by name, changes no other's penalties",
        payments.named_payment,
        after_billing.why_no_penalties,
    ),
    "refunds": Check(
        "no refund is above what was paid",
        after_billing.no_excess_refund,
        after_billing.why_no_refunds,
    ),
    "tax-roll": Check(
        "the tax roll is cited, in order, and adds up", tables.tax_roll, tables.why_no_tax_roll
    ),
}


class Suite:
    """One district's checks and cases. Raises RatewellError if the district does not load.

    The checks use the options' rates and add-ons. The cases are written for the packaged rates
    alone, and run on those.
    """

    def __init__(self, district: object, options: LoadOptions) -> None:
        self.target = Target(district, options)
        self._packaged = Target(district, LoadOptions())
        self.cases: list[Case] = []
        self.cases_error = ""
        try:
            if file := self.target.declared.cases:
                self.cases = read_cases(file)
        except FileError as error:
            self.cases_error = str(error)

    @functools.cached_property
    def bench(self) -> Bench:
        return Bench(self.target, [case.given for case in self.cases])

    def checks(self) -> Iterator[Verdict]:
        return map(self.check, CHECKS)

    def check(self, name: str) -> Verdict:
        title, run, why_not, remark = CHECKS[name]
        try:
            if reason := why_not(self.bench):
                return Verdict(name, title, remark=reason, applies=False)
            return Verdict(name, title, tuple(run(self.bench)), remark(self.bench))
        except (RatewellError, ChildProcessError) as error:
            return Verdict(name, title, (Failure(describe_error(error)),))

    def run_case(self, case: Case) -> Verdict:
        return run_case(self._packaged, case)
