"""Wherever a number may stand, so may a list with one for each date, or a table by a column."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

import attrs

from ratewell_rulebook.reading.columns import find, spelt, words
from ratewell_rulebook.reading.figures import SAME, Figures, Meaning, Place
from ratewell_rulebook.reading.keys import IN_FIGURE_NAMES
from ratewell_rulebook.reading.sections import Section, is_number, listed, shown
from ratewell_rulebook.rules import (
    OTHER,
    Column,
    ColumnsUsed,
    Key,
    Limit,
    LimitEntry,
    Multiple,
    Number,
    Table,
    slug,
)
from ratewell_rulebook.source import KeyPath

_MOST_PLACES, _MOST_COLUMNS, _MOST_VALUES = 20, 3, 20_000
_MULTIPLE = re.compile(
    r"(?:(?P<factor>[0-9]{1,6}(?:\.[0-9]{1,9})?) ?(?P<how>% of|times|x) (?:the )?)?"
    r"(?P<name>[a-z][a-z0-9_ ]{0,39})"
)
_Leaf = TypeVar("_Leaf")


@attrs.frozen(kw_only=True)
class Spot:
    """Where a value stands: the name that its figure will have, and the rows that lead to it."""

    key: Key
    path: KeyPath = ()
    """The keys that lead to it from its section."""
    by: tuple[str, ...] = ()
    """The columns of any table here that has no `by` of its own."""
    rows: tuple[str, ...] = ()
    """Words for the rows that lead to it from its section."""
    whose: tuple[str, ...] = ()
    """Words for all the rows that lead to it, but for a meter size."""
    fixed: tuple[str, ...] = ()
    meter_at: int | None = None

    def at(self, name: str) -> "Spot":
        """Return the spot of one of the section's keys."""
        return attrs.evolve(self, key=(*self.key, name), path=(name,))

    def named(self, name: str) -> str:
        return f"{name} for {', '.join(self.rows)}" if self.rows else name


