"""What a bill is measured by: its months, its use, and the winter average."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from ratewell import (
    Period,
    Rates,
    Reading,
    Remark,
    Schedule,
    Step,
    Usage,
)
from ratewell_rulebook.billing.customers import Customer
from ratewell_rulebook.billing.drafts import as_billed
from ratewell_rulebook.billing.parts import deciding_day
from ratewell_rulebook.billing.plans import Plan
from ratewell_rulebook.billing.winter import Average
from ratewell_rulebook.rules import USE, WINTER_AVERAGE, Rulebook

MONTHS = "months"
_INPUT = "input"


def measure(
    book: Rulebook,
    account: Any,
    customer: Customer,
    plan: Plan,
    readings: Sequence[Reading],
    rates: Rates,
) -> Usage:
    period = account.period
    working: list[Remark] = []
    months = account.months if book.counts_months else None
    if months is not None:
        working.append(
            Step(_INPUT, "{} days are billed as {} month(s), as given", period.days, months)
        )
    else:
        months = Decimal(period.months)
        if book.counts_months:
            working.append(Step(_INPUT, "{} days count as {} month(s)", period.days, months))
    measures = {MONTHS: months}
    if book.meter is None or book.unit is None:
        return Usage(None, "", working, measures)
    use = getattr(account, book.use_column)
    if use is not None:
        if book.meter.unit is not book.unit or book.meter.counts_as:
            metered, use = use, as_billed(use, book, _schedule(book, period, rates))
            template = "The meter's {} {} count as {} {}"
            working.append(
                Step(_INPUT, template, metered, book.meter.unit.words, use, book.unit.words)
            )
        measures[USE] = use
    elif book.counted_column and (use := getattr(account, book.counted_column)) is not None:
        measures[USE] = use
    if book.winter_average and WINTER_AVERAGE in plan.measures:
        schedule = _schedule(book, period, rates)
        average = Average(book, book.winter_average, book.unit, period, months, schedule, working)
        measures |= average.measures(account, customer, readings, use)
    if use is not None and USE in plan.measures:
        working.append(Step(_INPUT, "Metered use is {} {}", use, book.unit.words))
    elif (use := measures.get(WINTER_AVERAGE)) is None:
        return Usage(None, "", working, measures)
    return Usage(use, book.unit.words, working, measures)


def _schedule(book: Rulebook, period: Period, rates: Rates) -> Schedule:
    return rates.on(deciding_day(period, book.price_change))
