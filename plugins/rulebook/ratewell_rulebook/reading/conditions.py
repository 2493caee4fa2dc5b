"""`when` and `unless`: the customers whom a charge is for."""

from collections.abc import Iterator
from typing import Any

from ratewell_rulebook.reading import keys
from ratewell_rulebook.reading.columns import words
from ratewell_rulebook.reading.figures import LARGEST_LIMIT, Meaning
from ratewell_rulebook.reading.numbers import Numbers, Spot
from ratewell_rulebook.reading.sections import Section, shown
from ratewell_rulebook.rules import AnyOf, Choice, Column, Conditions, Key, Range

_GIVEN, _MOST = "given", 20


def read_conditions(section: Section, name: str, key: Key, numbers: Numbers) -> AnyOf:
    given = section.get(name, [])
    tables = given if isinstance(given, list) else [given]
    is_sound = 0 < len(tables) <= _MOST and all(each and isinstance(each, dict) for each in tables)
    if not is_sound:
        if name in section:
            section.wrong(f"{name} must give a column and its value, in {{ }}", name)
        return ()
    alternatives = []
    for number, table in enumerate(tables, 1):
        own = (*key, f"{name}_{number}" if number > 1 else name)
        found = list(_conditions(section, name, table, own, numbers))
        choices = tuple(each for each in found if isinstance(each, Choice))
        alternatives.append(Conditions(choices, tuple(r for r in found if isinstance(r, Range))))
    return tuple(alternatives)


def allowed_by(when: AnyOf) -> dict[str, set[str]]:
    """The values that `when` lets through, of each column that it narrows."""
    each = [{c.column: c.values for c in conditions.choices if c.values} for conditions in when]
    return {
        column: {value for named in each for value in named[column]}
        for column in (each[0] if each else ())
        if all(column in named for named in each)
    }


def narrow(section: Section, when: AnyOf, unless: AnyOf, numbers: Numbers) -> None:
    """Note which values can reach the charge's tables. It is a mistake if none can."""
    possible = numbers.possible = allowed_by(when)

    def reach(choice: Choice) -> set[str]:
        return possible.get(choice.column, set(numbers.columns[choice.column].values))

    def always_holds(choice: Choice) -> bool:
        if choice.values is None:
            named = ({each.column for each in conditions.choices} for conditions in when)
            return bool(when) and all(choice.column in columns for columns in named)
        return bool(reach(choice)) and reach(choice) <= choice.values

    for conditions in (each for each in unless if each.choices and not each.ranges):
        undecided = [each for each in conditions.choices if not always_holds(each)]
        if not undecided:
            cause = "it can never apply: unless leaves out every customer that it could be for"
            section.wrong(cause, "unless")
        elif len(undecided) == 1 and reach(only := undecided[0]):
            possible[only.column] = reach(only) - (only.values or set())


def _conditions(
    section: Section, name: str, table: dict[str, Any], key: Key, numbers: Numbers
) -> Iterator[Choice | Range]:
    for column_name, given in table.items():
        column = numbers.column(section, name, column_name, number=None)
        if column is None:
            continue
        if given == _GIVEN and _GIVEN not in column.values:
            yield Range(column.name) if column.is_number else Choice(column.name, None)
        elif column.is_number:
            yield _range(section, name, column, given, (*key, column.name), numbers)
        elif given == []:
            section.wrong(f"it can never apply: {name} lists no {words(column.name)}", name)
        else:
            values = set()
            for value in given if isinstance(given, list) else [given]:
                try:
                    values.add(numbers.value(column, value))
                except ValueError as error:
                    section.wrong(f"in {name}, {shown(value)} {error}", name)
            yield Choice(column.name, frozenset(values))


def _range(
    section: Section, name: str, column: Column, given: object, key: Key, numbers: Numbers
) -> Range:
    example = f"{name} = {{ {column.name} = {{ over = 2, up_to = 10 }} }}"
    if not isinstance(given, dict) or not given:
        section.wrong(f"in {name}, {column.name} needs over, up_to or both", example=example)
        return Range(column.name)
    ends = Section(given, f"{section.place}, {name}", keys.RANGE, section.mistakes)
    found: dict[str, Key | None] = {}
    for end in (end for end in keys.RANGE if end in ends):
        help = f"A condition: {column.name} {end.replace('_', ' ')} this"
        meaning = Meaning(help, column.unit, "limit", maximum=LARGEST_LIMIT)
        found[end] = numbers.figure(ends, end, ends.get(end), Spot(key=(*key, end)), meaning)
    over, up_to, figures = found.get("over"), found.get("up_to"), numbers.figures
    if over and up_to and any(figures.on(over, d) >= figures.on(up_to, d) for d in numbers.dates):
        section.wrong(f"it can never apply: in {name}, over is not below up_to", example=example)
    return Range(column.name, over, up_to)
