"""Fits a file's headers to the columns that a command needs."""

from collections.abc import Sequence

from ratewell._records.display import listing
from ratewell._records.errors import FileError
from ratewell._records.read_options import ReadOptions
from ratewell_reading.formats.raw import RawTable
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_reading.headers.given_options import checked_codes, checked_values, place_of
from ratewell_reading.headers.guesses import guess_columns
from ratewell_reading.headers.recognition import Recognition
from ratewell_reading.headers.rivals import settle_rivals
from ratewell_reading.headers.units import has_units_in_cells, unit_in_header
from ratewell_reading.headers.warnings import warn_of_read_dates, warn_of_taken, warn_of_unread
from ratewell_text.alternatives import USAGE_UNIT
from ratewell_text.headers import names_the_unit
from ratewell_text.shell import column_option

_EVERY_EXTRA = ("*", "'*'")  # cmd.exe passes the quotes on


class MissingColumnsError(FileError):
    code = "missing_columns"

    def __init__(self, message: str, names: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.names = names


class HeaderMapping:
    """Where each of our columns is in the file, and the values that options give for the rest."""

    def __init__(self, table: RawTable, expected: ExpectedColumns, options: ReadOptions) -> None:
        self.seen = seen = Recognition(table, expected, options)
        self.places, options = dict(seen.found), seen.options
        headers = {name: table.headers[at] for name, at in self.places.items()}
        self.codes = checked_codes(expected, options, headers)
        rivals = settle_rivals(seen, self.codes)
        defaults = options.defaults
        if expected.shares_unit and not seen.has_bare_use():
            defaults = {name: each for name, each in defaults.items() if not names_the_unit(name)}
        self.defaults = checked_values(defaults, expected, options, "--set")
        self.overrides = checked_values(options.overrides, expected, options, "the change")
        self.units_in_cells = False
        """The cells of `usage` end in their unit, so `usage_unit` has the same place."""
        if USAGE_UNIT in expected.layout.alternatives:
            self.defaults = unit_in_header(seen, self.defaults) | self.defaults
            self.units_in_cells = has_units_in_cells(seen)
        if self.units_in_cells:
            self.places[USAGE_UNIT.name] = self.places["usage"]
        self.given = {*self.places, *self.defaults, *self.overrides}
        self.from_file = self.places.keys() - self.overrides.keys()
        _check_required(seen, self.given)
        self.kept = _kept(seen)
        warn_of_taken(seen, self.given)
        if expected.role == "accounts" and not options.read_to_read:
            warn_of_read_dates(seen)
        warn_of_unread(seen, self.given, [at for at in seen.free() if at not in rivals])


def _kept(seen: Recognition) -> dict[str, int]:
    """The place of each column that --keep carries to the output, by its name there."""
    headers, not_extra = seen.table.headers, {*seen.found.values(), *seen.reasons}
    extra = [at for at, header in enumerate(headers) if header and at not in not_extra]
    kept: dict[str, int] = {}
    for wanted in seen.expected.keep:
        for at in extra if wanted in _EVERY_EXTRA else [place_of(wanted, seen.table)]:
            is_taken = kept.get(headers[at], at) != at
            kept[f"{headers[at]}_{at + 1}" if is_taken else headers[at]] = at
    return kept


def _check_required(seen: Recognition, given: set[str]) -> None:
    expected, headers = seen.expected, seen.table.headers
    wanted = filter(None, [expected.id, *expected.also_read, *expected.layout.columns])
    absent = [each.name for each in expected.layout.lacking(wanted, given) if each.required]
    if not absent:
        return
    guesses = [column_option(name, headers[at]) for name, at in guess_columns(seen, absent).items()]
    found = listing([header[:40] for header in headers if header], 30)
    raise MissingColumnsError(
        f"{seen.table.name}: has no column for {', '.join(absent)}. "
        f"Its header row has: {found or 'nothing'}. "
        f"Name the column with {' '.join(guesses) or column_option(absent[0], 'HEADER')}, "
        f"or give every row one value with --set {absent[-1]}=VALUE. "
        "`ratewell inspect` shows what was understood",
        absent,
    )
