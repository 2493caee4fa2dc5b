"""The even increase that reaches a revenue."""

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import polars as pl

from ratewell import InputError, cents, exact_arithmetic
from ratewell_reports._values import MONEY

_PLACES = 4
_WHOLE = 100 * 10**_PLACES
"""An increase of 100%, in the steps in which one is given."""
_MOST_TRIES = 30

INCREASE = pl.Decimal(38, _PLACES)


class Reached(NamedTuple):
    revenue: Decimal
    """With no increase."""
    increase: Decimal
    revenue_after: Decimal


def even_increase(
    revenue_at: Callable[[Decimal], Decimal], target: Decimal, *, responds: bool
) -> Reached:
    """Find the increase in percent, rounded up at the fourth place so that it reaches the target.

    `revenue_at` gives the bills' sum, not yet raised, at the use to which an increase leads.
    """
    revenue = revenue_at(Decimal(0))
    if revenue <= 0:
        raise InputError("cannot be reached: these bills raise nothing", "target_revenue", target)
    steps = math.ceil((Fraction(target) / Fraction(revenue) - 1) * _WHOLE)
    after = Fraction(revenue) * (_WHOLE + steps) / _WHOLE
    if responds and steps and target:

        def raised_by(steps: int) -> Fraction:
            return Fraction(revenue_at(_percent(steps))) * Fraction(_WHOLE + steps, _WHOLE)

        steps, after = _search(raised_by, Fraction(revenue), steps, target)
    return Reached(revenue, _percent(steps), _in_cents(after))


def _search(
    raised_by: Callable[[int], Fraction], revenue: Fraction, guess: int, target: Decimal
) -> tuple[int, Fraction]:
    """Search by secants, since each try bills the whole file; halve if they leave the bracket."""
    goal = Fraction(target)
    near_enough = max(Fraction(1, 200), goal / _WHOLE)
    tried = {0: revenue}
    low, high = (0, None) if revenue < goal else (-_WHOLE, 0)
    last = 0
    while True:
        tried[guess] = found = raised_by(guess)
        if found < goal:
            low = guess
        else:
            high = guess
        if high is not None and (high - low <= 1 or tried[high] - goal < near_enough):
            return high, tried[high]
        slope = (found - tried[last]) / (guess - last)
        last = guess
        if slope > 0:
            guess += math.ceil((goal - found) / slope)
        elif high is None and goal - found < goal / 1000:
            guess += math.ceil((goal - found) / found * _WHOLE) * 2  # a cent's rounding, not a peak
        if high is not None and (guess <= low or guess >= high or len(tried) >= _MOST_TRIES):
            guess = (low + high) // 2
        elif high is None and (guess == last or len(tried) > _MOST_TRIES):
            best = max(tried, key=tried.__getitem__)
            raise InputError(
                "cannot be reached: at this elasticity, higher prices lose more in use than they "
                f"gain. The best tried was {_percent(best):+}%, for "
                f"{_in_cents(tried[best]):,}",
                "target_revenue",
                target,
            )


def assumptions(service: str | None, *, use_changes: bool) -> str:
    """Return what an even increase takes for granted."""
    charge = f"{service} charge" if service else "charge"
    customers = "and their use stay as they are in this file"
    if use_changes:
        customers = "stay as they are in this file, and their use changes as stated above"
    return (
        f"This assumes that every {charge} and credit, fixed or by use, changes by the same "
        f"percentage; that the customers {customers}; and that every bill is paid. The target is "
        "for the bills in this file, which need not be one year's. Rounding each new rate and line "
        "to the cent will move the result a little."
    )


def target_table(sides: Mapping[str, Reached], target: Decimal) -> pl.DataFrame:
    rows = [
        (name, side.revenue, target, side.increase, side.revenue_after)
        for name, side in sides.items()
    ]
    schema = {
        "rates": pl.String,
        "revenue": MONEY,
        "target": MONEY,
        "increase_percent": INCREASE,
        "revenue_after": MONEY,
    }
    return pl.DataFrame(rows, schema=schema, orient="row")  # type: ignore[arg-type]


def _percent(steps: int) -> Decimal:
    return Decimal(f"{steps}e-{_PLACES}")


def _in_cents(amount: Fraction) -> Decimal:
    with exact_arithmetic():
        return cents(Decimal(amount.numerator) / amount.denominator)
