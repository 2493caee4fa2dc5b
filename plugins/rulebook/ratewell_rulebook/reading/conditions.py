"""`when` and `unless`: the customers whom a charge is for."""

from collections.abc import Iterator
from typing import Any

from ratewell_rulebook.reading import keys
from ratewell_rulebook.reading.columns import words
from ratewell_rulebook.reading.figures import LARGEST_LIMIT, Meaning
from ratewell_rulebook.reading.numbers import Numbers, Spot
from ratewell_rulebook.reading.sections import Section, as_list, is_list_of_tables, shown
from ratewell_rulebook.rules import AnyOf, Choice, Column, Conditions, Key, Limit, Range

_GIVEN = "given"
_MOST_ALTERNATIVES = 20


def read_conditions(section: Section, name: str, key: Key, numbers: Numbers) -> AnyOf:
    if name not in section:
        return ()
    given = section.get(name)
    tables = as_list(given)
    are_tables = bool(tables) and is_list_of_tables(tables) and all(tables)
    if not are_tables or len(tables) > _MOST_ALTERNATIVES:
        section.wrong(f"{name} must give a column and its value, in {{ }}", name)
        return ()
    alternatives = []
    for index, table in enumerate(tables):
        spot = Spot(
            key=(*key, f"{name}_{index + 1}" if index else name),
            path=(name, index) if isinstance(given, list) else (name,),
        )
        found = list(_conditions(section, name, table, spot, numbers))
        choices = tuple(condition for condition in found if isinstance(condition, Choice))
        ranges = tuple(condition for condition in found if isinstance(condition, Range))
        alternatives.append(Conditions(choices, ranges))
    return tuple(alternatives)


def allowed_by(when: AnyOf) -> dict[str, set[str]]:
    """Return the values that `when` lets through, of each column that it narrows."""
    allowed: dict[str, set[str]] | None = None
    for conditions in when:
        own = {choice.column: set(choice.values) for choice in conditions.choices if choice.values}
        if allowed is None:
            allowed = own
        else:
            allowed = {name: allowed[name] | own[name] for name in allowed if name in own}
    return allowed or {}


def narrow(section: Section, when: AnyOf, unless: AnyOf, numbers: Numbers) -> None:
    """Note which values can reach the charge's tables. It is a mistake if none can."""
    possible = numbers.possible = allowed_by(when)

    def reach(choice: Choice) -> set[str]:
        return possible.get(choice.column, set(numbers.columns[choice.column].values))

    def always_holds(choice: Choice) -> bool:
        if choice.values is None:
            return bool(when) and all(_names(conditions, choice.column) for conditions in when)
        return bool(reach(choice)) and reach(choice) <= choice.values

    for conditions in unless:
        if conditions.ranges or not conditions.choices:
            continue
        undecided = [choice for choice in conditions.choices if not always_holds(choice)]
        if not undecided:
            cause = "it can never apply: unless leaves out every customer that it could be for"
            section.wrong(cause, "unless")
        elif len(undecided) == 1 and reach(only := undecided[0]):
            possible[only.column] = reach(only) - (only.values or set())


def _names(conditions: Conditions, column: str) -> bool:
    return any(choice.column == column for choice in conditions.choices)


def _conditions(
    section: Section, name: str, table: dict[str, Any], spot: Spot, numbers: Numbers
) -> Iterator[Choice | Range]:
    for column_name, given in table.items():
        column = numbers.column(section, name, column_name, number=None)
        if column is None:
            continue
        path = (*spot.path, column_name)
        if given == _GIVEN and _GIVEN not in column.values:
            yield Range(column.name) if column.is_number else Choice(column.name, None)
        elif column.is_number:
            own = Spot(key=(*spot.key, column.name), path=path)
            yield _range(section, name, column, given, own, numbers)
        elif given == []:
            cause = f"it can never apply: {name} lists no {words(column.name)}"
            section.wrong(cause, name, at=path)
        else:
            values = set()
            for value in as_list(given):
                try:
                    values.add(numbers.value(column, value))
                except ValueError as error:
                    section.wrong(f"in {name}, {shown(value)} {error}", name, at=path)
            yield Choice(column.name, frozenset(values))


def _range(
    section: Section, name: str, column: Column, given: object, spot: Spot, numbers: Numbers
) -> Range:
    example = f"{name} = {{ {column.name} = {{ over = 2, up_to = 10 }} }}"
    if not isinstance(given, dict) or not given:
        cause = f"in {name}, {column.name} needs over, up_to or both"
        section.wrong(cause, example=example, at=spot.path)
        return Range(column.name)
    ends = section.inner(given, f"{section.place}, {name}", spot.path, keys.RANGE)

    def read_end(end: str) -> Limit | None:
        if end not in ends:
            return None
        help = f"A condition: {column.name} {end.replace('_', ' ')} this"
        meaning = Meaning(help, column.unit, "limit", maximum=LARGEST_LIMIT)
        return numbers.limit(ends, end, ends.get(end), spot.at(end), meaning, column)

    over, up_to = read_end("over"), read_end("up_to")
    if isinstance(over, tuple) and isinstance(up_to, tuple):
        figures = numbers.figures
        if any(figures.on(over, day) >= figures.on(up_to, day) for day in numbers.dates):
            cause = f"it can never apply: in {name}, over is not below up_to"
            section.wrong(cause, example=example, at=spot.path)
    return Range(column.name, over, up_to)
