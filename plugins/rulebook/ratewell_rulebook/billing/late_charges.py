"""`[late]`: what is added to one bill that is not paid on time."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby
from typing import Any

from ratewell import Assessment, Debt, Line, Note, Period, Rates, Step, add_months
from ratewell_rulebook.billing.customers import Customer
from ratewell_rulebook.rules import Late, Number, Rulebook

_BY_THE_COUNTY = Note("on the tax roll: the county's penalties apply", "on_tax_roll")


def assess(book: Rulebook, late: Late, debt: Debt[Any], rates: Rates) -> Assessment:
    customer = Customer(book.columns, {name: getattr(debt.bill, name) for name in late.columns})
    schedule, section = rates.on(debt.bill.date), late.section

    def figure(number: Number) -> Decimal | None:
        key = customer.pick(number, "the late charges", {})
        return schedule[key] if key else None

    days = int(figure(late.grace_days) or 0)
    if day := figure(late.due_day):
        days += (_next(debt.bill.date, int(day)) - debt.bill.date).days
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
        items.append(Step(section, "${} was unpaid after {}", unpaid, last_day))
        once = figure(late.flat), figure(late.percent)
        items += _charged("late_charge", "Late charge", [unpaid], *once, late)
    monthly = figure(late.monthly_flat), figure(late.monthly_percent)
    months = list(debt.unpaid_each_month(last_day)) if monthly != (None, None) else []
    for unpaid, run in groupby(months, key=lambda month: month[1]):
        ends = [end for end, _ in run]
        template = "${} was unpaid for {} completed month(s), the last ending {}"
        items.append(Step(section, template, unpaid, len(ends), ends[-1]))
    owed = [unpaid for _, unpaid in months]
    items += _charged("monthly_late_charge", "Monthly late charge", owed, *monthly, late)
    return Assessment(last_day, "delinquent", items)


def _next(mailed: date, day: int) -> date:
    """The first such day of a month after the bill's date; in a short month, its last day."""
    months = (Period.month_of(mailed), Period.month_of(add_months(mailed, 1)))
    days = (month.start + timedelta(days=min(day, month.days) - 1) for month in months)
    return next(each for each in days if each > mailed)


def _charged(
    code: str,
    title: str,
    unpaid: list[Decimal],
    flat: Decimal | None,
    percent: Decimal | None,
    late: Late,
) -> Iterator[Line | Step]:
    """`unpaid` has the sum owed each time that the charge falls due."""
    at_flat = at_percent = unpaid
    if unpaid and flat is not None and percent is not None and late.whichever != "both":
        takes_greater = late.whichever == "greater"
        at_percent = [owed for owed in unpaid if (owed * percent / 100 > flat) == takes_greater]
        at_flat = [owed for owed in unpaid if owed not in at_percent]
        yield Step(late.section, "{}: the {} of ${} and {}%", title, late.whichever, flat, percent)
    if flat and at_flat:
        yield Line.priced(code, title, len(at_flat), "each", flat, late.section)
    if percent and at_percent:
        yield Line.priced(
            code, title, sum(at_percent, Decimal(0)), "$", percent / 100, late.section
        )
