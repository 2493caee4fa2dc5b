"""What every command gets: the shared option groups, and an end without a traceback."""

import functools
import inspect
import sys
import warnings
from collections.abc import Callable
from typing import Any

import typer

from ratewell._cli.console import abandon_standard_output, buffer_standard_output, say
from ratewell._cli.options import GROUPS
from ratewell._cli.output import Output
from ratewell._cli.profiles import profiles_kept
from ratewell._engine.plugins import is_district_file
from ratewell._inputs.options import ReadOptions
from ratewell._records.errors import RatewellError

SOME_REJECTED, NOTHING_DONE, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Prepare a function for `app.command()`.

    A parameter annotated `LoadOptions`, `ReadOptions`, `ReadingsFile` or `Output` becomes that
    group of options. A `RatewellError` becomes its message and exit code 2; Ctrl-C and a closed
    pipe end quietly.
    """
    parameters: list[inspect.Parameter] = []
    groups = {}
    declared = inspect.signature(function, eval_str=True).parameters.values()
    reads_a_table = any(each.annotation is ReadOptions for each in declared)
    own_flags = {
        flag for each in declared if each.annotation not in list(GROUPS) for flag in _flags(each)
    }
    for parameter in declared:
        build = GROUPS.get(parameter.annotation) if isinstance(parameter.annotation, type) else None
        members = list(inspect.signature(build).parameters.values()) if build else [parameter]
        if build and not reads_a_table:
            members = [each for each in members if each.name != "processes"]
        if build:
            members = [each for each in members if not _flags(each) & own_flags]
        parameters += [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in members]
        if build:
            groups[parameter.name] = (build, [each.name for each in members])

    @functools.wraps(function)
    def run(**given: Any) -> None:
        buffer_standard_output()
        try:
            profile, save_to = given.get("read_profile"), given.get("read_save_profile")
            for name, (build, members) in groups.items():
                given[name] = build(**{member: given.pop(member) for member in members})
            _protect_rates(given)
            with profiles_kept(profile, save_to, given.values()), warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
                function(**given)
            sys.stdout.flush()
        except RatewellError as error:
            say(f"error: {error}")
            raise typer.Exit(NOTHING_DONE) from None
        except KeyboardInterrupt:
            raise typer.Exit(INTERRUPTED) from None
        except OSError as error:
            abandon_standard_output()
            if isinstance(error, BrokenPipeError):
                raise typer.Exit(PIPE_CLOSED) from None
            say(f"error: {error}")
            raise typer.Exit(NOTHING_DONE) from None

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


def _protect_rates(given: dict[str, Any]) -> None:
    arguments = list(given.values())
    rates = [path for each in arguments if isinstance(each, dict) for path in each.get("rates", ())]
    rates += [given["district"]] if is_district_file(given.get("district")) else []
    for each in arguments:
        if isinstance(each, Output):
            each.protect(rates)
