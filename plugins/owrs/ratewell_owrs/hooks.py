"""The hooks, for whichever utility's OWRS file a run names."""

from collections.abc import Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import attrs

from ratewell import (
    Assessment,
    Charges,
    Classification,
    Debt,
    Decision,
    District,
    InputError,
    LoadedRates,
    Note,
    Rates,
    RatesFile,
    Step,
    Usage,
    hookimpl,
    no_refund_rule,
)
from ratewell_owrs.account import OwrsAccount
from ratewell_owrs.evaluation import Evaluation, section
from ratewell_owrs.faults import Fault
from ratewell_owrs.itemising import Itemiser
from ratewell_owrs.rules import CLASS, RateStructure

_FAULT = "fault_in_rates"
_SUFFIXES = (".owrs", ".yaml", ".yml")


@hookimpl
def load_district(file: RatesFile) -> object | None:
    """Return the same hooks, with this file as the district's own rates."""
    if not file.name.lower().endswith(_SUFFIXES):
        return None
    district = attrs.evolve(declare_district(), rates=file, cases=None)
    hooks = (classify, measure_usage, compute_base_charge, apply_adjustments)
    return SimpleNamespace(
        declare_district=hookimpl(lambda: district),
        **{hook.__name__: hook for hook in (*hooks, assess_penalty, refund_policy)},
    )


@hookimpl
def declare_district() -> District:
    return District(
        name="owrs",
        title="Any utility with an OWRS file",
        ordinance="Open Water Rate Specification",
        record=OwrsAccount,
        class_column=CLASS,
        classes={"RESIDENTIAL_SINGLE": "A single home. The rates file names the classes."},
        rates=Path(__file__).with_name("sample.owrs"),
        cases=Path(__file__).with_name("cases.toml"),
        load_rates=_load_rates,
    )


def _load_rates(files: Sequence[RatesFile]) -> LoadedRates:
    # Every command imports every plugin, and only this needs PyYAML.
    from ratewell_owrs.loading import load_rates

    return load_rates(files)


@hookimpl
def classify(account: OwrsAccount, rates: Rates) -> Classification:
    structure: RateStructure = rates.document
    found = structure.classes[account.cust_class]
    if found.bill is None:
        raise InputError(
            f"cannot be billed: {structure.file}, {found.fault}", CLASS, found.name, code=_FAULT
        )
    template = "The rates for {} apply"
    if structure.frequency:
        template += ", billed {}"
    working = [Step(section(found.line), template, found.name, structure.frequency)]
    if found.uncharged:
        template = "Defined but left out of bill, and so not charged: {}"
        working.append(Step(section(found.bill.line), template, found.uncharged))
    # With no dates, the engine judges a home's use as one month's.
    is_home = found.name == "RESIDENTIAL_SINGLE" and structure.frequency == "monthly"
    return Classification(found.name, working, homes=1 if is_home else None)


@hookimpl
def measure_usage(account: OwrsAccount, rates: Rates) -> Usage:
    use, unit = account.usage_ccf, rates.document.unit
    if use is None:
        return Usage(None)
    return Usage(use, unit, [Step("input", "Metered use is {} {}", use, unit)])


@hookimpl
def compute_base_charge(account: OwrsAccount, rates: Rates) -> Charges:
    structure: RateStructure = rates.document
    bill = structure.classes[account.cust_class].bill
    assert bill is not None  # classify has rejected any other class
    evaluation = Evaluation(account, structure)
    try:
        lines = Itemiser(evaluation).lines(bill)
    except Fault as fault:
        raise InputError(
            f"cannot be billed: {structure.file}, {fault}", CLASS, account.cust_class, code=_FAULT
        ) from None
    rates.cite(*evaluation.figures)
    ignored = [
        Note(f"{name} is ignored: this bill does not depend on it")
        for name in structure.overrides
        if getattr(account, name) is not None and name not in evaluation.columns_read
    ]
    return [*evaluation.working, *lines, *ignored]


@hookimpl
def apply_adjustments() -> Charges:
    """Add nothing: surcharges and discounts are terms of `bill` like any other."""
    return ()


@hookimpl
def assess_penalty(debt: Debt[Any]) -> Assessment:
    """Charge nothing. With no grace period, only a due date in the ledger makes a bill late."""
    last_day = debt.bill.due_date or debt.as_of
    note = Note("no late charge computed: OWRS gives no penalty rule; staff decide")
    return Assessment(last_day, "delinquent" if debt.as_of > last_day else "current", [note])


@hookimpl
def refund_policy() -> Decision:
    return no_refund_rule("OWRS")
