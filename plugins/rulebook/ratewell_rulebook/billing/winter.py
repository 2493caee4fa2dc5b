"""The winter average: as given, from readings, or by default."""

import functools
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

from ratewell import (
    InputError,
    Period,
    Reading,
    Schedule,
    Season,
    add_months,
    settled,
    use_in_window,
)
from ratewell_rulebook.billing.averages import Sample, average_for_bill, sample_of, whole_bill
from ratewell_rulebook.billing.customers import Customer
from ratewell_rulebook.billing.drafts import ASSUMED, Draft
from ratewell_rulebook.billing.parts import deciding_day, latest
from ratewell_rulebook.rules import OWN_USE, USE, WINTER_AVERAGE, WinterAverage

_ONE_DAY = timedelta(days=1)


def measures(
    customer: Customer, readings: Sequence[Reading], schedule: Schedule, draft: Draft
) -> dict[str, Decimal]:
    """Return the winter average as an amount for the whole period, if there is one."""
    rule = draft.book.winter_average
    assert rule is not None
    if (given := draft.account.winter_average) is not None:
        return {WINTER_AVERAGE: _for_the_period("As given", given, rule, draft)}
    average = _from_readings(rule, customer, readings, schedule, draft)
    if average is not None:
        return {WINTER_AVERAGE: average}
    default = _by_default(rule, customer, schedule, draft)
    return {} if default is None else {WINTER_AVERAGE: default, ASSUMED: default}


def _by_default(
    rule: WinterAverage, customer: Customer, schedule: Schedule, draft: Draft
) -> Decimal | None:
    key = customer.pick(rule.default, "the winter average's default")
    if key is None:
        return None
    if key == OWN_USE:
        if USE in draft.measures:
            draft.say(rule.section, "With no winter average, the period's own use is charged")
        return draft.measures.get(USE)
    count = getattr(draft.account, rule.each) if rule.each else 1
    if count is None:
        raise InputError("is needed for the winter average's default", rule.each, code="needed")
    return _for_the_period("By default", schedule[key] * count, rule, draft)


def _for_the_period(how: str, average: Decimal, rule: WinterAverage, draft: Draft) -> Decimal:
    per, unit = draft.book.per, draft.book.columns[WINTER_AVERAGE].unit
    whole = settled(average * per.count(draft.length))
    template = "{}, the winter average is {} {} for each {}, and {} for this bill"
    draft.say(rule.section, template, how, average, unit, per.name, whole)
    return whole


def _from_readings(
    rule: WinterAverage,
    customer: Customer,
    readings: Sequence[Reading],
    schedule: Schedule,
    draft: Draft,
) -> Decimal | None:
    day = deciding_day(draft.length.period, draft.book.price_change)
    winter = _winter_for(day, schedule.season(*rule.winter), schedule.season(*rule.applies))
    if rule.whole_bills:
        bills = _bills_ending_in(winter, readings)
        if not bills:
            draft.say(rule.section, "Readings lack some of the bills of the winter, {}", winter)
            return None
        samples = [whole_bill(reading, draft.book, schedule) for reading in bills]
        draft.say(rule.section, "The winter's bills are {}", [bill.period for bill in bills])
    else:
        found = use_in_window(readings, winter)
        if not found.complete:
            template = "Readings cover {} of the {} days of the winter, {}"
            draft.say(rule.section, template, found.days, winter.days, winter)
            return None
        samples = [sample_of(found, _months_in(winter), draft.book, schedule)]
    if lowest := customer.pick(rule.lowest, "the winter average"):
        if not rule.whole_bills:
            samples = _by_month(winter, readings, schedule, draft)
        samples.sort(key=lambda sample: settled(sample.use / sample.months))
        samples = samples[: int(schedule[lowest])]
        what = "bills" if rule.whole_bills else "months"
        spans = sorted(sample.period for sample in samples)
        draft.say(rule.section, "The winter's {} of least use are {}", what, spans)
    return average_for_bill(samples, f"In the winter, {winter}", rule.section, draft)


def _by_month(
    winter: Period, readings: Sequence[Reading], schedule: Schedule, draft: Draft
) -> list[Sample]:
    months = winter.cut_at(*(add_months(winter.start, count) for count in range(1, 12)))
    return [
        sample_of(use_in_window(readings, month), _months_in(month), draft.book, schedule)
        for month in months
    ]


def _bills_ending_in(winter: Period, readings: Sequence[Reading]) -> list[Reading]:
    """Return the readings that end in the winter, or none at all if any such bill is missing."""
    bills = [reading for reading in readings if reading.period_end in winter]
    if not bills or bills[0].period_start > winter.start:
        return []
    for earlier, later in pairwise(bills):
        if earlier.period_end + _ONE_DAY != later.period_start:
            return []
    last = bills[-1].period
    next_start = last.end + _ONE_DAY
    has_next = any(reading.period_start == next_start for reading in readings)
    likely_next_end = add_months(next_start, last.months) - _ONE_DAY
    return bills if has_next or likely_next_end > winter.end else []


@functools.lru_cache(maxsize=4096)
def _winter_for(day: date, winter: Season, applies: Season) -> Period:
    """Return the last winter that had ended when the day's year of bills began."""
    end = latest(latest(day, applies.first) - _ONE_DAY, winter.last)
    return Period(latest(end, winter.first), end)


@functools.lru_cache(maxsize=4096)
def _months_in(span: Period) -> Decimal:
    is_whole = add_months(span.start, span.months) - _ONE_DAY == span.end
    return Decimal(span.months) if is_whole else span.exact_months
