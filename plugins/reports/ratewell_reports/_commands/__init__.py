"""A module for each command. `--help` loads them, so each imports its work only when it is run."""

import typer

TABLE = typer.Option(help="Write only this table, with all its rows.", rich_help_panel="Output")
