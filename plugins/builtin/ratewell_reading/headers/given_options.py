"""The user's options, checked against a file and its columns."""

from collections.abc import Collection, Mapping, Sequence

import attrs

from ratewell._records.columns import Column
from ratewell._records.display import listing, nearest
from ratewell._records.errors import FileError, InputError
from ratewell._records.read_options import ReadOptions, SavedName, code_form, squeezed
from ratewell_reading.formats.raw import RawTable
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_text.cells import Spelling, as_text
from ratewell_text.headers import known_forms
from ratewell_text.mappings import Row, by_column
from ratewell_text.rows import RowReader

Codes = dict[str, str]
"""Our value for each of the file's codes, which are in `code_form`."""

_A_SLIP = 0.8


def without_foreign(
    options: ReadOptions, columns: Sequence[Column], table: RawTable
) -> ReadOptions:
    """A profile that `audit` saved has `billed`, which `bill` does not read. That is no mistake."""
    known, names = known_forms(columns), [column.name for column in columns]
    by_header = set(map(squeezed, options.map)) & set(map(squeezed, table.headers))
    known |= by_header - set(map(squeezed, options.columns))
    foreign = [
        name
        for name in dict.fromkeys([*options.columns, *options.defaults, *options.map])
        if isinstance(name, SavedName) and squeezed(name) not in known
        if not nearest(name, names, _A_SLIP)
    ]
    if not foreign:
        return options
    table.warn(
        f"this command does not read the profile's {listing(tuple(foreign))}", "profile_unused"
    )
    return attrs.evolve(
        options,
        columns={name: each for name, each in options.columns.items() if name not in foreign},
        defaults={name: each for name, each in options.defaults.items() if name not in foreign},
        map={name: each for name, each in options.map.items() if name not in foreign},
    )


def place_of(header: str, table: RawTable) -> int:
    places = _places_headed(header, table)
    if len(places) == 1:
        return places[0]
    if places:
        raise FileError(f"{table.name}: more than one column is headed {header!r}; rename one")
    raise FileError(
        f"{table.name}: has no column {header!r}{nearest(header, table.headers)}. "
        f"Its columns are {listing(table.headers, 30)}"
    )


def ignored_places(table: RawTable, ignore: Collection[str], chosen: Collection[int]) -> set[int]:
    """A header that is not there may be a slip, or only absent from this month's export."""
    places = set[int]()
    for header in ignore:
        if not (found := set(_places_headed(header, table))):
            hint = nearest(header, table.headers)
            table.warn(f"has no column {header!r} to ignore{hint}", "nothing_to_ignore")
        if found.intersection(chosen):
            raise InputError(f"{header!r} is given to both --column and --ignore; drop one")
        places |= found
    return places


def _places_headed(header: str, table: RawTable) -> list[int]:
    exact = [at for at, each in enumerate(table.headers) if each == header.strip()]
    form = squeezed(header)
    return exact or [at for at, each in enumerate(table.headers) if squeezed(each) == form]


def checked_codes(
    expected: ExpectedColumns, options: ReadOptions, headers: Mapping[str, str]
) -> dict[str, Codes]:
    """--map may name a column as we do, or by the header that `headers` has for it."""
    by_header = {squeezed(header): name for name, header in headers.items()}
    found: dict[str, Codes] = {}
    for column, pairs in options.map.items():
        name = column if column in headers else by_header.get(squeezed(column))
        if name is None:
            (name,) = under_our_names({column: ""}, expected, "--map")
        codes = found.setdefault(name, {})
        for theirs, ours in pairs.items():
            if codes.setdefault(code_form(theirs), as_text(ours)) != as_text(ours):
                raise InputError(
                    f"--map gives {name} two meanings for {theirs!r}, case and spacing aside"
                )
        for value in dict.fromkeys(codes.values()):
            checked_values({name: value}, expected, options, "--map")
    return found


def under_our_names(given: Row, expected: ExpectedColumns, option: str) -> dict[str, str]:
    try:
        return {name: as_text(each) for name, each in by_column(given, expected.columns).items()}
    except InputError as error:
        raise InputError(f"{option} {error}") from None


def checked_values(
    given: Row, expected: ExpectedColumns, options: ReadOptions, option: str
) -> dict[str, str]:
    """Values for every row. A bad one stops the run, where it would otherwise reject each row."""
    values = under_our_names(given, expected, option)
    spellings = dict.fromkeys(values, Spelling(options.dates, options.decimal))
    try:
        RowReader(expected.layout, list(values), spellings).check_each(list(values.values()))
    except InputError as error:
        raise InputError(f"{option} {error}") from None
    return values
