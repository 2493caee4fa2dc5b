"""Exact, explained water and sewer charges.

Everything public is named here, or in `ratewell.cli`. Any other module may change.
"""

import importlib
from importlib import metadata
from typing import TYPE_CHECKING

from ratewell._blocks.fees import actual_cost_fee, fixed_fee, no_refund_rule
from ratewell._blocks.history import (
    WindowUse,
    histories_by_account,
    reading_history,
    use_in_window,
)
from ratewell._blocks.interest import monthly_late_charge, simple_interest
from ratewell._blocks.quantities import round_quantity, split_into_tiers
from ratewell._engine.plugins import Installed, installed
from ratewell._hooks.declarations import AddOn, Calculation, District, LoadedRates
from ratewell._hooks.specs import hookimpl
from ratewell._rates.lookup import Rates, Schedule
from ratewell._rates.rates_file import RatesFile
from ratewell._records.columns import Column, MeterSize, column, record
from ratewell._records.debts import Debt, Payable, Payment, PaymentOrder
from ratewell._records.display import closest, show
from ratewell._records.errors import (
    FileError,
    InputError,
    MissingRatesError,
    Mistake,
    PluginError,
    Problem,
    RatesError,
    RatewellError,
)
from ratewell._records.figures import Figure
from ratewell._records.inputs import Account, AccountReading, Claim, LedgerEntry, Reading, Request
from ratewell._records.items import (
    Assessment,
    Charges,
    Classification,
    Decision,
    Finding,
    Instalment,
    Line,
    Note,
    OffRoll,
    OnRoll,
    Outcome,
    Remark,
    Status,
    Step,
    Usage,
)
from ratewell._records.messages import Message
from ratewell._records.money import cents, exact_arithmetic, settled
from ratewell._records.periods import Period, add_months, completed_months, within_years
from ratewell._records.plain import to_plain
from ratewell._records.read_options import ReadOptions
from ratewell._records.remedies import Remedy
from ratewell._records.results import (
    Answer,
    Bill,
    BillBalance,
    Explained,
    Itemised,
    Refund,
    Statement,
    total_of,
)
from ratewell._records.seasons import Season
from ratewell._records.units import GALLONS_PER_HCF, UNITS, Unit, convert, find_unit
from ratewell._toml import TomlError, read_toml

if TYPE_CHECKING:
    from ratewell_api.files import inspect, load_profile, save_profile, write_table
    from ratewell_api.rates import (
        raise_rates,
        rate_changes,
        rate_rows,
        rates_template,
        revise_rulebook,
    )
    from ratewell_api.roll import layout_fields, roll_layouts, tax_roll
    from ratewell_api.runs import (
        bill,
        explain,
        explain_refund,
        explain_statement,
        refund,
        statement,
    )
    from ratewell_api.scaffold import new_district
    from ratewell_api.single import fee, quote, read_records
    from ratewell_api.table_rows import TableRow, TableRows, read_rows
    from ratewell_api.tariff import LoadOptions, Tariff, load
    from ratewell_api.typical import TypicalBill, typical_bills
    from ratewell_pricing.processes import start_process
    from ratewell_rates.sheet import RateChange, RateRow
    from ratewell_reading.verdicts.verdict import Candidate, Evidence, UnsettledError, Verdict
    from ratewell_runs.county_roll import CountyRoll
    from ratewell_runs.inspection.report import Inspection
    from ratewell_runs.run import Run
    from ratewell_text.cells import read_date
    from ratewell_text.meters import parse_meter_size

    __version__: str
