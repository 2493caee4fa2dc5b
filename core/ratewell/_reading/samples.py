"""A look at a table's values, before it is read."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain

import polars as pl

from ratewell._inputs.cells import NOTHING, PADDING, Spelling, cell_parser
from ratewell._inputs.dates import parse_fiscal_year, parse_month
from ratewell._reading.formats.raw import RawTable, cell_name
from ratewell._records.columns import Column

_ROWS, _LONGEST_CELL, _MOST_JUDGED = 2000, 200, 100
_COMMONEST_SPELLING = Spelling()

Values = Counter[str]
"""A column's filled cells in the sample, with how often each occurs."""


class Sample:
    """Rows from all over a table's first chunk. It stands in for the table's `chunks`, so that
    the chunk it looked at is not split a second time."""

    def __init__(self, table: RawTable) -> None:
        self._headers, self._chunks, rest = table.headers, table.chunks, table.chunks()
        first = next(rest, None)
        self._begun = None if first is None else ([first], rest)
        if first is not None and first.height > _ROWS:
            first = first.sample(_ROWS, seed=0)
        self._rows = first
        self._values: dict[int, Values] = {}

    def __call__(self) -> Iterator[pl.DataFrame]:
        if self._begun is None:
            return self._chunks()
        (held, rest), self._begun = self._begun, None
        return chain((held.pop() for _ in range(1)), rest)  # popped, so that it can be freed

    def values(self, place: int) -> Values:
        if place not in self._values and self._rows is not None:
            cells = self._rows[cell_name(place)].drop_nulls().str.head(_LONGEST_CELL)
            counted = Counter(cells.str.strip_chars(PADDING).to_list())
            nothing = {"", self._headers[place].strip().lower(), *NOTHING}
            self._values[place] = Counter(
                {text: n for text, n in counted.items() if text.lower() not in nothing}
            )
        return self._values.get(place, Counter())


def sample_of(table: RawTable) -> Sample:
    if not isinstance(table.chunks, Sample):
        table.chunks = Sample(table)
    return table.chunks


def share(values: Values, test: Callable[[str], object]) -> float:
    """How many of the cells pass, from 0 to 1. A test fails by ValueError, False or None."""
    judged, passed = values.most_common(_MOST_JUDGED), 0
    for text, times in judged:
        try:
            outcome = test(text)
        except ValueError:
            continue
        passed += times * (outcome is not None and outcome is not False)
    return passed / max(1, sum(times for _, times in judged))


def value_reader(
    column: Column, spelling: Spelling = _COMMONEST_SPELLING
) -> Callable[[str], object]:
    """From a filled cell to what it means in this column. Raises ValueError."""
    if column.name == "month":
        return lambda text: parse_month(text, spelling.dates)
    return parse_fiscal_year if column.name == "fiscal_year" else cell_parser(column, spelling)


def fit(values: Values, column: Column) -> float:
    """The share of the cells that could be this column's, however the file spells them."""
    read = value_reader(column, Spelling(dates="month-first"))
    read_day_first = value_reader(column, Spelling(dates="day-first"))

    def fits(text: str) -> bool:
        if (
            column.kind == "date"
            and re.fullmatch(r"\d{5}", text)
            and not 36526 <= int(text) < 55000
        ):
            return False  # as a workbook's day it is before 2000 or after 2050, so likelier a read
        try:
            value = read(text)
        except ValueError:
            value = read_day_first(text)
        is_listed = column.kind == "text" or (column.kind == "meter_size" and text.isdecimal())
        return (
            not (is_listed and column.choices) or value in column.choices or text in column.choices
        )

    return share(values, fits)
