"""`new-district`."""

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
    if rulebook:
        file = f"{folder}/{folder.name}.toml"
        print(
            f"Wrote a rulebook, with made-up rates, to {file}. Try it:\n\n"
            + "    pip install . ./plugins/rulebook    (in a copy of the Ratewell repository)\n"
            * ("rulebook" not in plugin_names())
            + f"    ratewell bill {file} {folder}/accounts.csv\n"
            f"    ratewell check {file}\n\n"
            "Then open it in a text editor, and put in your own rates."
        )
        return
    print(
        f"Wrote a working district, with made-up rates, to {folder}/. Try it:\n\n"
        f"    pip install -e ./{folder}\n"
        f"    ratewell bill {folder.name} {folder}/examples/accounts.csv\n"
        f"    ratewell check {folder.name}\n\n"
        f"Then put in your ordinance; {folder}/README.md says what goes where."
    )
