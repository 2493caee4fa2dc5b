"""What the shapes share: finding their columns, and making a table of ordinary rows."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import attrs
import polars as pl

from ratewell._records.columns import Column
from ratewell._records.read_options import ReadOptions, is_from_a_profile, squeezed
from ratewell_reading.faults import with_fault_columns, with_parsed
from ratewell_reading.formats.day_numbers import with_days_from_1904
from ratewell_reading.formats.raw import FAULT, FAULT_COLUMN, FAULT_VALUE, ROW, RawTable, cell_name
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_reading.headers.samples import MOST, fit, sample_of
from ratewell_reading.skipped_rows import SkippedRows
from ratewell_text.alternatives import is_use_name
from ratewell_text.cells import Spelling
from ratewell_text.headers import likely_columns, match_headers

Reshape = Callable[[Iterable[pl.DataFrame]], Iterator[pl.DataFrame]]

TIME_OF_DAY = r"(?:T|,?\s+)\d{1,2}:\d\d.*$"
LATER_THAN_ANY_DAY = 10**6
"""As a number of days from 1970."""
DATE = Column(
    name="date",
    kind="date",
    aliases=(
        *("day", "datetime", "date_time", "timestamp", "time_stamp", "usage_date", "read_date"),
        *("reading_date", "read_time", "interval_start", "start_time", "hour", "time"),
        *("interval", "time_interval", "read_date_time", "usage_time"),
    ),
)


class HeaderSearch:
    """Which headers are columns of an ordinary row, and which are left over."""

    def __init__(self, table: RawTable, expected: ExpectedColumns, options: ReadOptions) -> None:
        self.table, self.expected, self.options = table, expected, options
        ignored = set(map(squeezed, options.ignore))
        self.headers = ["" if squeezed(header) in ignored else header for header in table.headers]
        self.found = likely_columns(self.headers, expected.columns)
        for column in expected.columns:
            if (place := self.chosen_place(column)) is not None:
                self.found[column.name] = place
        told = [*options.columns, *options.defaults, *options.overrides]
        self._given = {*self.found, *match_headers(told, expected.columns).found}
        self.use_places = {at for name, at in self.found.items() if is_use_name(name)}

    def gives(self, *names: str) -> bool:
        """Say whether the file or an option gives any of these columns."""
        return not self._given.isdisjoint(names)

    def place_of(self, column: Column, headers: Sequence[str] = ()) -> int | None:
        """Find a column that only some shape has, by an option or else by its header."""
        if (place := self.chosen_place(column)) is not None:
            return place
        headers = headers or self.headers
        if column.kind == "date" and match_headers(headers, [column]).clashes:
            headers = [text if self.holds(at, column) else "" for at, text in enumerate(headers)]
        if match_headers(headers, [column]).clashes:
            return None
        return likely_columns(headers, [column]).get(column.name)

    def other_columns(self, *taken: Column) -> dict[str, str]:
        """Return the stated columns that are left when a shape has taken its own."""
        names = {squeezed(column.name) for column in taken}
        stated = self.options.columns.items()
        return {ours: theirs for ours, theirs in stated if squeezed(ours) not in names}

    def view(
        self,
        kept: Sequence[int],
        added: Sequence[str],
        reshape: Reshape,
        summed: Sequence[int] = (),
    ) -> RawTable:
        """Return a table with some of the file's columns and some new ones.

        It shares the file's warnings. `summed` are the columns that a totals row would add up.
        """
        headers = [*(self.table.headers[at] for at in kept), *added]

        def chunks() -> Iterator[pl.DataFrame]:
            skipped = SkippedRows(self.table, self.expected, self.found, summed)
            yield from reshape(map(skipped.removed_from, self.table.chunks()))
            skipped.say_what_was_skipped()

        return attrs.evolve(self.table, headers=headers, chunks=chunks, blank_rows_left_out=0)

    def describe(self, text: str, code: str) -> None:
        """Say what shape the file has. Whoever saved a profile has been told."""
        if not is_from_a_profile(self.options):
            self.table.warn(text, code)

    def holds(self, place: int, column: Column) -> bool:
        return fit(sample_of(self.table, self.options).values(place), column) >= MOST

    def chosen_place(self, column: Column) -> int | None:
        forms = list(map(squeezed, self.headers))
        for ours, theirs in self.options.columns.items():
            if squeezed(ours) == squeezed(column.name) and squeezed(str(theirs)) in forms:
                return forms.index(squeezed(str(theirs)))
        return None


def as_view(frame: pl.DataFrame, kept: Sequence[int], added: Sequence[pl.Expr]) -> pl.DataFrame:
    """Return a chunk of `HeaderSearch.view`."""
    cells = [*(pl.col(cell_name(at)) for at in kept), *added]
    faults = pl.selectors.by_name(FAULT, FAULT_COLUMN, FAULT_VALUE, require_all=False)
    return frame.select(ROW, faults, *(cell.alias(cell_name(at)) for at, cell in enumerate(cells)))


def with_days(
    frame: pl.DataFrame, cells: pl.Series, column: Column, spelling: Spelling, table: RawTable
) -> tuple[pl.DataFrame, pl.Series]:
    """Return the frame with a fault where a cell is no date, and the cells' days."""
    cells = with_days_from_1904(cells.to_frame(), [cells.name], table).to_series()
    frame, days = with_parsed(with_fault_columns(frame), cells, column, spelling)
    return frame, days.str.to_date("%F")
