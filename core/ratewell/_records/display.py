"""Values as people read them. Nothing here feeds back into a calculation."""

import difflib
import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from ratewell._records.money import rounded

SHOWN_PLACES = 6

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_COUNTED = re.compile(r"(\d[\d,.]*)((?: [A-Za-z-]+){1,2})\(s\)")


def plain_number(number: Decimal) -> str:
    """Write a number to six places at most, with no exponent, separator or trailing zero."""
    text = str(number)
    if len(text) > SHOWN_PLACES + 2 or "E" in text:
        text = f"{rounded(number, SHOWN_PLACES):f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def decimal_text(number: Decimal) -> str:
    """Write money with its two places, and any other number with six at most."""
    return f"{number:f}" if number.as_tuple().exponent == -2 else plain_number(number)


def show(value: object) -> str:
    """Write a value for a sentence or a screen: `1,234.50`, `2024-03-01`, `yes`."""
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
    """Write a number with its noun: `1 row`, `1,200 rows`."""
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def with_plurals(text: str) -> str:
    """Turn `1 month(s)` into `1 month`, and `2 month(s)` into `2 months`."""

    def counted(match: re.Match[str]) -> str:
        number, noun = match.groups()
        return f"{number}{noun}" if number == "1" else f"{number}{noun}s"

    return _COUNTED.sub(counted, text)


def listing(items: list[str] | tuple[str, ...], most: int = 12) -> str:
    """List the first few items, and say how many more there are."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def printable(text: str) -> str:
    """Spell out a text's control characters, so that none can act on a terminal."""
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
