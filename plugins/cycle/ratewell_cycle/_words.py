"""Money, days and names as a customer or a clerk reads them."""

import functools
import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from ratewell import Period, Problem, show

# Not strftime: a bill is in English whatever the machine's locale is.
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_JOINED_NAME = re.compile(r"(?<![\w./\\-])`?([a-z][a-z0-9]*(?:_[a-z0-9]+)+)`?(?![\w/\\-]|\.\w)")


def money(amount: Decimal, currency: str) -> str:
    """Return a sum such as `-$1,234.50`."""
    sign = "-" if amount < 0 else ""
    return f"{sign}{currency}{abs(amount):,.2f}"


def number(quantity: Decimal, places: int = 4) -> str:
    """Return a quantity with separators, at most so many places, and no trailing zero."""
    return f"{quantity:,.{places}f}".rstrip("0").rstrip(".")


def percent(fraction: Decimal) -> str:
    return f"{number(fraction * 100)}%"


def price(rate: Decimal, currency: str) -> str:
    """Return a rate with its cents, and any further places that it has."""
    if rate == round(rate, 2):
        return money(rate, currency)
    sign = "-" if rate < 0 else ""
    return f"{sign}{currency}{show(abs(rate))}"


@functools.lru_cache(maxsize=4096)
def day_words(day: date) -> str:
    return f"{MONTHS[day.month - 1]} {day.day}, {day.year}"


def period_words(period: Period) -> str:
    return f"{day_words(period.start)} to {day_words(period.end)}"


def count(times: int, noun: str) -> str:
    return f"{times:,} {noun}" + ("" if times == 1 else "s")


def sentence(text: str) -> str:
    """Return the text with a capital first letter, and its other letters as they are."""
    return text[:1].upper() + text[1:]


def label(code: str) -> str:
    """Return `Single family` for `single_family`."""
    return sentence(code.replace("_", " "))


def plain(text: str) -> str:
    """Return a message with names such as `meter_size` spelt as words."""
    return _JOINED_NAME.sub(lambda match: match[1].replace("_", " "), text)


def problem_words(problems: Iterable[Problem]) -> str:
    """Return what is wrong with a row, with no word of options."""
    parts = []
    for problem in problems:
        value = repr(problem.value[:60]) if problem.value else ""
        parts.append(" ".join(filter(None, [problem.column, value, problem.cause])))
    return "; ".join(parts)
