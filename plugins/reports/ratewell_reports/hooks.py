"""The plugin's entry point, which registers its commands."""

import typer

from ratewell import hookimpl
from ratewell.cli import command
from ratewell_reports._commands.audit import audit
from ratewell_reports._commands.calculator import calculator
from ratewell_reports._commands.compare import compare
from ratewell_reports._commands.plan import plan


@hookimpl
def register_commands(app: typer.Typer) -> None:
    app.command("audit")(command(audit))
    app.command("compare")(command(compare))
    app.command("calculator")(command(calculator))
    app.command("plan")(command(plan))
