"""`tiers` and `bands`: rows with rising limits."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import islice, pairwise, product
from typing import Any

import attrs

from ratewell_rulebook.reading import keys
from ratewell_rulebook.reading.columns import words
from ratewell_rulebook.reading.figures import Meaning
from ratewell_rulebook.reading.numbers import Numbers, Spot
from ratewell_rulebook.reading.sections import Section
from ratewell_rulebook.rules import OTHER, Key, Number, Table, Tier, Tiers

_MOST_TIERS, _MOST_PAIRS = 50, 5000


def read_tiers(
    charge: Section, name: str, spot: Spot, meanings: Mapping[str, Meaning], numbers: Numbers
) -> Tiers:
    """`meanings` has one for each key of a row."""

    def tiers(rows: Any, spot: Spot) -> list[Tier] | None:
        if not (isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows)):
            charge.wrong(f"{spot.named(name)} must be a list of rows, each in {{ }}", name)
            return None
        if len(rows) > _MOST_TIERS:
            charge.wrong(f"{spot.named(name)} may have {_MOST_TIERS} rows at most")
            return None
        found = []
        for number, row in enumerate(rows, 1):
            word = f"{name[:-1]} {number}"
            section = Section(
                row, f"{charge.place}, {spot.named(word)}", keys.TIER, charge.mistakes
            )
            _check_keys(section, name[:-1], is_last=number == len(rows))
            inner = attrs.evolve(spot, rows=()).at(word.replace(" ", "_"))
            values = {
                key: numbers.read(section, key, inner, _for_row(meaning, word))
                for key, meaning in meanings.items()
            }
            found.append((section, Tier(**values)))
        for (_, lower), (section, upper) in pairwise(found):
            if fall := falling(lower.up_to, upper.up_to, section, numbers):
                before, limit, where = fall
                section.wrong(
                    f"limits must rise, but up_to = {limit} falls below up_to = {before}{where}; "
                    "each is counted from zero, and not from the limit before it",
                    example=f'"the next {limit}" after {before} is up_to = {before + limit}',
                )
        return [tier for _, tier in found]

    return numbers.table(charge, name, charge.get(name), spot, tiers, or_none=True)


def _for_row(meaning: Meaning, word: str) -> Meaning:
    return attrs.evolve(meaning, help=f"{meaning.help} {word}")


def _check_keys(row: Section, word: str, *, is_last: bool) -> None:
    if "price" not in row and "flat" not in row:
        row.wrong("price (for each unit) or flat (one sum) is needed", "price")
    if is_last and "up_to" in row:
        row.wrong(
            f"the last {word} has no up_to, since it takes all that is left; "
            f"add a {word} after it, or cap the quantity with at_most",
            example="{ price = 3.10 }",
        )
    elif not is_last and "up_to" not in row:
        row.wrong(f"up_to is needed on every {word} but the last", "up_to")


def falling(
    lower: Number, upper: Number, section: Section, numbers: Numbers
) -> tuple[Decimal, Decimal, str] | None:
    """The first values of two limits that are out of order, with words for whose they are."""
    figures, room = numbers.figures, _MOST_PAIRS - len(numbers.figures.rising)
    pairs = dict.fromkeys(islice(_pairs(lower, upper, {}), room + 1))
    if len(pairs) > room:
        section.wrong(f"the tables of limits make over {_MOST_PAIRS:,} combinations")
        return None
    figures.rising |= {(below, above): None for below, above, _ in pairs}
    for (below, above, rows), day in product(pairs, numbers.dates):
        if (first := figures.on(below, day)) > (second := figures.on(above, day)):
            where = f" for {rows}" * bool(rows) + f" from {day}" * (day != numbers.dates[0])
            return first, second, where
    return None


def _pairs(
    lower: Number, upper: Number, chosen: Mapping[str, str]
) -> Iterator[tuple[Key, Key, str]]:
    """Each two figures that one customer could get, with words for that customer."""
    table = lower if isinstance(lower, Table) else upper
    if not isinstance(table, Table):
        if isinstance(lower, tuple) and isinstance(upper, tuple):
            yield lower, upper, ", ".join(f"{words(name)} {row}" for name, row in chosen.items())
        return
    column = table.column
    rows = [chosen[column]] if column in chosen else [*_rows(lower, column), *_rows(upper, column)]
    for row in dict.fromkeys(rows):
        inner = None if row in table.refused else table.rows.get(row, table.rows.get(OTHER))
        both = (inner, upper) if table is lower else (lower, inner)
        yield from _pairs(*both, {**chosen, column: row})


def _rows(number: Number, column: str) -> Iterator[str]:
    if isinstance(number, Table):
        if number.column == column:
            yield from number.rows
        for inner in number.rows.values():
            yield from _rows(inner, column)
