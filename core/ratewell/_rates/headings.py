"""The headings of a rates table: which row has them, and which are dates."""

import re
from collections.abc import Sequence

from ratewell._inputs.dates import DateOrder, parse_date

NO_DATE_YET = "type the date here"
"""What heads the empty column of a template that was given no date."""

BEFORE_DATE = re.compile(r"^(?:effective(?: from| date| on)?|from|starting)\W+")
DATE_SHAPED = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}")


def header_points(cells: Sequence[str]) -> int:
    """How much a row looks like the table's header."""
    headers = [tidy(cell) for cell in cells]
    if not any(map(is_figure_header, headers)):
        return 0
    return 2 + any(header == NO_DATE_YET or is_date(header) for header in headers)


def tidy(header: str) -> str:
    return " ".join(header.lower().split()).removesuffix(":")


def is_figure_header(header: str) -> bool:
    return header in ("figure", "figures")


def is_date(header: str, order: DateOrder = "month-first") -> bool:
    try:
        parse_date(BEFORE_DATE.sub("", header), order)
    except ValueError:
        return order != "unsure" and bool(DATE_SHAPED.fullmatch(header))
    return True
