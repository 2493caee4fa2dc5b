"""The built-in commands, registered as any plugin's are."""

from typing import TYPE_CHECKING

from ratewell import hookimpl

if TYPE_CHECKING:
    import typer


@hookimpl
def register_commands(app: "typer.Typer") -> None:
    """Add the built-in commands. Listing the plugins imports this module, and must not wait."""
    from ratewell_commands.registration import add_commands

    add_commands(app)
