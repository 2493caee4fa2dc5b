"""The user's options, checked against a file and its columns."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager

import attrs

from ratewell._records.columns import Column
from ratewell._records.display import closest, did_you_mean, listing
from ratewell._records.errors import FileError, InputError
from ratewell._records.read_options import ReadOptions, SavedName, code_form, squeezed
from ratewell._records.remedies import Remedy
from ratewell._records.units import UNITS, Unit, find_unit
from ratewell_reading.formats.raw import RawTable
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_text.cells import Spelling, as_text
from ratewell_text.headers import known_forms
from ratewell_text.mappings import Row, by_column
from ratewell_text.rows import RowReader

Codes = dict[str, str]
"""Our value for each of the file's codes, which are in `code_form`."""

_A_SLIP = 0.8
_WHAT_IS_GIVEN = {"column": "the column", "set": "the value for", "map": "the code for"}


def without_blanks(options: ReadOptions, expected: ExpectedColumns) -> ReadOptions:
    """Refuse an empty header, and drop an empty value for a column that must have one."""
    for name, header in options.columns.items():
        if not str(header).strip():
            remedy = Remedy("name it", "column", f"{name}=HEADER")
            raise InputError(f"the header that is given for {name} is empty", remedies=[remedy])
    required = known_forms([column for column in expected.columns if column.required])
    defaults = {
        name: value
        for name, value in options.defaults.items()
        if as_text(value).strip() or squeezed(name) not in required
    }
    return attrs.evolve(options, defaults=defaults)


def year_given(options: ReadOptions, columns: Sequence[Column]) -> str | None:
    """Return the year that is set for months that have none."""
    if "year" in known_forms(columns):
        return None
    values = (value for name, value in options.defaults.items() if squeezed(name) == "year")
    year = as_text(next(values, None)).strip()
    if year and not (year.isdecimal() and len(year) == len("2024")):
        remedy = Remedy("put it right", "set", "year=VALUE")
        raise InputError(f"the year {year!r} is not one such as 2024", remedies=[remedy])
    return year or None


def units_given(options: ReadOptions, columns: Sequence[Column]) -> dict[str, Unit]:
    """Return the unit that `NAME_unit` sets for each second quantity of water."""
    known, units = known_forms(columns), {}
    values = {squeezed(name): as_text(value) for name, value in options.defaults.items()}
    for column in columns:
        name = f"{column.name}_unit"
        if squeezed(name) in values.keys() - known and find_unit(column.unit):
            unit = find_unit(values[squeezed(name)])
            if unit is None:
                raise InputError(f"must be one of {', '.join(UNITS)}", name, values[squeezed(name)])
            units[column.name] = unit
    return units


def without_foreign(
    options: ReadOptions, columns: Sequence[Column], table: RawTable
) -> ReadOptions:
    """Drop what a profile holds for another command, such as `audit`'s `billed`."""
    known, names = known_forms(columns), [column.name for column in columns]
    by_header = set(map(squeezed, options.map)) & set(map(squeezed, table.headers))
    known |= by_header - set(map(squeezed, options.columns))
    foreign = [
        name
        for name in dict.fromkeys([*options.columns, *options.defaults, *options.map])
        if isinstance(name, SavedName) and squeezed(name) not in known
        if not closest(name, names, _A_SLIP)
    ]
    if not foreign:
        return options
    table.warn(
        f"this command does not read the profile's {listing(tuple(foreign))}", "profile_unused"
    )
    return attrs.evolve(
        options,
        columns={name: header for name, header in options.columns.items() if name not in foreign},
        defaults={name: value for name, value in options.defaults.items() if name not in foreign},
        map={name: codes for name, codes in options.map.items() if name not in foreign},
    )


def place_of(header: str, table: RawTable) -> int:
    places = _places_headed(header, table)
    if len(places) == 1:
        return places[0]
    if places:
        raise FileError(f"{table.name}: more than one column is headed {header!r}; rename one")
    raise FileError(
        f"{table.name}: has no column {header!r}{did_you_mean(header, table.headers)}. "
        f"Its columns are {listing(table.headers, 30)}"
    )


def ignored_places(table: RawTable, ignore: Collection[str], chosen: Collection[int]) -> set[int]:
    """Find the headers to ignore. One that is not there may be a slip, so it gets a warning."""
    places = set[int]()
    for header in ignore:
        found = set(_places_headed(header, table))
        if not found:
            hint = did_you_mean(header, table.headers)
            table.warn(f"has no column {header!r} to ignore{hint}", "nothing_to_ignore")
        if found.intersection(chosen):
            raise InputError(f"{header!r} is both named as a column and ignored; drop one")
        places |= found
    return places


def _places_headed(header: str, table: RawTable) -> list[int]:
    exact = [at for at, own in enumerate(table.headers) if own == header.strip()]
    form = squeezed(header)
    return exact or [at for at, own in enumerate(table.headers) if squeezed(own) == form]


def checked_codes(
    expected: ExpectedColumns, options: ReadOptions, headers: Mapping[str, str]
) -> dict[str, Codes]:
    """Return each column's codes. They may be given under our name, or under its header."""
    by_header = {squeezed(header): name for name, header in headers.items()}
    found: dict[str, Codes] = {}
    for column, pairs in options.map.items():
        name = column if column in headers else by_header.get(squeezed(column))
        if name is None:
            (name,) = under_our_names({column: ""}, expected, "map")
        codes = found.setdefault(name, {})
        for theirs, ours in pairs.items():
            if codes.setdefault(code_form(theirs), as_text(ours)) != as_text(ours):
                raise InputError(
                    f"{name} is given two meanings for {theirs!r}, case and spacing aside",
                    remedies=[Remedy("keep one", "map", f"{name}:{theirs}=VALUE")],
                )
        for value in dict.fromkeys(codes.values()):
            checked_values({name: value}, expected, options, "map")
    return found


def under_our_names(given: Row, expected: ExpectedColumns, option: str) -> dict[str, str]:
    with _blaming(option):
        return {name: as_text(value) for name, value in by_column(given, expected.columns).items()}


def checked_values(
    given: Row, expected: ExpectedColumns, options: ReadOptions, option: str = ""
) -> dict[str, str]:
    """Return values for every row. A bad one stops the run, and does not reject each row."""
    values = under_our_names(given, expected, option)
    spellings = dict.fromkeys(values, Spelling(options.dates, options.decimal))
    with _blaming(option):
        RowReader(expected.layout, list(values), spellings).check_each(list(values.values()))
    return values


@contextmanager
def _blaming(option: str) -> Iterator[None]:
    """Say that an error lies in this option, or with none in a change, and not in the file."""
    try:
        yield
    except InputError as error:
        if not option:
            raise InputError(f"the change {error.cause}", remedies=error.remedies) from None
        problem = error.problems[0]
        name = (
            "COLUMN" if problem.code == "unknown_column" or not problem.column else problem.column
        )
        value = {"column": f"{name}=HEADER", "set": f"{name}=VALUE", "map": f"{name}:CODE=VALUE"}
        remedies = [*error.remedies, Remedy("put it right", option, value[option])]
        raise InputError(f"{_WHAT_IS_GIVEN[option]} {error.cause}", remedies=remedies) from None
