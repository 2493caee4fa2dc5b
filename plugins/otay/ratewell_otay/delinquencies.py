"""The bills of a ledger that became delinquent, as `statement` finds them."""

from collections.abc import Sequence
from datetime import date
from types import SimpleNamespace
from typing import cast

import attrs

from ratewell import (
    Account,
    Assessment,
    Debt,
    District,
    InputError,
    LedgerEntry,
    Line,
    LoadedRates,
    Rates,
    RatesFile,
    Tariff,
    hookimpl,
    load,
)
from ratewell_otay.payment import LATE_CHARGE, late_charges


def late_bills(ledger: Sequence[LedgerEntry], as_of: date, rates: Rates) -> list[Line]:
    """The late charge on each. Ratewell applies the payments, so no second order is kept here."""
    rows = [attrs.asdict(cast(attrs.AttrsInstance, entry)) for entry in ledger]
    try:
        statement = _otay_at(rates).statement(rows, as_of)
    except InputError as error:
        raise InputError.of(attrs.evolve(each, table="ledger") for each in error.problems) from None
    return [line for line in statement.lines if line.code == LATE_CHARGE]


def _otay_at(rates: Rates) -> Tariff:
    """Otay on this run's rates. Loading it by name would miss the user's, and open a file."""
    from ratewell_otay import hooks  # which imports this module

    @hookimpl
    def declare_district() -> District:
        otay = hooks.declare_district()
        return attrs.evolve(otay, load_rates=lambda _: LoadedRates(record=Account, document=None))

    @hookimpl
    def assess_penalty(debt: Debt[LedgerEntry]) -> Assessment:
        priced = tuple(day for day in debt.returned_payments if _has_returned_charge(day, rates))
        return late_charges(attrs.evolve(debt, returned_payments=priced), rates)

    own = {"declare_district": declare_district, "assess_penalty": assess_penalty}
    return load(SimpleNamespace(**vars(hooks) | own), rates=RatesFile("none", ""))


def _has_returned_charge(day: date, rates: Rates) -> bool:
    """Counting needs no price, and looking this one up would make the run demand it."""
    return rates.on(day).has("returned_payment_charge")
