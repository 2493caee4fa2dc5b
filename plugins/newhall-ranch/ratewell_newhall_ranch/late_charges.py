"""The basic penalty, interest and dishonoured checks on a direct bill (4.02)."""

import math
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from operator import attrgetter

from ratewell import (
    Assessment,
    Charges,
    Debt,
    LedgerEntry,
    Line,
    Note,
    Period,
    Rates,
    Schedule,
    Step,
    cents,
    settled,
    simple_interest,
)
from ratewell_newhall_ranch.tax_roll import due_dates, halves

_SECTION = "4.02"


def late_charges(debt: Debt[LedgerEntry], rates: Rates) -> Assessment:
    schedule = rates.on(debt.bill.date)
    if debt.bill.on_tax_roll:
        return _left_to_the_county(debt, schedule)
    last_day = debt.last_day(schedule.whole("grace_days"))
    items = [*_penalty_and_interest(debt, last_day, rates)]
    for day in debt.returned_payments:
        fee = rates.on(day)["returned_check_fee"]
        items.append(Line.flat("returned_check", f"Check dishonoured on {day}", fee, _SECTION))
    if debt.rebillings:
        items.append(Note("the ordinance sets no fee for a rebilling"))
    return Assessment(last_day, "delinquent" if debt.as_of > last_day else "current", items)


def _penalty_and_interest(debt: Debt[LedgerEntry], last_day: date, rates: Rates) -> Charges:
    unpaid = debt.unpaid_after(last_day)
    if debt.as_of <= last_day or not unpaid:
        return
    schedule = rates.on(debt.bill.date)
    daily, limit = schedule["penalty_daily_percent"], schedule["penalty_limit_percent"]
    cleared = (day for day, paid in _paid_so_far(debt).items() if paid >= debt.amount)
    days = (min(cleared, default=debt.as_of) - last_day).days
    percent = min(daily * days, limit)
    template = "${} was unpaid after {}, and delinquent for {} day(s): {}% a day, {}% at most"
    yield Step(_SECTION, template, unpaid, last_day, days, daily, limit)
    yield Line.priced("penalty", "Basic penalty", unpaid, "$", percent / 100, _SECTION)
    penalty_ends = last_day + timedelta(days=math.ceil(settled(limit / daily)))
    # Each late charge is rounded once, so the interest is on the penalty before its rounding.
    yield from _interest(debt, debt.amount + unpaid * percent / 100, penalty_ends, rates)


def _interest(debt: Debt[LedgerEntry], principal: Decimal, since: date, rates: Rates) -> Charges:
    spans = list(_balances(debt, principal, since))
    if not spans:
        return
    july_first = Period.fiscal_year_of(debt.bill.date).start
    prime = rates.on(july_first)["prime_rate"]
    margin = rates.on(debt.bill.date)["interest_over_prime"]
    yield Step(_SECTION, "Prime was {}% on {}; interest is {}% above it", prime, july_first, margin)
    dollar_years = Decimal(0)
    for start, end, owed in spans:
        template = "${} of charge and penalty bore interest for {} day(s), from {} through {}"
        yield Step(_SECTION, template, owed, (end - start).days, start + timedelta(days=1), end)
        dollar_years += simple_interest(owed, Decimal(1), start, end)
    rate = (prime + margin) / 100
    yield Line.priced("interest", "Interest", dollar_years, "$ x years", rate, _SECTION)


def _balances(
    debt: Debt[LedgerEntry], principal: Decimal, since: date
) -> Iterator[tuple[date, date, Decimal]]:
    """Yield what is left of the principal between one payment or waiver and the next."""
    paid_by = _paid_so_far(debt)
    turns = {since, debt.as_of, *paid_by, *(waiver.day for waiver in debt.waivers)}
    days = sorted(day for day in turns if since <= day <= debt.as_of)
    paid = debt.paid_by(since)
    for start, end in pairwise(days):
        paid = paid_by.get(start, paid)
        owed = principal - paid
        if paid < debt.amount:  # after that, waivers are among the payments
            waived = sum(waiver.amount for waiver in debt.waivers if waiver.day <= start)
            owed = max(owed - waived, debt.amount - paid)
        if cents(owed) > 0:
            yield start, end, owed


def _paid_so_far(debt: Debt[LedgerEntry]) -> dict[date, Decimal]:
    """Return `paid_by` for every day with a payment, in one pass: a bill may have thousands."""
    totals, paid = {}, Decimal(0)
    for payment in sorted(debt.payments, key=attrgetter("day")):
        paid += payment.amount
        totals[payment.day] = paid
    return totals


def _left_to_the_county(debt: Debt[LedgerEntry], schedule: Schedule) -> Assessment:
    first, second = due_dates(Period.fiscal_year_of(debt.bill.date), schedule)
    first_is_paid = debt.paid_by(debt.as_of) >= halves(debt.amount)[0]
    instalment = second if first_is_paid or debt.bill.date > first else first
    last_day = debt.bill.due_date or max(instalment, debt.bill.date)
    note = Note("on the tax roll: the county's penalties and fees apply, and are not included")
    return Assessment(last_day, "delinquent" if debt.as_of > last_day else "current", [note])
