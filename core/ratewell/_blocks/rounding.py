"""Quantities that an ordinance rounds before it prices them."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal
from typing import Literal

from ratewell._records.money import settled

_MODES = {"up": ROUND_CEILING, "down": ROUND_FLOOR, "nearest": ROUND_HALF_UP}


def round_quantity(
    quantity: Decimal, step: Decimal | int, way: Literal["up", "down", "nearest"]
) -> Decimal:
    """To a multiple of `step`. "For each 500 or part" is `up`; to `nearest`, a half goes up."""
    if step <= 0:
        raise ValueError(f"a quantity is rounded to a step above 0, not {step}")
    return settled(quantity / step).to_integral_value(_MODES[way]).quantize(1) * step
