"""Warnings about figures that are valid, and were probably copied in the wrong unit."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise

from ratewell import UNITS, Message, Unit, convert, exact_arithmetic, show
from ratewell_rulebook.reading.conditions import allowed_by
from ratewell_rulebook.reading.figures import Figures, name_of
from ratewell_rulebook.rules import CLASS, Charge, Key, Rulebook, leaves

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


def likely_slips(book: Rulebook, figures: Figures, file_name: str) -> list[Message]:
    warnings = []
    with exact_arithmetic():
        for charge in book.charges:
            for code, cause, key in _slips_in(charge, book, figures):
                text = f'{file_name}: charge "{charge.code}": {cause}'
                warnings.append(Message(text, code, [name_of(key)]))
    return warnings


def _slips_in(charge: Charge, book: Rulebook, figures: Figures) -> Iterator[tuple[str, str, Key]]:
    """Yield each slip's code, its words, and the figure that shows it."""
    quantity = charge.quantity
    unit = book.columns[quantity.on[0]].volume if quantity else None
    if quantity is None or unit is None:
        return
    counted = book.columns.get(charge.each)
    if counted is None or counted.kind != "use":
        if slip := _limit_slip(charge, book, unit, figures):
            yield "limit_in_wrong_unit", *slip
    elif counted.volume and convert(Decimal(1), counted.volume, unit) != 1:
        cause = (
            f"each takes {counted.name} as it is, in {counted.volume.words}, for limits in "
            f'{unit.words}; to convert it, write a limit as "125% of {counted.name}"'
        )
        yield "limit_in_wrong_unit", cause, charge.key
    if quantity.price_per or quantity.strength:
        return
    if slip := _price_slip(charge, book, unit, figures):
        yield "price_in_wrong_unit", *slip


def _values(keys: list[Key], figures: Figures) -> list[tuple[Decimal, Key]]:
    """Return the figures' values that are above 0, from the least."""
    values = [(Decimal(value), key) for key in keys for value in figures.values[key].values()]
    return sorted((value, key) for value, key in values if value > 0)


def _limit_slip(
    charge: Charge, book: Rulebook, unit: Unit, figures: Figures
) -> tuple[str, Key] | None:
    limits = _values([limit for limit in charge.limits if isinstance(limit, tuple)], figures)
    if not limits:
        return None
    gallons_a_month = convert(Decimal(1), unit, "gallons") * _DAYS_IN_A_MONTH
    gallons_a_month /= charge.per.usual_length
    (least, least_key), (most, most_key) = limits[0], limits[-1]
    if unit.name in _LARGE_UNITS:
        high = [upper for lower, upper in pairwise(limits) if upper[0] > lower[0] * _WIDE_STEP]
        if _is_for_homes(charge, book) and least * gallons_a_month > _HIGH_LIMIT:
            high = [(least, least_key)]
        if high:
            (limit, key), (small, size) = high[0], _LARGE_UNITS[unit.name]
            cause = (
                f"a limit of {show(limit)} {unit.words} is {show(limit * size)} "
                f"{UNITS[small].words}. If the sheet says {show(limit)} {UNITS[small].words}, "
                f"write {show(limit / size)}"
            )
            return cause, key
    if unit.name in _SMALL_UNITS and not charge.each and most * gallons_a_month < _LOW_LIMIT:
        large, size = _SMALL_UNITS[unit.name]
        cause = (
            f"its highest limit is only {show(most)} {unit.words}. If the sheet says "
            f"{show(most)} {UNITS[large].words}, write {most * size:f}"
        )
        return cause, most_key
    return None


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


def _price_slip(
    charge: Charge, book: Rulebook, unit: Unit, figures: Figures
) -> tuple[str, Key] | None:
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
        return cause, key
    # A small levy beside the real prices is common, so only a file with none higher is in doubt.
    measured = [other for other in book.charges if other.quantity]
    highest, _ = _values([key for other in measured for key in _unit_prices(other)], figures)[-1]
    if unit.name in _LARGE_UNITS and price == highest and price * in_a_kgal < _LOW_PRICE:
        small, size = _LARGE_UNITS[unit.name]
        cause = (
            f"a price of {written} is for {size:,} {UNITS[small].words}. If the sheet's price is "
            f"for one, write {show(price * size)}"
        )
        return cause, key
    return None
