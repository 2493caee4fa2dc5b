"""A look at some of a table's rows, before it is read."""

import functools
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import TypeVar

import attrs
import polars as pl

from ratewell._records.columns import Column
from ratewell._records.read_options import ReadOptions
from ratewell_reading.formats.raw import ROW, RawTable, cell_name
from ratewell_text.alternatives import split_quantity
from ratewell_text.cells import NOTHING, PADDING, Spelling, cell_parser
from ratewell_text.dates import date_orders_shown, parse_date, parse_month
from ratewell_text.numbers import parse_number

MOST, NEARLY_ALL = 0.5, 0.9
CURRENCY = re.compile(r"[$\u00a3\u00a5\u20ac]|\bUSD\b")

_ROWS, _ACCOUNTS, _ROWS_OF_ACCOUNTS = 2000, 300, 3000
_LONGEST_CELL, _MOST_JUDGED, _MOST_DIGITS = 200, 100, 12
_WORKBOOK_DAYS = range(36526, 55000)  # from 2000 to 2050

Values = Counter[str]
"""A column's filled cells in a sample, with how often each occurs."""
_Value = TypeVar("_Value")


class Sample:
    """Some of a table's rows. Its lists have an item for each row, in the file's order."""

    def __init__(self, table: RawTable, frame: pl.DataFrame, options: ReadOptions) -> None:
        self._table, self._frame, self._options = table, frame, options
        self.size = frame.height
        self.cells = functools.cache(self._cells)
        self.values = functools.cache(self._values)
        self.numbers = functools.cache(self._numbers)
        self.days = functools.cache(self._days)
        self.months = functools.cache(self._months)

    def row_numbers(self) -> list[int]:
        return self._frame[ROW].to_list()

    def as_table(self, most_rows: int) -> RawTable:
        """Return the first rows as a table of their own, whose warnings go nowhere."""
        frame = self._frame.head(most_rows)
        return attrs.evolve(self._table, chunks=lambda: iter([frame]), warnings=[])

    def with_each_value(self, rows: Sequence[int], place: int, texts: Sequence[str]) -> RawTable:
        """Return a table that has each of these rows once with each text, numbered from 0."""
        name = cell_name(place)
        values = pl.DataFrame({name: texts})
        frame = self._frame[list(rows)].drop(ROW, name)
        frame = frame.join(values, how="cross", maintain_order="left_right").with_row_index(ROW)
        frame = frame.select(self._frame.columns).cast(self._frame.schema)
        return attrs.evolve(self._table, chunks=lambda: iter([frame]), warnings=[])

    def _cells(self, place: int) -> list[str]:
        """Return a column's texts, which are empty where a cell holds nothing."""
        if not self.size:
            return []
        column = self._frame[cell_name(place)].fill_null("").str.head(_LONGEST_CELL)
        nothing = {self._table.headers[place].lower(), *NOTHING}
        return ["" if text.lower() in nothing else text for text in column.str.strip_chars(PADDING)]

    def _values(self, place: int) -> Values:
        return Counter(filter(None, self.cells(place)))

    def _numbers(self, place: int) -> list[Decimal | None]:
        def number(text: str) -> Decimal:
            digits, _ = split_quantity(CURRENCY.sub("", text).strip())
            value = parse_number(digits, self._options.decimal)
            if value.adjusted() > _MOST_DIGITS:
                raise ValueError("is too large to be a quantity or an amount")
            return value

        return self._parsed(place, number)

    def _days(self, place: int) -> list[date | None]:
        is_day_first = "day-first" in date_orders_shown(self.values(place))
        order = self._options.dates or ("day-first" if is_day_first else "month-first")
        return self._parsed(place, lambda text: parse_date(text, order))

    def _months(self, place: int) -> list[date | None]:
        """Return the first day of each cell's month, whether it holds a month or a date."""
        months = self._parsed(place, lambda text: parse_month(text).start)
        days = self.days(place)
        return [
            day.replace(day=1) if day else month for day, month in zip(days, months, strict=True)
        ]

    def _parsed(self, place: int, parse: Callable[[str], _Value]) -> list[_Value | None]:
        """Return None for a cell that fails, and for every cell if most of the column does."""
        parsed: dict[str, _Value] = {}
        if share(self.values(place), parse) >= MOST:
            for text in self.values(place):
                try:
                    parsed[text] = parse(text)
                except ValueError:
                    continue
        return [parsed.get(text) for text in self.cells(place)]


