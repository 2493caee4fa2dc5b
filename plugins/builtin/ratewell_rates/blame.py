"""Tier limits that fall, in a plugin that declares no relation: whose fault is it?"""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from ratewell._records.errors import FallingLimitsError
from ratewell._records.figures import Figure
from ratewell_rates.book import RateBook
from ratewell_rates.relations import conflict_error, conflict_message

_DUST = Decimal("1e-20")


class _Limit(NamedTuple):
    figure: Figure
    new: Decimal
    old: Decimal | None
    """What it was before the user's files."""


def blame_rates(book: RateBook, used: Iterable[Figure], error: BaseException) -> None:
    """Raise a `RatesError` if a plugin's failure is owed to limits from the user's files.

    A plugin may scale its limits, by months or dwellings, so only proportions can be compared.
    """
    fall = error.__cause__
    if not isinstance(fall, FallingLimitsError):
        return
    limits = _possible_limits(book, used)
    pairs = [(high, low) for high in limits for low in limits if _is_the_fall(high, low, fall)]
    for high, low in pairs:
        # If the figures that they replace fell too, the plugin has them the wrong way round.
        if high.old is None or low.old is None or high.old <= low.old:
            cause = "cannot work together: tier limits must not fall"
            _raise(book, [high.figure, low.figure], cause)
    if pairs:
        return
    for limit in limits:
        if book.keys[limit.figure.key].role == "limit" and _explains(fall, limit):
            _raise(book, [limit.figure], f"cannot be used: {fall}")


def _possible_limits(book: RateBook, used: Iterable[Figure]) -> list[_Limit]:
    """List the numbers that a result used, other than money."""
    replaced = {replacement.new: replacement.old for replacement in book.replacements}
    limits = []
    for figure in used:
        declaration = book.keys.get(figure.key)
        if isinstance(figure.value, Decimal) and declaration and not declaration.is_money:
            limits.append(_Limit(figure, figure.value, _number(replaced.get(figure, figure))))
    return limits


def _is_the_fall(high: _Limit, low: _Limit, fall: FallingLimitsError) -> bool:
    if high.new <= low.new or high.figure.unit != low.figure.unit:
        return False
    return abs(high.new * fall.later - low.new * fall.earlier) < _DUST


def _explains(fall: FallingLimitsError, limit: _Limit) -> bool:
    """Tell whether the limits would not fall if this one had kept its value."""
    if limit.old is None:
        return False
    return fall.earlier * min(limit.old, limit.new) <= fall.later * max(limit.old, limit.new)


def _number(figure: Figure | None) -> Decimal | None:
    return figure.value if figure and isinstance(figure.value, Decimal) else None


def _raise(book: RateBook, figures: list[Figure], cause: str) -> None:
    raise conflict_error(conflict_message(book.files_of(figures), figures, cause)) from None
