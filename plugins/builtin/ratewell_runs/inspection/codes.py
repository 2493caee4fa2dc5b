"""The codes that a table holds and its columns do not know."""

from collections import Counter
from collections.abc import Iterator

import attrs
import polars as pl

from ratewell._records.columns import Column
from ratewell._records.errors import CellError
from ratewell._records.read_options import code_form
from ratewell_reading.formats.raw import FAULT, ROW
from ratewell_reading.reader import Reader
from ratewell_text.cells import PADDING, Spelling, cell_parser, is_blank

_MOST_CODES = 1000


@attrs.define
class Tally:
    """How often each code of a column occurs, and the first row that has it."""

    column: Column
    counts: Counter[str] = attrs.field(factory=Counter)
    rows: dict[str, int] = attrs.field(factory=dict)

    def add(self, frame: pl.DataFrame) -> None:
        found = frame.group_by(self.column.name).agg(pl.len(), pl.col(ROW).min()).drop_nulls()
        for cell, times, row in found.bottom_k(_MOST_CODES, by=ROW).sort(ROW).iter_rows():
            if not is_blank(code := cell.strip(PADDING), self.column):
                self.counts[code] += times
                self.rows.setdefault(code, row)

    def values(self) -> Iterator[tuple[str, object]]:
        """Yield each code that is no other kind of mistake, with its value, or None if unknown."""
        parse = cell_parser(self.column, Spelling())
        for code in self.counts:
            try:
                yield code, parse(code)
            except ValueError as error:
                if isinstance(error, CellError) and error.code == "unknown_code":
                    yield code, None

    def together(self, codes: list[str]) -> Counter[str]:
        """Count as one the spellings that one translation serves."""
        first, counts = dict[str, str](), Counter[str]()
        for code in codes:
            counts[first.setdefault(code_form(code), code)] += self.counts[code]
        return counts


def tallies(reader: Reader) -> dict[str, Tally]:
    """Read the whole table, so that its warnings and its count of rows are known afterwards."""
    found = {
        column.name: Tally(column)
        for column in reader.given
        if column.name in reader.mapping.places and not column.many
        if column in reader.expected.layout.accepted
        if column.choices or column.kind in ("meter_size", "yes_no")
    }
    for frame in reader.file_chunks():
        sound = frame.filter(pl.col(FAULT).is_null())
        for tally in found.values():
            tally.add(sound)
    return found
