"""The figures that a district and its add-ons have: found by name, and given their values."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date

from ratewell._rates.lookup import not_a_figure, unknown_key
from ratewell._records.display import show
from ratewell._records.errors import RatesError
from ratewell._records.figures import SUPERSEDED, Figure, Key, key_name
from ratewell._records.messages import FigureNote, Message
from ratewell_rates.declarations import ANY_ROW, Declaration, read_declarations
from ratewell_rates.schedules import Entry, Layer
from ratewell_text.numbers import DecimalMark

_MOST_PROBLEMS = 20
_WITH_NO_DOUBT = ": with no thousands mark, with a fourth decimal place, or as a workbook's number"
_QUOTES = re.compile("[\"'\u201c\u201d\u2018\u2019\u2033]")


class DeclaredFigures:
    def __init__(self) -> None:
        self.declarations: list[Declaration] = []
        self.keys: dict[Key, Declaration] = {}
        self._by_name: dict[str, Key] = {}
        self._by_loose_name: dict[str, Key] = {}

    def copy(self) -> "DeclaredFigures":
        other = DeclaredFigures()
        vars(other).update({name: each.copy() for name, each in vars(self).items()})
        return other

    def declare(self, table: object, file_name: str) -> None:
        """Add a packaged file's `[figures]`."""
        taken = {each.pattern for each in self.declarations}
        for declaration in read_declarations(table, file_name):
            if declaration.pattern in taken:
                raise RatesError(f"{file_name}: {key_name(declaration.pattern)} is declared twice")
            self.declarations.append(declaration)
            for key in declaration.expected_keys():
                self._add(key, declaration)

    def key_of(self, name: str) -> Key | None:
        """The figure that a name means, in any case and with any quotes. It may be a new row."""
        if key := self._by_name.get(name) or self._by_loose_name.get(_loosely(name)):
            return key
        for table in (each for each in self.declarations if each.open or each.meter_sizes):
            parts = (
                "(.+)" if part == ANY_ROW else re.escape(_loosely(part)) for part in table.pattern
            )
            if match := re.fullmatch(r"\.".join(parts), _loosely(name)):
                rows = (
                    row.replace("_", " ") if table.meter_sizes else row for row in match.groups()
                )
                key = tuple(next(rows) if part == ANY_ROW else part for part in table.pattern)
                with suppress(ValueError):
                    key = table.respelt(key)
                    if table.open or key in self.keys:
                        return key
        return None

    def matching(self, name: str) -> list[Key]:
        """One figure, all those of a table, or all that fit a name with `*` in it."""
        if (key := self.key_of(name)) and key in self.keys:
            return [key]
        pattern = ".+".join(map(re.escape, _loosely(name).split(ANY_ROW)))
        return [
            key
            for key in self.keys
            if any(
                re.fullmatch(pattern, _loosely(".".join(key[:length])))
                for length in range(1, len(key) + 1)
            )
        ]

    def unknown(self, name: str, *, or_table: bool = False) -> str:
        """Why a name is not accepted, with the nearest one that is."""
        tables = {key[:n] for key in self.keys for n in range(1, len(key)) if or_table}
        return not_a_figure(name, [*self.keys, *sorted(tables)])

    def figures(
        self,
        entries: Iterable[Entry],
        *,
        packaged: bool = False,
        mark: DecimalMark | None = None,
        known_problems: Sequence[Message] = (),
    ) -> dict[tuple[Layer, Key, date], Figure]:
        """Each entry as a figure. Raises one error with all that is wrong."""
        found: dict[tuple[Layer, Key, date], Figure] = {}
        problems = list(known_problems)
        for entry in entries:
            try:
                if figure := self._figure(entry, packaged, mark):
                    slot = (entry.layer if packaged else "real", figure.key, figure.effective)
                    if found.setdefault(slot, figure) is not figure:
                        raise ValueError(f"{figure.name} is given twice for {figure.effective}")
            except ValueError as error:
                problems.append(Message(f"{entry.place}: {error}", figures=[key_name(entry.key)]))
        if shown := list(dict.fromkeys(problems))[:_MOST_PROBLEMS]:
            figures = (name for each in shown for name in each.figures)
            raise RatesError("\n".join(shown), figures=dict.fromkeys(figures))
        return found

    def _figure(self, entry: Entry, packaged: bool, mark: DecimalMark | None) -> Figure | None:
        key, declaration = self._declaration_of(entry.key, packaged)
        if entry.value == "":
            return None
        if entry.effective is None:
            raise ValueError(
                f"{key_name(key)} needs the day on which this value starts; put it under a "
                "[[schedule]] with a date, such as effective = 2026-07-01"
            )
        try:
            value = declaration.checked(entry.value, mark)
        except ValueError as error:
            how = _WITH_NO_DOUBT * (getattr(error, "code", "") == "ambiguous_number")
            raise ValueError(f"{key_name(key)} = {show(entry.value)[:60]} {error}{how}") from None
        self._add(key, declaration)
        if declaration.open:
            self._expect_rest_of_row(key, declaration)
        return Figure(
            key=key,
            value=value,
            effective=entry.effective,
            source=entry.source,
            status=entry.status,
            unit=declaration.unit,
            until=entry.until,
            notes=tuple((since, _naming(note, key)) for since, note in entry.notes),
        )

    def _declaration_of(self, key: Key, packaged: bool) -> tuple[Key, Declaration]:
        """With the key in our spelling. Only a packaged file adds rows to a table not `open`."""
        if key in self.keys:
            return key, self.keys[key]
        if table := next((each for each in self.declarations if each.matches(key)), None):
            key = table.respelt(key)
            if packaged or table.open or key in self.keys:
                return key, table
        if packaged:
            raise ValueError(f"{key_name(key)} is not declared in [figures]")
        raise ValueError(unknown_key(key, self.keys))

    def _expect_rest_of_row(self, key: Key, declaration: Declaration) -> None:
        """A new row of a table with several columns needs all of them."""
        for sibling in self.declarations:
            if sibling.pattern[:-1] == declaration.pattern[:-1] and sibling.pattern[-1] != ANY_ROW:
                cell = (*key[:-1], sibling.pattern[-1])
                self._add(cell, self.keys.get(cell, sibling))

    def _add(self, key: Key, declaration: Declaration) -> None:
        if key not in self.keys:
            self._by_name[key_name(key)] = self._by_loose_name[_loosely(".".join(key))] = key
        self.keys[key] = declaration


def _loosely(name: str) -> str:
    words = re.sub(r"\s*\.\s*", ".", _QUOTES.sub("", name)).lower().split()
    return "_".join(words)


def _naming(note: Message, key: Key) -> Message:
    """Worded here, once, so that a bill pays nothing for the name."""
    return FigureNote.naming(note, SUPERSEDED, (key_name(key),)) if note.code else note
