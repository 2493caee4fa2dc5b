"""Any table with an `account` column, read as typed rows. A bad row comes with its problems."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import polars as pl

from ratewell._records.columns import Column
from ratewell._records.errors import InputError, Problem
from ratewell._records.messages import Message, distinct_messages
from ratewell._records.money import exact_arithmetic
from ratewell._records.read_options import AS_GIVEN, ReadOptions
from ratewell_api.tariff import Tariff, district_of
from ratewell_reading import (
    FAULT,
    FAULT_COLUMN,
    FAULT_VALUE,
    ID,
    ROW,
    ExpectedColumns,
    Reader,
    Source,
    open_reader,
)
from ratewell_text.layout import ACCOUNT, Layout

_ROWS_AT_ONCE = 10_000


class TableRow(NamedTuple):
    """One row of `TableRows`. It has a record, or else problems."""

    number: int
    """As a spreadsheet numbers it."""
    account: str
    """Empty if the row has none."""
    record: Any
    problems: tuple[Problem, ...]
    cells: Mapping[str, str | None]
    """Its text, by our names for the columns."""


class TableRows:
    """A table that `read_rows` has opened. Iterate over it for each `TableRow`."""

    source: str
    """The table's name."""
    headers: Mapping[str, str]
    """The header that was read for each of our columns."""
    unread: tuple[str, ...]
    """The other headers, but for any that the options say to ignore."""
    warnings: tuple[Message, ...]

    def __init__(self, reader: Reader, /) -> None:
        frame = reader.whole()
        self._names = list(reader.names)
        self._read = reader.row_reader().read
        self._frame = pl.DataFrame()
        if frame is not None:
            number = pl.col(ROW) // reader.shape.rows_in_a_row
            self._frame = frame.select(number, ID, FAULT, FAULT_COLUMN, FAULT_VALUE, *self._names)
        table = reader.table
        self.source = table.name
        self.headers = {name: table.headers[at] for name, at in reader.mapping.places.items()}
        self.unread = tuple(table.headers[at] for at in reader.mapping.seen.free())
        self.warnings = distinct_messages(table.warnings)

    def __len__(self) -> int:
        return self._frame.height

    def __iter__(self) -> Iterator[TableRow]:
        for part in self._frame.iter_slices(_ROWS_AT_ONCE):
            # The caller's own code must not run inside our decimal context.
            with exact_arithmetic():
                rows = [self._row(values) for values in part.iter_rows()]
            yield from rows

    def _row(self, values: tuple[Any, ...]) -> TableRow:
        number, account, fault, column, value, *cells = values
        record = None
        problems: tuple[Problem, ...] = ()
        if fault is not None:
            problems = (Problem(fault, column or "", value or ""),)
        else:
            try:
                record = self._read(cells)
            except InputError as error:
                problems = error.problems
        by_name = dict(zip(self._names, cells, strict=True))
        return TableRow(number, account or "", record, problems, by_name)


def read_rows(
    tariff: Tariff,
    record: type | Sequence[Column],
    table: Source,
    *,
    read: ReadOptions = AS_GIVEN,
) -> TableRows:
    """Read a table that has an `account` column, with the reader that every command uses.

    Each row becomes an instance of `record`. Give columns in its place for a dictionary of those
    that the table has. Only a fault of the whole table is raised.
    """
    if isinstance(record, type):
        layout = district_of(tariff).layout(record)
    else:
        layout = Layout(dict, tuple(record))
    expected = ExpectedColumns(role="table", layout=layout, id=ACCOUNT)
    with open_reader(table, expected, read) as reader:
        return TableRows(reader)
