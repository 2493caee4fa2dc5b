"""What an audit found."""

from collections.abc import Callable
from decimal import Decimal

import attrs
import polars as pl

from ratewell_reports._report.document import Document
from ratewell_reports._report.report import Report


@attrs.frozen(kw_only=True, slots=False, eq=False, repr=False)
class Audit(Report):
    """The outcome of `audit`. Tables are Polars data frames, with money as decimals."""

    differences: pl.DataFrame
    """The bills that differ by more than the tolerance, the largest difference first."""
    flags: pl.DataFrame
    """A row for each flag on any bill, matching or not, with what it may be `worth`."""
    causes: pl.DataFrame
    """The number of differences, and the sums, for each kind of cause."""
    findings: pl.DataFrame
    """Each kind of cause and of flag, with what is worth most first."""
    cancellations: pl.DataFrame
    """Each cancellation and the bill that it undoes. Neither is checked, nor in any sum."""
    checked: int
    not_checked: int
    """Bills of which no row has a billed amount."""
    billed: Decimal
    total: Decimal
    """What the checked bills should have come to."""
    over_billed: Decimal
    under_billed: Decimal
    """Both are sums over `differences`, and neither is negative."""
    tolerance: Decimal
    _credited: int
    """Bills that are checked at a lower use, because of a credit."""
    _span: str
    _document_of: Callable[["Audit"], Document]

    def _describe(self) -> Document:
        return self._document_of(self)

    def __repr__(self) -> str:
        return (
            f"<Audit of {self.run.source}: {self.differences.height:,} of {self.checked:,} bills "
            f"differ, {self.over_billed:,} over and {self.under_billed:,} under>"
        )