@attrs.define(kw_only=True)
class Numbers:
    """Reads the numbers of one charge, or of one other part of the file."""

    columns: Mapping[str, Column]
    figures: Figures
    compared: list[tuple[str, str]]
    dates: tuple[date, ...]
    dates_at: KeyPath
    source: str
    possible: dict[str, set[str]] = attrs.field(factory=dict)
    """The values that `when` and `unless` leave, of the columns that they narrow."""
    used: dict[str, dict[str, None]] = attrs.field(factory=dict)
    has_table: bool = False

    @property
    def columns_used(self) -> ColumnsUsed:
        return {name: tuple(values) for name, values in self.used.items()}

    def column(
        self, section: Section, key: str, name: str, *, number: bool | None
    ) -> Column | None:
        """Find the column that a key names, which must be a number, must not be, or may be."""
        column = find(section, key, name, self.columns, number=number)
        if column is None:
            return None
        self.used.setdefault(column.name, {})
        if number is None or column.is_number == number:
            return column
        if number:
            wanted = "a count, size or use"
        else:
            wanted = "a column with a list of values; for ranges of a number, use bands or when"
        section.wrong(f"{key} names {words(column.name)}, which is not {wanted}", at=(key,))
        return None

    def value(self, column: Column, given: object) -> str:
        """Read one of a column's values. Raises ValueError with the cause."""
        value = spelt(column, given)
        self.used[column.name][value] = None
        return value

    def read(
        self, section: Section, name: str, spot: Spot, meaning: Meaning, *, or_none: bool = False
    ) -> Number:
        """Read a key that holds figures, if the section has it."""

        def figure(value: object, spot: Spot) -> Key | None:
            return self.figure(section, name, value, spot, meaning)

        if name not in section:
            return None
        return self.table(section, name, section.get(name), spot.at(name), figure, or_none=or_none)

    def read_limit(
        self,
        section: Section,
        name: str,
        spot: Spot,
        meaning: Meaning,
        on: Column | None,
        *,
        or_none: bool = False,
    ) -> LimitEntry:
        """Read a key that holds limits on a column, if the section has it."""

        def limit(value: object, spot: Spot) -> Limit | None:
            return self.limit(section, name, value, spot, meaning, on)

        if name not in section:
            return None
        return self.table(section, name, section.get(name), spot.at(name), limit, or_none=or_none)

    def limit(
        self,
        section: Section,
        name: str,
        value: object,
        spot: Spot,
        meaning: Meaning,
        on: Column | None,
    ) -> Limit | None:
        """Read a figure, or one of the account's own numbers, which must be of the kind of `on`."""
        match = _MULTIPLE.fullmatch(value.strip().lower()) if isinstance(value, str) else None
        if match is None or value in ("none", SAME):
            return self.figure(section, name, value, spot, meaning)
        column = self.column(section, name, match["name"].replace(" ", "_"), number=True)
        if column is None:
            return None
        if on and column.kind != on.kind:
            cause = f"{name} must name a column of the same kind as {on.name}, not {column.name}"
            section.wrong(cause, at=spot.path)
        elif on:
            self.compared.append((on.name, column.name))
        if not match["factor"]:
            return Multiple(column.name)
        is_percent = match["how"] == "% of"
        unit = f"% of {column.name}" if is_percent else f"times {column.name}"
        dated = dict.fromkeys(self.dates[:1], Decimal(match["factor"]))
        meaning = Meaning(meaning.help, unit, "limit")
        factor = self.figures.add(spot.key, dated, meaning, self.source, spot.meter_at)
        return Multiple(column.name, factor, is_percent)

    def figure(
        self, section: Section, name: str, value: Any, spot: Spot, meaning: Meaning
    ) -> Key | None:
        """Read one number, or a list with one for each date."""
        values = value if isinstance(value, list) else [value]
        if isinstance(value, list) and self.dates and len(values) != len(self.dates):
            section.wrong(
                f"{spot.named(name)} lists {len(values)} number(s), and effective has "
                f"{len(self.dates)} date(s); give one number, or one for each date",
                example=f"effective = [2024-01-01, 2025-01-01] and {name} = [2.00, 2.10]",
                at=spot.path,
            )
            return None
        for place, number in enumerate(values):
            if place > 0 and number == SAME:
                continue
            if cause := _why_not(number, meaning):
                section.wrong(f"{spot.named(name)} = {shown(number)} {cause}", name, at=spot.path)
                return None
        given = zip(self.dates, values, strict=False)
        dated = {day: number for day, number in given if number != SAME}
        if spot.whose:
            meaning = attrs.evolve(meaning, help=f"{meaning.help}, for {', '.join(spot.whose)}")
        self.figures.places[spot.key] = Place((*section.path, *spot.path), self.dates_at)
        return self.figures.add(spot.key, dated, meaning, self.source, spot.meter_at)

    def table(
        self,
        section: Section,
        name: str,
        value: Any,
        spot: Spot,
        leaf: Callable[[Any, Spot], _Leaf | None],
        *,
        or_none: bool,
    ) -> _Leaf | Table[_Leaf] | None:
        """Read a value with `leaf`, or a table of such. With `or_none`, a row may be "none"."""
        self.figures.count += len(value) if isinstance(value, list) else 1
        if self.figures.count > _MOST_VALUES:
            section.give_up(f"a rulebook may have {_MOST_VALUES:,} numbers at most")
        if or_none and spot.rows and value == "none":
            return None
        if not isinstance(value, dict):
            return leaf(value, spot)
        self.has_table = True
        by = spot.by
        if "by" in value:
            own = section.inner({"by": value["by"]}, section.place, spot.path, {"by": '"zone"'})
            by = tuple(own.names("by"))
        column = self._column_of(section, name, by, spot)
        if column is None:
            return None
        given = {heading: entry for heading, entry in value.items() if heading != "by"}
        rows: dict[str, Any] = {}
        refused: set[str] = set()
        for heading, entry in given.items():
            path = (*spot.path, heading)
            for row in self._rows(section, name, column, heading, path):
                if row in rows or row in refused:
                    cause = f"{spot.named(name)} has two rows for {_label(column, row)}"
                    section.wrong(cause, at=path)
                elif entry == "n/a":
                    refused.add(row)
                else:
                    inner = _inside(spot, column, row, by[1:], path)
                    rows[row] = self.table(section, name, entry, inner, leaf, or_none=or_none)
        lacking = self._lacking(column, rows.keys() | refused)
        if lacking or not given:
            entry = "[{ price = 2.00 }]" if name in ("tiers", "bands") else "2.00"
            section.wrong(
                f"{spot.named(name)} lacks a row for {words(column.name)} {listed(lacking)}".strip()
                + f"; add it, or a row called {OTHER}, or leave those customers out with when",
                example=f"{shown(lacking[0] if lacking else '5/8')} = {entry}",
                at=spot.path,
            )
        return Table(column.name, rows, frozenset(refused))

    def _lacking(self, column: Column, rows: set[str]) -> list[str]:
        """Return the values that can reach a table, and have no row in it."""
        if OTHER in rows and OTHER not in column.values:
            return []
        possible = self.possible.get(column.name, column.values)
        return [value for value in column.values if value in possible and value not in rows]

    def _column_of(
        self, section: Section, name: str, by: tuple[str, ...], spot: Spot
    ) -> Column | None:
        if not by:
            quotes = '; a name with a point in it needs quotes, as "1.5"' if spot.rows else ""
            section.wrong(
                f"{spot.named(name)} is a table, and needs by to name its column{quotes}",
                example=f'{name} = {{ by = "meter_size", "5/8" = 17.21, "1" = 30.00 }}',
                at=spot.path,
            )
            return None
        column = self.column(section, "by", by[0], number=False)
        if column and (column.name in spot.fixed or len(spot.fixed) == _MOST_COLUMNS):
            cause = f"{name} may be by {_MOST_COLUMNS} different columns at most"
            section.wrong(cause, at=spot.path)
            return None
        return column

    def _rows(
        self, section: Section, name: str, column: Column, heading: str, path: KeyPath
    ) -> list[str]:
        """Return the values that a row is for: `"5/8, 3/4"` is for two."""
        rows = []
        for text in _values_in(heading, column):
            try:
                is_rest = slug(text) == OTHER and OTHER not in map(slug, column.values)
                rows.append(OTHER if is_rest else self.value(column, text))
            except ValueError as error:
                cause = f"in {name}, the row {shown(text)} {error}"
                if section.accepts(text):
                    cause += f"; if it is a key, move it above the line [...{name}]"
                section.wrong(cause, at=path)
        return rows


