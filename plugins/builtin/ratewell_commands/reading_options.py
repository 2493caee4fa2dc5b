"""The options that say how a file is to be read."""

import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import IO, Annotated, Any, Literal, TypeAlias

import attrs
import typer

from ratewell._records.errors import InputError
from ratewell._records.read_options import ReadOptions, laid_over, stated
from ratewell_api.files import load_profile
from ratewell_commands.console import warn
from ratewell_text.layout import PERIOD_NAMES
from ratewell_text.readings_options import options_for_readings

_Word: TypeAlias = str | None
_Words: TypeAlias = list[str] | None


def _reading(flag: str, metavar: str | None, help: str, panel: str = "Reading") -> Any:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel=panel, show_default=False)


def _for_readings(flag: str, metavar: str) -> Any:
    return _reading(f"--readings-{flag}", metavar, f"--{flag}, for the readings.", "Readings")


ReadToRead: TypeAlias = Annotated[
    bool,
    _reading(
        "--read-to-read", None, "Each period_end is a read date, and belongs to the next period."
    ),
]
Profile: TypeAlias = Annotated[
    Path | None,
    _reading(
        "--profile",
        "FILE",
        "Reading options saved earlier. Those given here win; --no-read-to-read undoes that one.",
    ),
]


def read_options(
    sheet: Annotated[
        _Word, _reading("--sheet", "NAME", "A workbook's sheet, by name or number.")
    ] = None,
    columns: Annotated[
        _Words,
        _reading(
            "--column", "OURS=THEIRS", "Read one of our columns from a header of yours. Repeatable."
        ),
    ] = None,
    defaults: Annotated[
        _Words,
        _reading(
            "--set", "COLUMN=VALUE", "A value for a column that is absent or empty. Repeatable."
        ),
    ] = None,
    read_map: Annotated[
        _Words, _reading("--map", "COLUMN:THEIRS=OURS", "Translate one of your codes. Repeatable.")
    ] = None,
    read_ignore: Annotated[
        _Words, _reading("--ignore", "HEADER", "Keep a header from being read. Repeatable.")
    ] = None,
    read_sum_by: Annotated[
        _Word,
        _reading(
            "--sum-by",
            "WHAT",
            "Make one bill of an account's rows: by period, month, account or a header.",
        ),
    ] = None,
    dates: Annotated[
        Literal["month-first", "day-first"] | None,
        _reading("--dates", None, "How to read 3/4/2024, if the file does not show."),
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None,
        _reading("--decimal", None, "The decimal mark, if the file does not show."),
    ] = None,
    encoding: Annotated[
        _Word, _reading("--encoding", "NAME", "The text's encoding, such as cp850.")
    ] = None,
    read_to_read: ReadToRead = False,
    read_both_days: Annotated[bool, typer.Option("--no-read-to-read", hidden=True)] = False,
    read_profile: Profile = None,
    read_save_profile: Annotated[
        Path | None,
        _reading("--save-profile", "FILE", "Save this run's reading options, for --profile."),
    ] = None,
) -> ReadOptions:
    """Gather the reading options, laid over any profile.

    `command` sees to --save-profile, once the run has shown that the options work.
    """
    read = ReadOptions(
        sheet=sheet,
        columns=pairs(columns),
        defaults=pairs(defaults),
        map=code_pairs(read_map),
        ignore=read_ignore or (),
        sum_by=read_sum_by or None,
        dates=dates,
        decimal=decimal,
        encoding=encoding,
        read_to_read=read_to_read,
    )
    if read_profile is None:
        return read
    saved = load_profile(read_profile)
    for name, value in saved.defaults.items():
        if name in PERIOD_NAMES and name not in read.defaults:
            warn(f"{read_profile} sets {name}={value}; --set {name}=VALUE gives another")
    read = laid_over(saved, read)
    if read_both_days:
        read = attrs.evolve(read, read_to_read=False)
    if read_sum_by == "":  # the way to undo a profile's
        read = attrs.evolve(read, sum_by=None)
    return read


