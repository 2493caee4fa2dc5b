"""What every command gets: the shared option groups, and an end without a traceback."""

import functools
import inspect
import sys
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from inspect import Parameter
from pathlib import Path
from typing import Any

import typer

from ratewell._records.errors import RatewellError
from ratewell._records.read_options import ReadOptions
from ratewell_api.files import save_profile
from ratewell_api.tariff import LoadOptions
from ratewell_commands import console
from ratewell_commands.console import say, warn
from ratewell_commands.options import load_options, output_options
from ratewell_commands.output import Output
from ratewell_commands.reading_options import (
    ReadingsFile,
    read_options,
    readings_file,
    with_readings,
)
from ratewell_pricing.finding import is_district_file
from ratewell_writing.destinations import check_destinations
from ratewell_writing.file_kinds import PROFILE, check_replaceable

_GROUPS: dict[type, Callable[..., object]] = {
    LoadOptions: load_options,
    ReadOptions: read_options,
    ReadingsFile: readings_file,
    Output: output_options,
}
"""For each type of parameter, the function that makes one. Its own parameters are the options."""


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Prepare a function for `app.command()`.

    A parameter annotated `LoadOptions`, `ReadOptions`, `ReadingsFile` or `Output` becomes that
    group of options. A `RatewellError` becomes its message and exit code 2; Ctrl-C and a closed
    pipe end quietly.
    """
    declared = list(inspect.signature(function, eval_str=True).parameters.values())
    groups = [parameter for parameter in declared if _is_group(parameter)]
    options_by_group = _options_by_group(declared)

    @functools.wraps(function)
    def run(**arguments: Any) -> None:
        with _ending_plainly():
            profile = arguments.get("read_profile")
            new_profile = arguments.get("read_save_profile")
            for group in groups:
                names = [option.name for option in options_by_group[group.name]]
                values = {name: arguments.pop(name) for name in names}
                arguments[group.name] = _GROUPS[group.annotation](**values)
            _protect_inputs(arguments, profile, new_profile)
            with _saving_profile(new_profile, arguments.values()):
                function(**arguments)

    # Typer reads a command's options from its signature, so each group is spelt out there.
    parameters = []
    for parameter in declared:
        for option in options_by_group.get(parameter.name, [parameter]):
            parameters.append(option.replace(kind=Parameter.KEYWORD_ONLY))
    del run.__wrapped__
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _is_group(parameter: Parameter) -> bool:
    return any(parameter.annotation is group for group in _GROUPS)


def _options_by_group(declared: list[Parameter]) -> dict[str, list[Parameter]]:
    """Return each group's options, but for those that the command has itself, or cannot use."""
    left_out = set()
    for parameter in declared:
        if not _is_group(parameter):
            left_out |= _flags(parameter)
    works_through_a_file = any(parameter.annotation is ReadOptions for parameter in declared)
    if not works_through_a_file:
        left_out.add("--processes")
    by_group = {}
    for group in filter(_is_group, declared):
        options = inspect.signature(_GROUPS[group.annotation]).parameters.values()
        by_group[group.name] = [option for option in options if left_out.isdisjoint(_flags(option))]
    return by_group


def _flags(parameter: Parameter) -> set[str]:
    """Return the long flags that Typer gives a parameter, such as `--sum-by`."""
    annotated_with = getattr(parameter.annotation, "__metadata__", ())
    words: list[object] = []
    for detail in (*annotated_with, parameter.default):
        if isinstance(detail, typer.models.OptionInfo):
            # Inside `Annotated`, the first flag is passed where the default would be.
            words += [detail.default, *(detail.param_decls or ())]
    flags = {word for word in words if isinstance(word, str) and word.startswith("--")}
    return flags or {"--" + parameter.name.replace("_", "-")}


@contextmanager
def _ending_plainly() -> Iterator[None]:
    """Show Python's warnings as ours, and turn an error into its message and exit code."""
    console.buffer_standard_output()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warn(message)
            yield
        sys.stdout.flush()
    except KeyboardInterrupt:
        raise typer.Exit(console.INTERRUPTED) from None
    except EOFError as error:
        # Typer would take it for Ctrl-D at a prompt, and exit with 1.
        raise RuntimeError(f"the input ended early: {error}") from error
    except (RatewellError, OSError) as error:
        if isinstance(error, OSError):
            console.abandon_standard_output()
            if console.is_closed_pipe(error):
                raise typer.Exit(console.PIPE_CLOSED) from None
        say(f"error: {error}")
        raise typer.Exit(console.NOTHING_DONE) from None


def _protect_inputs(
    arguments: Mapping[str, Any], profile: Path | None, new_profile: Path | None
) -> None:
    """See that no output replaces the rates or the profile, and a new profile no other file."""
    rates_files = []
    named_files: list[object] = []
    for value in arguments.values():
        if isinstance(value, dict):
            rates_files += value.get("rates", ())
        elif isinstance(value, ReadingsFile):
            named_files.append(value.name)
        else:
            named_files.append(value)
    if is_district_file(arguments.get("district")):
        rates_files.append(arguments["district"])
    for value in arguments.values():
        if isinstance(value, Output):
            value.protect(rates_files)
            named_files += [value.path, *value.inputs]
            value.protect([profile])  # last, since a new profile may replace the old
    if new_profile:
        paths = [name for name in named_files if isinstance(name, str | Path)]
        check_destinations([new_profile], paths)
        check_replaceable(new_profile, PROFILE)


@contextmanager
def _saving_profile(path: Path | None, arguments: Collection[object]) -> Iterator[None]:
    """Save the profile after the block, unless it does nothing: that must not spoil a good one."""
    if path is None:
        yield
        return
    try:
        yield
    except typer.Exit as ending:
        if ending.exit_code <= console.SOME_REJECTED:
            _save_profile(path, arguments)
        else:
            say(f"{path} is not saved, since nothing could be done with these options.")
        raise
    _save_profile(path, arguments)


def _save_profile(path: Path, arguments: Collection[object]) -> None:
    read = next(value for value in arguments if isinstance(value, ReadOptions))
    for value in arguments:
        if isinstance(value, ReadingsFile):
            read = with_readings(read, value)
    save_profile(read, path)
    say(f"The reading options are saved. Next time, give --profile {path}")
