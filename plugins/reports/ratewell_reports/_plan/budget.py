"""The budget: a spreadsheet with a row for each year."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise

import attrs
import polars as pl

from ratewell import (
    FileError,
    InputError,
    Message,
    RatewellError,
    ReadOptions,
    Remedy,
    Tariff,
    column,
    inspect,
    read_records,
    record,
)
from ratewell_reports._provenance import Input
from ratewell_reports._report.document import as_message
from ratewell_reports._values import MONEY

FORMAT = 1
AMOUNTS = ("operating", "debt_service", "capital", "other_income")

_LARGEST_AMOUNT = 10**12
_MOST_YEARS = 50
_TEMPLATE_YEARS = 5
_MOST_BYTES = 50_000_000
_MOST_CELLS = 1_000_000
_JULY = 7
_YEAR = re.compile(
    r"(?P<fiscal>fye?|fiscal(?: year)?)?[ '-]*(?P<first>\d{4}|\d\d)(?:\.0+)?"
    r"(?: *[-/\u2013] *(?P<second>\d{4}|\d\d))?",
    re.I,
)
_LOOKS_LIKE_AN_AMOUNT = re.compile(r"[^\w]*\d[\d.,' ]*[^\w]*")
_OPTIONS = ("column", "ignore", "sheet", "decimal")
"""The reading options that a budget has of its own, each with `budget_` in front."""


@record
class BudgetRow:
    year: str = column(
        "The year, such as 2027, FY2027 or 2026-27", aliases=("fiscal_year", "fy", "budget_year")
    )
    operating: Decimal = column(
        "The cost of running the system, without depreciation",
        unit="$",
        maximum=_LARGEST_AMOUNT,
        aliases=(
            *("operating_expenses", "operating_expense", "operating_costs", "operating_cost"),
            *("operations", "o&m", "operations_and_maintenance", "opex"),
        ),
    )
    debt_service: Decimal = column(
        "Principal and interest",
        unit="$",
        default=Decimal(0),
        maximum=_LARGEST_AMOUNT,
        aliases=("debt", "debt_payments", "loan_payments", "principal_and_interest"),
    )
    capital: Decimal = column(
        "Capital spending that is paid in cash",
        unit="$",
        default=Decimal(0),
        maximum=_LARGEST_AMOUNT,
        aliases=("capital_outlay", "capital_spending", "capital_projects", "capex", "cip"),
    )
    other_income: Decimal = column(
        "Income that is not from these bills",
        unit="$",
        default=Decimal(0),
        maximum=_LARGEST_AMOUNT,
        aliases=("other_revenue", "other_revenues", "non_rate_revenue"),
    )
    budget_format: int = column("The version of this layout", default=FORMAT)


@attrs.frozen(kw_only=True)
class BudgetYear:
    name: str
    """As the budget spells it."""
    first_day: date
    operating: Decimal
    debt_service: Decimal
    capital: Decimal
    other_income: Decimal


def budget_template() -> pl.DataFrame:
    """Return a budget to fill in, with a row for each of the next five years."""
    first = date.today().year + 1
    years = pl.DataFrame({"year": [str(year) for year in range(first, first + _TEMPLATE_YEARS)]})
    amounts = [pl.lit(None, MONEY).alias(name) for name in AMOUNTS]
    return years.with_columns(*amounts, budget_format=FORMAT)


def read_budget(
    tariff: Tariff, budget: Input, read: ReadOptions
) -> tuple[list[BudgetYear], list[str]]:
    """Read a budget's years, the earliest first, and the warnings about the file."""
    read = attrs.evolve(
        read,
        most_bytes=min(read.most_bytes, _MOST_BYTES),
        most_cells=min(read.most_cells, _MOST_CELLS),
    )
    try:
        rows, remarks = read_records(tariff, BudgetRow, budget.source(), read=read)
    except RatewellError as error:
        raise _for_the_budget(error) from None
    for row in rows:
        if row.budget_format != FORMAT:
            raise FileError(
                f"{budget.name}: budget format {row.budget_format} is not one that this Ratewell "
                f"reads (it reads format {FORMAT}); upgrade Ratewell"
            )
    years = sorted((_year_of(row, budget.name) for row in rows), key=lambda year: year.first_day)
    _check_years(years, budget.name)
    warnings = [
        Message(remark.cause, remark.code, remedies=_own_remedies(remark.remedies))
        for remark in map(as_message, remarks)
    ]
    return years, [*warnings, *_unread_amounts(tariff, budget, read, warnings)]


