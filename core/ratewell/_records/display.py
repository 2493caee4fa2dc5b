"""Values as people read them. Nothing here feeds back into a calculation."""

import difflib
import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from ratewell._records.money import rounded

SHOWN_PLACES = 6

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_COUNTED = re.compile(r"(\d[\d,.]*)((?: [a-z-]+){1,2})\(s\)")


def plain_number(number: Decimal) -> str:
    """At most six places, with no exponent, separator or trailing zero."""
    text = str(number)
    if len(text) > SHOWN_PLACES + 2 or "E" in text:
        text = f"{rounded(number, SHOWN_PLACES):f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def decimal_text(number: Decimal) -> str:
    """Money keeps its two places; any other number is cut to six."""
    return f"{number:f}" if number.as_tuple().exponent == -2 else plain_number(number)


def show(value: object) -> str:
    """A value for a sentence or a screen: `1,234.50`, `2024-03-01`, `yes`."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Decimal):
        return f"{Decimal(decimal_text(value)):,f}"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, tuple | list):
        return ", ".join(map(show, value))
    return str(value)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def with_plurals(text: str) -> str:
    """`1 month(s)` becomes `1 month`, and `2 month(s)` becomes `2 months`."""
    return _COUNTED.sub(lambda match: match[1] + match[2] + "s" * (match[1] != "1"), text)


def listing(items: list[str] | tuple[str, ...], most: int = 12) -> str:
    """The first few items, and how many more there are."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def printable(text: str) -> str:
    """The text with its control characters spelt out."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def closest(word: str, options: Iterable[str], cutoff: float = 0.7) -> str | None:
    """Return the option that a word was probably meant to be, in any case, if one is close."""
    by_lower = {option.lower(): option for option in options}
    close = difflib.get_close_matches(word.lower()[:100], by_lower, n=1, cutoff=cutoff)
    return by_lower[close[0]] if close else None


def did_you_mean(word: str, options: Iterable[str], cutoff: float = 0.7) -> str:
    """Return ` (did you mean ...?)` if one of the options is close, and otherwise nothing."""
    meant = closest(word, options, cutoff)
    return f" (did you mean {meant}?)" if meant else ""


nearest = did_you_mean
