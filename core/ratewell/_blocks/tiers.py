"""Use that is priced in bands."""

from collections.abc import Sequence
from decimal import Decimal

from ratewell._records.errors import FallingLimitsError
from ratewell._records.money import DUST, settled

_NONE = Decimal(0)


def split_into_tiers(quantity: Decimal, limits: Sequence[Decimal]) -> list[Decimal]:
    """How much falls in each tier. `limits` are the tiers' upper ends; the last tier has none.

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
