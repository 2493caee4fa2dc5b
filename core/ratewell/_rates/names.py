"""Figures' names as people type them: with or without quotes, in any case."""

import re
from collections.abc import Collection, Iterable

from ratewell._inputs.cells import nearest
from ratewell._rates.declarations import ANY_ROW, Declaration
from ratewell._records.figures import Key, key_name

_QUOTES = re.compile("[\"'\u201c\u201d\u2018\u2019\u2033]")


class Names:
    def __init__(self, keys: Collection[Key], declarations: Iterable[Declaration]) -> None:
        self._keys = keys
        self._exact = {key_name(key): key for key in keys}
        self._loose = {_loosely(".".join(key)): key for key in keys}
        self._tables = [each for each in declarations if each.open or each.meter_sizes]

    def key(self, name: str) -> Key | None:
        """The figure that a name means. It may be a new row of a table that takes them."""
        if key := self._exact.get(name) or self._loose.get(_loosely(name)):
            return key
        for table in self._tables:
            parts = (
                "(.+)" if part == ANY_ROW else re.escape(_loosely(part)) for part in table.pattern
            )
            if match := re.fullmatch(r"\.".join(parts), _loosely(name)):
                rows = (
                    row.replace("_", " ") if table.meter_sizes else row for row in match.groups()
                )
                key = tuple(next(rows) if part == ANY_ROW else part for part in table.pattern)
                try:
                    key = table.respelt(key)
                except ValueError:
                    continue
                if table.open or key in self._keys:
                    return key
        return None

    def matching(self, name: str) -> list[Key]:
        """One figure, all those of a table, or all that fit a name with `*` in it."""
        if (key := self.key(name)) in self._keys:
            return [key] if key else []
        pattern = ".+".join(map(re.escape, _loosely(name).split(ANY_ROW)))
        return [
            key
            for key in self._keys
            if any(
                re.fullmatch(pattern, _loosely(".".join(key[:length])))
                for length in range(1, len(key) + 1)
            )
        ]

    def unknown(self, name: str, *, or_table: bool = False) -> str:
        """Why a name is not accepted, with the nearest one that is."""
        tables = {key_name(key[:n]) for key in self._keys for n in range(1, len(key)) if or_table}
        hint = nearest(name, [*self._exact, *sorted(tables)], 0.3)
        return f"{name[:80]} is not a figure of this district{hint}"


def _loosely(name: str) -> str:
    words = re.sub(r"\s*\.\s*", ".", _QUOTES.sub("", name)).lower().split()
    return "_".join(words)
