"""A dated figure and where it came from."""

import json
import re
from datetime import date
from decimal import Decimal
from typing import Literal, TypeAlias

import attrs

Key: TypeAlias = tuple[str, ...]
FigureStatus: TypeAlias = Literal["adopted", "published", "illustrative"]
Role: TypeAlias = Literal["price", "limit", "fee", "constant"]
"""A price makes up a bill. A fee is any other sum of money."""

SUPERSEDED = "superseded_rates"
"""The code of a note which says that the district has moved on from a figure."""

_BARE_KEY = re.compile(r"[A-Za-z0-9_*-]+")


def key_name(key: Key) -> str:
    """Spell a key as a rates file does: `service_charge."5/8"`."""
    return ".".join(
        part if _BARE_KEY.fullmatch(part) else json.dumps(part, ensure_ascii=False) for part in key
    )


def spelt(value: Decimal | str | None) -> str:
    """Write a figure's value with all the places that it was given."""
    return f"{value:f}" if isinstance(value, Decimal) else value or ""


def places_of(number: Decimal) -> int:
    """Count a number's decimal places."""
    return max(0, -int(number.as_tuple().exponent))


def superseded_on(figure: "Figure") -> date:
    """Return the day from which the district is known to charge otherwise, or `date.max`."""
    days = (day for day, note in figure.notes if getattr(note, "code", "") == SUPERSEDED)
    return min(days, default=date.max)


@attrs.frozen(kw_only=True, cache_hash=True)
class Figure:
    """One value from a rates file, in effect from a date until a later one replaces it."""

    key: Key
    value: Decimal | str
    effective: date
    source: str
    status: FigureStatus
    unit: str = ""
    until: date | None = None
    """The last day on which it holds, if it lapses without being replaced."""
    notes: tuple[tuple[date, str], ...] = ()
    """Each note goes on any result that uses the figure on or after its date."""

    @property
    def name(self) -> str:
        return key_name(self.key)
