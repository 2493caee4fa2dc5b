"""Warnings about figures that are valid, and were probably copied in the wrong unit."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from ratewell import UNITS, Message, Unit, convert, exact_arithmetic, show
from ratewell_rulebook.reading.conditions import allowed_by
from ratewell_rulebook.reading.figures import Figures, name_of
from ratewell_rulebook.rules import (
    CLASS,
    OWN_USE,
    USE,
    WINTER_AVERAGE,
    Budget,
    Charge,
    Key,
    Limit,
    LimitEntry,
    Multiple,
    Rulebook,
    leaves,
)
from ratewell_rulebook.spans import MONTH, Per

_DAYS_IN_A_MONTH = 30
# In gallons a month: thirty times what a home uses, and a hundredth of it.
_HIGH_LIMIT, _LOW_LIMIT = 220_000, 60
_WIDE_STEP = 400
"""No sheet has a limit this many times the one before."""
# For a thousand gallons. Real prices lie between about 1 and 40.
_HIGH_PRICE, _LOW_PRICE = 150, Decimal("0.05")
_SMALL_UNITS = {
    "gallons": ("kgal", 1000),
    "imperial_gallons": ("kgal", 1000),
    "cubic_feet": ("hcf", 100),
    "litres": ("kilolitres", 1000),
}
"""Each with the unit that sheets often use in its place, and how many make one of that."""
_LARGE_UNITS = {
    "kgal": ("gallons", 1000),
    "hgal": ("gallons", 100),
    "hcf": ("cubic_feet", 100),
    "ccf": ("cubic_feet", 100),
    "kilolitres": ("litres", 1000),
    "cubic_metres": ("litres", 1000),
}
_HUNDREDTHS = {"$": "cents", "€": "cents", "£": "pence"}
_SQUARE_MEASURE = re.compile(r"sq|[2²]$", re.IGNORECASE)
_SMALL_GARDEN = 1000
"""In square feet or metres."""
_LIMIT, _PRICE = "limit_in_wrong_unit", "price_in_wrong_unit"

_Values: TypeAlias = list[tuple[Decimal, Key]]


class _Slip(NamedTuple):
    code: str
    cause: str
    figure: Key


def likely_slips(book: Rulebook, figures: Figures, file_name: str) -> list[Message]:
    with exact_arithmetic():
        return [
            Message(f"{file_name}: {place}: {slip.cause}", slip.code, [name_of(slip.figure)])
            for place, slip in _by_place(book, figures)
            if slip
        ]


def _by_place(book: Rulebook, figures: Figures) -> Iterator[tuple[str, _Slip | None]]:
    for charge in book.charges:
        for slip in _slips_in(charge, book, figures):
            yield f'charge "{charge.code}"', slip
    if book.unit is None:
        return
    for budget in book.budgets.values():
        yield f'budget "{budget.name}"', _budget_slip(budget, book, figures)
    limits: dict[str, LimitEntry] = {}
    if book.winter_average and not book.winter_average.each:
        limits["[winter_average] default"] = book.winter_average.default
    if book.leak:
        limits["[leak] at_most"] = book.leak.at_most
    for place, entry in limits.items():
        found: list[Limit] = leaves(entry)
        values = _values(found, figures)
        slip = _high_limit(values, book.unit, book.per, is_for_homes=_has_homes(book))
        yield place, slip or _low_limit(values, book.unit, book.per)


def _slips_in(charge: Charge, book: Rulebook, figures: Figures) -> Iterator[_Slip | None]:
    quantity = charge.quantity
    unit = book.columns[quantity.on[0]].volume if quantity else None
    if quantity is None or unit is None:
        return
    counted = book.columns.get(charge.each)
    if counted is None or counted.kind != "use":
        limits = _values(charge.limits, figures)
        yield _high_limit(limits, unit, charge.per, is_for_homes=_is_for_homes(charge, book))
        if not charge.each:
            yield _low_limit(limits, unit, charge.per)
    elif counted.volume and convert(Decimal(1), counted.volume, unit) != 1:
        cause = (
            f"each takes {counted.name} as it is, in {counted.volume.words}, for limits in "
            f'{unit.words}; to convert it, write a limit as "125% of {counted.name}"'
        )
        yield _Slip(_LIMIT, cause, charge.key)
    yield _share_slip(_values(leaves(quantity.share), figures))
    if not quantity.price_per and not quantity.strength:
        yield _price_slip(charge, book, unit, figures)


def _values(limits: Sequence[Limit], figures: Figures) -> _Values:
    """Return the values above 0 of those that are figures, from the least."""
    keys = [limit for limit in limits if isinstance(limit, tuple) and limit != OWN_USE]
    values = [(Decimal(value), key) for key in keys for value in figures.values[key].values()]
    return sorted((value, key) for value, key in values if value > 0)


def _gallons_a_month(amount: Decimal, unit: Unit, per: Per) -> Decimal:
    return convert(amount, unit, "gallons") * _DAYS_IN_A_MONTH / per.usual_length


def _high_limit(limits: _Values, unit: Unit, per: Per, *, is_for_homes: bool) -> _Slip | None:
    if not limits or unit.name not in _LARGE_UNITS:
        return None
    least, _ = limits[0]
    if is_for_homes and _gallons_a_month(least, unit, per) > _HIGH_LIMIT:
        high = limits
    else:
        high = [upper for lower, upper in pairwise(limits) if upper[0] > lower[0] * _WIDE_STEP]
    if not high:
        return None
    limit, key = high[0]
    small, size = _LARGE_UNITS[unit.name]
    cause = (
        f"a limit of {show(limit)} {unit.words} is {show(limit * size)} "
        f"{UNITS[small].words}. If the sheet says {show(limit)} {UNITS[small].words}, "
        f"write {show(limit / size)}"
    )
    return _Slip(_LIMIT, cause, key)


def _low_limit(limits: _Values, unit: Unit, per: Per) -> _Slip | None:
    if not limits or unit.name not in _SMALL_UNITS:
        return None
    most, key = limits[-1]
    if _gallons_a_month(most, unit, per) >= _LOW_LIMIT:
        return None
    large, size = _SMALL_UNITS[unit.name]
    cause = (
        f"its highest limit is only {show(most)} {unit.words}. If the sheet says "
        f"{show(most)} {UNITS[large].words}, write {most * size:f}"
    )
    return _Slip(_LIMIT, cause, key)


def _budget_slip(budget: Budget, book: Rulebook, figures: Figures) -> _Slip | None:
    """Find a product that is too much even for one person or a small garden: it lacks its unit."""
    if not budget.multiplies or not _has_homes(book) or budget.unit.name not in _LARGE_UNITS:
        return None
    least = Decimal(1)
    for operand in budget.operands:
        factors: list[Limit] = leaves(operand)
        columns = [book.columns[leaf.column] for leaf in factors if isinstance(leaf, Multiple)]
        if values := _values(factors, figures):
            least *= values[0][0]
        elif any(_SQUARE_MEASURE.search(column.unit) for column in columns):
            least *= _SMALL_GARDEN
    if divisors := _values(leaves(budget.divide_by), figures):
        least /= divisors[-1][0]
    per = budget.per if budget.grows_with_period else MONTH
    if _gallons_a_month(least, budget.unit, per) <= _HIGH_LIMIT:
        return None
    is_metric = _LARGE_UNITS[budget.unit.name][0] == "litres"
    small = "litres" if is_metric else "gallons"
    cause = (
        f"its product is taken to be in {budget.unit.words}, which is far more than a home uses. "
        f'If the sheet works it out in {small}, add unit = "{small}"'
    )
    return _Slip(_LIMIT, cause, budget.key)


def _share_slip(shares: _Values) -> _Slip | None:
    if not shares or shares[0][0] >= 1:
        return None
    share, key = shares[0]
    meant = show(share * 100)
    cause = f"share is a percentage, so this one is {show(share)}%; for {meant}%, write {meant}"
    return _Slip("percent_as_fraction", cause, key)


def _has_homes(book: Rulebook) -> bool:
    return book.all_are_homes or bool(book.classes)


def _is_for_homes(charge: Charge, book: Rulebook) -> bool:
    """Say whether a home may pay it. A large customer's first limit can rightly be high."""
    if not book.classes:
        return book.all_are_homes
    homes = book.homes or list(book.classes)[:1]
    allowed = allowed_by(charge.when).get(CLASS, book.classes)
    left_out = allowed_by(charge.unless).get(CLASS, ())
    return any(name in allowed and name not in left_out for name in homes)


