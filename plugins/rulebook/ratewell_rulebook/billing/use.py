"""What a bill is measured by: its length, its use, the winter average and the budgets."""

import functools
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from ratewell import Period, Rates, Reading, Step, Usage
from ratewell_rulebook.billing import budgets, winter
from ratewell_rulebook.billing.drafts import Draft, as_billed
from ratewell_rulebook.billing.parts import schedule_for
from ratewell_rulebook.billing.plans import Plan
from ratewell_rulebook.rules import USE, WINTER_AVERAGE, Rulebook
from ratewell_rulebook.spans import DAYS_IN_A_YEAR, Length, Per

_INPUT = "input"
_MONTHS_CHARGED = "months"
"""The part of a `Usage` from which the engine tells a period that is charged for too long."""


def length_of(book: Rulebook, account: Any) -> Length:
    if book.counts_months and account.months is not None:
        return Length(account.period, account.months, is_stated=True)
    return _by_dates(account.period_start, account.period_end)


@functools.lru_cache(maxsize=4096)
def _by_dates(start: date, end: date) -> Length:
    period = Period(start, end)
    return Length(period, Decimal(period.months))


def measure(
    book: Rulebook, account: Any, plan: Plan, readings: Sequence[Reading], rates: Rates
) -> Usage:
    length = length_of(book, account)
    steps, months_charged = _explained(plan, length, book.counts_months)
    draft = Draft(book, account, length, {}, list(steps))
    use = metered_use(draft, rates)
    measures = measures_at(use, plan, readings, draft, rates)
    measures[_MONTHS_CHARGED] = months_charged
    quantity = measures.get(WINTER_AVERAGE)
    if book.unit and use is not None and USE in plan.measures:
        draft.say(_INPUT, "Metered use is {} {}", use, book.unit.words)
        quantity = use
    unit = book.unit.words if book.unit and quantity is not None else ""
    return Usage(quantity, unit, draft.items, measures)


def metered_use(draft: Draft, rates: Rates) -> Decimal | None:
    """Return the account's use in the rulebook's unit, if it gives any."""
    book = draft.book
    if book.meter is None or book.unit is None:
        return None
    metered: Decimal | None = getattr(draft.account, book.use_column)
    if metered is None:
        return getattr(draft.account, book.counted_column) if book.counted_column else None
    if book.meter.unit is book.unit and not book.meter.counts_as:
        return metered
    use = as_billed(metered, book, schedule_for(book, draft.length.period, rates))
    template = "The meter's {} {} count as {} {}"
    draft.say(_INPUT, template, metered, book.meter.unit.words, use, book.unit.words)
    return use


def measures_at(
    use: Decimal | None, plan: Plan, readings: Sequence[Reading], draft: Draft, rates: Rates
) -> dict[str, Decimal]:
    """Work out all that the plan is measured by at this use, and make it the draft's measures."""
    book = draft.book
    measures = {} if use is None else {USE: use}
    draft.measures = measures
    if WINTER_AVERAGE in plan.measures:
        schedule = schedule_for(book, draft.length.period, rates)
        measures |= winter.measures(plan.customer, readings, schedule, draft)
    for name, budget in book.budgets.items():
        if name in plan.measures:
            amount = budgets.work_out(budget, plan.customer, draft, rates)
            if amount is not None:
                measures[name] = amount
    return measures


@functools.lru_cache(maxsize=4096)
def _explained(plan: Plan, length: Length, counts_months: bool) -> tuple[tuple[Step, ...], Decimal]:
    """Return the working for a period's length, and the most months that any charge is for."""
    days = length.period.days
    in_months = [per for per in plan.pers if per.months]
    all_prorated = bool(in_months) and all(per.is_prorated for per in in_months)
    steps = []
    if length.is_stated:
        template = "{} days are billed as {} month(s), as given"
        steps.append(Step(_INPUT, template, days, length.months))
    elif counts_months and not all_prorated:
        steps.append(Step(_INPUT, "{} days count as {} month(s)", days, length.months))
    for per in plan.pers:
        if per.days > 1 or (per.is_prorated and not length.is_stated):
            count = per.count(length)
            noun = per.plural.removesuffix("s") if count == 1 else per.plural
            steps.append(
                Step(_INPUT, "{} days count as {} {}: {}", days, count, noun, _reason(per, days))
            )
    return tuple(steps), max((per.months_in(length) for per in in_months), default=Decimal(0))


def _reason(per: Per, days: int) -> str:
    if per.usual and per.is_usual(days):
        return f"a period of {per.usual.fewest_days} to {per.usual.most_days} days is not prorated"
    if per.days:
        return f"prices are for {per.name}"
    if per.prorate == "calendar days":
        return "each calendar month counts by the share of its days"
    return f"prorated by days, with {DAYS_IN_A_YEAR} in a year"
