"""Keeps text from being run by a spreadsheet that opens a CSV file."""

import csv
import io
import re
from collections.abc import Iterable

FORMULA_START = r"^(?:\s*[=+\-@]|[\t\r])"
PLAIN_NUMBER = r"^[+-]?[0-9][0-9,.]*$"


def disarmed(text: str) -> str:
    """Put an apostrophe before text that looks like a formula. Our reader takes it off again."""
    if re.search(FORMULA_START, text) and not re.search(PLAIN_NUMBER, text):
        return f"'{text}"
    return text


def disarmed_csv(rows: Iterable[Iterable[str]], separator: str = ",") -> str:
    """Return a small table as CSV, without Polars, which is slow to load."""
    page = io.StringIO()
    writer = csv.writer(page, delimiter=separator, lineterminator="\n")
    for cells in rows:
        writer.writerow([disarmed(cell) for cell in cells])
    return page.getvalue()
