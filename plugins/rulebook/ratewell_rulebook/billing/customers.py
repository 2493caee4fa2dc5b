"""A customer's class, meter size and other choices, and the rows of tables that they pick."""

from collections.abc import Iterable, Mapping
from typing import TypeVar, cast

import attrs

from ratewell import InputError
from ratewell_rulebook.rules import (
    CLASS,
    OTHER,
    SEASON,
    AnyOf,
    Choice,
    Column,
    ColumnsUsed,
    Conditions,
    Limit,
    LimitEntry,
    Table,
    is_metric,
)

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

    def with_value(self, column: str, value: str) -> "Customer":
        return Customer(self.columns, {**self.values, column: value})

    def meets(self, alternatives: AnyOf, purpose: str) -> AnyOf:
        """Return the alternatives whose choices hold.

        An empty column rejects the account only where the answer turns on it.
        """
        met: list[Conditions] = []
        empty: list[str] = []
        for conditions in alternatives:
            if any(map(self._fails, conditions.choices)):
                continue
            named = [choice.column for choice in conditions.choices]
            unknown = [column for column in named if self.value(column) is None]
            if unknown:
                empty += unknown
            elif conditions.ranges:
                met.append(conditions)
            else:
                return (conditions,)
        if empty:
            raise _needed(empty[0], purpose, self.columns[empty[0]].values)
        return tuple(met)

    def pick(
        self,
        entry: _Leaf | Table[_Leaf] | None,
        purpose: str,
        labels: dict[str, None] | None = None,
    ) -> _Leaf | None:
        """Return the customer's own entry, and add words for each row on the way to `labels`."""
        labels = {} if labels is None else labels
        while isinstance(entry, Table):
            column = entry.column
            value = self.value(column)
            if value is None:
                raise _needed(column, purpose, self.columns[column].values or _named(entry))
            row = value if value in entry.rows or value in entry.refused else OTHER
            if row not in entry.rows:
                given = f" with {', '.join(labels)}" if labels else ""
                cause = f"has no rate in {purpose}{given}; give one of {', '.join(_named(entry))}"
                blamed = "" if column == SEASON else column
                raise InputError(cause, blamed, value, code="unknown_code")
            labels[self._label(column, value)] = None
            entry = entry.rows[row]
        return entry

    def pick_limit(
        self, entry: LimitEntry, purpose: str, labels: dict[str, None] | None = None
    ) -> Limit | None:
        return cast("Limit | None", self.pick(entry, purpose, labels))

    def _fails(self, choice: Choice) -> bool:
        value = self.value(choice.column)
        if choice.values is None:
            return value is None
        return value is not None and value not in choice.values

    def _label(self, column: str, value: str) -> str:
        name = column.replace("_", " ")
        if self.columns[column].kind == "meter size":
            return f"{value} meter" if is_metric(value) else f'{value}" meter'
        if self.columns[column].kind == "yes/no":
            return name if value == "yes" else f"not {name}"
        return value if column in (CLASS, SEASON) else f"{name} {value}"


def customer_of(row: object, used: ColumnsUsed, columns: Mapping[str, Column]) -> Customer:
    """Make the customer of an input record, from the columns that some rules depend on."""
    customer = Customer(columns, {name: getattr(row, name, None) for name in used})
    for name, sizes in used.items():
        size = customer.value(name)
        if columns[name].kind != "meter size" or size is None or not sizes:
            continue
        # Without this, 19 mm would pass for `other` in a table of inches.
        if is_metric(size) not in map(is_metric, sizes):
            system = "inches" if is_metric(size) else "millimetres"
            cause = f"has no rate: this rulebook's sizes are in {system}, as {sizes[0]}"
            raise InputError(cause, name, size, code="unknown_code")
    return customer


def _named(table: Table[object]) -> list[str]:
    return [row for row in table.rows if row != OTHER]


def _needed(column: str, purpose: str, values: Iterable[str]) -> InputError:
    cause = f"is needed for {purpose}"
    if options := ", ".join(values):
        cause += f": give one of {options}"
    return InputError(cause, column, code="needed")
