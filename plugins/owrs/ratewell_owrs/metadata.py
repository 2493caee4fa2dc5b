"""What a file says about itself, and its figures as `ratewell rates` lists them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime

import attrs

from ratewell import Figure, find_unit
from ratewell_owrs.faults import Fault
from ratewell_owrs.formulas import number_in
from ratewell_owrs.nodes import Items, Node, Repeated, Table, Text, as_table, is_empty

_DATE_FORMATS = ("%Y-%m-%d", "%m/%d/%Y", "%m-%d-%Y", "%Y/%m/%d", "%m/%d/%y", "%B %d, %Y")


@attrs.frozen(kw_only=True)
class Metadata:
    utility: str
    effective: date | None
    frequency: str
    unit: str


def read_metadata(node: Node | None) -> Metadata:
    """Read a file's `metadata`. Raises Fault."""
    if isinstance(node, Repeated):
        raise node.fault
    node = node and as_table(node)
    if node and not is_empty(node) and not isinstance(node, Table):
        raise Fault(node.line, "metadata must be `key: value` lines")
    entries = node.entries if isinstance(node, Table) else {}

    def text(key: str) -> str:
        value = entries.get(key)
        if isinstance(value, Repeated):
            raise value.fault
        if isinstance(value, Items) and len(value.items) == 1:
            value = value.items[0]
        return value.text if isinstance(value, Text) and not is_empty(value) else ""

    return Metadata(
        utility=text("utility_name"),
        effective=_date(text("effective_date")),
        frequency=text("bill_frequency").lower(),
        unit=_unit_words(text("bill_unit")),
    )


def figures_in(structure: Table, metadata: Metadata, file: str) -> list[Figure]:
    source = f"{metadata.utility}, {file}" if metadata.utility else file
    return [
        Figure(
            key=key,
            value=text if (number := number_in(text)) is None else number,
            effective=metadata.effective or date.min,
            source=source,
            status="published",
        )
        for key, text in _leaves(structure, ())
    ]


def by_place(figures: Iterable[Figure]) -> dict[tuple[str, ...], list[Figure]]:
    """File each figure under its key, and under each shorter key down to its class and field."""
    index: dict[tuple[str, ...], list[Figure]] = {}
    for figure in figures:
        for length in range(2, len(figure.key) + 1):
            index.setdefault(figure.key[:length], []).append(figure)
    return index


def _leaves(node: Node, key: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str]]:
    if isinstance(node, Text):
        yield key, node.text
    elif isinstance(node, Items):
        texts = [item.text for item in node.items if isinstance(item, Text)]
        if len(texts) == len(node.items):
            yield key, ", ".join(texts)
            return
        for place, item in enumerate(node.items, 1):
            yield from _leaves(item, (*key, str(place)))
    elif isinstance(node, Table):
        for name, value in node.entries.items():
            yield from _leaves(value, key if name == "values" and len(key) > 1 else (*key, name))


def _unit_words(text: str) -> str:
    """Name a unit as the format does: CCF for HCF. One that the core lacks is kept as written."""
    unit = find_unit(text or "ccf")
    return text if unit is None else "CCF" if unit.name == "hcf" else unit.words


def _date(text: str) -> date | None:
    for layout in _DATE_FORMATS:
        with suppress(ValueError):
            return datetime.strptime(re.sub(r"[T ]\d\d:.*", "", text), layout).date()
    return None
