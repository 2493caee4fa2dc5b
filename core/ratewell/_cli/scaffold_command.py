"""`new-district`."""

from typing import Annotated

import typer

from ratewell import _scaffold


def new_district(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Such as pine-valley.")],
) -> None:
    """Start a plugin for another district, in a new folder here."""
    folder = _scaffold.new_district(name)
    print(
        f"Wrote a working district, with made-up rates, to {folder}/. Try it:\n\n"
        f"    pip install -e ./{folder}\n"
        f"    ratewell bill {folder.name} {folder}/examples/accounts.csv\n"
        f"    ratewell check {folder.name}\n\n"
        f"Then put in your ordinance; {folder}/README.md says what goes where."
    )
