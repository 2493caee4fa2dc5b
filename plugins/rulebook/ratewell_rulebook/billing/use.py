"""What a bill is measured by: its months, its use, and the winter average."""

import functools
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from ratewell import (
    InputError,
    Period,
    Rates,
    Reading,
    Remark,
    Schedule,
    Season,
    Step,
    Unit,
    Usage,
    add_months,
    convert,
    settled,
    use_in_window,
)
from ratewell_rulebook.billing.customers import Customer
from ratewell_rulebook.billing.drafts import ASSUMED
from ratewell_rulebook.billing.parts import deciding_day
from ratewell_rulebook.billing.plans import Plan
from ratewell_rulebook.rules import USE, WINTER_AVERAGE, Rulebook, WinterAverage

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
            metered, use = use, _as_billed(use, book, _schedule(book, period, rates))
            template = "The meter's {} {} count as {} {}"
            working.append(
                Step(_INPUT, template, metered, book.meter.unit.words, use, book.unit.words)
            )
        measures[USE] = use
    elif book.counted_column and (use := getattr(account, book.counted_column)) is not None:
        measures[USE] = use
    if book.winter_average and WINTER_AVERAGE in plan.measures:
        schedule = _schedule(book, period, rates)
        average = _Average(book, book.winter_average, book.unit, period, months, schedule, working)
        measures |= average.measures(account, customer, readings, use)
    if use is not None and USE in plan.measures:
        working.append(Step(_INPUT, "Metered use is {} {}", use, book.unit.words))
    elif (use := measures.get(WINTER_AVERAGE)) is None:
        return Usage(None, "", working, measures)
    return Usage(use, book.unit.words, working, measures)


@functools.lru_cache(maxsize=4096)
def latest(day: date, month_and_day: tuple[int, int]) -> date:
    """The last time that a day of the year came round, up to `day` itself."""
    month, number = month_and_day
    days = (add_months(date(2000, month, number), 12 * (day.year - 2000 - back)) for back in (0, 1))
    return next(each for each in days if each <= day)


@functools.lru_cache(maxsize=4096)
def _winter_for(day: date, winter: Season, applies: Season) -> tuple[Period, Decimal]:
    """The last winter that had ended when the day's year of bills began, and its months."""
    end = latest(latest(day, applies.first) - timedelta(days=1), winter.last)
    window = Period(latest(end, winter.first), end)
    is_whole = add_months(window.start, window.months) - timedelta(days=1) == end
    return window, Decimal(window.months) if is_whole else window.exact_months


def _schedule(book: Rulebook, period: Period, rates: Rates) -> Schedule:
    return rates.on(deciding_day(period, book.price_change))


def _as_billed(metered: Decimal, book: Rulebook, schedule: Schedule) -> Decimal:
    assert book.meter and book.unit
    if book.meter.counts_as:
        return settled(metered * schedule[book.meter.counts_as])
    return settled(convert(metered, book.meter.unit, book.unit))


class _Average:
    """The winter average, as an amount for the whole of one bill's period."""

    def __init__(
        self,
        book: Rulebook,
        rule: WinterAverage,
        unit: Unit,
        period: Period,
        months: Decimal,
        schedule: Schedule,
        working: list[Remark],
    ) -> None:
        self._book, self._rule, self._unit, self._period = book, rule, unit, period
        self._months, self._schedule, self._working = months, schedule, working

    def measures(
        self, account: Any, customer: Customer, readings: Sequence[Reading], use: Decimal | None
    ) -> dict[str, Decimal]:
        if (given := account.winter_average) is not None:
            return {WINTER_AVERAGE: self._for_the_period("As given", given)}
        if (average := self._from_readings(readings)) is not None:
            return {WINTER_AVERAGE: average}
        rule = self._rule
        if rule.default_is_use and use is not None:
            self._say("With no winter average, the period's own use is charged")
            return {WINTER_AVERAGE: use, ASSUMED: use}
        if (key := customer.pick(rule.default, "the winter average's default", {})) is None:
            return {}
        count = getattr(account, rule.each) if rule.each else 1
        if count is None:
            raise InputError("is needed for the winter average's default", rule.each, code="needed")
        average = self._for_the_period("By default", self._schedule[key] * count)
        return {WINTER_AVERAGE: average, ASSUMED: average}

    def _from_readings(self, readings: Sequence[Reading]) -> Decimal | None:
        book, rule, schedule = self._book, self._rule, self._schedule
        day = deciding_day(self._period, book.price_change)
        window, months = _winter_for(
            day, schedule.season(*rule.winter), schedule.season(*rule.applies)
        )
        found = use_in_window(readings, window)
        if not found.complete:
            self._say(
                "Readings cover {} of the {} days of the winter, {}",
                found.days,
                window.days,
                window,
            )
            return None
        assert book.meter is not None
        if book.meter.counts_as:
            total = _as_billed(found.use_in(book.meter.unit), book, schedule)
        else:
            total = found.use_in(self._unit)
        spans, billed, word = months, self._months, "month"
        if book.per.name == "day":
            spans, billed, word = Decimal(window.days), Decimal(self._period.days), "day"
        average = settled(total * billed / spans)
        template = "The winter, {}, used {} {} in {} {}(s): {} a {}, and so {} for this bill"
        self._say(
            template, window, total, self._unit.words, spans, word, total / spans, word, average
        )
        return average

    def _for_the_period(self, how: str, average: Decimal) -> Decimal:
        per = self._book.per
        whole = settled(average * per.count(self._months, self._period.days))
        template = "{}, the winter average is {} {} for each {}, and {} for this bill"
        self._say(template, how, average, self._unit.words, per.name, whole)
        return whole

    def _say(self, template: str, *values: object) -> None:
        self._working.append(Step(self._rule.section, template, *values))
