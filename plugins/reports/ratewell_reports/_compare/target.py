"""The even increase that reaches a revenue."""

import math
from decimal import Decimal
from fractions import Fraction

import polars as pl

from ratewell import InputError, cents, exact_arithmetic
from ratewell_reports._values import EXACT, MONEY

_PLACES = 4

ASSUMES = (
    "This assumes that every charge and credit, fixed or by use, changes by the same percentage; "
    "that the customers and their use stay as they are in this file; and that every bill is paid. "
    "The target is for the bills in this file, which need not be one year's. "
    "Rounding each new rate and line to the cent will move the result a little."
)


def even_increase(revenue: Decimal, target: Decimal) -> Decimal:
    """In percent, rounded up at the fourth place so that it reaches the target."""
    if revenue <= 0:
        raise InputError("cannot be reached: these bills raise nothing", "target_revenue", target)
    exact = (Fraction(target) / Fraction(revenue) - 1) * 100
    return Decimal(f"{math.ceil(exact * 10**_PLACES)}e-{_PLACES}")


def target_table(revenues: dict[str, Decimal], target: Decimal) -> pl.DataFrame:
    rows = []
    for rates, revenue in revenues.items():
        increase = even_increase(revenue, target)
        with exact_arithmetic():
            rows.append((rates, revenue, target, increase, cents(revenue * (1 + increase / 100))))
    schema = {
        "rates": pl.String,
        "revenue": MONEY,
        "target": MONEY,
        "increase_percent": pl.Decimal(38, _PLACES),
        "revenue_after": MONEY,
    }
    return pl.DataFrame(rows, schema=schema, orient="row")  # type: ignore[arg-type]


def raised(lines: pl.DataFrame, increase: Decimal) -> pl.DataFrame:
    amount = pl.col("amount").cast(EXACT) * (100 + increase) / 100
    return lines.with_columns(amount.round(2, mode="half_away_from_zero").cast(MONEY))
