"""`new-district`: a working district to start from."""

from pathlib import Path
from typing import Annotated

import typer

from ratewell._engine.plugins import plugin_names
from ratewell_api import scaffold


def new_district(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Such as pine-valley.")],
    rulebook: Annotated[
        bool, typer.Option("--rulebook", help="One file to edit, with no Python.")
    ] = False,
) -> None:
    """Start a rulebook or a plugin for another district, in a new folder here."""
    folder = scaffold.new_district(name, rulebook=rulebook)
    print(_rulebook_advice(folder) if rulebook else _plugin_advice(folder))


def _rulebook_advice(folder: Path) -> str:
    file = f"{folder}/{folder.name}.toml"
    commands = []
    if "rulebook" not in plugin_names():
        commands.append(
            "pip install . ./plugins/rulebook    (in a copy of the Ratewell repository)"
        )
    commands.append(f"ratewell bill {file} {folder}/accounts.csv")
    commands.append(f"ratewell check {file}")
    return (
        f"Wrote a rulebook, with made-up rates, to {file}. Try it:\n\n"
        + "".join(f"    {command}\n" for command in commands)
        + "\nThen open it in a text editor, and put in your own rates."
    )


def _plugin_advice(folder: Path) -> str:
    return (
        f"Wrote a working district, with made-up rates, to {folder}/. Try it:\n\n"
        f"    pip install -e ./{folder}\n"
        f"    ratewell bill {folder.name} {folder}/examples/accounts.csv\n"
        f"    ratewell check {folder.name}\n\n"
        f"Then put in your ordinance; {folder}/README.md says what goes where."
    )
