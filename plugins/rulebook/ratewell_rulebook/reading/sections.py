"""One table of the file, read key by key. A mistake is noted, and the reading goes on."""

import difflib
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Any, NoReturn

from ratewell_rulebook.reading.keys import MEANT, TOP

_MOST_DATES, _MOST_MISTAKES = 40, 100
_LONGEST_TEXT, _LONGEST_SHOWN, _MOST_LISTED = 500, 60, 30
_FIRST_DAY, _LAST_DAY = date(1900, 1, 1), date(2199, 12, 31)


class Abandoned(Exception):
    """The file is too large, or too far wrong, to be worth reading to its end."""


def shown(value: object) -> str:
    """A value, much as the file has it, and short enough for a message."""
    if isinstance(value, list):
        text = f"[{', '.join(map(shown, value[:8]))}]"
    elif isinstance(value, dict):
        text = "{ ... }"
    elif isinstance(value, bool):
        text = str(value).lower()
    else:
        text = f'"{value}"' if isinstance(value, str) else str(value)
    text = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)
    return text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "..."


def listed(items: Iterable[str]) -> str:
    every = list(items)
    more = f" and {len(every) - _MOST_LISTED} more" if len(every) > _MOST_LISTED else ""
    return ", ".join(every[:_MOST_LISTED]) + more


def nearest(word: str, options: Iterable[str]) -> str | None:
    by_lower = {option.lower(): option for option in options}
    close = difflib.get_close_matches(word.lower()[:_LONGEST_SHOWN], by_lower, n=1, cutoff=0.7)
    close += [option for option in by_lower if word.lower() in option.split("_")]
    return by_lower[close[0]] if close else None


def choices(word: object, options: Collection[str]) -> str:
    """How a message about an unknown word ends: with the nearest one, or else with all."""
    if close := nearest(str(word), options):
        return f" (did you mean {close}?)"
    return f"; give one of {listed(options)}" if options else ""


def is_number(value: object) -> bool:
    return type(value) is int or (type(value) is Decimal and value.is_finite())


class Section:
    """`keys` maps each key that the table may have to an example of its value."""

    def __init__(
        self, table: Mapping[str, Any], place: str, keys: Mapping[str, str], mistakes: list[str]
    ) -> None:
        self.place, self.mistakes, self._keys = place, mistakes, keys
        self._table = {key: value for key, value in table.items() if key in keys}
        for key in (key for key in table if key not in keys):
            self._unknown(key, table[key])

    def __contains__(self, key: str) -> bool:
        return key in self._table

    def accepts(self, key: str) -> bool:
        return key in self._keys

    def get(self, key: str, default: object = None) -> Any:
        return self._table.get(key, default)

    def wrong(self, cause: str, key: str = "", *, example: str = "") -> None:
        """Note a mistake, with an example: that of `key`, unless one is given."""
        if key and not example:
            value = self._keys[key]
            example = value if value.strip("[]") == key else f"{key} = {value}"
        stop = "" if cause.endswith("?)") else "."
        place = f"{self.place}: " if self.place else ""
        self.mistakes.append(f"{place}{cause}{stop}" + (f" Example: {example}" if example else ""))
        if len(self.mistakes) >= _MOST_MISTAKES:
            self.give_up("there may be more mistakes; mend these first")

    def give_up(self, cause: str) -> NoReturn:
        self.mistakes.append(f"{cause}.")
        raise Abandoned

    def wrong_value(self, key: str, cause: str) -> None:
        self.wrong(f"{key} = {shown(self.get(key))} {cause}", key)

    def needs(self, *keys: str) -> None:
        for key in keys:
            if key not in self:
                self.wrong(f"{key} is needed", key)

    def text(self, key: str, default: str = "") -> str:
        value = self.get(key, default)
        if is_number(value):
            return str(value)
        if not isinstance(value, str) or len(value) > _LONGEST_TEXT:
            self.wrong_value(key, f"must be text in quotes, of {_LONGEST_TEXT} characters at most")
            return default
        return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", value).split()) or default

    def word(self, key: str, options: Collection[str], default: str | None = None) -> Any:
        word = self.text(key).lower()
        if word in options or key not in self:
            return word or default
        self.wrong_value(key, f"is not known{choices(word, options)}")
        return default

    def names(self, key: str) -> list[str]:
        """One name, or a list of them."""
        value = self.get(key, [])
        values = value if isinstance(value, list) else [value]
        if key in self and not (values and all(type(each) in (str, int) for each in values)):
            self.wrong_value(key, "must be a name in quotes, or a list of names")
            return []
        names = [str(each).strip() for each in values]
        if twice := next((name for name, times in Counter(names).items() if times > 1), None):
            self.wrong(f"{key} names {shown(twice)} twice", key)
        return list(dict.fromkeys(names))

    def dates(self, key: str) -> tuple[date, ...]:
        """One date, or a list of them in order."""
        value = self.get(key, [])
        days = value if isinstance(value, list) else [value]
        if key in self and not (days and all(type(day) is date for day in days)):
            self.wrong_value(key, "must be a date written year-month-day, with no quotes")
        elif not all(_FIRST_DAY <= day <= _LAST_DAY for day in days):
            self.wrong_value(key, f"must be from {_FIRST_DAY.year} to {_LAST_DAY.year}")
        elif len(days) > _MOST_DATES or any(early >= late for early, late in pairwise(days)):
            cause = f"{key} must list each date once, earliest first, and {_MOST_DATES} at most"
            self.wrong(cause, example=f"{key} = [2024-01-01, 2025-01-01]")
        else:
            return tuple(days)
        return ()

    def table(self, key: str) -> dict[str, Any] | None:
        value = self.get(key)
        if value is None or isinstance(value, dict):
            return value
        self.wrong(f"{key} is not written as it should be", key)
        return None

    def section(self, key: str, keys: Mapping[str, str]) -> "Section | None":
        table = self.table(key)
        return None if table is None else Section(table, f"[{key}]", keys, self.mistakes)

    def sections(self, key: str, keys: Mapping[str, str], title: str, most: int) -> "list[Section]":
        """Each `[[key]]`, called in messages by its `title` key, or else by its number."""
        tables = self.get(key, [])
        if not isinstance(tables, list) or not all(isinstance(each, dict) for each in tables):
            self.wrong(f"each {key} starts with a line in double brackets", key)
            return []
        if len(tables) > most:
            self.wrong(f"there may be {most} of [[{key}]] at most")
        return [
            Section(table, f"{key} {shown(table.get(title, number))}", keys, self.mistakes)
            for number, table in enumerate(tables[:most], 1)
        ]

    def _unknown(self, key: str, value: object) -> None:
        cause = f"{shown(key)[1:].removesuffix(chr(34))} is not a key here"
        if MEANT.get(key) in self._keys:
            meant = MEANT[key]
        elif key in TOP and not TOP[key].endswith(f"[{key}]") and "charge" not in self._keys:
            self.wrong(f"{cause}; it goes at the top of the file, above every line in [brackets]")
            return
        elif not (meant := nearest(key, self._keys) or ""):
            self.wrong(f"{cause}; the keys are {listed(self._keys)}")
            return
        self.wrong(f"{cause} (did you mean {meant}?)", meant)
        if meant != "when":
            # Reading on as if it were mended keeps one slip from drawing several messages.
            self._table.setdefault(meant, value)
