"""6.12 H: when a payment plan's instalments fall due, and what each one repays."""

from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ratewell import InputError, Line, Period, Schedule, add_months, cents

SECTION = "6.12 H"
_ONE_DAY = timedelta(days=1)


class Term(NamedTuple):
    """One instalment, before its interest and fee."""

    number: int
    days: Period
    """From the bill, or the day after the instalment before, to this one's due date."""
    months: tuple[Period, ...]
    """The months whose interest it pays."""
    principal: Decimal


@lru_cache(maxsize=64)  # a ledger asks again at each payment
def plan_terms(
    amount: Decimal,
    billed: date,
    year: Period,
    instalments: int,
    months_apart: int,
    first_due: date | None,
    prefix: str = "",
) -> tuple[Term, ...]:
    """Equal parts of the bill, the last taking the odd cents. Errors add `prefix` to a column."""
    if first_due and first_due < billed:
        raise InputError(f"is before the bill's date ({billed})", f"{prefix}first_due", first_due)
    first_due = first_due or add_months(billed, months_apart) - _ONE_DAY
    last_due = _months_on(first_due, (instalments - 1) * months_apart)
    if last_due > year.end:
        cause = f"would run to {last_due}; a plan ends within the fiscal year, by {year.end}"
        raise InputError(f"{cause} ({SECTION})", f"{prefix}instalments", instalments)
    ends = [_months_on(first_due, n) for n in range(-13, 13)]
    # Interest is for whole months only, and the first is complete a month after billing.
    months = [
        Period(max(billed, before + _ONE_DAY), end)
        for before, end in pairwise(ends)
        if end + _ONE_DAY >= add_months(billed, 1)
    ]
    part = cents(amount * 100 // instalments / 100)
    terms, start = [], billed
    for number in range(1, instalments + 1):
        days = Period(start, _months_on(first_due, (number - 1) * months_apart))
        principal = part if number < instalments else amount - part * (instalments - 1)
        own = tuple(month for month in months if month.end in days)
        terms.append(Term(number, days, own, principal))
        start = days.end + _ONE_DAY
    return tuple(terms)


def interest_line(term: Term, dollar_months: Decimal, schedule: Schedule) -> Line:
    rate, title = schedule.fraction("plan_interest_percent"), f"Interest, instalment {term.number}"
    return Line.priced("plan_interest", title, dollar_months, "$ x months", rate, SECTION)


def fee_line(term: Term, schedule: Schedule) -> Line:
    title = f"Billing fee, instalment {term.number}"
    return Line.flat("plan_fee", title, schedule["plan_billing_fee"], SECTION)


def _months_on(day: date, months: int) -> date:
    """As `add_months`, but a month's last day leads to other months' last days."""
    moved = add_months(day, months)
    return Period.month_of(moved).end if day == Period.month_of(day).end else moved
