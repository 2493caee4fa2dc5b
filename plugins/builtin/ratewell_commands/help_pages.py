"""Help without Python's names for types, which mean nothing to a clerk."""

import re
from typing import Any

import typer
from typer.core import TyperGroup

from ratewell_commands.console import NOTHING_DONE, say

_PYTHON_TYPE = re.compile(r"<(?:list\[)?(?:bool|str|int|path)\]?>")
_PACKAGES = {
    "check": "contracts",
    "audit": "plugins/reports",
    "compare": "plugins/reports",
    "serve": "plugins/web",
}
"""Where to get each command that is not built in."""


class PlainHelp(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _without_types(self, ctx)
        super().format_help(ctx, formatter)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        command = super().get_command(ctx, cmd_name)
        if command is None and cmd_name in _PACKAGES:
            say(
                f"error: `{cmd_name}` is in a package of its own. From a copy of the Ratewell "
                f"repository, run `pip install . ./{_PACKAGES[cmd_name]}`."
            )
            raise typer.Exit(NOTHING_DONE)
        return command and _without_types(command, ctx)


def _without_types(command: Any, context: Any) -> Any:
    for parameter in command.get_params(context):
        shown = getattr(parameter, "display_type_rich", None)
        if shown and _PYTHON_TYPE.fullmatch(shown(ctx=context) or ""):
            parameter.display_type_rich = lambda ctx: None
    return command
