"""A rulebook's hooks."""

from datetime import timedelta
from operator import attrgetter
from typing import Any

from ratewell import (
    Account,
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
from ratewell_rulebook.billing import fees, late_charges, leaks
from ratewell_rulebook.billing.customers import customer_of
from ratewell_rulebook.billing.drafts import Draft
from ratewell_rulebook.billing.parts import latest, schedule_for, seasons_of
from ratewell_rulebook.billing.plans import Plan, plan_for
from ratewell_rulebook.billing.pricing import price
from ratewell_rulebook.billing.records import account_fields, fields_for, make_record
from ratewell_rulebook.billing.shapes import is_linear, may_fall
from ratewell_rulebook.billing.use import length_of, measure
from ratewell_rulebook.rules import CLASS, SEASON, Key, Rulebook

_MOST_PLANS = 4096
_JULY_1 = (7, 1)
_DWELLINGS = "dwelling_units"


def declaration_of(book: Rulebook, file_name: str) -> District:
    ledger: Any = LedgerEntry
    if book.late and book.late.columns:
        fields = fields_for(book.late.columns, book.columns, ())
        ledger = make_record("RulebookLedgerEntry", LedgerEntry, fields)
    return District(
        name=book.district,
        title=book.title,
        ordinance=book.ordinance,
        currency=book.currency,
        record=make_record("RulebookAccount", Account, account_fields(book)),
        ledger_record=ledger,
        classes=book.classes,
        rates=RatesFile(file_name, book.rates),
        cases=RatesFile(file_name, book.cases) if book.cases else None,
        fees=[fees.calculation(fee, book) for fee in book.fees],
        calculations=[leaks.calculation(book.leak, book)] if book.leak else [],
        uses_readings=book.winter_average is not None,
        may_fall=may_fall(book),
        linear_in_use=is_linear(book),
        passed_on=frozenset(charge.code for charge in book.charges if charge.passed_on),
        services={charge.code: charge.service for charge in book.charges if charge.service},
        how_to_prorate='prorate = "days" in the rulebook',
    )


def hooks_of(book: Rulebook, declaration: District) -> object:
    """Make an object with only the hooks that the rulebook calls for; the core has the others."""
    bases: list[type] = []
    if book.late:
        bases.append(_LateCharges)
    if book.tax_roll:
        bases.append(_TaxRoll)
    return type("RulebookDistrict", (*bases, _Bills), {})(book, declaration)


class _Bills:
    def __init__(self, book: Rulebook, declaration: District) -> None:
        self._book, self._declaration = book, declaration
        self._choices = {
            name: values
            for name, values in book.bill_columns.items()
            if name != SEASON and not book.columns[name].is_number
        }
        # With the record's class first, there is a key even where no column is a choice.
        self._kind_of = attrgetter("__class__", *self._choices)
        self._plans: dict[object, Plan] = {}
        self._classifications = {name: _classification(name, book) for name in book.classes}
        self._no_class = Classification("all", homes=1 if book.all_are_homes else None)
        has_dwellings = _DWELLINGS in book.bill_columns and book.columns[_DWELLINGS].is_number
        self._counts_homes = book.all_are_homes and has_dwellings

    def _plan(self, account: Any) -> Plan:
        kind = self._kind_of(account)
        plan = self._plans.get(kind)
        if plan is None:
            customer = customer_of(account, self._choices, self._book.columns)
            plan = plan_for(customer, self._book.charges, self._book)
            if len(self._plans) < _MOST_PLANS:
                self._plans[kind] = plan
        return plan

    @hookimpl
    def declare_district(self) -> District:
        return self._declaration

    @hookimpl
    def classify(self, account: Any) -> Classification:
        if self._counts_homes:
            return Classification("all", homes=max(account.dwelling_units or 1, 1))
        return self._classifications.get(getattr(account, CLASS, ""), self._no_class)

    @hookimpl
    def measure_usage(self, account: Any, readings: tuple[Reading, ...], rates: Rates) -> Usage:
        return measure(self._book, account, self._plan(account), readings, rates)

    @hookimpl
    def compute_base_charge(self, account: Any, usage: Usage, rates: Rates) -> Charges:
        draft = Draft(self._book, account, length_of(self._book, account), usage.parts)
        return price(self._plan(account), draft, rates)

    @hookimpl
    def apply_adjustments(self) -> Charges:
        """Add nothing: minimums, discounts and credits are charges like any other."""
        return ()

    @hookimpl
    def standard_period(self, period: Period, rates: Rates) -> Period:
        book = self._book
        by_calendar = any(per.prorate == "calendar days" for per in book.pers)
        if by_calendar or rates.standard_period(period) == period:
            return period
        turns: list[tuple[int, int]] = []
        if SEASON in book.bill_columns:
            turns += [season.first for _, season in seasons_of(book, rates.on(period.start))]
        if book.winter_average:
            turns.append(rates.on(period.start).season(*book.winter_average.applies).first)
        if book.tax_roll:
            turns.append(_JULY_1)
        cuts = [latest(period.end, turn) for turn in turns]
        counts_days = any(per.days or per.is_prorated for per in book.pers)
        return rates.standard_period(period, also_at=cuts, same_days=counts_days)


def _classification(name: str, book: Rulebook) -> Classification:
    step = Step("input", "The class is {}", name)
    if who := book.classes[name]:
        step = Step("input", "The class is {}: {}", name, who)
    return Classification(name, (step,), homes=1 if name in book.homes else None)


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
        if roll.when and not self._plan(account).customer.meets(roll.when, "the tax roll"):
            return OffRoll("the rulebook does not put this customer on the roll", roll.section)
        if account.period_end > year.end:
            return OffRoll("the period crosses July 1: give a row for each year", roll.section)

        def instalment(key: Key) -> Instalment:
            days = schedule_for(self._book, account.period, rates).season(*key)
            due = latest(year.end, days.first)
            return Instalment(due, latest(add_months(due, 12) - timedelta(days=1), days.last))

        return OnRoll(instalment(roll.first), instalment(roll.second), roll.section)
