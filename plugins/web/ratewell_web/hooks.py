"""The `serve` command."""

from typing import Annotated

import typer

from ratewell import LoadOptions, hookimpl
from ratewell.cli import command


def serve(
    options: LoadOptions,
    districts: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="DISTRICT", help="A name, or a rulebook or OWRS file. Default: all."
        ),
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="NUMBER", help="0 picks any free port.")
    ] = 8000,
    open_browser: Annotated[
        bool, typer.Option("--open", help="Open the page in your browser.")
    ] = False,
) -> None:
    """Run the web page and its JSON API, for this computer only.

    With several districts, each --rates file goes to the one that it is written for.
    """
    from ratewell_web._server import run

    run(districts or [], options, port, open_browser=open_browser)


@hookimpl
def register_commands(app: typer.Typer) -> None:
    app.command("serve")(command(serve))
