"""Options that many commands share, and what every command does about errors."""

import functools
import inspect
import os
import sys
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import IO, Annotated, Any, Literal, TypeAlias

import typer

from ratewell._cli.console import say
from ratewell._cli.output import Output
from ratewell._engine.tariff import LoadOptions
from ratewell._inputs.options import ReadOptions
from ratewell._records.errors import InputError, RatewellError

NOTHING_DONE, INTERRUPTED, PIPE_CLOSED = 2, 130, 141
_STANDARD_OUTPUT = 1

DistrictName: TypeAlias = Annotated[
    str, typer.Argument(metavar="DISTRICT", help="An installed district: see `ratewell districts`.")
]


def _option(*names: str, help: str, panel: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=help, rich_help_panel=panel, metavar=metavar)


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
) -> LoadOptions:
    return LoadOptions(rates=rates or [], example_rates=example_rates, add_ons=add_ons or [])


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
    read_to_read: Annotated[
        bool,
        _option(
            "--read-to-read",
            help="Each period_end is a read date, and belongs to the next period.",
            panel="Reading",
        ),
    ] = False,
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


_GROUPS: dict[object, Callable[..., object]] = {
    LoadOptions: _load_options,
    ReadOptions: _read_options,
    Output: _output,
}


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Prepare a function for `app.command()`.

    A parameter annotated `LoadOptions`, `ReadOptions` or `Output` becomes that group of options.
    A `RatewellError` becomes its message and exit code 2; Ctrl-C and a closed pipe end quietly.
    """
    parameters: list[inspect.Parameter] = []
    groups = {}
    for parameter in inspect.signature(function, eval_str=True).parameters.values():
        build = (
            _GROUPS.get(parameter.annotation) if isinstance(parameter.annotation, type) else None
        )
        members = list(inspect.signature(build).parameters.values()) if build else [parameter]
        parameters += [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in members]
        if build:
            groups[parameter.name] = (build, [each.name for each in members])

    @functools.wraps(function)
    def run(**given: Any) -> None:
        try:
            for name, (build, members) in groups.items():
                given[name] = build(**{member: given.pop(member) for member in members})
            _protect_rates(given.values())
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
                function(**given)
            sys.stdout.flush()
        except RatewellError as error:
            say(f"error: {error}")
            raise typer.Exit(NOTHING_DONE) from None
        except KeyboardInterrupt:
            raise typer.Exit(INTERRUPTED) from None
        except OSError as error:
            # Python flushes standard output again as it exits, and would complain.
            if sys.stdout is sys.__stdout__:
                os.dup2(os.open(os.devnull, os.O_WRONLY), _STANDARD_OUTPUT)
            if isinstance(error, BrokenPipeError):
                raise typer.Exit(PIPE_CLOSED) from None
            say(f"error: {error}")
            raise typer.Exit(NOTHING_DONE) from None

    del run.__wrapped__
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def _protect_rates(arguments: Iterable[object]) -> None:
    arguments = list(arguments)
    rates = [path for each in arguments if isinstance(each, dict) for path in each.get("rates", ())]
    for each in arguments:
        if isinstance(each, Output):
            each.protect(rates)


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