@attrs.frozen
class ReadingsFile:
    """The `--readings` of a command, and how to read it."""

    name: str | None = None
    sheet: str | None = None
    columns: Mapping[str, str] = attrs.field(factory=dict, hash=False)
    options: ReadOptions = attrs.field(factory=ReadOptions, kw_only=True)
    """Its other options, beside the sheet and the columns."""

    def source(self, accounts: str) -> str | IO[bytes] | None:
        """Return the file to read, if there is one. `accounts` is the name of the other file."""
        if self.name == "-" and accounts == "-":
            raise InputError("only one of the accounts and the readings can be standard input")
        return None if self.name is None else input_source(self.name)

    def read(self, accounts: ReadOptions) -> ReadOptions:
        """Return its own options, with the accounts' spelling and unit."""
        return options_for_readings(with_readings(accounts, self))


def with_readings(accounts: ReadOptions, file: ReadingsFile) -> ReadOptions:
    """Return the options of both files as one, as a profile holds them."""
    own = attrs.evolve(file.options, sheet=file.sheet, columns=file.columns)
    return laid_over(accounts, ReadOptions(readings=own)) if stated(own) else accounts


def readings_file(
    readings_name: Annotated[
        _Word, _reading("--readings", "FILE", "The accounts' earlier readings.", "Readings")
    ] = None,
    readings_sheet: Annotated[_Word, _for_readings("sheet", "NAME")] = None,
    readings_columns: Annotated[_Words, _for_readings("column", "OURS=THEIRS")] = None,
    readings_defaults: Annotated[_Words, _for_readings("set", "COLUMN=VALUE")] = None,
    readings_map: Annotated[_Words, _for_readings("map", "COLUMN:THEIRS=OURS")] = None,
    readings_ignore: Annotated[_Words, _for_readings("ignore", "HEADER")] = None,
    readings_sum_by: Annotated[_Word, _for_readings("sum-by", "WHAT")] = None,
) -> ReadingsFile:
    """Gather the options that name the readings file and say how it is read."""
    others = ReadOptions(
        defaults=pairs(readings_defaults),
        map=code_pairs(readings_map),
        ignore=readings_ignore or (),
        sum_by=readings_sum_by,
    )
    return ReadingsFile(readings_name, readings_sheet, pairs(readings_columns), options=others)


def code_pairs(words: Iterable[str] | None) -> dict[str, dict[str, str]]:
    """Read `column:theirs=ours` words as `ReadOptions.map` takes them."""
    codes_by_column: dict[str, dict[str, str]] = {}
    for word in words or ():
        column, colon, translation = word.partition(":")
        theirs, equals, ours = translation.rpartition("=")
        column, theirs, ours = column.strip(), theirs.strip(), ours.strip()
        if not (column and colon and equals):
            raise InputError(
                f"--map {word!r} must look like COLUMN:THEIRS=OURS, such as "
                "customer_class:R1=single_family, with quotes round any spaces"
            )
        codes = codes_by_column.setdefault(column, {})
        if theirs in codes and codes[theirs] != ours:
            raise InputError(f"--map {column}:{theirs} is given twice")
        codes[theirs] = ours
    return codes_by_column


def pairs(words: Iterable[str] | None) -> dict[str, str]:
    """Read `column=value` words as a mapping."""
    values: dict[str, str] = {}
    for word in words or ():
        name, equals, value = word.partition("=")
        name = name.strip()
        if not equals or not name:
            raise InputError(f"{word!r} must look like column=value, with quotes round any spaces")
        if name in values:
            raise InputError(f"{name} is given twice")
        values[name] = value
    return values


def input_source(name: str | Path) -> str | IO[bytes]:
    """Return a file's name, or standard input for `-`."""
    return sys.stdin.buffer if str(name) == "-" else str(name)
