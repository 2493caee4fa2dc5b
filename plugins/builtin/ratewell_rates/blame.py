"""Tier limits that fall, in a plugin that declares no relation: whose fault is it?"""

from collections.abc import Iterable
from decimal import Decimal

from ratewell._records.errors import FallingLimitsError
from ratewell._records.figures import Figure
from ratewell_rates.book import RateBook
from ratewell_rates.relations import conflict_error, conflict_message

_DUST = Decimal("1e-20")


def blame_rates(book: RateBook, used: Iterable[Figure], error: BaseException) -> None:
    """Raise a `RatesError` if a plugin's failure is owed to limits from the user's files.

    A plugin may scale its limits, by months or dwellings, so only proportions can be compared.
    """
    fall = error.__cause__
    if not isinstance(fall, FallingLimitsError):
        return
    olds = {each.new: each.old for each in book.replacements}
    limits = {
        each: (each.value, _number(olds.get(each, each)))
        for each in used
        if isinstance(each.value, Decimal)
        and each.key in book.keys
        and not book.keys[each.key].is_money
    }
    pairs = [
        (first, second)
        for first, (high, _) in limits.items()
        for second, (low, _) in limits.items()
        if high > low and first.unit == second.unit
        if abs(high * fall.later - low * fall.earlier) < _DUST
    ]
    for first, second in pairs:
        was_high, was_low = limits[first][1], limits[second][1]
        # If the figures that they replace fell too, the plugin has them the wrong way round.
        if was_high is None or was_low is None or was_high <= was_low:
            _raise(book, [first, second], "cannot work together: tier limits must not fall")
    for figure, (new, old) in limits.items() if not pairs else ():
        is_a_limit = book.keys[figure.key].role == "limit"
        if is_a_limit and old is not None and _explains(fall, old, new):
            _raise(book, [figure], f"cannot be used: {fall}")


def _explains(fall: FallingLimitsError, old: Decimal, new: Decimal) -> bool:
    """Whether the limits would not fall if one figure had kept its value."""
    return fall.earlier * min(old, new) <= fall.later * max(old, new)


def _number(figure: Figure | None) -> Decimal | None:
    return figure.value if figure and isinstance(figure.value, Decimal) else None


def _raise(book: RateBook, figures: list[Figure], cause: str) -> None:
    raise conflict_error(conflict_message(book.files_of(figures), figures, cause)) from None
