"""Rows given as mappings, from Python, a form or `column=value` on the command line."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from ratewell._records.columns import Column
from ratewell._records.display import did_you_mean
from ratewell._records.errors import InputError, Problem
from ratewell_text.cells import as_text
from ratewell_text.headers import match_headers, near_miss
from ratewell_text.second_quantities import with_units_in_values

Row: TypeAlias = Mapping[str, object]


def by_column(
    row: Row, columns: Sequence[Column], ignored: Sequence[str] = ()
) -> dict[str, object]:
    """Put a row under our own column names. A name that matches none is an error."""
    if not isinstance(row, Mapping):
        raise InputError(f"a row must map column names to values, not be a {type(row).__name__}")
    own = {column.name for column in columns}
    if own.issuperset(row):
        return dict(row)
    row = with_units_in_values(row, columns)
    headers, values = [str(key) for key in row], list(row.values())
    passed_over = [Column(name=name, kind="text") for name in ignored if name not in own]
    match = match_headers(headers, [*columns, *passed_over])
    if match.clashes:
        raise InputError.of(map(Problem, match.clashes))
    unknown = [header for at, header in enumerate(headers) if at not in match.found.values()]
    if unknown:
        raise InputError.of(
            Problem(_unknown(header, columns), header, code="unknown_column") for header in unknown
        )
    return {name: values[at] for name, at in match.found.items() if name in own}


def as_cells(
    rows: Iterable[Row], columns: Sequence[Column], ignored: Sequence[str] = ()
) -> tuple[list[str], list[list[str]]]:
    """Return the names that any of the rows uses, and each row's cells in that order."""
    named = [by_column(row, columns, ignored) for row in rows]
    names = list(dict.fromkeys(name for row in named for name in row))
    return names, [[as_text(row.get(name)) for name in names] for row in named]


def check_one_id(rows: Iterable[object], name: str) -> None:
    """Refuse rows that are to make one result, and carry more than one id."""
    given = (row.get(name) for row in rows if isinstance(row, Mapping))
    ids = list(dict.fromkeys(filter(None, map(as_text, given))))
    if len(ids) > 1:
        raise InputError(f"differs from {ids[0]!r}; give the rows of one {name}", name, ids[1])


def _unknown(header: str, columns: Sequence[Column]) -> str:
    if meant := near_miss(header, columns):
        hint = f" (did you mean {meant}?)"
    else:
        hint = did_you_mean(header, [column.name for column in columns])
    described = [column.name for column in columns if column.help]
    return "is not a column here" + (hint or f"; the columns are {', '.join(described)}")
