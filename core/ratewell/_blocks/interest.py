"""Interest, and charges that grow with each month unpaid."""

from datetime import date
from decimal import Decimal
from typing import Any

from ratewell._records.debts import Debt, unpaid_months
from ratewell._records.items import Charges, Line, Step
from ratewell._records.money import ZERO
from ratewell._records.periods import add_months

DAYS_IN_INTEREST_YEAR = 365


def simple_interest(principal: Decimal, yearly_rate: Decimal, start: date, end: date) -> Decimal:
    """Work out interest for actual days over 365, unrounded. A rate of 3% is given as 0.03."""
    return principal * yearly_rate * max(0, (end - start).days) / DAYS_IN_INTEREST_YEAR


def monthly_late_charge(
    debt: Debt[Any], since: date, rate: Decimal, code: str, description: str, section: str
) -> Charges:
    """Yield one line for `rate` x the unpaid charge, for each month completed after `since`."""
    dollar_months = ZERO
    for first, last, unpaid in unpaid_months(debt, since):
        months = last - first + 1
        template = "${} was unpaid for {} completed month(s), the last ending {}"
        yield Step(section, template, unpaid, months, add_months(since, last))
        dollar_months += unpaid * months
    if dollar_months:
        yield Line.priced(code, description, dollar_months, "$ x months", rate, section)
