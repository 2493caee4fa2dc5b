"""What a plan found."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import attrs
import polars as pl

from ratewell_reports._compare.use import UseAssumption
from ratewell_reports._plan.fund import Fund, FundYear, Miss, rounded
from ratewell_reports._report.report import Report
from ratewell_reports._report.words import in_words
from ratewell_reports._values import MONEY


@attrs.frozen
class LaterRates:
    """Rates that are adopted for after the day that a plan starts from."""

    day: date
    change_percent: Decimal | None
    """In revenue. None if some bills cannot be priced at them."""


@attrs.frozen(kw_only=True, eq=False)
class Premises:
    """What a plan starts from, for the report to say."""

    fund: Fund
    bills: pl.DataFrame
    rates: str
    """The rates that the bills are priced at, in words."""
    day: date
    later_rates: LaterRates | None
    months: int
    yearly_revenue: Decimal
    growth: Decimal
    use: UseAssumption
    service: str | None
    has_passed_on: bool
    main_class: str


@attrs.frozen(kw_only=True, slots=False, eq=False, repr=False)
class Planned(Report):
    """A plan's figures, apart from how they are worded."""

    years: pl.DataFrame
    """Each year's increase, revenue, reserve, coverage, days of cash and typical bill."""
    increase: Decimal | None
    """The least equal yearly increase, in percent. None where the increases were given."""
    budget: pl.DataFrame
    """The budget as it was read, beside each year's revenue and surplus."""
    without_increases: pl.DataFrame
    """The same years at today's prices."""
    typical: pl.DataFrame
    """Each class's bills at low, middle and high use: now, and in each year."""
    prices: pl.DataFrame | None
    """Each price now and in each year, rounded as printed. None if no price changes."""
    written_rates: pl.DataFrame | None
    """If the prices were saved, what they really raise in each year."""
    _premises: Premises
    _misses: Sequence[Miss]
    _misses_without: Sequence[Miss]
    _decided_by: Miss | None
    _saved_as: str

    def __repr__(self) -> str:
        increases = ", ".join(f"{increase}%" for increase in self.years["increase_percent"])
        return f"<Plan of {self.run.source}: {increases}>"


def fund_table(fund: Fund, years: Sequence[FundYear]) -> pl.DataFrame:
    """Return each year's revenue, reserve and ratios, and the targets that it has `missed`."""
    rows = []
    for year in years:
        coverage = None if year.coverage is None else rounded(year.coverage, 2)
        days = None if year.days_of_cash is None else rounded(year.days_of_cash, 1)
        missed = ", ".join(in_words(miss.target) for miss in fund.misses([year]))
        rows.append((year.budget.name, year.revenue, year.reserve, coverage, days, missed or None))
    schema = {
        "year": pl.String,
        "revenue": MONEY,
        "reserve": MONEY,
        "coverage": pl.Decimal(38, 2),
        "days_of_cash": pl.Decimal(38, 1),
        "missed": pl.String,
    }
    return pl.DataFrame(rows, schema=schema, orient="row")  # type: ignore[arg-type]
