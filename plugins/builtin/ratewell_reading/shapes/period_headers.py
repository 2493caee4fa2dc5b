"""Headers that name a month or a day, and the unit that they may name too."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise

from ratewell._records.display import listing
from ratewell._records.errors import FileError
from ratewell._records.periods import ONE_DAY, Period
from ratewell._records.remedies import Remedy
from ratewell._records.units import Unit, find_unit
from ratewell_text.alternatives import USE_WORDS
from ratewell_text.dates import MONTHS, DateOrder, date_orders_shown, parse_date, parse_month

_USE_WORDS = "|".join(word.replace("_", " ") for word in USE_WORDS)
_USE_WORD = re.compile(rf"^(?:{_USE_WORDS})\s+|\s+(?:{_USE_WORDS})$", re.I)
_WORD_START = re.compile(r"(?<=[\s_(\[,])(?=\w)")
_SHORT_YEAR = re.compile(r"(?i)[a-z]+\W*\d\d")
_LIKE_A_PERIOD = re.compile(rf"(?i)(?<![a-z])(?:{'|'.join(MONTHS)})(?![a-z])|\d[-/_]\d|[a-z]-\d\d$")
_NOT_USE = re.compile(r"(?i)\$|amount|amt|charge|cost|bill|paid|read|days")


def split_at_unit(header: str) -> tuple[str, Unit | None]:
    """Split `Reading (100 cu ft)` at its unit. The rest stays as typed: it may be a date."""
    for start in _WORD_START.finditer(header[:100]):
        if unit := find_unit(header[start.start() :]):
            return header[: start.start()].strip(" _([,-"), unit
    return header, None


def bare_header(header: str) -> tuple[str, Unit | None]:
    """Return `Mar 24` and gallons, for either `usage_mar_24 (gal)` or `Gallons Mar 24`."""
    text, unit = split_at_unit(header.replace("_", " "))
    first, _, rest = text.partition(" ")
    if unit is None and rest and first.isalpha() and (unit := find_unit(first)):
        text = rest
    return _USE_WORD.sub("", text.strip()), unit


def looks_like_use_in_a_period(header: str) -> bool:
    return bool(_LIKE_A_PERIOD.search(header)) and not _NOT_USE.search(header)


def months_with_no_year(texts: Mapping[int, str]) -> dict[int, int]:
    """Number each header that is only a month's name, if they are in calendar order."""
    months = {at: MONTHS[text.lower()] for at, text in texts.items() if text.lower() in MONTHS}
    return months if all(a < b for a, b in pairwise(months.values())) else {}


def periods_named(
    texts: Mapping[int, str], order: DateOrder | None, name: str
) -> dict[int, Period]:
    """Return the period of each header that names one."""
    shown = date_orders_shown(texts.values())
    order = order or (shown.pop() if len(shown) == 1 else None)
    months, days = dict[int, Period](), dict[int, date]()
    for at, text in texts.items():
        with suppress(ValueError):
            days[at] = parse_date(text, order)
        with suppress(ValueError):
            months[at] = parse_month(text, order)
    # A month's first or last day can stand for the month, so such a header is in both.
    all_are_months, all_are_days = days.keys() <= months.keys(), months.keys() <= days.keys()
    in_a_row = any(b - a == ONE_DAY for a, b in pairwise(sorted(days.values())))
    if all_are_days and in_a_row:
        return {at: Period(day, day) for at, day in days.items()}
    headers = [texts[at] for at in sorted({*days, *months})]
    if in_a_row or not all_are_months:
        raise FileError(
            f"{name}: the columns {listing(headers, 4)} are neither all months nor days in a row. "
            "Head each month's column as 2024-03.",
            remedies=[Remedy("read them with the day first", "dates", "day-first")],
        )
    if _could_be_days_of_one_month(headers, list(months.values())):
        raise FileError(
            f"{name}: the columns {listing(headers, 3)} could be years or days; head them in "
            "full, as 2024-03 or 2024-03-24"
        )
    return months


def _could_be_days_of_one_month(headers: Sequence[str], months: Sequence[Period]) -> bool:
    """Say whether they could, as `Mar-24` and `Mar-25` could."""
    one_month = len({month.start.month for month in months}) == 1
    return one_month and len(set(months)) > 1 and all(map(_SHORT_YEAR.fullmatch, headers))
