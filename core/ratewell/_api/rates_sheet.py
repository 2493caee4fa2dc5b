"""The columns of a rates table that we write, and its CSV form."""

import csv
import io
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

import attrs

from ratewell._rates.documents import FORMAT
from ratewell._rates.sheet import RateRow
from ratewell._rates.tables import NO_DATE_YET
from ratewell._records.figures import Figure, spelt
from ratewell._writing.formula_guard import disarmed

Cell = Decimal | str | date | None

ROLE = f"kind (rates format {FORMAT})"


@attrs.frozen
class Sheet:
    """`new` holds the values that are filled in already, by the figure's name."""

    district: str
    rows: Sequence[RateRow]
    on: date | None
    new: Mapping[str, Figure] = attrs.field(factory=dict)

    @property
    def headers(self) -> list[str | date]:
        """The date comes last, so that a value with a stray comma overflows and is refused."""
        cited = ["source", "status"] if self.new else []
        known = ["figure", "meaning", "unit", ROLE, "present value", "since"]
        return [*known, *cited, self.on or NO_DATE_YET]

    def cells(self, row: RateRow) -> list[Cell]:
        lacking = "MISSING" if row.missing else "optional"
        present = lacking if row.value is None else row.value
        known = [row.figure, row.meaning, row.unit, row.role, present, row.effective]
        new = self.new.get(row.figure)
        return [*known, new.source, new.status, new.value] if new else [*known, None]


def as_csv(sheet: Sheet, separator: str) -> bytes:
    page = io.StringIO()
    rows: list[Sequence[Cell]] = [sheet.headers, *map(sheet.cells, sheet.rows)]
    csv.writer(page, delimiter=separator, lineterminator="\n").writerows(
        [disarmed(str(cell) if isinstance(cell, date) else spelt(cell)) for cell in cells]
        for cells in rows
    )
    return page.getvalue().encode()
