"""`tiers` and `bands`: rows with rising limits."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import islice, pairwise
from typing import Any, NamedTuple

import attrs

from ratewell_rulebook.reading import keys
from ratewell_rulebook.reading.columns import words
from ratewell_rulebook.reading.figures import Meaning
from ratewell_rulebook.reading.meanings import Meanings
from ratewell_rulebook.reading.numbers import Numbers, Spot
from ratewell_rulebook.reading.sections import Section, is_list_of_tables
from ratewell_rulebook.rules import OTHER, Key, LimitEntry, Table, Tier, Tiers

_MOST_TIERS, _MOST_PAIRS = 50, 5000


class Fall(NamedTuple):
    """Two limits that are out of order, and words for whose they are."""

    lower: Decimal
    upper: Decimal
    where: str


def read_tiers(
    charge: Section, name: str, spot: Spot, meanings: Meanings, numbers: Numbers
) -> Tiers:
    """Read `tiers` or `bands`, as `name` says: one list of rows, or a table of such lists."""
    word = name.removesuffix("s")

    def tiers(rows: Any, spot: Spot) -> list[Tier] | None:
        if not (rows and is_list_of_tables(rows)):
            cause = f"{spot.named(name)} must be a list of rows, each in {{ }}"
            charge.wrong(cause, name, at=spot.path)
            return None
        if len(rows) > _MOST_TIERS:
            charge.wrong(f"{spot.named(name)} may have {_MOST_TIERS} rows at most", at=spot.path)
            return None
        found = []
        for index, row in enumerate(rows):
            numbered = f"{word} {index + 1}"
            place = f"{charge.place}, {spot.named(numbered)}"
            section = charge.inner(row, place, (*spot.path, index), keys.TIER)
            _check_keys(section, word, is_last=index + 1 == len(rows))
            found.append((section, _tier(section, numbered, spot, meanings, numbers)))
        for (_, lower), (section, upper) in pairwise(found):
            if fall := falling(lower.up_to, upper.up_to, section, numbers):
                before, limit, where = fall
                section.wrong(
                    f"limits must rise, but up_to = {limit} falls below up_to = {before}{where}; "
                    "each is counted from zero, and not from the limit before it",
                    "up_to",
                    example=f'"the next {limit}" after {before} is up_to = {before + limit}',
                )
        return [tier for _, tier in found]

    # The name of a tier's figure leaves out the word `tiers`.
    start = attrs.evolve(spot, path=(name,))
    return numbers.table(charge, name, charge.get(name), start, tiers, or_none=True)


def _tier(row: Section, numbered: str, outer: Spot, meanings: Meanings, numbers: Numbers) -> Tier:
    spot = attrs.evolve(outer, key=(*outer.key, numbered.replace(" ", "_")), rows=())

    def meaning_of(key: str) -> Meaning:
        meaning = meanings.of_tiers()[key]
        return attrs.evolve(meaning, help=f"{meaning.help} {numbered}")

    return Tier(
        up_to=numbers.read_limit(row, "up_to", spot, meaning_of("up_to"), meanings.column),
        price=numbers.read(row, "price", spot, meaning_of("price")),
        flat=numbers.read(row, "flat", spot, meaning_of("flat")),
    )


def _check_keys(row: Section, word: str, *, is_last: bool) -> None:
    if "price" not in row and "flat" not in row:
        row.wrong("price (for each unit) or flat (one sum) is needed", "price")
    if is_last and "up_to" in row:
        row.wrong(
            f"the last {word} has no up_to, since it takes all that is left; "
            f"add a {word} after it, or cap the quantity with at_most",
            "up_to",
            example="{ price = 3.10 }",
        )
    elif not is_last and "up_to" not in row:
        row.wrong(f"up_to is needed on every {word} but the last", "up_to")


def falling(
    lower: LimitEntry, upper: LimitEntry, section: Section, numbers: Numbers
) -> Fall | None:
    """Return the first values of two limits that are out of order, if any are."""
    figures = numbers.figures
    room = _MOST_PAIRS - len(figures.rising)
    pairs = dict.fromkeys(islice(_pairs(lower, upper, {}), room + 1))
    if len(pairs) > room:
        section.wrong(f"the tables of limits make over {_MOST_PAIRS:,} combinations")
        return None
    figures.rising |= {(below, above): None for below, above, _ in pairs}
    for below, above, customer in pairs:
        for day in numbers.dates:
            first, second = figures.on(below, day), figures.on(above, day)
            if first > second:
                where = f" for {customer}" if customer else ""
                if day != numbers.dates[0]:
                    where += f" from {day}"
                return Fall(first, second, where)
    return None


def _pairs(
    lower: LimitEntry, upper: LimitEntry, chosen: Mapping[str, str]
) -> Iterator[tuple[Key, Key, str]]:
    """Yield each two figures that one customer could get, with words for that customer."""
    table = lower if isinstance(lower, Table) else upper
    if not isinstance(table, Table):
        if isinstance(lower, tuple) and isinstance(upper, tuple):
            yield lower, upper, ", ".join(f"{words(name)} {row}" for name, row in chosen.items())
        return
    column = table.column
    rows = [chosen[column]] if column in chosen else [*_rows(lower, column), *_rows(upper, column)]
    for row in dict.fromkeys(rows):
        inner = None if row in table.refused else table.rows.get(row, table.rows.get(OTHER))
        if table is lower:
            yield from _pairs(inner, upper, {**chosen, column: row})
        else:
            yield from _pairs(lower, inner, {**chosen, column: row})


def _rows(entry: LimitEntry, column: str) -> Iterator[str]:
    if isinstance(entry, Table):
        if entry.column == column:
            yield from entry.rows
        for inner in entry.rows.values():
            yield from _rows(inner, column)
