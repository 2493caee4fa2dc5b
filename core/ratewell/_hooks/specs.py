"""Every hook. An implementation names only the arguments that it needs.

Hooks are pure: they see no id, clock or file, and the same arguments give the same result. They
raise `InputError` to reject an account. `account` is an instance of the district's input record;
`rows` holds all the rows of the bill (just `account`, unless the district groups rows).
"""
# mypy: disable-error-code="empty-body"

from typing import TYPE_CHECKING, Any

import pluggy

from ratewell._hooks.declarations import AddOn, District
from ratewell._rates.lookup import Rates
from ratewell._rates.rates_file import RatesFile
from ratewell._records.debts import Debt
from ratewell._records.inputs import Reading
from ratewell._records.items import (
    Assessment,
    Charges,
    Classification,
    Decision,
    Line,
    OffRoll,
    OnRoll,
    Usage,
)
from ratewell._records.periods import Period

if TYPE_CHECKING:
    import typer

PROJECT = "ratewell"

hookimpl = pluggy.HookimplMarker(PROJECT)
_hookspec = pluggy.HookspecMarker(PROJECT)


@_hookspec
def declare_district() -> District:
    """Say that this plugin is a district. It must then implement `compute_base_charge`."""


@_hookspec
def classify(account: Any, rows: tuple[Any, ...], rates: Rates) -> Classification:
    """Decide the customer's class, and reject an account that lacks what its class needs."""


@_hookspec
def measure_usage(
    account: Any,
    rows: tuple[Any, ...],
    readings: tuple[Reading, ...],
    classification: Classification,
    rates: Rates,
) -> Usage:
    """Work out what the charge is measured by. `readings` are in order and never overlap."""


@_hookspec
def compute_base_charge(
    account: Any, rows: tuple[Any, ...], classification: Classification, usage: Usage, rates: Rates
) -> Charges:
    """Yield the bill's lines, with any steps and notes."""


@_hookspec
def apply_adjustments(
    account: Any,
    rows: tuple[Any, ...],
    classification: Classification,
    usage: Usage,
    lines: tuple[Line, ...],
    extras: Any,
    rates: Rates,
) -> Charges:
    """Yield further lines: minimums, surcharges, credits. Earlier lines never change.

    The district goes first, and then each add-on in the order that the run names them. `lines`
    is all that came before. `extras` is the add-on's own record, if it declares one.
    """


@_hookspec
def assess_penalty(debt: Debt[Any], rates: Rates) -> Assessment:
    """Give all the late charges on one bill, from its first day up to `debt.as_of`."""


@_hookspec
def refund_policy(claim: Any, payments: tuple[Any, ...], rates: Rates) -> Decision:
    """Decide a claim. `payments` holds its rows, and `claim` is the first of them."""


@_hookspec
def place_on_tax_roll(
    account: Any, rows: tuple[Any, ...], classification: Classification, rates: Rates
) -> OnRoll | OffRoll:
    """Optional: say whether the county collects this bill, and when."""


@_hookspec
def standard_period(period: Period, rates: Rates) -> Period:
    """Optional: a period that bills as this one does, for every account, in all but the working.

    A run then prices only one of the periods that have the same standard.
    """


@_hookspec
def load_district(file: RatesFile) -> object | None:
    """Optional: a district made from a file, as an object with hooks; None if it is not yours."""


@_hookspec
def declare_add_on() -> AddOn:
    """Say that this plugin adds to a district's `apply_adjustments`, with `--with NAME`."""


@_hookspec
def register_commands(app: "typer.Typer") -> None:
    """Add commands to `ratewell`. `--help` calls this, so import heavy libraries lazily."""
