"""Each row's period, and the periods that bill alike."""

from collections.abc import Callable
from datetime import date

import polars as pl

from ratewell._records.periods import Period
from ratewell_reading import Reader, distinct_rows
from ratewell_text.layout import PERIOD_NAMES
from ratewell_text.rows import Cells

START, END = "#start", "#end"
"""A row's dates, or null where they cannot be read."""
ALIKE = "#alike"
"""A number that rows share if their periods bill alike."""


class Periods:
    """Reads each spelling of a period once. One real period stands for all that bill alike."""

    def __init__(self, reader: Reader, standard_of: Callable[[Period], Period]) -> None:
        self.names = [name for name in reader.names if name in PERIOD_NAMES]
        self._read = reader.row_reader(self.names).period
        self._standard_of = standard_of
        self._seen: dict[Cells, tuple[date | None, date | None, int]] = {}
        self._number_of: dict[object, int] = {}
        self._examples: list[tuple[date, Cells]] = []

    @property
    def any_alike(self) -> bool:
        return len(self._examples) < len(self._seen)

    def added_to(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The chunk with `START`, `END` and `ALIKE`."""
        schema = pl.Schema({START: pl.Date, END: pl.Date, ALIKE: pl.UInt32})
        if not self.names:
            return frame.hstack(schema.to_frame().clear(frame.height))
        spelt, places = distinct_rows(frame.select(self.names))
        found = [self._seen.get(cells) or self._add(cells) for cells in spelt.iter_rows()]
        return frame.hstack(pl.DataFrame(found, schema, orient="row")[places])

    def examples(self, numbers: pl.Series) -> pl.DataFrame:
        """The cells of the earliest period seen with each `ALIKE`."""
        schema = dict.fromkeys(self.names, pl.String)
        return pl.DataFrame([cells for _, cells in self._examples], schema, orient="row")[numbers]

    def _add(self, cells: Cells) -> tuple[date | None, date | None, int]:
        dates = self._read(cells)
        standard = self._standard_of(Period(*dates)) if dates else cells
        number = self._number_of.setdefault(standard, len(self._examples))
        example = (dates[0] if dates else date.max, cells)
        if number == len(self._examples):
            self._examples.append(example)
        elif example[0] < self._examples[number][0]:
            self._examples[number] = example
        self._seen[cells] = (dates[0], dates[1], number) if dates else (None, None, number)
        return self._seen[cells]
