"""A district's figures as a clerk sees them: the rows to fill in, a raise, and what changed."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import get_args

import attrs

from ratewell._records.display import did_you_mean, listing
from ratewell._records.errors import RatesError
from ratewell._records.figures import (
    Figure,
    FigureStatus,
    Key,
    Role,
    key_name,
    places_of,
    spelt,
    superseded_on,
)
from ratewell._records.money import exact_arithmetic, rounded
from ratewell_rates.book import RateBook, Replacement
from ratewell_rates.declarations import ANY_ROW
from ratewell_text.numbers import MOST_PLACES

_LEAST_PLACES = 2
_SMALL_PRICE = Decimal("0.10")
_DIGITS_OF_A_SMALL_PRICE = 5


@attrs.frozen(kw_only=True)
class RateRow:
    """A row of the template: a figure, and its value on the template's day."""

    figure: str
    meaning: str
    unit: str
    role: Role
    kind: str
    """`number`, `whole`, `text`, `date` or `season`."""
    value: Decimal | str | None
    effective: date | None
    status: FigureStatus | None
    superseded: bool
    """The district is known to have moved on from this value."""
    optional: bool = False
    """No result needs it to have a value."""

    @property
    def missing(self) -> bool:
        return self.value is None and not self.optional


@attrs.frozen(kw_only=True)
class RateChange:
    """A figure that a user's file gives; or, with no `new`, a price that it leaves as it was."""

    figure: str
    unit: str
    old: Decimal | str | None
    new: Decimal | str | None = None
    effective: date | None = None

    @property
    def percent(self) -> Decimal | None:
        """Return the change, to two places."""
        if not (isinstance(self.old, Decimal) and isinstance(self.new, Decimal) and self.old):
            return None
        with exact_arithmetic():
            return rounded((self.new - self.old) * 100 / self.old, 2)


def in_sheet_order(book: RateBook, keys: Iterable[Key], day: date) -> list[Key]:
    """Sort keys into prices, limits, fees, and then constants, with the missing ones first."""
    place_of_table: dict[Key, int] = {}
    for declaration in book.declared.declarations:
        place_of_table.setdefault(_table_of(declaration.pattern), len(place_of_table))
    place_of_row: dict[Key, int] = {}
    for key in book.keys:
        place_of_row.setdefault(key, len(place_of_row))
        place_of_row.setdefault(key[:-1], len(place_of_row))

    def place(key: Key) -> tuple[int, ...]:
        declaration = book.keys[key]
        table = _table_of(declaration.pattern)
        row = key[: len(table)]
        role = get_args(Role).index(declaration.role)
        is_settled = declaration.role == "constant" and book.real(key, day) is not None
        return role, is_settled, place_of_table[table], place_of_row[row], place_of_row[key]

    return sorted(keys, key=place)


def _table_of(pattern: Key) -> Key:
    """Return a pattern's table. `loading.*.flow` and `loading.*.cod` are columns of one."""
    return pattern[:-1] if ANY_ROW in pattern and pattern[-1] != ANY_ROW else pattern


def row_of(book: RateBook, key: Key, figure: Figure | None, day: date) -> RateRow:
    declaration = book.keys[key]
    return RateRow(
        figure=key_name(key),
        meaning=declaration.help,
        unit=declaration.unit,
        role=declaration.role,
        kind=declaration.kind,
        value=figure.value if figure else None,
        effective=figure.effective if figure else None,
        status=figure.status if figure else None,
        superseded=bool(figure and superseded_on(figure) <= day),
        optional=declaration.optional,
    )


def rows_on(book: RateBook, day: date) -> list[RateRow]:
    """Return the template's rows. An example is never a present value, lest it be copied."""
    keys = in_sheet_order(book, book.keys, day)
    return [row_of(book, key, book.real(key, day), day) for key in keys]


def changes_of(book: RateBook, day: date | None) -> list[RateChange]:
    """List what the user's files change, and then the prices that they leave alone.

    Those are shown as on `day`, or on the files' first date.
    """
    starts = [replacement.new.effective for replacement in book.replacements]
    day = day or min(starts, default=date.today())
    order = {key: place for place, key in enumerate(in_sheet_order(book, book.keys, day))}

    def by_date_and_sheet(replacement: Replacement) -> tuple[date, int]:
        return replacement.new.effective, order[replacement.new.key]

    changes = []
    for replacement in sorted(book.replacements, key=by_date_and_sheet):
        new, old = replacement.new, replacement.old
        changes.append(
            RateChange(
                figure=new.name,
                unit=new.unit,
                old=old.value if old else None,
                new=new.value,
                effective=new.effective,
            )
        )
    given = {change.figure for change in changes}
    for row in rows_on(book, day):
        if row.role == "price" and row.figure not in given and (row.missing or row.effective):
            changes.append(RateChange(figure=row.figure, unit=row.unit, old=row.value))
    return changes


def keys_to_raise(book: RateBook, only: Sequence[str], day: date) -> list[Key]:
    """Return the district's own prices, or else the figures that `only` names."""
    keys = []
    if not only:
        prices = [key for key, declaration in book.keys.items() if declaration.role == "price"]
        keys = [key for key in prices if not book.keys[key].passed_on]
    for name in only:
        keys += _keys_named(book, name)
    return in_sheet_order(book, dict.fromkeys(keys), day)


def _keys_named(book: RateBook, name: str) -> list[Key]:
    """Return the prices of a service or a charge, or else the numbers of a figure or a table."""
    groups: dict[str, list[Key]] = {}
    for key, declaration in book.keys.items():
        for group in declaration.groups:
            groups.setdefault(group.casefold(), []).append(key)
    if found := groups.get(name.strip().casefold()):
        return found
    found = book.declared.matching(name)
    if not found and groups:
        known = [group for group in groups if "." not in group]
        hint = did_you_mean(name, known) or f"; those with prices are {listing(known)}"
        raise RatesError(f"{name} is no service or charge with a price, and no figure{hint}")
    if not found:
        raise RatesError(book.declared.unknown(name, or_table=True))
    numbers = [key for key in found if book.keys[key].is_number]
    if not numbers:
        raise RatesError(f"{name} is not a number, so it cannot be raised")
    return numbers


def raised(book: RateBook, old: Figure, percent: Decimal, day: date) -> Figure:
    """Return a figure raised by a percentage from a day, and rounded."""
    assert isinstance(old.value, Decimal)
    declaration = book.keys[old.key]
    with exact_arithmetic():
        exact = old.value * (100 + percent) / 100
        places = max(_LEAST_PLACES, places_of(old.value))
        if declaration.kind == "whole":
            places = 0
        elif declaration.is_money and old.value < _SMALL_PRICE:
            places = max(places, _places_needed(exact))
        value = rounded(exact, places)
    try:
        declaration.checked(value)
    except ValueError as error:
        raise RatesError(f"{old.name} would be {spelt(value)}, and {error}") from None
    change = f"{spelt(abs(percent))}% {'below' if percent < 0 else 'above'}"
    return Figure(
        key=old.key,
        value=value,
        effective=day,
        source=f"{change} the value of {old.effective} ({old.source})",
        status="illustrative" if old.status == "illustrative" else "adopted",
        unit=old.unit,
    )


def _places_needed(price: Decimal) -> int:
    """Count the places that hold a small price exactly, or else its first few digits."""
    most = min(_DIGITS_OF_A_SMALL_PRICE - 1 - price.adjusted(), MOST_PLACES)
    return places_of(rounded(price, most).normalize())
