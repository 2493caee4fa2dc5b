"""One table of the file, read key by key. A mistake is noted, and the reading goes on."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Any, NoReturn

from ratewell import Mistake, closest
from ratewell_rulebook.reading.keys import MEANT, TOP
from ratewell_rulebook.source import KeyPath

_MOST_DATES, _MOST_MISTAKES = 40, 100
_LONGEST_TEXT, _LONGEST_SHOWN, _MOST_LISTED = 500, 60, 30
_FIRST_DAY, _LAST_DAY = date(1900, 1, 1), date(2199, 12, 31)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f]")


class Abandoned(Exception):
    """The file is too large, or too far wrong, to be worth reading to its end."""


def shown(value: object) -> str:
    """Write a value much as the file has it, and short enough for a message."""
    if isinstance(value, list):
        text = f"[{', '.join(map(shown, value[:8]))}]"
    elif isinstance(value, dict):
        text = "{ ... }"
    elif isinstance(value, bool):
        text = str(value).lower()
    else:
        text = f'"{value}"' if isinstance(value, str) else str(value)
    text = _CONTROL_CHARACTER.sub(" ", text)
    return text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "..."


def listed(items: Iterable[str]) -> str:
    every = list(items)
    more = f" and {len(every) - _MOST_LISTED} more" if len(every) > _MOST_LISTED else ""
    return ", ".join(every[:_MOST_LISTED]) + more


def meant_by(word: str, options: Collection[str]) -> str | None:
    """Return the option that is spelt most like a word, or else one that has the word in it."""
    holding = (option for option in options if word.lower() in option.lower().split("_"))
    return closest(word, options) or next(holding, None)


def choices(word: object, options: Collection[str]) -> str:
    """End a message about an unknown word: with the nearest one, or else with all."""
    if meant := meant_by(str(word), options):
        return f" (did you mean {meant}?)"
    return f"; give one of {listed(options)}" if options else ""


def is_number(value: object) -> bool:
    return type(value) is int or (type(value) is Decimal and value.is_finite())


def as_list(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def is_list_of_tables(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


class Section:
    """`keys` maps each key that the table may have to an example of its value.

    `place` says where the table is in words, and `path` as keys from the top of the file.
    """

    def __init__(
        self,
        table: Mapping[str, Any],
        place: str,
        path: KeyPath,
        keys: Mapping[str, str],
        mistakes: list[Mistake],
    ) -> None:
        self.place, self.path, self.mistakes, self._keys = place, path, mistakes, keys
        self._table = {key: value for key, value in table.items() if key in keys}
        for key, value in table.items():
            if key not in keys:
                self._unknown(key, value)

    def __contains__(self, key: str) -> bool:
        return key in self._table

    def accepts(self, key: str) -> bool:
        return key in self._keys

    def get(self, key: str, default: object = None) -> Any:
        return self._table.get(key, default)

    def inner(
        self, table: Mapping[str, Any], place: str, at: KeyPath, keys: Mapping[str, str]
    ) -> "Section":
        """Return a table that stands inside this one, `at` these keys."""
        return Section(table, place, (*self.path, *at), keys, self.mistakes)

    def wrong(self, cause: str, key: str = "", *, example: str = "", at: KeyPath = ()) -> None:
        """Note a mistake in `key`, with that key's example, unless `at` or `example` is given."""
        if key and not example:
            value = self._keys[key]
            is_heading = value.strip("[]") == key
            example = value if is_heading else f"{key} = {value}"
        if key and not at:
            at = (key,)
        path = (*self.path, *at)
        self.mistakes.append(Mistake(cause, key=path, place=self.place, example=example))
        if len(self.mistakes) >= _MOST_MISTAKES:
            self.give_up("there may be more mistakes; mend these first")

    def give_up(self, cause: str) -> NoReturn:
        self.mistakes.append(Mistake(cause))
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
        return " ".join(_CONTROL_CHARACTER.sub(" ", value).split()) or default

    def word(self, key: str, options: Collection[str], default: str | None = None) -> Any:
        if key not in self:
            return default
        word = self.text(key).lower()
        if word in options:
            return word
        self.wrong_value(key, f"is not known{choices(word, options)}")
        return default

    def flag(self, key: str) -> bool:
        value = self.get(key, False)
        if not isinstance(value, bool):
            self.wrong_value(key, "must be true or false, with no quotes")
        return value is True

    def names(self, key: str) -> list[str]:
        """Read one name, or a list of them."""
        values = as_list(self.get(key, []))
        if key in self and not (values and all(type(name) in (str, int) for name in values)):
            self.wrong_value(key, "must be a name in quotes, or a list of names")
            return []
        times = Counter(str(name).strip() for name in values)
        if twice := [name for name in times if times[name] > 1]:
            self.wrong(f"{key} names {shown(twice[0])} twice", key)
        return list(times)

    def dates(self, key: str) -> tuple[date, ...]:
        """Read one date, or a list of them in order."""
        days = as_list(self.get(key, []))
        if key in self and not (days and all(type(day) is date for day in days)):
            self.wrong_value(key, "must be a date written year-month-day, with no quotes")
        elif any(day < _FIRST_DAY or day > _LAST_DAY for day in days):
            self.wrong_value(key, f"must be from {_FIRST_DAY.year} to {_LAST_DAY.year}")
        elif len(days) > _MOST_DATES or any(early >= late for early, late in pairwise(days)):
            cause = f"{key} must list each date once, earliest first, and {_MOST_DATES} at most"
            self.wrong(cause, key, example=f"{key} = [2024-01-01, 2025-01-01]")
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
        return None if table is None else self.inner(table, f"[{key}]", (key,), keys)

    def sections(self, key: str, keys: Mapping[str, str], title: str, most: int) -> "list[Section]":
        """Return each `[[key]]`, called in messages by its `title` key, or else by its number."""
        tables = self.get(key, [])
        if not is_list_of_tables(tables):
            self.wrong(f"each {key} starts with a line in double brackets", key)
            return []
        if len(tables) > most:
            self.wrong(f"there may be {most} of [[{key}]] at most", at=(key, most))
        return [
            self.inner(table, f"{key} {shown(table.get(title, index + 1))}", (key, index), keys)
            for index, table in enumerate(tables[:most])
        ]

    def _unknown(self, key: str, value: object) -> None:
        bare_key = shown(key).removeprefix('"').removesuffix('"')
        cause = f"{bare_key} is not a key here"
        is_own_key_of_file = key in TOP and not TOP[key].endswith(f"[{key}]")
        meant: str | None
        if MEANT.get(key) in self._keys:
            meant = MEANT[key]
        elif is_own_key_of_file and "charge" not in self._keys:
            advice = "it goes at the top of the file, above every line in [brackets]"
            self.wrong(f"{cause}; {advice}", at=(key,))
            return
        else:
            meant = meant_by(key, self._keys)
        if meant is None:
            self.wrong(f"{cause}; the keys are {', '.join(self._keys)}", at=(key,))
            return
        self.wrong(f"{cause} (did you mean {meant}?)", meant, at=(key,))
        if meant != "when":
            # Reading on as if it were mended keeps one slip from drawing several messages.
            self._table.setdefault(meant, value)
