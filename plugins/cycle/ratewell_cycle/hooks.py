"""Adds the command. `--help` loads this module, so the work is imported only when it is run."""

import typer

from ratewell import hookimpl
from ratewell.cli import command
from ratewell_cycle._command import cycle


@hookimpl
def register_commands(app: typer.Typer) -> None:
    app.command("cycle")(command(cycle))
