"""The list of built-in commands, and the first page of help."""

from collections.abc import Callable
from importlib import metadata
from typing import Annotated

import typer

from ratewell_commands import (
    inspect_command,
    listing_commands,
    rates_command,
    roll_command,
    run_commands,
    scaffold_command,
    single_commands,
)
from ratewell_commands.command import command
from ratewell_commands.help_pages import PlainHelp

_COMMANDS: dict[str, Callable[..., None]] = {
    "districts": listing_commands.districts,
    "describe": listing_commands.describe,
    "rates": rates_command.rates,
    "quote": single_commands.quote,
    "inspect": inspect_command.inspect,
    "bill": run_commands.bill,
    "explain": run_commands.explain,
    "statement": run_commands.statement,
    "refund": run_commands.refund,
    "fee": single_commands.fee,
    "tax-roll": roll_command.tax_roll,
    "new-district": scaffold_command.new_district,
}


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"ratewell {metadata.version('ratewell')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Exact, explained water and sewer charges, from a district's ordinance.

    Start with `ratewell districts`, then `ratewell inspect DISTRICT FILE` on your export.

    Exit codes: 0 all done; 1 some rows rejected, the rest written; 2 nothing could be done.
    """


def add_commands(app: typer.Typer) -> None:
    """Add the built-in commands, and `--version`."""
    app.callback(cls=PlainHelp)(_root)
    for name, function in _COMMANDS.items():
        app.command(name)(command(function))
