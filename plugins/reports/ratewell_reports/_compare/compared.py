"""What a comparison found."""

import functools
from collections.abc import Mapping
from datetime import date
from decimal import Decimal

import attrs
import polars as pl

from ratewell_reports._compare import tables
from ratewell_reports._compare.use import UseAssumption
from ratewell_reports._report.report import Report
from ratewell_reports._values import sum_of


@attrs.frozen(kw_only=True)
class Terms:
    """What was compared, for the report to say."""

    current: str
    proposed: str
    subject: str
    """The words that the opening starts with."""
    use: UseAssumption
    service: str | None
    income: Decimal | None
    prices_day: date | None
    """The day of the current prices that are listed."""
    prices_are_adopted: bool
    """The proposed side has only another day's rates."""


@attrs.frozen(kw_only=True, slots=False, eq=False, repr=False)
class Compared(Report):
    """A comparison's figures, apart from how they are worded."""

    bills: pl.DataFrame
    """Each bill that both sides could price, with `current`, `proposed` and `change`."""
    by_charge: pl.DataFrame
    """Revenue by line code, and then for `all`."""
    passed_on: pl.DataFrame | None
    """The same for the charges that are collected for someone else, if there are any."""
    prices: pl.DataFrame | None
    """Each figure that would change, with its `current` and `proposed` value as printed."""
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
    _terms: Terms
    _charge_titles: Mapping[str, str]
    _main_class: str

    @property
    def current(self) -> Decimal:
        return sum_of(self._revenues["current"])

    @property
    def proposed(self) -> Decimal:
        return sum_of(self._revenues["proposed"])

    @functools.cached_property
    def by_class(self) -> pl.DataFrame:
        """Revenue by the class that each bill has now, and then for `all`."""
        return tables.by_class(self._revenues)

    @functools.cached_property
    def added(self) -> pl.DataFrame | None:
        """What the proposal adds to the rates already adopted, if the bills are at older ones."""
        return tables.added(self._revenues) if "adopted" in self.bills.columns else None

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
        return tables.with_and_without(self._revenues) if self._terms.use else None

    @property
    def _revenues(self) -> pl.DataFrame:
        return tables.as_revenue(self.bills)

    def __repr__(self) -> str:
        return (
            f"<Comparison of {self.run.source}: {self.bills.height:,} bills, "
            f"{self.current:,} current and {self.proposed:,} proposed>"
        )
