"""The figures that a district and its add-ons have: found by name, and given their values."""

import re
from collections.abc import Iterable, Sequence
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


class Catalogue:
    """Every figure that is declared, by its key and by each way of writing its name."""

    def __init__(self) -> None:
        self.declarations: list[Declaration] = []
        self.keys: dict[Key, Declaration] = {}
        self._by_name: dict[str, Key] = {}
        self._by_loose_name: dict[str, Key] = {}

    def copy(self) -> "Catalogue":
        """Return a catalogue to which a user's file can add rows without changing this one."""
        other = Catalogue()
        other.declarations = list(self.declarations)
        other.keys = dict(self.keys)
        other._by_name = dict(self._by_name)
        other._by_loose_name = dict(self._by_loose_name)
        return other

    def declare(self, table: object, file_name: str) -> None:
        """Add a packaged file's `[figures]`."""
        taken = {earlier.pattern for earlier in self.declarations}
        for declaration in read_declarations(table, file_name):
            if declaration.pattern in taken:
                raise RatesError(f"{file_name}: {key_name(declaration.pattern)} is declared twice")
            self.declarations.append(declaration)
            for key in declaration.expected_keys():
                self._add(key, declaration)

    def key_of(self, name: str) -> Key | None:
        """Find the figure that a name means, in any case or quotes. It may be a new row."""
        if key := self._by_name.get(name) or self._by_loose_name.get(_loosely(name)):
            return key
        for table in self.declarations:
            if not (table.open or table.meter_sizes):
                continue
            key = _row_of(table, name)
            if key and (table.open or key in self.keys):
                return key
        return None

    def matching(self, name: str) -> list[Key]:
        """List one figure, all those of a table, or all that fit a name with `*` in it."""
        if (key := self.key_of(name)) and key in self.keys:
            return [key]
        pattern = re.compile(".+".join(map(re.escape, _loosely(name).split(ANY_ROW))))
        found = []
        for key in self.keys:
            names = [_loosely(".".join(part)) for part in (*_tables_above(key), key)]
            if any(map(pattern.fullmatch, names)):
                found.append(key)
        return found

    def unknown(self, name: str, *, or_table: bool = False) -> str:
        """Say why a name is not accepted, and name the nearest one that is."""
        known = list(self.keys)
        if or_table:
            known += sorted({table for key in self.keys for table in _tables_above(key)})
        return not_a_figure(name, known)

    def figures(
        self,
        entries: Iterable[Entry],
        *,
        packaged: bool = False,
        mark: DecimalMark | None = None,
        known_problems: Sequence[Message] = (),
    ) -> dict[tuple[Layer, Key, date], Figure]:
        """Turn each entry into a figure. Raises one error with all that is wrong."""
        found: dict[tuple[Layer, Key, date], Figure] = {}
        problems = list(known_problems)
        for entry in entries:
            try:
                figure = self._figure(entry, packaged, mark)
                if figure is None:
                    continue
                slot = (entry.layer if packaged else "real", figure.key, figure.effective)
                if slot in found:
                    raise ValueError(f"{figure.name} is given twice for {figure.effective}")
                found[slot] = figure
            except ValueError as error:
                problems.append(Message(f"{entry.place}: {error}", figures=[key_name(entry.key)]))
        if shown := list(dict.fromkeys(problems))[:_MOST_PROBLEMS]:
            figures = (name for problem in shown for name in problem.figures)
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
            how = _WITH_NO_DOUBT if getattr(error, "code", "") == "ambiguous_number" else ""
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
        """Return a key in our spelling, and its declaration.

        Only a packaged file may add rows to a table that is not `open`.
        """
        if key in self.keys:
            return key, self.keys[key]
        tables = [declaration for declaration in self.declarations if declaration.matches(key)]
        if tables:
            table = tables[0]
            key = table.respelt(key)
            if packaged or table.open or key in self.keys:
                return key, table
        if packaged:
            raise ValueError(f"{key_name(key)} is not declared in [figures]")
        raise ValueError(unknown_key(key, self.keys))

    def _expect_rest_of_row(self, key: Key, declaration: Declaration) -> None:
        """Declare the other columns of a new row, which needs them all."""
        for sibling in self.declarations:
            if sibling.pattern[:-1] == declaration.pattern[:-1] and sibling.pattern[-1] != ANY_ROW:
                cell = (*key[:-1], sibling.pattern[-1])
                self._add(cell, self.keys.get(cell, sibling))

    def _add(self, key: Key, declaration: Declaration) -> None:
        if key not in self.keys:
            self._by_name[key_name(key)] = key
            self._by_loose_name[_loosely(".".join(key))] = key
        self.keys[key] = declaration


def _tables_above(key: Key) -> list[Key]:
    return [key[:length] for length in range(1, len(key))]


def _row_of(table: Declaration, name: str) -> Key | None:
    """Return the key that a name would have as a row of this table, if it can be one."""
    parts = ("(.+)" if part == ANY_ROW else re.escape(_loosely(part)) for part in table.pattern)
    match = re.fullmatch(r"\.".join(parts), _loosely(name))
    if match is None:
        return None
    rows = list(match.groups())
    if table.meter_sizes:
        rows = [row.replace("_", " ") for row in rows]
    key = tuple(rows.pop(0) if part == ANY_ROW else part for part in table.pattern)
    try:
        return table.respelt(key)
    except ValueError:
        return None


def _loosely(name: str) -> str:
    words = re.sub(r"\s*\.\s*", ".", _QUOTES.sub("", name)).lower().split()
    return "_".join(words)


def _naming(note: Message, key: Key) -> Message:
    """Put the figure's name in its note here, once, so that a bill pays nothing for it."""
    return FigureNote.naming(note, SUPERSEDED, (key_name(key),)) if note.code else note
