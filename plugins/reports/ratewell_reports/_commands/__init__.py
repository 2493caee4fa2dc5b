"""A module for each command. `--help` loads them, so each imports its work only when it is run."""

from pathlib import Path
from typing import Annotated, TypeAlias

import typer

TABLE = typer.Option(help="Write only this table, with all its rows.", rich_help_panel="Output")

Elasticities: TypeAlias = Annotated[
    list[str] | None,
    typer.Option(
        metavar="[CLASS=]E",
        help="How use answers to price: at -0.3, water 10% dearer cuts use by 3%. Repeatable.",
    ),
]
Homes: TypeAlias = Annotated[
    list[str] | None,
    typer.Option(metavar="CLASS", help="A class of homes, if its name does not show it."),
]
WriteRulebook: TypeAlias = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Save a copy of the rulebook with the new prices in it."),
]
