"""Audits, plans, comparisons and calculators. Everything public is named here."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ratewell_reports._audit.auditing import audit, audit_columns
    from ratewell_reports._audit.result import Audit
    from ratewell_reports._calculator.calculating import Calculator, calculator
    from ratewell_reports._compare.comparing import Comparison, compare
    from ratewell_reports._plan.budget import budget_template
    from ratewell_reports._plan.planning import Plan, plan
else:
    import importlib

    _MODULES = {
        "audit": "_audit.auditing",
        "audit_columns": "_audit.auditing",
        "Audit": "_audit.result",
        "calculator": "_calculator.calculating",
        "Calculator": "_calculator.calculating",
        "compare": "_compare.comparing",
        "Comparison": "_compare.comparing",
        "budget_template": "_plan.budget",
        "plan": "_plan.planning",
        "Plan": "_plan.planning",
    }

    def __getattr__(name: str) -> object:
        # `ratewell --help` imports this package, and should not wait for Polars.
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


__all__ = [
    "Audit",
    "Calculator",
    "Comparison",
    "Plan",
    "audit",
    "audit_columns",
    "budget_template",
    "calculator",
    "compare",
    "plan",
]
