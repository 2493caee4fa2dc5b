"""What ordinances do to a quantity before they price it: round it, and split it into tiers."""

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal
from typing import Literal

from ratewell._records.errors import FallingLimitsError
from ratewell._records.money import DUST, settled

_NONE = Decimal(0)
_MODES = {"up": ROUND_CEILING, "down": ROUND_FLOOR, "nearest": ROUND_HALF_UP}


def split_into_tiers(quantity: Decimal, limits: Sequence[Decimal]) -> list[Decimal]:
    """Share a quantity among tiers. `limits` are their upper ends; the last tier has none.

    With limits of 8 and 15, a quantity of 8.5 is `[8, 0.5, 0]`.
    """
    amounts, below = [], _NONE
    for limit in limits:
        if limit < below:
            cause = f"tier limits must not fall, but {settled(limit)} follows {below}"
            raise FallingLimitsError(cause, below, limit)
        inside = (quantity if quantity < limit else limit) - below
        amounts.append(inside if inside > DUST else _NONE)
        below = limit
    above = quantity - below
    amounts.append(above if above > DUST else _NONE)
    return amounts


def round_quantity(
    quantity: Decimal, step: Decimal | int, way: Literal["up", "down", "nearest"]
) -> Decimal:
    """Round to a multiple of `step`. "For each 500 or part" is `up`; `nearest` takes a half up."""
    if step <= 0:
        raise ValueError(f"a quantity is rounded to a step above 0, not {step}")
    return settled(quantity / step).to_integral_value(_MODES[way]).quantize(1) * step