def _values_in(heading: str, column: Column) -> list[str]:
    """Cut a row's heading at its commas, unless it is one value, as the meter size `1,5` is."""
    with suppress(ValueError):
        if ", " not in heading or heading in column.values:
            spelt(column, heading)
            return [heading]
    comma = ", " if ", " in heading else ","
    return [value.strip() for value in heading.split(comma)]


def _label(column: Column, row: str) -> str:
    return f"{words(column.name)} {row}"


def _inside(spot: Spot, column: Column, row: str, by: tuple[str, ...], path: KeyPath) -> Spot:
    """Return the spot of one row of a table."""
    label = _label(column, row)
    meter_at: int | None
    if column.kind == "meter size" and row != OTHER and spot.meter_at is None:
        part, meter_at, whose = row, len(spot.key), spot.whose
    else:
        part, meter_at, whose = slug(row), spot.meter_at, (*spot.whose, label)
        if column.kind == "yes/no" or part[0].isdigit() or part in IN_FIGURE_NAMES:
            part = f"{column.name}_{part}"
    return Spot(
        key=(*spot.key, part),
        path=path,
        by=by or tuple(name for name in spot.by if words(name) != words(column.name)),
        rows=(*spot.rows, label),
        whose=whose,
        fixed=(*spot.fixed, column.name),
        meter_at=meter_at,
    )


def _why_not(value: Any, meaning: Meaning) -> str:
    if not is_number(value):
        return "must be a number, with no quotes, $, % or commas"
    if value < 0 and meaning.role != "limit":
        return "is below 0; to take something off a bill, use credit or percent_off"
    if value < meaning.minimum or value > meaning.maximum:
        return f"must be from {meaning.minimum:,} to {meaning.maximum:,}"
    if type(value) is not int and value.as_tuple().exponent < -_MOST_PLACES:
        return f"has more than {_MOST_PLACES} decimal places"
    if meaning.kind == "whole" and value != int(value):
        return "must be a whole number"
    return ""
