"""The user's options, checked against a file and its columns."""

from collections.abc import Collection, Mapping, Sequence

import attrs

from ratewell._inputs.cells import Spelling, as_text, nearest
from ratewell._inputs.headers import (
    known_forms,
    squeezed,
)
from ratewell._inputs.layout import Layout
from ratewell._inputs.mappings import by_column
from ratewell._inputs.options import ReadOptions, SavedName
from ratewell._inputs.rows import RowReader
from ratewell._reading.codes import Codes, codes_by_column
from ratewell._reading.formats.raw import RawTable
from ratewell._records.columns import Column
from ratewell._records.display import listing
from ratewell._records.errors import FileError, InputError

_A_SLIP = 0.8


def without_foreign(
    options: ReadOptions, columns: Sequence[Column], table: RawTable
) -> ReadOptions:
    """A profile that `audit` saved has `billed`, which `bill` does not read. That is no mistake."""
    known, names = known_forms(columns), [column.name for column in columns]
    headers = set(map(squeezed, table.headers))
    known |= {form for form in map(squeezed, options.map) if form in headers} - set(
        map(squeezed, options.columns)
    )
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


def ignored_places(table: RawTable, ignore: Collection[str], chosen: Mapping[str, int]) -> set[int]:
    """A header that is not there may be a slip, or only absent from this month's export."""
    forms, places = [squeezed(header) for header in table.headers], set[int]()
    for header in ignore:
        found = {at for at, each in enumerate(table.headers) if each.strip() == header.strip()}
        found = found or {at for at, form in enumerate(forms) if form == squeezed(header)}
        if not found:
            hint = nearest(header, (each.strip() for each in table.headers))
            table.warn(f"has no column {header!r} to ignore{hint}", "nothing_to_ignore")
        if found & set(chosen.values()):
            raise InputError(f"{header!r} is given to both --column and --ignore; drop one")
        places |= found
    return places


def checked_codes(
    options: ReadOptions, layout: Layout, columns: Sequence[Column], headers: dict[str, str]
) -> dict[str, Codes]:
    def our_name(name: str) -> str:
        return next(iter(under_our_names({name: ""}, columns, "--map")))

    found = codes_by_column(options.map, headers, our_name)
    for name, codes in found.items():
        for value in set(codes.values()):
            checked_values({name: value}, layout, columns, options, "--map")
    return found


def under_our_names(given: object, columns: Sequence[Column], option: str) -> dict[str, object]:
    try:
        return by_column(given, columns)  # type: ignore[arg-type]
    except InputError as error:
        raise InputError(f"{option} {error}") from None


def checked_values(
    given: object, layout: Layout, columns: Sequence[Column], options: ReadOptions, option: str
) -> dict[str, str]:
    """Values for every row. A bad one stops the run, where it would otherwise reject each row."""
    values = {name: as_text(each) for name, each in under_our_names(given, columns, option).items()}
    try:
        spellings = dict.fromkeys(values, Spelling(options.dates, options.decimal))
        RowReader(layout, list(values), spellings).check_each(list(values.values()))
    except InputError as error:
        raise InputError(f"{option} {error}") from None
    return values


def place_of(header: str, headers: list[str], name: str) -> int:
    places = [at for at, each in enumerate(headers) if each == header.strip()]
    places = places or [at for at, each in enumerate(headers) if squeezed(each) == squeezed(header)]
    if len(places) == 1:
        return places[0]
    if places:
        raise FileError(f"{name}: more than one column is headed {header!r}; rename one")
    raise FileError(
        f"{name}: has no column {header!r}{nearest(header, headers)}. "
        f"Its columns are {listing(headers, 30)}"
    )
