"""A look at a table's values, before it is read."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain

import polars as pl

from ratewell._records.columns import Column
from ratewell_reading.formats.raw import RawTable, cell_name
from ratewell_text.cells import NOTHING, PADDING, Spelling, cell_parser

MOST, NEARLY_ALL = 0.5, 0.9
_ROWS, _LONGEST_CELL, _MOST_JUDGED = 2000, 200, 100

Values = Counter[str]
"""A column's filled cells in the sample, with how often each occurs."""


class _Sample:
    """Rows from all over a table's first chunk. It replaces the table's `chunks`, so that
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
            nothing = {"", self._headers[place].lower(), *NOTHING}
            self._values[place] = Counter(
                {text: n for text, n in counted.items() if text.lower() not in nothing}
            )
        return self._values.get(place, Counter())


def sampled_values(table: RawTable, place: int) -> Values:
    if not isinstance(table.chunks, _Sample):
        table.chunks = _Sample(table)
    return table.chunks.values(place)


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


def fit(values: Values, column: Column) -> float:
    """The share of the cells that could be this column's, however the file spells them."""
    read, choices = cell_parser(column, Spelling(dates="month-first")), column.choices
    read_day_first = cell_parser(column, Spelling(dates="day-first"))

    def fits(text: str) -> bool:
        is_day_number = column.kind == "date" and re.fullmatch(r"\d{5}", text)
        if is_day_number and not 36526 <= int(text) < 55000:
            return False  # as a workbook's day it is before 2000 or after 2050, so likelier a read
        try:
            value = read(text)
        except ValueError:
            value = read_day_first(text)
        is_listed = column.kind == "text" or (column.kind == "meter_size" and text.isdecimal())
        return not (is_listed and choices) or value in choices or text in choices

    return share(values, fits)
