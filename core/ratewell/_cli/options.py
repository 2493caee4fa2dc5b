"""Arguments and options that many commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

import typer

from ratewell._api.tariff import LoadOptions
from ratewell._cli.output import Output
from ratewell._cli.reading_options import (
    ReadingsFile,
    input_source,
    pairs,
    read_options,
    readings_file,
)
from ratewell._inputs.options import ReadOptions

__all__ = [
    "FILE_HELP",
    "GROUPS",
    "Accounts",
    "DistrictName",
    "Keep",
    "Lines",
    "ReadingsFile",
    "Rejects",
    "input_source",
    "pairs",
]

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


def _load_options(
    rates: Annotated[
        list[Path] | None,
        _option(
            "--rates",
            help="Your own figures: a workbook, CSV or TOML. Repeatable.",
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
    output_bom: Annotated[
        bool,
        _option(
            "--bom",
            help="Start CSV with a byte-order mark, so that Excel shows accents.",
            panel="Output",
        ),
    ] = False,
) -> Output:
    return Output(None if output_path == Path("-") else output_path, output_format, bom=output_bom)


GROUPS: dict[object, Callable[..., object]] = {
    LoadOptions: _load_options,
    ReadOptions: read_options,
    ReadingsFile: readings_file,
    Output: _output,
}
