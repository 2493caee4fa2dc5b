"""The period of a cycle, from the words that name it."""

import re
from datetime import date
from typing import Literal

from ratewell import InputError, Period, read_date

_YEAR_AND_MORE = re.compile(r"((?:19|20|21)\d\d)[-/](\d{1,2}|\d{4})")
_MONTH_AND_YEAR = re.compile(r"([A-Za-z]+|\d{1,2})[ ./,-]+((?:19|20|21)\d\d)")
_FORMS = "must be a month (2024-04), a fiscal year (2024-25), or two days (2024-04-01..2024-06-30)"


def read_period(given: str | Period, dates: Literal["month-first", "day-first"] | None) -> Period:
    """Read a month, a fiscal year, or a first and a last day."""
    if isinstance(given, Period):
        period = given
    elif ".." in given:
        start, _, end = given.partition("..")
        period = Period(read_date(start, "period", dates), read_date(end, "period", dates))
    else:
        period = _month_or_year(given.strip())
    if period.end < period.start:
        raise InputError("ends before it starts", "period", str(given))
    return period


def _named_month(match: re.Match[str]) -> Period:
    """Read a month that comes before its year: March 2024, or 3/2024."""
    month, year = match.groups()
    first_day = f"{year}-{month:0>2}-01" if month.isdigit() else f"1 {month} {year}"
    try:
        return Period.month_of(read_date(first_day, "period"))
    except InputError:
        raise InputError(_FORMS, "period", match[0]) from None


def _month_or_year(text: str) -> Period:
    if month_first := _MONTH_AND_YEAR.fullmatch(text):
        return _named_month(month_first)
    match = _YEAR_AND_MORE.fullmatch(text)
    if not match:
        raise InputError(_FORMS, "period", text)
    year, rest = int(match[1]), int(match[2])
    is_month = rest in range(1, 13)
    is_year = len(match[2]) > 1 and rest in (year + 1, (year + 1) % 100)
    if is_month and is_year:
        month = Period.month_of(date(year, rest, 1))
        cause = (
            f"may be a month or a fiscal year: give {year}-{year + 1} for the year, "
            f"or {month.start}..{month.end} for the month"
        )
        raise InputError(cause, "period", text)
    if is_month:
        return Period.month_of(date(year, rest, 1))
    if is_year:
        return Period.fiscal_year_of(date(year, 7, 1))
    raise InputError(_FORMS, "period", text)
