"""Fits a file's headers to the columns that a command needs."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager

import attrs

from ratewell._inputs.alternatives import USAGE_UNIT, split_quantity
from ratewell._inputs.cells import Spelling, as_text, nearest
from ratewell._inputs.header_words import without_unit
from ratewell._inputs.headers import (
    known_forms,
    likely_columns,
    match_headers,
    names_the_unit,
    squeezed,
)
from ratewell._inputs.layout import Layout
from ratewell._inputs.mappings import by_column
from ratewell._inputs.option_words import for_readings
from ratewell._inputs.options import ReadOptions, code_form
from ratewell._inputs.rows import RowReader
from ratewell._inputs.shell import shell_word
from ratewell._reading import header_warnings
from ratewell._reading.codes import Codes, codes_by_column
from ratewell._reading.formats.raw import OVERFLOW, RawTable, Score
from ratewell._reading.guesses import guess_columns
from ratewell._reading.recognition import Recognition
from ratewell._reading.rival_headers import settle_rivals
from ratewell._records.columns import Column
from ratewell._records.display import listing
from ratewell._records.errors import FileError, InputError
from ratewell._records.messages import Message
from ratewell._records.units import find_unit, same_size

REJECT_COLUMNS = ("row", "column", "value", "reason")
EVERY_EXTRA = ("*", "'*'")  # cmd.exe passes the quotes on
_MOST_CELLS_WEIGHED = 40


class MissingColumnsError(FileError):
    code = "missing_columns"

    def __init__(self, message: str, names: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.names = names


@attrs.frozen(kw_only=True)
class ExpectedColumns:
    """What a command wants of a file."""

    role: str
    layout: Layout
    id: Column | None
    also_read: tuple[Column, ...] = ()
    """Further columns that the engine reads and the hooks never see."""
    keep: tuple[str, ...] = ()
    """Headers to carry to the output as they are."""
    shares_unit: bool = False
    """`--set usage_unit` serves two files, so this one takes it only if its use names no unit."""

    @property
    def columns(self) -> list[Column]:
        return [*filter(None, [self.id]), *self.layout.accepted, *self.also_read]

    def score(self, options: ReadOptions) -> Score:
        columns = self.columns
        known = known_forms(columns) | {squeezed(str(each)) for each in options.columns.values()}

        def points(cells: Sequence[str]) -> int:
            plain = len(known & {squeezed(cell[:200]) for cell in cells[:1000]})
            words = [cell for cell in cells[:_MOST_CELLS_WEIGHED] if cell[:1].isalpha()]
            return plain or (2 if len(likely_columns(words, columns)) > 2 else 0)

        return points

    def absent(self, names: Collection[str]) -> list[str]:
        """The required columns for which these give neither a value nor a stand-in."""
        own = [each.name for each in (self.id, *self.also_read) if each and each.required]
        return [name for name in own if name not in names] + self.layout.absent(names)


@attrs.frozen(kw_only=True)
class HeaderMapping:
    """Where each of our columns is in the file, and what stands in for the rest."""

    places: dict[str, int]
    defaults: dict[str, str]
    overrides: dict[str, str]
    kept: dict[str, int]
    codes: dict[str, Codes] = attrs.field(factory=dict)
    year: int | None = None
    """The place of the year, where the month has none."""
    units_in_cells: bool = False
    """The cells of `usage` end in their unit, so `usage_unit` has the same place."""


def recognise(table: RawTable, expected: ExpectedColumns, options: ReadOptions) -> Recognition:
    """Which header is which column, whether or not they are enough."""
    headers, columns = [header.strip() for header in table.headers], expected.columns
    chosen = {
        ours: _place(str(theirs), headers, table.name)
        for ours, theirs in _ours(options.columns, columns, "--column").items()
    }
    unread = _ignored(table, options.ignore, chosen)
    if set(REJECT_COLUMNS) <= set(headers):
        unread |= {at for at, text in enumerate(headers) if text in (*REJECT_COLUMNS, OVERFLOW)}
    told, coded = [*options.defaults, *options.overrides], list(options.map)
    return Recognition(
        table,
        ["" if at in unread else header for at, header in enumerate(headers)],
        expected.layout,
        columns,
        chosen=chosen,
        given=match_headers(told, columns).found,
        codes={
            name: {code_form(k): as_text(v) for k, v in options.map[coded[at]].items()}
            for name, at in match_headers(coded, columns).found.items()
        },
    )


@contextmanager
def naming_own_options(table: RawTable, expected: ExpectedColumns) -> Iterator[None]:
    """What is said of a readings file names its own options, such as --readings-column."""
    try:
        yield
    except InputError as error:
        raise (
            InputError(for_readings(str(error))) if expected.role == "readings" else error
        ) from None
    except FileError as error:
        if expected.role == "readings":
            error.args = (for_readings(str(error)),)
        raise
    if expected.role == "readings":
        said = (Message(for_readings(each), getattr(each, "code", "")) for each in table.warnings)
        table.warnings[:] = dict.fromkeys(said)


def map_headers(table: RawTable, expected: ExpectedColumns, options: ReadOptions) -> HeaderMapping:
    headers, layout = [header.strip() for header in table.headers], expected.layout
    seen = recognise(table, expected, options)
    places = dict(seen.found)
    codes = _codes(options, expected, {name: headers[at] for name, at in places.items()})
    rivals = settle_rivals(table, seen, codes, options)
    set_values = dict(options.defaults)
    if expected.shares_unit and not places.keys() & {"usage", "current_read"}:
        set_values = {name: each for name, each in set_values.items() if not names_the_unit(name)}
    defaults = _values(set_values, expected, options, "--set")
    overrides = _values(options.overrides, expected, options, "the change")
    units_in_cells = False
    if USAGE_UNIT in layout.alternatives and USAGE_UNIT.name not in places:
        cells = seen.values(places["usage"]) if "usage" in places else ()
        if units_in_cells := any(split_quantity(cell)[1] for cell in cells):
            places[USAGE_UNIT.name] = places["usage"]
        if header := unit_header(headers, places):
            defaults = _with_unit_of(header, defaults, table)
    named = {*places, *defaults, *overrides}
    if absent := expected.absent(named):
        raise MissingColumnsError(_absent_message(table, seen, layout, absent), absent)
    extra = [at for at, text in enumerate(headers) if text and at not in places.values()]
    if set(REJECT_COLUMNS) <= set(headers):
        extra = [at for at in extra if headers[at] not in (*REJECT_COLUMNS, OVERFLOW)]
    kept: dict[str, int] = {}
    for name in expected.keep:
        wanted = extra if name in EVERY_EXTRA else [_place(name, headers, table.name)]
        kept |= {_unused(headers[at], kept, at): at for at in wanted}
    header_warnings.warn_of_taken(
        table, seen, layout, named, expected.id.name if expected.id else ""
    )
    if expected.role == "accounts" and not options.read_to_read:
        header_warnings.warn_of_read_dates(table, places)
    unread = [at for at in seen.free() if at not in rivals]
    header_warnings.warn_of_unread(table, seen, layout, named, unread)
    return HeaderMapping(
        places=places,
        defaults=defaults,
        overrides=overrides,
        kept=kept,
        codes=codes,
        year=seen.year,
        units_in_cells=units_in_cells,
    )


def unit_header(headers: Sequence[str], places: Mapping[str, int]) -> str | None:
    """The header of bare use or of a read, if it names a unit: `Flow (kgal)`."""
    bare = [name for name in ("usage", "current_read", "previous_read") if name in places]
    if "usage" in places or any(name.startswith("usage") for name in places):
        bare = [name for name in bare if name == "usage"]
    return next((headers[places[n]] for n in bare if without_unit(headers[places[n]])[1]), None)


def _with_unit_of(header: str, defaults: dict[str, str], table: RawTable) -> dict[str, str]:
    unit = without_unit(header)[1]
    assert unit is not None
    told = find_unit(defaults.get(USAGE_UNIT.name, unit.name))
    if told and not same_size(told, unit):
        table.warn(
            f"{header!r} names {unit.words}, but is read as {told.words}, as --set says",
            "unit_in_doubt",
        )
    return {USAGE_UNIT.name: unit.name} | defaults


def _ignored(table: RawTable, ignore: Collection[str], chosen: Mapping[str, int]) -> set[int]:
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


def _codes(
    options: ReadOptions, expected: ExpectedColumns, headers: dict[str, str]
) -> dict[str, Codes]:
    def our_name(name: str) -> str:
        return next(iter(_ours({name: ""}, expected.columns, "--map")))

    found = codes_by_column(options.map, headers, our_name)
    for name, codes in found.items():
        for value in set(codes.values()):
            _values({name: value}, expected, options, "--map")
    return found


def _ours(given: object, columns: Sequence[Column], option: str) -> dict[str, object]:
    try:
        return by_column(given, columns)  # type: ignore[arg-type]
    except InputError as error:
        raise InputError(f"{option} {error}") from None


def _values(
    given: object, expected: ExpectedColumns, options: ReadOptions, option: str
) -> dict[str, str]:
    """Values for every row. A bad one stops the run, where it would otherwise reject each row."""
    values = {name: as_text(each) for name, each in _ours(given, expected.columns, option).items()}
    try:
        spellings = dict.fromkeys(values, Spelling(options.dates, options.decimal))
        RowReader(expected.layout, list(values), spellings).check_each(list(values.values()))
    except InputError as error:
        raise InputError(f"{option} {error}") from None
    return values


def _place(header: str, headers: list[str], name: str) -> int:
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


def _unused(header: str, kept: dict[str, int], position: int) -> str:
    return header if kept.get(header, position) == position else f"{header}_{position + 1}"


def _absent_message(table: RawTable, seen: Recognition, layout: Layout, absent: list[str]) -> str:
    headers = [header.strip() for header in table.headers]
    guesses = guess_columns(seen, headers, layout, absent)
    pairs = [f"{ours}={headers[at]}" for ours, at in guesses.items()] or [f"{absent[0]}=HEADER"]
    found = listing([header[:40] for header in headers if header], 30)
    return (
        f"{table.name}: has no column for {', '.join(absent)}. "
        f"Its header row has: {found or 'nothing'}. "
        f"Name the column with {' '.join(f'--column {shell_word(pair)}' for pair in pairs)}, "
        f"or give every row one value with --set {absent[-1]}=VALUE. "
        "`ratewell inspect` shows what was understood"
    )
