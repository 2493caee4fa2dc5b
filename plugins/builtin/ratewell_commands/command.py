"""What every command gets: the shared option groups, and an end without a traceback."""

import functools
import inspect
import sys
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer

from ratewell._records.errors import FileError, RatewellError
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

_GROUPS: dict[object, Callable[..., object]] = {
    LoadOptions: load_options,
    ReadOptions: read_options,
    ReadingsFile: readings_file,
    Output: output_options,
}
"""For each type of parameter, the function whose own parameters are its options."""


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Prepare a function for `app.command()`.

    A parameter annotated `LoadOptions`, `ReadOptions`, `ReadingsFile` or `Output` becomes that
    group of options. A `RatewellError` becomes its message and exit code 2; Ctrl-C and a closed
    pipe end quietly.
    """
    declared = inspect.signature(function, eval_str=True).parameters.values()
    grouped = [each for each in declared if each.annotation in list(_GROUPS)]
    unwanted = {flag for each in declared if each not in grouped for flag in _flags(each)}
    if not any(each.annotation is ReadOptions for each in grouped):
        unwanted.add("--processes")
    members = {each.name: [each] for each in declared}
    for group in grouped:
        options = inspect.signature(_GROUPS[group.annotation]).parameters.values()
        members[group.name] = [each for each in options if not _flags(each) & unwanted]

    @functools.wraps(function)
    def run(**given: Any) -> None:
        with _ending_plainly():
            profile, save_to = given.get("read_profile"), given.get("read_save_profile")
            for group in grouped:
                chosen = {each.name: given.pop(each.name) for each in members[group.name]}
                given[group.name] = _GROUPS[group.annotation](**chosen)
            _protect(given, profile, save_to)
            with _saving_profile(save_to, given.values()):
                function(**given)

    parameters = [p.replace(kind=p.KEYWORD_ONLY) for each in members.values() for p in each]
    del run.__wrapped__
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def _flags(parameter: inspect.Parameter) -> set[str]:
    """A command's own option wins over a shared one that is spelt the same."""
    details = (*getattr(parameter.annotation, "__metadata__", ()), parameter.default)
    options = [each for each in details if isinstance(each, typer.models.OptionInfo)]
    words = [word for each in options for word in (each.default, *(each.param_decls or ()))]
    named = {word for word in words if isinstance(word, str) and word.startswith("--")}
    return named or {"--" + parameter.name.replace("_", "-")}


@contextmanager
def _ending_plainly() -> Iterator[None]:
    console.buffer_standard_output()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warn(message)
            yield
        sys.stdout.flush()
    except KeyboardInterrupt:
        raise typer.Exit(console.INTERRUPTED) from None
    except (RatewellError, OSError) as error:
        if isinstance(error, OSError):
            console.abandon_standard_output()
        if isinstance(error, BrokenPipeError):
            raise typer.Exit(console.PIPE_CLOSED) from None
        say(f"error: {error}")
        raise typer.Exit(console.NOTHING_DONE) from None


def _protect(given: dict[str, Any], profile: Path | None, save_to: Path | None) -> None:
    """No output replaces the rates or the profile, and a saved profile replaces no other file."""
    named = [each.name if isinstance(each, ReadingsFile) else each for each in given.values()]
    rates = [path for each in named if isinstance(each, dict) for path in each.get("rates", ())]
    rates += [given["district"]] if is_district_file(given.get("district")) else []
    for output in (each for each in given.values() if isinstance(each, Output)):
        output.protect(rates)
        named += [output.path, *output.inputs]
        output.protect([profile])
    if save_to:
        check_destinations([save_to], [each for each in named if isinstance(each, str | Path)])
        if save_to.is_file() and save_to.stat().st_size and save_to.suffix.lower() != ".toml":
            raise FileError(
                f"{save_to}: exists, and is not named as a profile; end the name in .toml"
            )


@contextmanager
def _saving_profile(path: Path | None, arguments: Collection[object]) -> Iterator[None]:
    """A run that does nothing saves no profile over a good one."""
    try:
        yield
    except typer.Exit as ending:
        if path and ending.exit_code <= console.SOME_REJECTED:
            _save_profile(path, arguments)
        elif path:
            say(f"{path} is not saved, since nothing could be done with these options.")
        raise
    if path:
        _save_profile(path, arguments)


def _save_profile(path: Path, arguments: Collection[object]) -> None:
    read = next(each for each in arguments if isinstance(each, ReadOptions))
    for each in arguments:
        if isinstance(each, ReadingsFile):
            read = with_readings(read, each)
    save_profile(read, path)
    say(f"The reading options are saved. Next time, give --profile {path}")
