"""The parts of a `depends_on` map, checked for their shape."""

from decimal import Decimal
from itertools import pairwise

import attrs

from ratewell_owrs.faults import Fault, listed, quoted
from ratewell_owrs.formulas import number_in
from ratewell_owrs.nodes import Items, Node, Repeated, Table, Text, as_table, is_empty

MOST_DEPENDENCIES = 12


@attrs.frozen
class MapParts:
    depends_on: tuple[str, ...]
    entries: dict[str, Node]
    starts: tuple[Decimal, ...] = ()
    """Where each entry's range starts, if the map is by ranges."""
    remarks: tuple[str, ...] = ()


def read_map(table: Table, field: str) -> MapParts:
    """Read a `depends_on` map. Raises Fault."""
    _refuse_repeats(table.entries)
    depends_on, values = table.entries.get("depends_on"), table.entries.get("values")
    if depends_on is None or values is None:
        found = listed(table.entries, 5) or "nothing"
        raise Fault(table.line, f"{field} needs both depends_on and values, but has {found}")
    names = _names(depends_on, field)
    others = [key for key in table.entries if key not in ("depends_on", "values")]
    if len(others) == 1 and others[0].endswith("_starts") and len(names) == 1:
        return _by_ranges(names, table.entries[others[0]], values, field)
    values = as_table(values)
    if not isinstance(values, Table):
        cause = f"the values of {field} must be `key: value` lines"
        if others:
            cause += "; check the indentation"
        raise Fault(values.line, cause)
    if not values.entries:
        raise Fault(values.line, f"{field} has no values")
    _refuse_repeats(values.entries)
    remarks = tuple(
        f"line {table.entries[key].line}: {quoted(key)} is ignored: in {field} it stands beside "
        "depends_on and values; check the indentation"
        for key in others
    )
    return MapParts(names, values.entries, remarks=remarks)


def _names(depends_on: Node, field: str) -> tuple[str, ...]:
    items = depends_on.items if isinstance(depends_on, Items) else (depends_on,)
    texts = [item.text for item in items if isinstance(item, Text) and not is_empty(item)]
    if not texts or len(texts) < len(items):
        raise Fault(depends_on.line, f"depends_on in {field} must be a name or a list of names")
    names = tuple(name.strip() for text in texts for name in text.split("|"))
    if not all(names) or len(names) > MOST_DEPENDENCIES:
        raise Fault(depends_on.line, f"depends_on in {field} takes 1 to {MOST_DEPENDENCIES} names")
    return names


def _by_ranges(names: tuple[str, ...], starts: Node, values: Node, field: str) -> MapParts:
    items = starts.items if isinstance(starts, Items) else ()
    texts = [item.text for item in items if isinstance(item, Text)]
    numbers = tuple(number for number in map(number_in, texts) if number is not None)
    if not items or len(numbers) < len(items) or any(a >= b for a, b in pairwise(numbers)):
        raise Fault(starts.line, f"the starts in {field} must be a list of rising numbers")
    if not isinstance(values, Items) or len(values.items) != len(numbers):
        raise Fault(values.line, f"{field} needs a list of {len(numbers)} values, one a start")
    return MapParts(names, dict(zip(texts, values.items, strict=True)), numbers)


def _refuse_repeats(entries: dict[str, Node]) -> None:
    for node in entries.values():
        if isinstance(node, Repeated):
            raise node.fault
