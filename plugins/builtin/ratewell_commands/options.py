"""Arguments and options that many commands share."""

from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

import typer

from ratewell_api.tariff import LoadOptions, Tariff, load
from ratewell_commands.console import warn
from ratewell_commands.output import Output

FILE_HELP = "CSV, TSV, xlsx, xls, Parquet or JSON Lines; - for standard input."
_DISTRICT_HELP = "An installed district (see `ratewell districts`), a rulebook or an OWRS file."
_KEEP_HELP = "Carry a column to the results; '*' carries all that are not read. Repeatable."
_PROCESSES_HELP = "The most processes to use. Default: RATEWELL_PROCESSES, or one for each core."


def output_option(flags: str, metavar: str | None, help: str) -> Any:
    """Declare an option that help lists under Output. `flags` has spaces between them."""
    return typer.Option(*flags.split(), metavar=metavar, help=help, rich_help_panel="Output")


def _rates_option(flag: str, metavar: str | None, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel="Rates")


DistrictName: TypeAlias = Annotated[str, typer.Argument(metavar="DISTRICT", help=_DISTRICT_HELP)]
Accounts: TypeAlias = Annotated[str, typer.Argument(metavar="ACCOUNTS", help=FILE_HELP)]
Rejects: TypeAlias = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Write rejected rows, to correct.", rich_help_panel="Output"),
]
Lines = Annotated[Path | None, output_option("--lines", "FILE", "Also write every line, cited.")]
Keep = Annotated[list[str] | None, output_option("--keep", "COLUMN", _KEEP_HELP)]


def load_options(
    rates: Annotated[
        list[Path] | None,
        _rates_option("--rates", "FILE", "Your own figures: a workbook, CSV or TOML. Repeatable."),
    ] = None,
    example_rates: Annotated[
        bool, _rates_option("--example-rates", None, "Fill missing figures with made-up ones.")
    ] = False,
    add_ons: Annotated[
        list[str] | None, _rates_option("--with", "NAME", "An add-on, such as a tax. Repeatable.")
    ] = None,
    processes: Annotated[int | None, typer.Option(min=1, metavar="N", help=_PROCESSES_HELP)] = None,
) -> LoadOptions:
    """Gather the options that say how a district is loaded."""
    return LoadOptions(
        rates=rates or [], example_rates=example_rates, add_ons=add_ons or [], processes=processes
    )


def load_and_warn(district: str, options: LoadOptions) -> Tariff:
    """Load a district and print its warnings, for a command whose result does not carry them."""
    tariff = load(district, **options)
    warn(*tariff.warnings)
    return tariff


def output_options(
    output_path: Annotated[
        Path | None,
        output_option("-o --output", "FILE", "Write to a file, in the format of its extension."),
    ] = None,
    output_format: Annotated[
        Literal["table", "csv", "json"] | None,
        output_option("--format", None, "Default: a table on a terminal, CSV in a pipe."),
    ] = None,
    output_bom: Annotated[
        bool,
        output_option(
            "--bom", None, "Start CSV with a byte-order mark, so that Excel shows accents."
        ),
    ] = False,
) -> Output:
    """Gather the options that say where the results go. The name `-` is standard output."""
    if output_path == Path("-"):
        output_path = None
    return Output(output_path, output_format, bom=output_bom)
