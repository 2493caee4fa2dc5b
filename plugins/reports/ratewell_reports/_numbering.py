"""A number of its own for each bill, where one row of the file holds several.

Reports join their tables on `row`. In a file with a column for each month, bills share one.
"""

import attrs
import polars as pl

from ratewell import Run
from ratewell_reports._files import rows_of

_NUMBER = "#number"


@attrs.frozen(eq=False)
class Numbering:
    _bills: pl.DataFrame | None
    """None where rows are bills' own already. Otherwise a bill's number is its place here."""

    @classmethod
    def of(cls, run: Run) -> "Numbering":
        if run.rows.n_unique() == run.rows.len():
            return cls(None)
        return cls(run.results.select(run.rows, "period_end").with_row_index(_NUMBER))

    @property
    def rows_are_shared(self) -> bool:
        return self._bills is not None

    def numbered(self, table: pl.DataFrame) -> pl.DataFrame:
        """Put the bill's number in `row` of results, lines or inputs. Other bills are left out."""
        if self._bills is None:
            return table
        end = pl.col("period_end").cast(pl.String)
        found = table.join(self._bills, on=["row", end], maintain_order="left")
        return found.with_columns(row=_NUMBER).select(table.columns)

    def rows_of(self, run: Run) -> pl.DataFrame:
        return self.numbered(rows_of(run))

    def as_in_file(self, table: pl.DataFrame) -> pl.DataFrame:
        if self._bills is None:
            return table
        return table.with_columns(self._bills["row"].gather(table["row"]))
