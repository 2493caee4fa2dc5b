"""Wherever a number may stand, so may a list with one for each date, or a table by a column."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date
from typing import Any, TypeVar

import attrs

from ratewell_rulebook.reading.columns import find, spelt, words
from ratewell_rulebook.reading.figures import Figures, Meaning
from ratewell_rulebook.reading.keys import CHARGE
from ratewell_rulebook.reading.sections import Section, is_number, listed, shown
from ratewell_rulebook.rules import OTHER, Column, Key, Number, Table, slug

_MOST_PLACES, _MOST_COLUMNS, _MOST_VALUES = 20, 3, 20_000
_Leaf = TypeVar("_Leaf")


@attrs.frozen(kw_only=True)
class Spot:
    """Where a value stands: the name that its figure will have, and the rows that lead to it."""

    key: Key
    by: tuple[str, ...] = ()
    """The columns of any table here that has no `by` of its own."""
    rows: tuple[str, ...] = ()
    fixed: tuple[str, ...] = ()
    meter_at: int | None = None

    def at(self, *parts: str) -> "Spot":
        return attrs.evolve(self, key=(*self.key, *parts))

    def named(self, name: str) -> str:
        return f"{name} for {', '.join(self.rows)}" if self.rows else name


@attrs.define(kw_only=True)
class Numbers:
    """Reads the numbers of one charge, or of one other part of the file."""

    columns: Mapping[str, Column]
    figures: Figures
    dates: tuple[date, ...]
    source: str
    possible: dict[str, set[str]] = attrs.field(factory=dict)
    """The values that `when` and `unless` leave, of the columns that they narrow."""
    used: dict[str, dict[str, None]] = attrs.field(factory=dict)
    has_table: bool = False

    def column(
        self, section: Section, key: str, name: str, *, number: bool | None
    ) -> Column | None:
        """The column that a key names, which must be a number, or must not be, or may be either."""
        column = find(section, key, name, self.columns, number=number)
        if column is None:
            return None
        self.used.setdefault(column.name, {})
        if number is None or column.is_number == number:
            return column
        advice = "" if number else "; for ranges of a number, use bands or when"
        wanted = "a count, size or use" if number else "a column with a list of values"
        section.wrong(f"{key} names {words(column.name)}, which is not {wanted}{advice}")
        return None

    def value(self, column: Column, given: object) -> str:
        """One of a column's values. Raises ValueError with the cause."""
        value = spelt(column, given)
        self.used[column.name][value] = None
        return value

    def read(
        self, section: Section, name: str, spot: Spot, meaning: Meaning, *, or_none: bool = False
    ) -> Number:
        def figure(value: object, spot: Spot) -> Key | None:
            return self.figure(section, name, value, spot, meaning)

        if name not in section:
            return None
        return self.table(section, name, section.get(name), spot.at(name), figure, or_none=or_none)

    def figure(
        self, section: Section, name: str, value: Any, spot: Spot, meaning: Meaning
    ) -> Key | None:
        values = value if isinstance(value, list) else [value]
        if isinstance(value, list) and self.dates and len(values) != len(self.dates):
            section.wrong(
                f"{spot.named(name)} lists {len(values)} number(s), and effective has "
                f"{len(self.dates)} date(s); give one number, or one for each date",
                example=f"effective = [2024-01-01, 2025-01-01] and {name} = [2.00, 2.10]",
            )
            return None
        for each in values:
            if cause := _why_not(each, meaning):
                section.wrong(f"{spot.named(name)} = {shown(each)} {cause}", name)
                return None
        dated = dict(zip(self.dates, values, strict=False))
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
        self.figures.count += len(value) if isinstance(value, list) else 1
        if self.figures.count > _MOST_VALUES:
            section.give_up(f"a rulebook may have {_MOST_VALUES:,} numbers at most")
        if not isinstance(value, dict):
            return None if or_none and spot.rows and value == "none" else leaf(value, spot)
        self.has_table = True
        given = {row: each for row, each in value.items() if row != "by"}
        own = Section({"by": value.get("by")}, section.place, {"by": '"zone"'}, section.mistakes)
        by = tuple(own.names("by")) if "by" in value else spot.by
        column = self._column_of(section, name, by, spot)
        if column is None:
            return None
        rows: dict[str, Any] = {}
        refused: set[str] = set()
        for heading, each in given.items():
            for row in self._rows(section, name, column, heading):
                if row in rows or row in refused:
                    section.wrong(f"{spot.named(name)} has two rows for {_label(column, row)}")
                elif each == "n/a":
                    refused.add(row)
                else:
                    inner = _inside(spot, column, row, by[1:])
                    rows[row] = self.table(section, name, each, inner, leaf, or_none=or_none)
        possible = self.possible.get(column.name, column.values)
        lacking = [v for v in column.values if v in possible and v not in rows.keys() | refused]
        has_other = OTHER in rows.keys() | refused and OTHER not in column.values
        if (lacking and not has_other) or not given:
            section.wrong(
                f"{spot.named(name)} lacks a row for {words(column.name)} {listed(lacking)}".strip()
                + f"; add it, or a row called {OTHER}, or leave those customers out with when",
                example=f"{shown(lacking[0] if lacking else '5/8')} = "
                + ("[{ price = 2.00 }]" if name in ("tiers", "bands") else "2.00"),
            )
        return Table(column.name, rows, frozenset(refused))

    def _column_of(
        self, section: Section, name: str, by: tuple[str, ...], spot: Spot
    ) -> Column | None:
        if not by:
            quotes = '; a name with a point in it needs quotes, as "1.5"' if spot.rows else ""
            section.wrong(
                f"{spot.named(name)} is a table, and needs by to name its column{quotes}",
                example=f'{name} = {{ by = "meter_size", "5/8" = 17.21, "1" = 30.00 }}',
            )
            return None
        column = self.column(section, "by", by[0], number=False)
        if column and (column.name in spot.fixed or len(spot.fixed) == _MOST_COLUMNS):
            section.wrong(f"{name} may be by {_MOST_COLUMNS} different columns at most")
            return None
        return column

    def _rows(self, section: Section, name: str, column: Column, heading: str) -> list[str]:
        """The values that a row is for: `"5/8, 3/4"` is for two."""
        rows = []
        for text in _values_in(heading, column):
            try:
                is_rest = slug(text) == OTHER and OTHER not in map(slug, column.values)
                rows.append(OTHER if is_rest else self.value(column, text))
            except ValueError as error:
                below = f"; if it is a key, move it above the line [...{name}]"
                hint = below if section.accepts(text) else ""
                section.wrong(f"in {name}, the row {shown(text)} {error}{hint}")
        return rows