else:
    # The built-in packages import the core, and are slow to load. Each waits until it is needed.
    _BUILT_IN = {
        "ratewell_api.files": ("inspect", "load_profile", "save_profile", "write_table"),
        "ratewell_api.rates": (
            "raise_rates",
            "rate_changes",
            "rate_rows",
            "rates_template",
            "revise_rulebook",
        ),
        "ratewell_api.typical": ("TypicalBill", "typical_bills"),
        "ratewell_api.roll": ("layout_fields", "roll_layouts", "tax_roll"),
        "ratewell_api.runs": (
            "bill",
            "explain",
            "explain_refund",
            "explain_statement",
            "refund",
            "statement",
        ),
        "ratewell_api.scaffold": ("new_district",),
        "ratewell_api.single": ("fee", "quote", "read_records"),
        "ratewell_api.table_rows": ("TableRow", "TableRows", "read_rows"),
        "ratewell_api.tariff": ("LoadOptions", "Tariff", "load"),
        "ratewell_pricing.processes": ("start_process",),
        "ratewell_rates.sheet": ("RateChange", "RateRow"),
        "ratewell_reading.verdicts.verdict": ("Candidate", "Evidence", "UnsettledError", "Verdict"),
        "ratewell_runs.county_roll": ("CountyRoll",),
        "ratewell_runs.inspection.report": ("Inspection",),
        "ratewell_runs.run": ("Run",),
        "ratewell_text.cells": ("read_date",),
        "ratewell_text.meters": ("parse_meter_size",),
    }

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return metadata.version(__name__)
        for module, names in _BUILT_IN.items():
            if name in names:
                found = globals()[name] = getattr(importlib.import_module(module), name)
                return found
        raise AttributeError(f"module 'ratewell' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "GALLONS_PER_HCF",
    "UNITS",
    "Account",
    "AccountReading",
    "AddOn",
    "Answer",
    "Assessment",
    "Bill",
    "BillBalance",
    "Calculation",
    "Candidate",
    "Charges",
    "Claim",
    "Classification",
    "Column",
    "CountyRoll",
    "Debt",
    "Decision",
    "District",
    "Evidence",
    "Explained",
    "Figure",
    "FileError",
    "Finding",
    "InputError",
    "Inspection",
    "Installed",
    "Instalment",
    "Itemised",
    "LedgerEntry",
    "Line",
    "LoadOptions",
    "LoadedRates",
    "Message",
    "MeterSize",
    "MissingRatesError",
    "Mistake",
    "Note",
    "OffRoll",
    "OnRoll",
    "Outcome",
    "Payable",
    "Payment",
    "PaymentOrder",
    "Period",
    "PluginError",
    "Problem",
    "RateChange",
    "RateRow",
    "Rates",
    "RatesError",
    "RatesFile",
    "RatewellError",
    "ReadOptions",
    "Reading",
    "Refund",
    "Remark",
    "Remedy",
    "Request",
    "Run",
    "Schedule",
    "Season",
    "Statement",
    "Status",
    "Step",
    "TableRow",
    "TableRows",
    "Tariff",
    "TomlError",
    "TypicalBill",
    "Unit",
    "UnsettledError",
    "Usage",
    "Verdict",
    "WindowUse",
    "actual_cost_fee",
    "add_months",
    "bill",
    "cents",
    "closest",
    "column",
    "completed_months",
    "convert",
    "exact_arithmetic",
    "explain",
    "explain_refund",
    "explain_statement",
    "fee",
    "find_unit",
    "fixed_fee",
    "histories_by_account",
    "hookimpl",
    "inspect",
    "installed",
    "layout_fields",
    "load",
    "load_profile",
    "monthly_late_charge",
    "new_district",
    "no_refund_rule",
    "parse_meter_size",
    "quote",
    "raise_rates",
    "rate_changes",
    "rate_rows",
    "rates_template",
    "read_date",
    "read_records",
    "read_rows",
    "read_toml",
    "reading_history",
    "record",
    "refund",
    "revise_rulebook",
    "roll_layouts",
    "round_quantity",
    "save_profile",
    "settled",
    "show",
    "simple_interest",
    "split_into_tiers",
    "start_process",
    "statement",
    "tax_roll",
    "to_plain",
    "total_of",
    "typical_bills",
    "use_in_window",
    "within_years",
    "write_table",
]
