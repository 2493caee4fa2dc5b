"""What a comparison found."""

import functools
from decimal import Decimal

import attrs
import polars as pl

from ratewell_reports._compare import sections, tables
from ratewell_reports._compare.use import UseAssumption
from ratewell_reports._report.document import Document
from ratewell_reports._report.report import Report
from ratewell_reports._values import sum_of


@attrs.frozen(kw_only=True, slots=False, eq=False, repr=False)
class Comparison(Report):
    """The outcome of `compare`. Tables are Polars data frames, with money as decimals."""

    bills: pl.DataFrame
    """Each bill that both sides could price, with `current`, `proposed` and `change`."""
    by_charge: pl.DataFrame
    """Revenue by line code, and then for `all`."""
    target: pl.DataFrame | None
    """The even increase that takes each side to the target revenue, if one was given."""
    written_rates: pl.DataFrame | None
    """The rates file that was written, if any, and the `revenue` that its rounded prices give."""
    stability: pl.DataFrame
    """For each side, the revenue that is `fixed`, and what is `lost` if use falls by a tenth."""
    by_year: pl.DataFrame | None
    typical_by_year: pl.DataFrame | None
    """Revenue and the typical bills under each of the proposal's dates, if it has several."""
    affordability: pl.DataFrame | None
    """Typical homes' yearly bills as a percentage of the income, if one was given."""
    _sides: tuple[str, str]
    _subject: str
    _assumption: UseAssumption
    _main_class: str
    _income: Decimal | None

    @property
    def current(self) -> Decimal:
        return sum_of(self.bills["current"])

    @property
    def proposed(self) -> Decimal:
        return sum_of(self.bills["proposed"])

    @functools.cached_property
    def by_class(self) -> pl.DataFrame:
        """Revenue by the class that each bill has now, and then for `all`."""
        return tables.by_class(self.bills)

    @functools.cached_property
    def spread(self) -> pl.DataFrame:
        """The number of bills in each band of change."""
        return tables.spread(self.bills)

    @functools.cached_property
    def percentiles(self) -> pl.DataFrame:
        """The change in a bill, from the least to the most."""
        return tables.percentiles(self.bills)

    @functools.cached_property
    def typical(self) -> pl.DataFrame:
        """Each class's bills at the 10th, 50th and 90th percentile of use."""
        return tables.typical(self.bills)

    @functools.cached_property
    def accounts(self) -> pl.DataFrame:
        """Each account's sums, the most affected first."""
        return tables.by_account(self.bills)

    @functools.cached_property
    def use(self) -> pl.DataFrame | None:
        """Revenue without and with the change in use, if one was assumed."""
        return tables.with_and_without(self.bills) if self._assumption else None

    def _describe(self) -> Document:
        return sections.document_of(self)

    def __repr__(self) -> str:
        return (
            f"<Comparison of {self.run.source}: {self.bills.height:,} bills, "
            f"{self.current:,} current and {self.proposed:,} proposed>"
        )
