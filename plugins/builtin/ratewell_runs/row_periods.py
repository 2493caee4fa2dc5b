"""Each row's period, and the periods that bill alike."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

import polars as pl

from ratewell._records.periods import Period
from ratewell_reading import Reader, distinct_rows
from ratewell_text.layout import PERIOD_NAMES
from ratewell_text.rows import Cells

START, END = "#start", "#end"
"""A row's dates, or null where they cannot be read."""
ALIKE = "#alike"
"""A number that rows share if their periods bill alike."""

_SCHEMA = pl.Schema({START: pl.Date, END: pl.Date, ALIKE: pl.UInt32})


class _Example(NamedTuple):
    """A real period that stands for all that bill alike."""

    start: date
    cells: Cells


class RowPeriods:
    """Reads each spelling of a period once.

    Periods bill alike if `standard_of` gives the same for them. Without it, only equal ones do.
    """

    def __init__(self, reader: Reader, standard_of: Callable[[Period], Period] | None) -> None:
        self.names = [name for name in reader.names if name in PERIOD_NAMES]
        self._read_dates = reader.row_reader(self.names).period
        self._standard_of = standard_of
        self._seen: dict[Cells, tuple[date | None, date | None, int]] = {}
        self._alike_numbers: dict[Period | Cells, int] = {}
        self._examples: list[_Example] = []

    @property
    def any_alike(self) -> bool:
        """Whether any two spellings so far bill alike."""
        return len(self._examples) < len(self._seen)

    def added_to(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Return the chunk with `START`, `END` and `ALIKE`."""
        if not self.names:
            nulls = _SCHEMA.to_frame().clear(frame.height)
            return frame.hstack(nulls)
        spellings, positions = distinct_rows(frame.select(self.names))
        periods = []
        for cells in spellings.iter_rows():
            if cells not in self._seen:
                self._seen[cells] = self._read(cells)
            periods.append(self._seen[cells])
        return frame.hstack(pl.DataFrame(periods, _SCHEMA, orient="row")[positions])

    def examples(self, alike_numbers: pl.Series) -> pl.DataFrame:
        """Return the cells of the earliest period seen with each of these `ALIKE`s."""
        rows = [example.cells for example in self._examples]
        schema = dict.fromkeys(self.names, pl.String)
        return pl.DataFrame(rows, schema, orient="row")[alike_numbers]

    def _read(self, cells: Cells) -> tuple[date | None, date | None, int]:
        dates = self._read_dates(cells)
        if not dates:
            # What cannot be read is like nothing but itself.
            return None, None, self._alike_number(cells, _Example(date.max, cells))
        period = Period(*dates)
        standard = self._standard_of(period) if self._standard_of else period
        return period.start, period.end, self._alike_number(standard, _Example(period.start, cells))

    def _alike_number(self, standard: Period | Cells, example: _Example) -> int:
        """Return the standard's number, and keep the example if it is the earliest yet."""
        if standard not in self._alike_numbers:
            self._alike_numbers[standard] = len(self._examples)
            self._examples.append(example)
        number = self._alike_numbers[standard]
        if example.start < self._examples[number].start:
            self._examples[number] = example
        return number
