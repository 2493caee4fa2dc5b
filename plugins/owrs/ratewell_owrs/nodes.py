"""A YAML document as text, lists and tables, each with its line."""

from typing import TypeAlias

import attrs

from ratewell_owrs.faults import Fault, quoted


@attrs.frozen
class Text:
    """Any single value. Numbers, dates and `Yes` stay as they were typed."""

    line: int
    text: str


@attrs.frozen
class Items:
    line: int
    items: "tuple[Node, ...]"


@attrs.frozen
class Table:
    line: int
    entries: "dict[str, Node]"


@attrs.frozen
class Repeated:
    """Stands in for the value of a key that its table gives twice."""

    line: int
    key: str
    first_line: int

    @property
    def fault(self) -> Fault:
        cause = f"duplicate key {quoted(self.key)}; it is also on line {self.first_line}"
        return Fault(self.line, cause)


Node: TypeAlias = Text | Items | Table | Repeated


def is_empty(node: Node | None) -> bool:
    return node is None or (isinstance(node, Text) and node.text in ("", "~", "null"))


def add_entry(entries: dict[str, Node], key: str, value: Node) -> None:
    entries[key] = Repeated(value.line, key, entries[key].line) if key in entries else value


def as_table(node: Node) -> Node:
    """Turn a list of `- key: value` lines into a table. Anything else is unchanged."""
    parts = node.items if isinstance(node, Items) else ()
    tables = [part for part in parts if isinstance(part, Table)]
    if not tables or len(tables) < len(parts):
        return node
    entries: dict[str, Node] = {}
    for table in tables:
        for key, value in table.entries.items():
            add_entry(entries, key, value)
    return Table(node.line, entries)
