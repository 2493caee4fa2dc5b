"""What a district gets for a hook that it leaves out. Each says so in the working."""

import functools
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

from ratewell._blocks.fees import no_refund_rule
from ratewell._hooks.declarations import District
from ratewell._records.columns import Column, declared_columns
from ratewell._records.debts import Debt
from ratewell._records.items import Assessment, Classification, Decision, Step, Usage

_SECTION = "default"
_NO_CLASS = "all"
_HOMES = ("single_family", "residential")
_NO_ADJUSTMENTS = (Step(_SECTION, "The district makes no adjustments"),)


def default_hooks(district: District) -> dict[str, Callable[[Mapping[str, Any]], object]]:
    """Return the default for each hook that a district may leave out."""
    return {
        "classify": lambda given: _class_as_given(given["account"], district.class_column),
        "measure_usage": lambda given: _use_as_given(given["rows"]),
        "apply_adjustments": lambda given: _NO_ADJUSTMENTS,
        "assess_penalty": lambda given: _no_late_charge(given["debt"]),
        "refund_policy": lambda given: _no_refund(district),
    }


def _class_as_given(account: object, column: str) -> Classification:
    name = getattr(account, column, None)
    if name is None:
        return Classification(_NO_CLASS, [Step(_SECTION, "No class is given")])
    homes = None
    if name in _HOMES:
        homes = getattr(account, "dwelling_units", None) or 1
    return Classification(str(name), [Step(_SECTION, "The class is as given: {}", name)], homes)


def _use_as_given(rows: tuple[Any, ...]) -> Usage:
    column = _use_column(rows[0].__class__)
    cells = [getattr(row, column.name) for row in rows] if column else []
    given = [use for use in cells if use is not None]
    if column is None or not given:
        return Usage(None, "", [Step(_SECTION, "No use is measured")])
    use = sum(given, Decimal(0))
    return Usage(use, column.unit, [Step(_SECTION, "The use is as given: {} {}", use, column.unit)])


@functools.lru_cache(maxsize=512)
def _use_column(record: type) -> Column | None:
    return next((column for column in declared_columns(record) if column.use), None)


def _no_late_charge(debt: Debt[Any]) -> Assessment:
    """Charge nothing. With no grace period, only a ledger's own due date makes a bill late."""
    is_late = debt.bill.due_date is not None and debt.as_of > debt.bill.due_date
    said = [Step(_SECTION, "The district has no late charge")]
    return Assessment(debt.last_day(0), "delinquent" if is_late else "current", said)


def _no_refund(district: District) -> Decision:
    said = Step(_SECTION, "The district has no refund rule")
    return Decision([said, *no_refund_rule(district.ordinance).refund])
