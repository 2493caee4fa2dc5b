"""What the shapes share: how one is described, and how it is recognised."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import attrs
import polars as pl

from ratewell._inputs.headers import likely_columns, match_headers, squeezed
from ratewell._inputs.options import ReadOptions
from ratewell._reading.formats.raw import FAULT, FAULT_COLUMN, FAULT_VALUE, ROW, RawTable, cell_name
from ratewell._reading.headers import ExpectedColumns, HeaderMapping
from ratewell._reading.skipped_rows import SkippedRows
from ratewell._records.columns import Column
from ratewell._records.units import Unit, find_unit

Reshape = Callable[[Iterable[pl.DataFrame]], Iterator[pl.DataFrame]]

_WORD_START = re.compile(r"(?<=[\s_(\[,])(?=\w)")


@attrs.frozen(kw_only=True)
class Shape:
    """The file as a table of ordinary rows, and the options with which to read that."""

    name: str = "rows"
    table: RawTable
    options: ReadOptions
    rows_in_a_row: int = 1
    """A row's number here, divided by this, is its number in the file."""
    taken: Mapping[int, str] = attrs.field(factory=dict)
    """The file's columns that the shape has used up, and for what."""
    has_days: bool = False
    """Each row is one day or a part of it."""
    rows_set_aside: list[int] = attrs.field(factory=lambda: [0])
    """How many of the file's rows gave no row here, once all have been read."""


class HeaderSearch:
    """Which headers are columns of an ordinary row, and which are left over."""

    def __init__(self, table: RawTable, expected: ExpectedColumns, options: ReadOptions) -> None:
        self.table, self.expected, self.options = table, expected, options
        ignored = set(map(squeezed, options.ignore))
        self.headers = ["" if squeezed(each) in ignored else each.strip() for each in table.headers]
        self.found = likely_columns(self.headers, expected.columns)
        for column in expected.columns:
            if (place := self._chosen(column)) is not None:
                self.found[column.name] = place
        told = [*options.columns, *options.defaults, *options.overrides]
        self._given = {*self.found, *match_headers(told, expected.columns).found}

    def gives(self, *names: str) -> bool:
        """Whether the file or an option gives any of these columns."""
        return not self._given.isdisjoint(names)

    def place_of(self, column: Column, headers: Sequence[str] = ()) -> int | None:
        """A column that only some shape has: the one named with --column, or by its header."""
        if (place := self._chosen(column)) is not None:
            return place
        if match_headers(headers or self.headers, [column]).clashes:
            return None
        return likely_columns(headers or self.headers, [column]).get(column.name)

    def other_columns(self, *taken: Column) -> dict[str, str]:
        """The --column options that are left when a shape has taken its own."""
        names = {squeezed(column.name) for column in taken}
        return {k: v for k, v in self.options.columns.items() if squeezed(k) not in names}

    def view(self, kept: Sequence[int], added: Sequence[str], reshape: Reshape) -> RawTable:
        """A table with some of the file's columns and some new ones. It shares the warnings."""
        headers = [*(self.table.headers[at] for at in kept), *added]
        mapping = HeaderMapping(places=self.found, defaults={}, overrides={}, kept={})

        def chunks() -> Iterator[pl.DataFrame]:
            skipped = SkippedRows(self.table, self.expected, mapping)
            yield from reshape(map(skipped.removed_from, self.table.chunks()))
            skipped.say_what_was_skipped()

        return attrs.evolve(self.table, headers=headers, chunks=chunks, blank_rows_left_out=0)

    def _chosen(self, column: Column) -> int | None:
        forms = list(map(squeezed, self.headers))
        for ours, theirs in self.options.columns.items():
            if squeezed(ours) == squeezed(column.name) and squeezed(str(theirs)) in forms:
                return forms.index(squeezed(str(theirs)))
        return None


def as_view(frame: pl.DataFrame, kept: Sequence[int], added: Sequence[pl.Expr]) -> pl.DataFrame:
    """A chunk of `HeaderSearch.view`."""
    cells = [*(pl.col(cell_name(at)) for at in kept), *added]
    faults = pl.selectors.by_name(FAULT, FAULT_COLUMN, FAULT_VALUE, require_all=False)
    return frame.select(ROW, faults, *(cell.alias(cell_name(at)) for at, cell in enumerate(cells)))


def split_at_unit(header: str) -> tuple[str, Unit | None]:
    """`Reading (100 cu ft)` is `Reading`, in HCF."""
    for start in _WORD_START.finditer(header[:100]):
        if unit := find_unit(header[start.start() :]):
            return header[: start.start()].strip(" _([,-"), unit
    return header, None
