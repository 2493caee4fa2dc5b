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
    "calculator": "plugins/reports",
    "compare": "plugins/reports",
    "cycle": "plugins/cycle",
    "plan": "plugins/reports",
    "serve": "plugins/web",
}
"""Where to get each command that is not built in."""


class PlainHelp(TyperGroup):
    """The group of all the commands. For one that is not installed, it says where to get it."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _hide_types(self, ctx)
        super().format_help(ctx, formatter)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        command = super().get_command(ctx, cmd_name)
        if command is None and cmd_name in _PACKAGES:
            say(
                f"error: `{cmd_name}` is in a package of its own. From a copy of the Ratewell "
                f"repository, run `pip install . ./{_PACKAGES[cmd_name]}`."
            )
            raise typer.Exit(NOTHING_DONE)
        if command:
            _hide_types(command, ctx)
        return command


def _hide_types(command: Any, context: Any) -> None:
    for parameter in command.get_params(context):
        type_as_shown = getattr(parameter, "display_type_rich", None)
        if type_as_shown and _PYTHON_TYPE.fullmatch(type_as_shown(ctx=context) or ""):
            parameter.display_type_rich = lambda ctx: None