def _values_in(heading: str, column: Column) -> list[str]:
    """A comma parts values, unless it is in one of them, as in the meter size `1,5`."""
    with suppress(ValueError):
        if ", " not in heading or heading in column.values:
            spelt(column, heading)
            return [heading]
    return [each.strip() for each in heading.split(", " if ", " in heading else ",")]


def _label(column: Column, row: str) -> str:
    return f"{words(column.name)} {row}"


def _inside(spot: Spot, column: Column, row: str, by: tuple[str, ...]) -> Spot:
    is_size = column.kind == "meter size" and row != OTHER and spot.meter_at is None
    part = row if is_size else slug(row)
    is_unclear = column.kind == "yes/no" or part[0].isdigit() or part in (*CHARGE, "in_force")
    if is_unclear and not is_size:
        part = f"{column.name}_{part}"
    return Spot(
        key=(*spot.key, part),
        by=by or tuple(each for each in spot.by if words(each) != words(column.name)),
        rows=(*spot.rows, _label(column, row)),
        fixed=(*spot.fixed, column.name),
        meter_at=len(spot.key) if is_size else spot.meter_at,
    )


def _why_not(value: Any, meaning: Meaning) -> str:
    if not is_number(value):
        return "must be a number, with no quotes, $, % or commas"
    if value < 0 and meaning.role != "limit":
        return "is below 0; to take something off a bill, use credit or percent_off"
    if not meaning.minimum <= value <= meaning.maximum:
        return f"must be from {meaning.minimum:,} to {meaning.maximum:,}"
    if type(value) is not int and value.as_tuple().exponent < -_MOST_PLACES:
        return f"has more than {_MOST_PLACES} decimal places"
    return "must be a whole number" if meaning.kind == "whole" and value != int(value) else ""
