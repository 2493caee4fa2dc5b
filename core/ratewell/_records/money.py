"""Exact arithmetic on `Decimal`.

A quotient such as 1/3 has no exact decimal. Hooks therefore run with 100 digits, and rounding
first clears the last 30 of them. An amount below 10**12 whose denominator is below 10**55 is either
on a half cent or further than that from one, so the result is the one that fractions would give.
"""

import decimal
from contextlib import AbstractContextManager
from decimal import ROUND_HALF_UP, Decimal

CENT = Decimal("0.01")
ZERO = Decimal("0.00")
DUST = Decimal("1e-60")
"""More than what a division leaves behind, and less than any real quantity."""

_WORKING = decimal.Context(
    prec=100,
    rounding=decimal.ROUND_HALF_EVEN,
    traps=[
        decimal.InvalidOperation,
        decimal.DivisionByZero,
        decimal.Overflow,
        decimal.FloatOperation,
    ],
)
_SHORT = Decimal("1e-30")
_quantize = _WORKING.quantize
_cleared = decimal.Context(prec=70, rounding=decimal.ROUND_HALF_EVEN).plus
_half_up = decimal.Context(prec=100, rounding=ROUND_HALF_UP).quantize


def exact_arithmetic() -> AbstractContextManager[decimal.Context]:
    """Return the decimal context in which hooks run. Enter it to call their helpers directly."""
    return decimal.localcontext(_WORKING)


def cents(amount: Decimal | int) -> Decimal:
    """Round half-up to the cent, as exact fractions would."""
    return _half_up(_cleared(amount), CENT) or ZERO


def settled(quantity: Decimal) -> Decimal:
    """Clear what division leaves behind, so that 1/3 + 2/3 is 1. Use it before a threshold."""
    short = _quantize(quantity, _SHORT)
    return short.normalize(_WORKING) if short == _quantize(quantity, DUST) else quantity


def rounded(quantity: Decimal, places: int) -> Decimal:
    """Round half-up to a number of places, as exact fractions would."""
    step = Decimal((0, (1,), -places))
    return _half_up(_cleared(quantity), step)
