"""A rulebook's hooks."""

import functools
from datetime import timedelta
from operator import attrgetter
from typing import Any

from ratewell import (
    Assessment,
    Charges,
    Classification,
    Debt,
    District,
    Instalment,
    LedgerEntry,
    OffRoll,
    OnRoll,
    Period,
    Rates,
    RatesFile,
    Reading,
    Step,
    Usage,
    add_months,
    hookimpl,
)
from ratewell_rulebook.billing import late_charges
from ratewell_rulebook.billing.customers import Customer
from ratewell_rulebook.billing.drafts import Draft
from ratewell_rulebook.billing.fees import calculation
from ratewell_rulebook.billing.parts import deciding_day, latest, seasons_of
from ratewell_rulebook.billing.plans import Plan, plan_for
from ratewell_rulebook.billing.pricing import price
from ratewell_rulebook.billing.records import account_record, fields_for, make_record
from ratewell_rulebook.billing.shapes import is_linear, may_fall
from ratewell_rulebook.billing.use import MONTHS, measure
from ratewell_rulebook.rules import CLASS, SEASON, Rulebook

_MOST_PLANS = 4096
_JULY_1 = (7, 1)


def district_of(book: Rulebook, file_name: str) -> object:
    """An object with only the hooks that the rulebook calls for; the core has the others."""
    extras = [_LateCharges] * bool(book.late) + [_TaxRoll] * bool(book.tax_roll)
    return type("RulebookDistrict", (*extras, _Bills), {})(book, file_name)


class _Bills:
    def __init__(self, book: Rulebook, file_name: str) -> None:
        self._book, self._file_name = book, file_name
        self._choices = [
            name
            for name in book.bill_columns
            if name != SEASON and not book.columns[name].is_number
        ]
        # With the record's class first, there is a key even where no column is a choice.
        self._choices_of = attrgetter("__class__", *self._choices)
        self._plan = functools.lru_cache(maxsize=_MOST_PLANS)(self._make_plan)
        self._classifications = {
            name: Classification(
                name,
                (Step("input", "The class is {}" + ": {}" * bool(who), name, who),),
                homes=1 if name in book.homes else None,
            )
            for name, who in book.classes.items()
        }
        self._no_class = Classification("all")

    def _make_plan(self, key: Any) -> tuple[Customer, Plan]:
        values = dict(zip(self._choices, key[1:], strict=True)) if self._choices else {}
        customer = Customer(self._book.columns, values)
        return customer, plan_for(customer, self._book.charges)

    @hookimpl
    def declare_district(self) -> District:
        book = self._book
        ledger: Any = LedgerEntry
        if book.late and book.late.columns:
            fields = fields_for(book.late.columns, book.columns, ())
            ledger = make_record("RulebookLedgerEntry", LedgerEntry, fields)
        return District(
            name=book.district,
            title=book.title,
            ordinance=book.ordinance,
            record=account_record(book),
            ledger_record=ledger,
            classes=book.classes,
            rates=RatesFile(self._file_name, book.rates),
            cases=RatesFile(self._file_name, book.cases) if book.cases else None,
            fees=[calculation(fee, book) for fee in book.fees],
            uses_readings=book.winter_average is not None,
            may_fall=may_fall(book),
            linear_in_use=is_linear(book),
        )

    @hookimpl
    def classify(self, account: Any) -> Classification:
        return self._classifications.get(getattr(account, CLASS, ""), self._no_class)

    @hookimpl
    def measure_usage(self, account: Any, readings: tuple[Reading, ...], rates: Rates) -> Usage:
        customer, plan = self._plan(self._choices_of(account))
        return measure(self._book, account, customer, plan, readings, rates)

    @hookimpl
    def compute_base_charge(self, account: Any, usage: Usage, rates: Rates) -> Charges:
        period, measures = account.period, usage.parts
        draft = Draft(self._book, account, period.days, measures[MONTHS], measures)
        return price(self._plan(self._choices_of(account))[1], draft, period, rates)

    @hookimpl
    def apply_adjustments(self) -> Charges:
        """Minimums, discounts and credits are charges like any other."""
        return ()

    @hookimpl
    def standard_period(self, period: Period, rates: Rates) -> Period:
        book, turns = self._book, list[tuple[int, int]]()
        if rates.standard_period(period) == period:
            return period
        if SEASON in book.bill_columns:
            turns += [season.first for _, season in seasons_of(book, rates.on(period.start))]
        if book.winter_average:
            turns.append(rates.on(period.start).season(*book.winter_average.applies).first)
        if book.tax_roll:
            turns.append(_JULY_1)
        cuts = [latest(period.end, turn) for turn in turns]
        return rates.standard_period(period, also_at=cuts, same_days=book.counts_days)


class _LateCharges(_Bills):
    @hookimpl
    def assess_penalty(self, debt: Debt[Any], rates: Rates) -> Assessment:
        assert self._book.late is not None
        return late_charges.assess(self._book, self._book.late, debt, rates)


class _TaxRoll(_Bills):
    @hookimpl
    def place_on_tax_roll(self, account: Any, rates: Rates) -> OnRoll | OffRoll:
        roll, year = self._book.tax_roll, Period.fiscal_year_of(account.period_start)
        assert roll is not None
        customer, _ = self._plan(self._choices_of(account))
        if roll.when and not customer.meets(roll.when, "the tax roll"):
            return OffRoll("the rulebook does not put this customer on the roll", roll.section)
        if account.period_end > year.end:
            return OffRoll("the period crosses July 1: give a row for each year", roll.section)

        def instalment(key: tuple[str, ...]) -> Instalment:
            days = rates.on(deciding_day(account.period, self._book.price_change)).season(*key)
            due = latest(year.end, days.first)
            return Instalment(due, latest(add_months(due, 12) - timedelta(days=1), days.last))

        return OnRoll(instalment(roll.first), instalment(roll.second), roll.section)
