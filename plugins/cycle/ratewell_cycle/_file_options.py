"""The reading options of each further file: `--reads-column`, `--payments-profile` and so on."""

import functools
import inspect
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from ratewell import ReadOptions, load_profile
from ratewell.cli import code_pairs, pairs

_OPTIONS: dict[str, tuple[str, Any]] = {
    "column": ("OURS=THEIRS", list[str] | None),
    "set": ("COLUMN=VALUE", list[str] | None),
    "map": ("COLUMN:THEIRS=OURS", list[str] | None),
    "ignore": ("HEADER", list[str] | None),
    "sheet": ("NAME", str | None),
    "profile": ("FILE", Path | None),
}
_FOR_READS = _OPTIONS | {"sum_by": ("WHAT", str | None)}
_ROLES = {"reads": _FOR_READS, "payments": _OPTIONS, "ledger": _OPTIONS}


def with_file_options(function: Callable[..., None]) -> Callable[..., None]:
    """Put these options in place of the parameter `file_options`, which gets them by role."""

    @functools.wraps(function)
    def run(**given: Any) -> None:
        by_role = {
            role: _read_options({name: given.pop(f"{role}_{name}") for name in names})
            for role, names in _ROLES.items()
        }
        function(**given, file_options=by_role)

    own = inspect.signature(function).parameters.values()
    kept = [p.replace(kind=p.KEYWORD_ONLY) for p in own if p.name != "file_options"]
    run.__signature__ = inspect.Signature([*kept, *_parameters()])  # type: ignore[attr-defined]
    return run


def _parameters() -> Iterator[inspect.Parameter]:
    for role, options in _ROLES.items():
        for name, (metavar, kind) in options.items():
            flag = name.replace("_", "-")
            option = typer.Option(
                f"--{role}-{flag}",
                metavar=metavar,
                help=f"--{flag}, for the {role}.",
                rich_help_panel="Reading the other files",
            )
            yield inspect.Parameter(
                f"{role}_{name}",
                inspect.Parameter.KEYWORD_ONLY,
                default=None,
                annotation=Annotated[kind, option],
            )


def _read_options(given: dict[str, Any]) -> ReadOptions:
    stated = ReadOptions(
        columns=pairs(given["column"]),
        defaults=pairs(given["set"]),
        map=code_pairs(given["map"]),
        ignore=given["ignore"] or (),
        sheet=given["sheet"],
        sum_by=given.get("sum_by"),
    )
    return load_profile(given["profile"]).updated(stated) if given["profile"] else stated
