"""Fits a file's headers to the columns that a command needs."""

from collections.abc import Sequence

import attrs

from ratewell._inputs.cells import Spelling, as_text, nearest
from ratewell._inputs.headers import known_forms, match_headers, names_the_unit, near_miss, squeezed
from ratewell._inputs.layout import Layout
from ratewell._inputs.mappings import by_column
from ratewell._inputs.options import ReadOptions
from ratewell._inputs.rows import RowReader
from ratewell._reading.codes import Codes, codes_by_column
from ratewell._reading.formats.raw import OVERFLOW, RawTable, Score
from ratewell._records.columns import Column
from ratewell._records.display import listing
from ratewell._records.errors import FileError, InputError

REJECT_COLUMNS = ("row", "column", "value", "reason")
EVERY_EXTRA = "*"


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
        known = known_forms(self.columns) | set(map(squeezed, options.columns.values()))
        return lambda cells: len(known & {squeezed(cell[:200]) for cell in cells[:1000]})


@attrs.frozen(kw_only=True)
class HeaderMapping:
    """Where each of our columns is in the file, and what stands in for the rest."""

    places: dict[str, int]
    defaults: dict[str, str]
    overrides: dict[str, str]
    kept: dict[str, int]
    codes: dict[str, Codes] = attrs.field(factory=dict)


def map_headers(table: RawTable, expected: ExpectedColumns, options: ReadOptions) -> HeaderMapping:
    headers, columns = [header.strip() for header in table.headers], expected.columns
    chosen = {
        ours: _place(str(theirs), headers, table.name)
        for ours, theirs in _ours(options.columns, columns, "--column").items()
    }
    ignored = set(map(squeezed, options.ignore))
    match = match_headers([h * (squeezed(h) not in ignored) for h in headers], columns, chosen)
    if match.clashes:
        raise FileError(
            f"{table.name}: {'; '.join(match.clashes)}. "
            "Remove one, or choose with --column OURS=THEIRS"
        )
    set_values = dict(options.defaults)
    if expected.shares_unit and not match.found.keys() & {"usage", "current_read"}:
        set_values = {name: each for name, each in set_values.items() if not names_the_unit(name)}
    defaults = _values(set_values, expected, options, "--set")
    overrides = _values(options.overrides, expected, options, "the change")
    named = {*match.found, *defaults, *overrides}
    extra = {at: text for at, text in enumerate(headers) if text and at not in match.found.values()}
    if set(REJECT_COLUMNS) <= set(headers):
        extra = {at: text for at, text in extra.items() if text not in (*REJECT_COLUMNS, OVERFLOW)}
    absent = expected.layout.absent(named)
    absent[:0] = [
        c.name
        for c in (expected.id, *expected.also_read)
        if c and c.required and c.name not in named
    ]
    if absent:
        raise FileError(_absent_message(table, absent, columns, list(extra.values())))
    kept: dict[str, int] = {}
    for name in expected.keep:
        places = list(extra) if name == EVERY_EXTRA else [_place(name, headers, table.name)]
        kept |= {_unused(headers[at], kept, at): at for at in places}
    _warn(table, expected, match.found, named, match.by_synonym, list(extra.values()))
    taken = {name: headers[at] for name, at in match.found.items()}
    codes = codes_by_column(
        options.map, taken, lambda name: next(iter(_ours({name: ""}, columns, "--map")))
    )
    return HeaderMapping(
        places=match.found, defaults=defaults, overrides=overrides, kept=kept, codes=codes
    )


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


def _absent_message(
    table: RawTable, absent: list[str], columns: Sequence[Column], extra: list[str]
) -> str:
    lacking = [column for column in columns if column.name in absent]
    guesses = [(ours, theirs) for theirs in extra if (ours := near_miss(theirs, lacking))]
    ours, theirs = guesses[0] if guesses else (absent[0], "HEADER")
    found = listing([header.strip()[:40] for header in table.headers if header.strip()], 30)
    return (
        f"{table.name}: has no column for {', '.join(absent)}. "
        f"Its header row has: {found or 'nothing'}. "
        f'Name the column with --column {ours}="{theirs}", or give every row one value with '
        f"--set {absent[-1]}=VALUE"
    )


def _warn(
    table: RawTable,
    expected: ExpectedColumns,
    found: dict[str, int],
    named: set[str],
    by_synonym: list[str],
    extra: list[str],
) -> None:
    guessed = [name for name in by_synonym if not expected.id or name != expected.id.name]
    if guessed:
        pairs = [f"{table.headers[found[name]].strip()!r} as {name}" for name in guessed]
        table.warn(f"reading {listing(pairs)}")
    volume = expected.layout.volume
    if volume and named & {"usage", "current_read"} and not named & {volume.name, "usage_unit"}:
        unit = expected.layout.unit.words
        table.warn(f"use has no unit, so it is read as {unit}; see --set usage_unit=UNIT")
    unread = [
        each
        for each in expected.columns
        if each.name not in named and not expected.layout.rivals(each.name) & named
        if (each.help or (each.name in ("multiplier", "dials")))
    ]
    for header in extra:
        if meant := near_miss(header, unread):
            table.warn(
                f"the column {header!r} is ignored, but looks like {meant}, which can change the "
                f'result; if it is, give --column {meant}="{header}"'
            )
