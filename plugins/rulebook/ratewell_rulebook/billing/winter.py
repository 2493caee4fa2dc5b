"""The winter average: as given, from readings, or by default."""

import functools
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from ratewell import (
    InputError,
    Period,
    Reading,
    Remark,
    Schedule,
    Season,
    Step,
    Unit,
    WindowUse,
    add_months,
    settled,
    use_in_window,
)
from ratewell_rulebook.billing.customers import Customer
from ratewell_rulebook.billing.drafts import ASSUMED, as_billed
from ratewell_rulebook.billing.parts import deciding_day, latest
from ratewell_rulebook.rules import OWN_USE, WINTER_AVERAGE, Rulebook, WinterAverage


@functools.lru_cache(maxsize=4096)
def _winter_for(day: date, winter: Season, applies: Season) -> tuple[Period, Decimal]:
    """The last winter that had ended when the day's year of bills began, and its months."""
    end = latest(latest(day, applies.first) - timedelta(days=1), winter.last)
    window = Period(latest(end, winter.first), end)
    return window, _months_in(window)


def _months_in(span: Period) -> Decimal:
    is_whole = add_months(span.start, span.months) - timedelta(days=1) == span.end
    return Decimal(span.months) if is_whole else span.exact_months


class Average:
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
        if (average := self._from_readings(customer, readings)) is not None:
            return {WINTER_AVERAGE: average}
        rule = self._rule
        key = customer.pick(rule.default, "the winter average's default", {})
        if key == OWN_USE and use is not None:
            self._say("With no winter average, the period's own use is charged")
            return {WINTER_AVERAGE: use, ASSUMED: use}
        if key is None or key == OWN_USE:
            return {}
        count = getattr(account, rule.each) if rule.each else 1
        if count is None:
            raise InputError("is needed for the winter average's default", rule.each, code="needed")
        average = self._for_the_period("By default", self._schedule[key] * count)
        return {WINTER_AVERAGE: average, ASSUMED: average}

    def _from_readings(self, customer: Customer, readings: Sequence[Reading]) -> Decimal | None:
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
        spans = [window]
        if lowest := customer.pick(rule.lowest, "the winter average", {}):
            spans = list(window.cut_at(*(add_months(window.start, n) for n in range(1, 12))))
            spans.sort(key=lambda month: use_in_window(readings, month).hcf / _months_in(month))
            spans = sorted(spans[: int(schedule[lowest])])
            self._say("The winter's months of least use are {}", spans)
            months = sum(map(_months_in, spans), Decimal(0))
        uses = [found] if spans == [window] else [use_in_window(readings, each) for each in spans]
        total = sum(map(self._in_unit, uses), Decimal(0))
        count, billed, word = months, self._months, "month"
        if book.per.name == "day":
            count, word = Decimal(sum(each.days for each in spans)), "day"
            billed = Decimal(self._period.days)
        average = settled(total * billed / count)
        template = (
            "In the winter, {}, the use was {} {} in {} {}(s): {} a {}, and so {} for this bill"
        )
        self._say(
            template, window, total, self._unit.words, count, word, total / count, word, average
        )
        return average

    def _in_unit(self, found: WindowUse) -> Decimal:
        meter = self._book.meter
        if meter and meter.counts_as:
            return as_billed(found.use_in(meter.unit), self._book, self._schedule)
        return found.use_in(self._unit)

    def _for_the_period(self, how: str, average: Decimal) -> Decimal:
        per = self._book.per
        whole = settled(average * per.count(self._months, self._period.days))
        template = "{}, the winter average is {} {} for each {}, and {} for this bill"
        self._say(template, how, average, self._unit.words, per.name, whole)
        return whole

    def _say(self, template: str, *values: object) -> None:
        self._working.append(Step(self._rule.section, template, *values))
