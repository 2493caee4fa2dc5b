"""Fits a file's headers to the columns that a command needs."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager

import attrs

from ratewell._inputs.alternatives import USAGE_UNIT
from ratewell._inputs.cells import as_text
from ratewell._inputs.headers import (
    known_forms,
    likely_columns,
    match_headers,
    names_the_unit,
    squeezed,
)
from ratewell._inputs.layout import Layout
from ratewell._inputs.option_words import for_readings
from ratewell._inputs.options import ReadOptions, code_form
from ratewell._inputs.shell import shell_word
from ratewell._reading import header_warnings
from ratewell._reading.codes import Codes
from ratewell._reading.formats.raw import OVERFLOW, RawTable, Score
from ratewell._reading.given_options import (
    checked_codes,
    checked_values,
    ignored_places,
    place_of,
    under_our_names,
    without_foreign,
)
from ratewell._reading.guesses import guess_columns
from ratewell._reading.recognition import Recognition
from ratewell._reading.rival_headers import settle_rivals
from ratewell._reading.use_units import has_units_in_cells, with_unit_of_header
from ratewell._records.columns import Column
from ratewell._records.display import listing
from ratewell._records.errors import FileError, InputError
from ratewell._records.messages import Message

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
    options = without_foreign(options, columns, table)
    chosen = {
        ours: place_of(str(theirs), headers, table.name)
        for ours, theirs in under_our_names(options.columns, columns, "--column").items()
    }
    unread = ignored_places(table, options.ignore, chosen)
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
    columns, seen = expected.columns, recognise(table, expected, options)
    options = without_foreign(options, columns, table)
    places = dict(seen.found)
    codes = checked_codes(
        options, layout, columns, {name: headers[at] for name, at in places.items()}
    )
    rivals = settle_rivals(table, seen, codes, options)
    set_values = dict(options.defaults)
    if expected.shares_unit and not places.keys() & {"usage", "current_read"}:
        set_values = {name: each for name, each in set_values.items() if not names_the_unit(name)}
    defaults = checked_values(set_values, layout, columns, options, "--set")
    overrides = checked_values(options.overrides, layout, columns, options, "the change")
    units_in_cells = False
    if USAGE_UNIT in layout.alternatives:
        defaults = with_unit_of_header(table, seen, defaults)
        if units_in_cells := has_units_in_cells(seen):
            places[USAGE_UNIT.name] = places["usage"]
    named = {*places, *defaults, *overrides}
    if absent := expected.absent(named):
        raise MissingColumnsError(_absent_message(table, seen, layout, absent), absent)
    extra = [at for at, text in enumerate(headers) if text and at not in places.values()]
    if set(REJECT_COLUMNS) <= set(headers):
        extra = [at for at in extra if headers[at] not in (*REJECT_COLUMNS, OVERFLOW)]
    kept: dict[str, int] = {}
    for name in expected.keep:
        wanted = extra if name in EVERY_EXTRA else [place_of(name, headers, table.name)]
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