class _HeldChunk:
    """Takes the place of a table's `chunks`, so that the first is not split a second time."""

    def __init__(self, chunks: Callable[[], Iterator[pl.DataFrame]]) -> None:
        self._chunks = chunks
        self._held: list[pl.DataFrame] = []
        self._rest: Iterator[pl.DataFrame] = iter(())
        self.some_rows = self.first()
        if self.some_rows.height > _ROWS:
            self.some_rows = self.some_rows.sample(_ROWS, seed=0).sort(ROW)

    def first(self) -> pl.DataFrame:
        if not self._held:
            self._rest = self._chunks()
            chunk = next(self._rest, None)
            if chunk is None:
                return pl.DataFrame(schema={ROW: pl.UInt32})
            self._held.append(chunk)
        return self._held[0]

    def __call__(self) -> Iterator[pl.DataFrame]:
        if not self._held:
            yield from self._chunks()
            return
        rest = self._rest
        yield self._held.pop()  # popped, so that it can be freed
        yield from rest


def sample_of(table: RawTable, options: ReadOptions) -> Sample:
    """Return rows from all over the table's first chunk."""
    return Sample(table, _without_thin_rows(_held(table).some_rows), options)


def sample_of_accounts(table: RawTable, options: ReadOptions, id_place: int | None) -> Sample:
    """Return all the rows that some accounts have in the table's first chunk."""
    held = _held(table)
    frame = held.first()
    if id_place is not None and frame.height > _ACCOUNTS:
        name = cell_name(id_place)
        ids = held.some_rows[name].unique(maintain_order=True).head(_ACCOUNTS)
        frame = frame.filter(pl.col(name).is_in(ids.implode()))
        sizes = frame.group_by(name, maintain_order=True).len()
        rows_before = pl.col("len").cum_sum() - pl.col("len")
        ids = sizes.filter(rows_before < _ROWS_OF_ACCOUNTS // 2)[name]
        frame = frame.filter(pl.col(name).is_in(ids.implode()))
    return Sample(table, _without_thin_rows(frame.head(_ROWS_OF_ACCOUNTS)), options)


def _held(table: RawTable) -> _HeldChunk:
    if not isinstance(table.chunks, _HeldChunk):
        table.chunks = _HeldChunk(table.chunks)
    return table.chunks


def _without_thin_rows(frame: pl.DataFrame) -> pl.DataFrame:
    """Drop rows with under half the usual number of cells: totals, headings and blanks."""
    cells = frame.select(pl.selectors.matches(r"^#\d+$"))
    if cells.is_empty():
        return frame
    filled = cells.select(pl.sum_horizontal(pl.all().fill_null("") != "")).to_series()
    return frame.filter(filled * 2 >= filled.median())


def share(values: Values, test: Callable[[str], object]) -> float:
    """Return how many of the cells pass, from 0 to 1. A test fails by ValueError, False or None."""
    judged = values.most_common(_MOST_JUDGED)
    passed = 0
    for text, times in judged:
        try:
            outcome = test(text)
        except ValueError:
            continue
        if outcome is not None and outcome is not False:
            passed += times
    return passed / max(1, sum(times for _, times in judged))


def fit(values: Values, column: Column) -> float:
    """Return the share of the cells that could be this column's, however the file spells them."""
    read = cell_parser(column, Spelling(dates="month-first"))
    read_day_first = cell_parser(column, Spelling(dates="day-first"))

    def fits(text: str) -> bool:
        is_day_number = column.kind == "date" and re.fullmatch(r"\d{5}", text)
        if is_day_number and int(text) not in _WORKBOOK_DAYS:
            return False  # likelier a read
        try:
            value = read(text)
        except ValueError:
            value = read_day_first(text)
        must_be_listed = column.kind == "text" or (column.kind == "meter_size" and text.isdecimal())
        if must_be_listed and column.choices:
            return value in column.choices or text in column.choices
        return True

    return share(values, fits)
