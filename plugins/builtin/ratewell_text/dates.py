"""Dates, months and fiscal years in their usual spellings."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Literal, TypeAlias

from ratewell._records.errors import CellError
from ratewell._records.periods import FIRST_YEAR, LAST_YEAR, Period
from ratewell._records.remedies import Remedy

DateOrder: TypeAlias = Literal["month-first", "day-first", "unsure"]

_WORKBOOK_EPOCH = date(1899, 12, 30)
_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES, 1)
    for length in (3, 4, len(name))
}
_TIME = re.compile(
    r"(?:t|,?\s+)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]m)?\s*(?:z|utc|[+-]\d\d:?\d\d)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_YEAR_FIRST = re.compile(r"(\d{4})([-/. ])(\d{1,2})\2(\d{1,2})|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)")
_SERIAL = re.compile(r"(\d{5})(?:\.\d+)?")
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_NAMED = (
    re.compile(rf"(?P<month>[a-z]+)[-/. ]+{_DAY}[-/., ]+(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"{_DAY}[-/. ]*(?P<month>[a-z]+)[-/., ]*(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"(?P<year>\d{{4}})[-/. ]+(?P<month>[a-z]+)[-/. ]+{_DAY}"),
)
_MONTH_ONLY = (
    re.compile(r"(?P<year>\d{4})[-/. ](?P<month>\d{1,2}|[a-z]+)"),
    re.compile(r"(?P<year>\d{4})(?P<month>\d\d)"),
    re.compile(r"(?P<month>\d{1,2})[-/. ](?P<year>\d{4})"),
    re.compile(r"(?P<month>[a-z]+)[-/., ']*(?P<year>\d{4}|\d\d)"),
)
_FISCAL_YEAR = re.compile(r"(?:fy\s*)?(\d{4}|\d\d)(?:\s*[-/\u2013]\s*(\d{4}|\d\d))?")


def parse_date(text: str, order: DateOrder | None = None) -> date:
    """Read a date. With no `order`, `3/4/2024` is March 4, and `13/4/2024` is April 13."""
    text = _bare(text)
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (part for part in match.groups() if part and part.isdigit())
        return _date(int(year), int(month), int(day))
    if match := _YEAR_LAST.fullmatch(text):
        first, mark, second, year = match.groups()
        return _numeric_date(int(first), int(second), _year(year), mark, order)
    if match := _SERIAL.fullmatch(text):
        serial = _WORKBOOK_EPOCH + timedelta(days=int(match[1]))
        return _date(serial.year, serial.month, serial.day)
    for pattern in _NAMED:
        if (match := pattern.fullmatch(text)) and match["month"] in MONTHS:
            return _date(_year(match["year"]), MONTHS[match["month"]], int(match["day"]))
    raise ValueError("is not a date; write one such as 2024-03-31 or 3/31/2024")


def date_orders_shown(texts: Iterable[str]) -> set[DateOrder]:
    """Return the orders that these values prove: `31/3/2024` proves day-first."""
    shown: set[DateOrder] = set()
    for text in texts:
        if match := _YEAR_LAST.fullmatch(_bare(text)):
            first, second = int(match[1]), int(match[3])
            if _is_only_a_day(first) and second <= 12:
                shown.add("day-first")
            elif _is_only_a_day(second) and first <= 12:
                shown.add("month-first")
    return shown


def parse_month(text: str, order: DateOrder | None = None, *, any_day: bool = False) -> Period:
    """Read a month. With `any_day`, one of its days stands for it."""
    for pattern in _MONTH_ONLY:
        if match := pattern.fullmatch(_bare(text)):
            month = int(match["month"]) if match["month"].isdigit() else MONTHS.get(match["month"])
            if month is not None and 1 <= month <= 12:
                return Period.month_of(_date(_year(match["year"]), month, 1))
    try:
        day = parse_date(text, order)
    except ValueError:
        raise ValueError("is not a month; write one such as 2024-03 or March 2024") from None
    # A spreadsheet stores a typed month as its first day. Any other day may be a misread order.
    month_of_day = Period.month_of(day)
    if not any_day and day not in (month_of_day.start, month_of_day.end):
        raise ValueError(f"reads as the day {day}, not as a month; write one such as 2024-03")
    return month_of_day


def parse_fiscal_year(text: str) -> Period:
    """Read `2021-22`, or `2022` alone for the year that ends in it."""
    if match := _FISCAL_YEAR.fullmatch(_bare(text)):
        first = _year(match[1])
        if match[2] is None:
            return Period.fiscal_year_of(_date(first, 1, 1))
        if str(first + 1).endswith(match[2]):
            return Period.fiscal_year_of(_date(first + 1, 1, 1))
    raise ValueError("is not a fiscal year; write one such as 2021-22")


def _is_only_a_day(number: int) -> bool:
    return 12 < number <= 31


def _bare(text: str) -> str:
    return _WEEKDAY.sub("", _TIME.sub("", " ".join(text.lower().split())))


def _numeric_date(first: int, second: int, year: int, mark: str, order: DateOrder | None) -> date:
    could_be_either = first <= 12 and second <= 12 and first != second
    # Dotted dates are day-first nearly everywhere, so the month-first default is no guide.
    if could_be_either and (order == "unsure" or (order is None and mark == ".")):
        raise CellError(
            f"could be {_date(year, first, second)} or {_date(year, second, first)}; "
            "write it that way",
            "ambiguous_date",
            [
                Remedy("read the month first", "dates", "month-first"),
                Remedy("read the day first", "dates", "day-first"),
            ],
        )
    if order == "day-first" or (order != "month-first" and first > 12):
        return _date(year, second, first)
    return _date(year, first, second)


def _year(text: str) -> int:
    year = int(text)
    if len(text) == 4:
        return year
    return year + (2000 if year < 69 else 1900)


def _date(year: int, month: int, day: int) -> date:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise ValueError(f"is in the year {year}; dates run from {FIRST_YEAR} to {LAST_YEAR}")
    try:
        return date(year, month, day)
    except ValueError:
        raise ValueError(
            f"is not in the calendar: {year} has no day {day} in month {month}"
        ) from None
