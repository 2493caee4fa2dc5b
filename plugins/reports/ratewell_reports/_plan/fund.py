"""The fund, year by year, and the least increase at which it meets its targets."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from math import floor
from typing import Literal, NamedTuple, TypeAlias

import attrs

from ratewell import InputError, Remedy
from ratewell_reports._plan.budget import BudgetYear

Target: TypeAlias = Literal["reserve", "coverage", "days_of_cash"]
UnraisedRevenue: TypeAlias = Callable[[int, Fraction], Fraction]
"""A year's revenue at today's prices, but at the use to which prices so many times today's lead.

Years count from 0.
"""

_DAYS_IN_A_YEAR = 365
_STEPS_IN_A_PERCENT = 100
_MOST_STEPS = 1000 * _STEPS_IN_A_PERCENT
_DEAREST = 10**6
"""No search looks at prices more than this many times today's."""
_MOST_ROUNDS = 60


class Miss(NamedTuple):
    year: str
    target: Target


@attrs.frozen(kw_only=True)
class FundYear:
    budget: BudgetYear
    revenue: Decimal
    reserve: Decimal
    """At the end of the year."""

    @property
    def coverage(self) -> Fraction | None:
        if not self.budget.debt_service:
            return None
        net_revenue = self.revenue + self.budget.other_income - self.budget.operating
        return Fraction(net_revenue) / Fraction(self.budget.debt_service)

    @property
    def days_of_cash(self) -> Fraction | None:
        if not self.budget.operating:
            return None
        return Fraction(self.reserve) / Fraction(self.budget.operating) * _DAYS_IN_A_YEAR


@attrs.frozen(kw_only=True)
class Fund:
    budget: Sequence[BudgetYear]
    opening_reserve: Decimal
    coverage: Decimal | None
    reserve_days: Decimal | None

    def with_revenues(self, revenues: Sequence[Decimal]) -> list[FundYear]:
        years = []
        reserve = self.opening_reserve
        for budget, revenue in zip(self.budget, revenues, strict=True):
            spending = budget.operating + budget.debt_service + budget.capital
            reserve += revenue + budget.other_income - spending
            years.append(FundYear(budget=budget, revenue=revenue, reserve=reserve))
        return years

    def with_increases(
        self, increases: Sequence[Decimal], unraised: UnraisedRevenue
    ) -> list[FundYear]:
        levels = price_levels(increases)
        revenues = [unraised(year, level) * level for year, level in enumerate(levels)]
        return self.with_revenues([rounded(revenue, 2) for revenue in revenues])

    def misses(self, years: Sequence[FundYear]) -> list[Miss]:
        """Return each target that a year falls short of, the earliest first."""
        found = []
        for year in years:
            if _falls_short(year.coverage, self.coverage):
                found.append(Miss(year.budget.name, "coverage"))
            if _falls_short(year.days_of_cash, self.reserve_days):
                found.append(Miss(year.budget.name, "days_of_cash"))
            if year.reserve < 0:
                found.append(Miss(year.budget.name, "reserve"))
        return found


def price_levels(increases: Sequence[Decimal]) -> list[Fraction]:
    """Return how many times today's prices each year's are."""
    levels = []
    level = Fraction(1)
    for increase in increases:
        level *= 1 + Fraction(increase) / 100
        levels.append(level)
    return levels


def rounded(number: Fraction, places: int) -> Decimal:
    """Round half away from zero."""
    steps = floor(abs(number) * 10**places + Fraction(1, 2))
    return Decimal(f"{-steps if number < 0 else steps}e-{places}")


def least_increase(fund: Fund, unraised: UnraisedRevenue) -> tuple[Decimal, Miss | None]:
    """Find the least equal yearly increase that meets every target, and the miss that decides it.

    Where use responds to price, each try bills the file once for every year. So a round holds use
    at the last try's level and solves by arithmetic alone. Dearer water only cuts use, so no round
    passes the answer.
    """

    def misses(steps: int, revenue: UnraisedRevenue = unraised) -> list[Miss]:
        # Rounded down, so that no target is met by a half cent that the prices do not raise.
        levels = price_levels(_every_year(fund, steps))
        in_cents = [floor(revenue(year, level) * level * 100) for year, level in enumerate(levels)]
        return fund.misses(fund.with_revenues([Decimal(f"{cents}e-2") for cents in in_cents]))

    def least_at_the_use_of(steps: int) -> int:
        levels = price_levels(_every_year(fund, steps))
        held = [unraised(year, level) for year, level in enumerate(levels)]
        return _first(steps + 1, limit + 1, lambda more: not misses(more, lambda y, _: held[y]))

    def is_too_dear(steps: int) -> bool:
        return price_levels(_every_year(fund, steps))[-1] > _DEAREST

    limit = _first(0, _MOST_STEPS + 1, is_too_dear) - 1
    too_low, steps = -1, 0
    for _ in range(_MOST_ROUNDS):
        if not misses(steps):
            break
        too_low, steps = steps, least_at_the_use_of(steps)
        if steps > limit:
            raise _out_of_reach(misses(too_low)[0])
    else:
        raise _out_of_reach(misses(too_low)[0])
    if steps and not misses(steps - 1):  # use rises with its price, so a round did pass it
        steps = _first(too_low + 1, steps, lambda fewer: not misses(fewer))
    return _percent(steps), misses(steps - 1)[0] if steps else None


def _first(low: int, high: int, holds: Callable[[int], bool]) -> int:
    """Return the least number from `low` for which something holds, or else `high`."""
    return low + bisect_left(range(low, high), True, key=holds)


def _every_year(fund: Fund, steps: int) -> list[Decimal]:
    return [_percent(steps)] * len(fund.budget)


def _percent(steps: int) -> Decimal:
    return Decimal(steps).scaleb(-2)


def _falls_short(reached: Fraction | None, wanted: Decimal | None) -> bool:
    return reached is not None and wanted is not None and reached < Fraction(wanted)


def _out_of_reach(miss: Miss) -> InputError:
    target = miss.target.replace("_", " ")
    return InputError(
        f"no equal yearly increase is enough: {miss.year} still falls short in its {target}. Check "
        "that the bills are all of the customers', and that the budget is for the same services. "
        "Where use responds to price, there is also a most that prices can raise",
        code="out_of_reach",
        remedies=[Remedy("see what given increases would do", "increases", "PERCENTS")],
    )
