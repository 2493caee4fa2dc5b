"""Arguments and options that many commands share."""

import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import IO, Annotated, Any, Literal, TypeAlias

import attrs
import typer

from ratewell._api.tariff import LoadOptions
from ratewell._cli.output import Output
from ratewell._inputs.options import ReadOptions, options_for_readings
from ratewell._records.errors import InputError

DistrictName: TypeAlias = Annotated[
    str,
    typer.Argument(
        metavar="DISTRICT",
        help="An installed district (see `ratewell districts`), a rulebook or an OWRS file.",
    ),
]
FILE_HELP = "CSV, TSV, xlsx, xls, Parquet or JSON Lines; - for standard input."
Accounts: TypeAlias = Annotated[str, typer.Argument(metavar="ACCOUNTS", help=FILE_HELP)]
Rejects: TypeAlias = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Write rejected rows, to correct.", rich_help_panel="Output"),
]
Lines = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Also write every line, cited.", rich_help_panel="Output"),
]
Keep = Annotated[
    list[str] | None,
    typer.Option(
        metavar="COLUMN",
        help="Carry a column to the results; '*' carries all that are not read. Repeatable.",
        rich_help_panel="Output",
    ),
]


def _option(*names: str, help: str, panel: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=help, rich_help_panel=panel, metavar=metavar)


ReadToRead: TypeAlias = Annotated[
    bool,
    _option(
        "--read-to-read",
        help="Each period_end is a read date, and belongs to the next period.",
        panel="Reading",
    ),
]


def _load_options(
    rates: Annotated[
        list[Path] | None,
        _option(
            "--rates",
            help="Your own figures, laid over the packaged ones. Repeatable.",
            panel="Rates",
            metavar="FILE",
        ),
    ] = None,
    example_rates: Annotated[
        bool,
        _option("--example-rates", help="Fill missing figures with made-up ones.", panel="Rates"),
    ] = False,
    add_ons: Annotated[
        list[str] | None,
        _option(
            "--with", help="An add-on, such as a tax. Repeatable.", panel="Rates", metavar="NAME"
        ),
    ] = None,
    processes: Annotated[
        int | None,
        typer.Option(
            min=1,
            metavar="N",
            help="The most processes to use. Default: RATEWELL_PROCESSES, or one for each core.",
        ),
    ] = None,
) -> LoadOptions:
    return LoadOptions(
        rates=rates or [], example_rates=example_rates, add_ons=add_ons or [], processes=processes
    )


def _read_options(
    sheet: Annotated[
        str | None,
        _option(
            "--sheet",
            help="A workbook's sheet, by name or number.",
            panel="Reading",
            metavar="NAME",
        ),
    ] = None,
    columns: Annotated[
        list[str] | None,
        _option(
            "--column",
            help="Read one of our columns from a header of yours. Repeatable.",
            panel="Reading",
            metavar="OURS=THEIRS",
        ),
    ] = None,
    defaults: Annotated[
        list[str] | None,
        _option(
            "--set",
            help="A value for a column that is absent or empty. Repeatable.",
            panel="Reading",
            metavar="COLUMN=VALUE",
        ),
    ] = None,
    dates: Annotated[
        Literal["month-first", "day-first"] | None,
        _option(
            "--dates", help="How to read 3/4/2024, if the file does not show.", panel="Reading"
        ),
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None,
        _option("--decimal", help="The decimal mark, if the file does not show.", panel="Reading"),
    ] = None,
    encoding: Annotated[
        str | None,
        _option(
            "--encoding",
            help="The text's encoding, such as cp850.",
            panel="Reading",
            metavar="NAME",
        ),
    ] = None,
    read_to_read: ReadToRead = False,
) -> ReadOptions:
    return ReadOptions(
        sheet=sheet,
        columns=pairs(columns),
        defaults=pairs(defaults),
        dates=dates,
        decimal=decimal,
        encoding=encoding,
        read_to_read=read_to_read,
    )


@attrs.frozen
class ReadingsFile:
    """The `--readings` of a command, and how to read it."""

    name: str | None = None
    sheet: str | None = None
    columns: Mapping[str, str] = attrs.field(factory=dict, hash=False)

    def source(self, accounts: str) -> str | IO[bytes] | None:
        if self.name == accounts == "-":
            raise InputError("only one of the accounts and the readings can be standard input")
        return None if self.name is None else input_source(self.name)

    def read(self, accounts: ReadOptions) -> ReadOptions:
        """Its own sheet and columns, and the accounts' spelling and unit."""
        return attrs.evolve(options_for_readings(accounts), sheet=self.sheet, columns=self.columns)


def _readings_file(
    readings_name: Annotated[
        str | None,
        _option(
            "--readings", help="The accounts' earlier readings.", panel="Reading", metavar="FILE"
        ),
    ] = None,
    readings_sheet: Annotated[
        str | None,
        _option(
            "--readings-sheet", help="--sheet, for the readings.", panel="Reading", metavar="NAME"
        ),
    ] = None,
    readings_columns: Annotated[
        list[str] | None,
        _option(
            "--readings-column",
            help="--column, for the readings.",
            panel="Reading",
            metavar="OURS=THEIRS",
        ),
    ] = None,
) -> ReadingsFile:
    return ReadingsFile(readings_name, readings_sheet, pairs(readings_columns))


def _output(
    output_path: Annotated[
        Path | None,
        _option(
            "-o",
            "--output",
            help="Write to a file, in the format of its extension.",
            panel="Output",
            metavar="FILE",
        ),
    ] = None,
    output_format: Annotated[
        Literal["table", "csv", "json"] | None,
        _option("--format", help="Default: a table on a terminal, CSV in a pipe.", panel="Output"),
    ] = None,
) -> Output:
    return Output(None if output_path == Path("-") else output_path, output_format)


GROUPS: dict[object, Callable[..., object]] = {
    LoadOptions: _load_options,
    ReadOptions: _read_options,
    ReadingsFile: _readings_file,
    Output: _output,
}


def pairs(words: Iterable[str] | None) -> dict[str, str]:
    """`column=value` words as a mapping."""
    found: dict[str, str] = {}
    for word in words or ():
        name, equals, value = word.partition("=")
        if not equals or not name.strip():
            raise InputError(f"{word!r} must look like column=value, with quotes round any spaces")
        if name.strip() in found:
            raise InputError(f"{name.strip()} is given twice")
        found[name.strip()] = value
    return found


def input_source(name: str | Path) -> str | IO[bytes]:
    """A file's name, or standard input for `-`."""
    return sys.stdin.buffer if str(name) == "-" else str(name)
