"""`[late]`: what is added to one bill that is not paid on time."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby
from operator import itemgetter
from typing import Any

from ratewell import Assessment, Debt, Line, Note, Period, Rates, Step, add_months
from ratewell_rulebook.billing.customers import customer_of
from ratewell_rulebook.rules import Late, Number, Rulebook

_BY_THE_COUNTY = Note("on the tax roll: the county's penalties apply", "on_tax_roll")


def assess(book: Rulebook, late: Late, debt: Debt[Any], rates: Rates) -> Assessment:
    customer = customer_of(debt.bill, late.columns, book.columns)
    schedule, section, sign = rates.on(debt.bill.date), late.section, book.currency

    def figure(number: Number) -> Decimal | None:
        key = customer.pick(number, "the late charges")
        return schedule[key] if key else None

    days = int(figure(late.grace_days) or 0)
    if due_day := figure(late.due_day):
        days += (_next(debt.bill.date, int(due_day)) - debt.bill.date).days
    last_day = debt.last_day(days)
    items: list[Line | Step | Note] = []
    if debt.returned_payments and (fee := figure(late.returned_payment)):
        count = len(debt.returned_payments)
        items.append(
            Line.priced("returned_payment", "Returned payment", count, "each", fee, section)
        )
    if debt.bill.on_tax_roll and book.tax_roll:
        return Assessment(last_day, "current", [*items, _BY_THE_COUNTY])
    if debt.bill.on_tax_roll:
        items.append(Note("on_tax_roll changes nothing: the rulebook has no [tax_roll]"))
    if debt.as_of <= last_day:
        return Assessment(last_day, "current", items)

    if unpaid := debt.unpaid_after(last_day):
        items.append(Step(section, "{}{} was unpaid after {}", sign, unpaid, last_day))
        flat, percent = figure(late.flat), figure(late.percent)
        items += _charged("late_charge", "Late charge", [unpaid], flat, percent, late, sign)

    flat, percent = figure(late.monthly_flat), figure(late.monthly_percent)
    if flat is not None or percent is not None:
        months = list(debt.unpaid_each_month(last_day))
        for unpaid, run in groupby(months, key=itemgetter(1)):
            ends = [end for end, _ in run]
            template = "{}{} was unpaid for {} completed month(s), the last ending {}"
            items.append(Step(section, template, sign, unpaid, len(ends), ends[-1]))
        owed = [unpaid for _, unpaid in months]
        title = "Monthly late charge"
        items += _charged("monthly_late_charge", title, owed, flat, percent, late, sign)

    allowed = figure(late.shut_off_days)
    days_late = (debt.as_of - last_day).days
    if allowed is not None and days_late > allowed and debt.unpaid_after(debt.as_of):
        template = "The charge is unpaid over {} days after {}, so service may be shut off"
        items.append(Step(section, template, allowed, last_day))
        return Assessment(last_day, "may be disconnected", items)
    return Assessment(last_day, "delinquent", items)


def _next(mailed: date, day: int) -> date:
    """Return the first such day of a month after the bill's date; in a short month, its last."""
    this_month = _day_in(Period.month_of(mailed), day)
    if this_month > mailed:
        return this_month
    return _day_in(Period.month_of(add_months(mailed, 1)), day)


def _day_in(month: Period, day: int) -> date:
    return month.start + timedelta(days=min(day, month.days) - 1)


def _charged(
    code: str,
    title: str,
    unpaid: list[Decimal],
    flat: Decimal | None,
    percent: Decimal | None,
    late: Late,
    sign: str,
) -> Iterator[Line | Step]:
    """Yield a late charge's lines. `unpaid` has the sum owed each time that it falls due."""
    at_flat = at_percent = unpaid
    if unpaid and flat is not None and percent is not None and late.whichever != "both":
        above = [owed for owed in unpaid if owed * percent / 100 > flat]
        below = [owed for owed in unpaid if owed * percent / 100 <= flat]
        at_percent, at_flat = (above, below) if late.whichever == "greater" else (below, above)
        template = "{}: the {} of {}{} and {}%"
        yield Step(late.section, template, title, late.whichever, sign, flat, percent)
    if flat and at_flat:
        yield Line.priced(code, title, len(at_flat), "each", flat, late.section)
    if percent and at_percent:
        owed = sum(at_percent, Decimal(0))
        yield Line.priced(code, title, owed, sign, percent / 100, late.section)
