"""The targets and assumptions that a plan is given, read and checked."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import attrs

from ratewell import InputError, Message, ReadOptions, read_date
from ratewell_reports._compare.use import Number, UseAssumption
from ratewell_reports._plan.fund import Fund
from ratewell_reports._values import counted, read_amount, read_number, read_percent

_MOST_PLACES = 4
_LARGEST_INCREASE = 1000
_LARGEST_GROWTH = 100
_LARGEST_COVERAGE = 20
_MOST_MONTHS = 600
_SMALLEST_USUAL_PERCENT = Decimal("0.2")


@attrs.frozen(kw_only=True)
class Choices:
    reserve: Decimal
    coverage: Decimal | None
    reserve_days: Decimal | None
    increases: Sequence[Decimal] | None
    growth: Decimal
    use: UseAssumption
    service: str | None
    current_on: date | None
    months: int | None
    starts: date | None
    homes: Sequence[str]

    @classmethod
    def read(
        cls,
        *,
        reserve: Decimal | int | str,
        coverage: Number | None,
        reserve_days: Number | None,
        increases: str | Sequence[Number] | None,
        growth: Number | None,
        use: UseAssumption,
        service: str | None,
        current_on: date | str | None,
        months: int | str | None,
        starts: date | str | None,
        homes: str | Sequence[str],
        read: ReadOptions,
    ) -> "Choices":
        order = read.dates
        return cls(
            reserve=_reserve(reserve),
            coverage=None if coverage is None else _coverage(coverage),
            reserve_days=None if reserve_days is None else _days(reserve_days),
            increases=None if increases is None else _increases(increases),
            growth=Decimal(0) if growth is None else _growth(growth),
            use=use,
            service=service,
            current_on=None if current_on is None else read_date(current_on, "current_on", order),
            months=None if months is None else _months(months),
            starts=None if starts is None else read_date(starts, "starts", order),
            homes=[homes] if isinstance(homes, str) else homes,
        )

    def checked_against(self, fund: Fund) -> list[Message]:
        """Return warnings about choices that do not fit the budget, or raise InputError."""
        warnings = []
        if self.coverage is not None and not any(year.debt_service for year in fund.budget):
            warnings.append("the budget has no debt service, so the coverage target has no effect")
        if self.increases is not None:
            given, years = counted(len(self.increases), "increase"), len(fund.budget)
            if len(self.increases) > years:
                cause = f"has {given}, and the budget has only {counted(years, 'year')}"
                raise InputError(cause, "increases")
            if len(self.increases) < years:
                first_without = fund.budget[len(self.increases)].name
                warnings.append(
                    f"with {given} for {years} years, there is none from {first_without}"
                )
            if any(self.increases) and max(map(abs, self.increases)) < _SMALLEST_USUAL_PERCENT:
                warnings.append("the increases are percentages: 8, not 0.08, is eight percent")
        return [Message(warning) for warning in warnings]

    def increases_for(self, years: int) -> list[Decimal]:
        """Return an increase for each year. Those after the last one given have none."""
        given = list(self.increases or ())[:years]
        return given + [Decimal(0)] * (years - len(given))

    @property
    def settings(self) -> dict[str, object]:
        return {
            "reserve": f"{self.reserve:,}",
            "coverage": self.coverage,
            "reserve_days": self.reserve_days,
            "increases": self.increases,
            "growth": self.growth,
            "elasticity": self.use.elasticities,
            "use_change": self.use.change,
            "service": self.service,
            "current_on": self.current_on,
            "months": self.months,
            "starts": self.starts,
            "homes": self.homes,
        }


def _reserve(given: Decimal | int | str) -> Decimal:
    """Read the opening reserve, which is below zero for a fund that is overdrawn."""
    text = f"{given.normalize():f}" if isinstance(given, Decimal) else str(given).strip()
    amount = read_amount(text.removeprefix("-"), "reserve")
    return -amount if text.startswith("-") else amount


def _coverage(given: Number) -> Decimal:
    if isinstance(given, str):
        given = given.strip().removesuffix("x")
    coverage = read_number(given, "coverage", "1.25")
    if coverage < 0 or coverage > _LARGEST_COVERAGE:
        raise InputError("is a ratio, such as 1.25 for 125%", "coverage", coverage)
    return coverage


def _days(given: Number) -> Decimal:
    days = read_number(given, "reserve_days", "90")
    if days < 0:
        raise InputError("cannot be below zero", "reserve_days", days)
    return days


def _increases(given: str | Sequence[Number]) -> list[Decimal]:
    parts = given.split(",") if isinstance(given, str) else given
    increases = [read_percent(part, "increases", "8,6,4.5 for three years") for part in parts]
    for increase in increases:
        if increase <= -100 or increase > _LARGEST_INCREASE:
            cause = f"must be above -100, and {_LARGEST_INCREASE:,} at most"
            raise InputError(cause, "increases", increase)
        if -int(increase.as_tuple().exponent) > _MOST_PLACES:
            raise InputError(f"may have {_MOST_PLACES} decimal places", "increases", increase)
    return increases


def _growth(given: Number) -> Decimal:
    growth = read_percent(given, "growth", "1.5")
    if abs(growth) >= _LARGEST_GROWTH:
        raise InputError("is a percentage a year, between -100 and 100", "growth", growth)
    return growth


def _months(given: int | str) -> int:
    months = read_number(given, "months", "12")
    if months < 1 or months > _MOST_MONTHS or months != int(months):
        raise InputError(f"must be a whole number from 1 to {_MOST_MONTHS}", "months", months)
    return int(months)