def _year_of(row: BudgetRow, file: str) -> BudgetYear:
    first_day = _first_day(row.year)
    if first_day is None:
        raise InputError(f"{file}: {row.year!r} is not a year; write 2027, FY2027 or 2026-27")
    return BudgetYear(
        name=row.year.partition(".")[0],  # a spreadsheet may give 2027.0
        first_day=first_day,
        operating=row.operating,
        debt_service=row.debt_service,
        capital=row.capital,
        other_income=row.other_income,
    )


def _first_day(name: str) -> date | None:
    """Return January 1 for `2027`, and July 1, 2026 for `FY2027` or `2026-27`."""
    match = _YEAR.fullmatch(name.strip())
    if match is None:
        return None
    year = int(match["first"])
    if len(match["first"]) == 2:
        if not (match["fiscal"] or match["second"]):
            return None
        year += 2000
    if year < 1900 or year > 2200:
        return None
    if match["second"]:
        ends_a_year_later = str(year + 1).endswith(match["second"])
        return date(year, _JULY, 1) if ends_a_year_later else None
    return date(year - 1, _JULY, 1) if match["fiscal"] else date(year, 1, 1)


def _check_years(years: Sequence[BudgetYear], file: str) -> None:
    if not years:
        raise InputError(f"{file}: has no years; a budget has a row for each")
    if len(years) > _MOST_YEARS:
        raise InputError(f"{file}: has {len(years):,} years, and a plan may have {_MOST_YEARS}")
    for earlier, later in pairwise(years):
        if later.first_day == earlier.first_day:
            raise InputError(f"{file}: has two rows for {later.name}; add them up into one")
        if later.first_day != earlier.first_day.replace(year=earlier.first_day.year + 1):
            raise InputError(
                f"{file}: {later.name} is not the year after {earlier.name}. A budget has a row "
                "for every year, each written the same way"
            )


def _unread_amounts(
    tariff: Tariff, budget: Input, read: ReadOptions, said: Sequence[Message]
) -> Iterable[Message]:
    """Warn of each column of amounts that is left out: a cost that no rate would pay for."""
    columns = tariff.columns_of(BudgetRow)
    found = inspect(tariff, budget.source(), kind="claims", read=read, keep=columns)
    read_as = {column.name for column in columns}
    for header in found.headers:
        if header.column in read_as or header.how == "ignored":
            continue
        is_said = any(repr(header.header) in warning for warning in said)
        if not is_said and any(map(_LOOKS_LIKE_AN_AMOUNT.fullmatch, header.cells)):
            yield Message(
                f"{budget.name}: the amounts under {header.header!r} are not in the plan. Only "
                "operating, debt service, capital and other income are read",
                "unread_amounts",
                remedies=[Remedy("confirm that", "budget_ignore", header.header)],
            )


def _own_remedies(remedies: Iterable[Remedy]) -> list[Remedy]:
    """Return the remedies with the budget's options. The reader names the accounts'."""
    return [
        attrs.evolve(remedy, option=f"budget_{remedy.option}")
        for remedy in remedies
        if remedy.option in _OPTIONS
    ]


def _for_the_budget(error: RatewellError) -> RatewellError:
    cause = error.cause
    if error.code == "missing_columns":
        cause = f"{cause.removesuffix('.')}. A budget has a row, not a column, for each year."
    kind = InputError if isinstance(error, InputError) else FileError
    return kind(cause, code=error.code, remedies=_own_remedies(error.remedies))