def _unit_prices(charge: Charge) -> list[Key]:
    entries = [charge.amount, *(tier.price for tiers in leaves(charge.tiers) for tier in tiers)]
    return [key for entry in entries for key in leaves(entry)]


def _highest_price_of_water(book: Rulebook, figures: Figures) -> Decimal:
    keys = []
    for charge in book.charges:
        quantity = charge.quantity
        if quantity and not quantity.strength and book.columns[quantity.on[0]].volume:
            keys += _unit_prices(charge)
    highest, _ = _values(keys, figures)[-1]
    return highest


def _price_slip(charge: Charge, book: Rulebook, unit: Unit, figures: Figures) -> _Slip | None:
    prices = _values(_unit_prices(charge), figures)
    if not prices:
        return None
    price, key = prices[-1]
    in_a_kgal = convert(Decimal(1), "kgal", unit)
    written = f"{book.currency}{price:f}"
    if unit.name in _SMALL_UNITS and price * in_a_kgal > _HIGH_PRICE:
        _, size = _SMALL_UNITS[unit.name]
        cause = (
            f"a price of {written} is for each one of its {unit.words}. If the sheet's price is "
            f"for {size:,} {unit.words}, add price_per = {size}"
        )
        return _Slip(_PRICE, cause, key)
    if unit.name not in _LARGE_UNITS:
        return None
    # A small levy beside the real prices is common, so only a file with none higher is in doubt.
    if price * in_a_kgal < _LOW_PRICE and price == _highest_price_of_water(book, figures):
        small, size = _LARGE_UNITS[unit.name]
        cause = (
            f"a price of {written} is for {size:,} {UNITS[small].words}. If the sheet's price is "
            f"for one, write {show(price * size)}"
        )
        return _Slip(_PRICE, cause, key)
    # A penalty tier, or hauled waste, can rightly cost this much; a home's cheapest water cannot.
    lowest, key = prices[0]
    hundredths = _HUNDREDTHS.get(book.currency)
    if hundredths and lowest * in_a_kgal > _HIGH_PRICE and _is_plain_use(charge, book):
        cause = (
            f"a price of {book.currency}{lowest:f} is very high. If the sheet's price is in "
            f"{hundredths}, write {show(lowest / 100)}"
        )
        return _Slip(_PRICE, cause, key)
    return None


def _is_plain_use(charge: Charge, book: Rulebook) -> bool:
    """Say whether it is on a home's ordinary use, with no condition but the class."""
    assert charge.quantity is not None
    is_on_use = charge.quantity.on[0] in (USE, WINTER_AVERAGE) and not charge.quantity.minus
    is_conditional = bool(charge.ranges) or bool(allowed_by(charge.when).keys() - {CLASS})
    return is_on_use and not is_conditional and _is_for_homes(charge, book)
