"""A customer's class, meter size and other choices, and the rows of tables that they pick."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

import attrs

from ratewell import InputError
from ratewell_rulebook.rules import CLASS, OTHER, SEASON, AnyOf, Column, Table

_Leaf = TypeVar("_Leaf")


@attrs.frozen
class Customer:
    columns: Mapping[str, Column]
    values: Mapping[str, object]
    """As the input record holds them."""

    def value(self, column: str) -> str | None:
        value = self.values.get(column)
        if isinstance(value, bool):
            return "yes" if value else "no"
        return None if value is None else str(value)

    def meets(self, alternatives: AnyOf, purpose: str) -> AnyOf:
        """Those whose choices hold. An empty column rejects only where the answer turns on it."""
        met, empty = [], list[str]()
        for conditions in alternatives:
            unknown = []
            for choice in conditions.choices:
                value = self.value(choice.column)
                if value is None and choice.values is not None:
                    unknown.append(choice.column)
                elif value is None or (choice.values is not None and value not in choice.values):
                    break
            else:
                empty += unknown
                met += [conditions] * (not unknown)
        if settling := [each for each in met if not each.ranges]:
            return (settling[0],)
        if empty:
            raise _needed(empty[0], purpose, self.columns[empty[0]].values)
        return tuple(met)

    def pick(
        self, entry: _Leaf | Table[_Leaf] | None, purpose: str, labels: dict[str, None]
    ) -> _Leaf | None:
        """The customer's own entry. Words for each row that leads to it are added to `labels`."""
        while isinstance(entry, Table):
            column, value = entry.column, self.value(entry.column)
            if value is None:
                raise _needed(column, purpose, self.columns[column].values or _named(entry))
            row = value if value in entry.rows or value in entry.refused else OTHER
            if row not in entry.rows:
                given = f" with {', '.join(labels)}" if labels else ""
                cause = f"has no rate in {purpose}{given}; give one of {', '.join(_named(entry))}"
                raise InputError(
                    cause, "" if column == SEASON else column, value, code="unknown_code"
                )
            labels[self.label(column, value)] = None
            entry = entry.rows[row]
        return entry

    def label(self, column: str, value: str) -> str:
        name = column.replace("_", " ")
        if self.columns[column].kind == "meter size":
            return f'{value}" meter'
        if self.columns[column].kind == "yes/no":
            return name if value == "yes" else f"not {name}"
        return value if column in (CLASS, SEASON) else f"{name} {value}"


def _named(table: Table[object]) -> list[str]:
    return [row for row in table.rows if row != OTHER]


def _needed(column: str, purpose: str, values: Iterable[str]) -> InputError:
    options = ", ".join(values)
    cause = f"is needed for {purpose}" + f": give one of {options}" * bool(options)
    return InputError(cause, column, code="needed")
