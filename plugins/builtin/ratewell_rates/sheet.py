"""A district's figures as a clerk sees them: the rows to fill in, a raise, and what changed."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import get_args

import attrs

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
from ratewell_rates.book import RateBook
from ratewell_rates.declarations import ANY_ROW

_LEAST_PLACES = 2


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
        """The change, to two places."""
        if not (isinstance(self.old, Decimal) and isinstance(self.new, Decimal) and self.old):
            return None
        with exact_arithmetic():
            return rounded((self.new - self.old) * 100 / self.old, 2)


def in_sheet_order(book: RateBook, keys: Iterable[Key], day: date) -> list[Key]:
    """Prices, limits, fees, and then constants, of which the missing ones are first."""
    tables: dict[Key, int] = {}
    for declaration in book.declared.declarations:
        tables.setdefault(_table_of(declaration.pattern), len(tables))
    rows: dict[Key, int] = {}
    for key in book.keys:
        rows.setdefault(key, len(rows))
        rows.setdefault(key[:-1], len(rows))

    def place(key: Key) -> tuple[int, ...]:
        role, pattern = book.keys[key].role, book.keys[key].pattern
        is_settled = role == "constant" and book.real(key, day) is not None
        row = rows[key[: len(_table_of(pattern))]]
        return get_args(Role).index(role), is_settled, tables[_table_of(pattern)], row, rows[key]

    return sorted(keys, key=place)


def _table_of(pattern: Key) -> Key:
    """`loading.*.flow` and `loading.*.cod` are columns of one table, and go row by row."""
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
    """An example is never shown as a present value, lest it be copied."""
    keys = in_sheet_order(book, book.keys, day)
    return [row_of(book, key, book.real(key, day), day) for key in keys]


def changes_of(book: RateBook, day: date | None) -> list[RateChange]:
    """The prices that were left alone are shown as on `day`, or on the files' first date."""
    day = day or min((each.new.effective for each in book.replacements), default=date.today())
    order = {key: at for at, key in enumerate(in_sheet_order(book, book.keys, day))}
    changes = [
        RateChange(
            figure=each.new.name,
            unit=each.new.unit,
            old=each.old.value if each.old else None,
            new=each.new.value,
            effective=each.new.effective,
        )
        for each in sorted(book.replacements, key=lambda r: (r.new.effective, order[r.new.key]))
    ]
    given = {each.figure for each in changes}
    return changes + [
        RateChange(figure=row.figure, unit=row.unit, old=row.value)
        for row in rows_on(book, day)
        if row.role == "price" and row.figure not in given and (row.missing or row.effective)
    ]


def keys_to_raise(book: RateBook, only: Sequence[str], day: date) -> list[Key]:
    """The prices, or else the figures and tables that are named."""
    keys = [] if only else [key for key, each in book.keys.items() if each.role == "price"]
    for name in only:
        if not (found := book.declared.matching(name)):
            raise RatesError(f"--only {book.declared.unknown(name, or_table=True)}")
        if not (numbers := [key for key in found if book.keys[key].is_number]):
            raise RatesError(f"--only {name} is not a number, so it cannot be raised")
        keys += numbers
    return in_sheet_order(book, dict.fromkeys(keys), day)


def raised(book: RateBook, old: Figure, percent: Decimal, day: date) -> Figure:
    assert isinstance(old.value, Decimal)
    declaration = book.keys[old.key]
    places = 0 if declaration.kind == "whole" else max(_LEAST_PLACES, places_of(old.value))
    with exact_arithmetic():
        value = rounded(old.value * (100 + percent) / 100, places)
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
