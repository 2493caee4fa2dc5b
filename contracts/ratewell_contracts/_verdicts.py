"""What a check or a case found, in words."""

import sys
import textwrap
import traceback
from pathlib import Path

import attrs

from ratewell import PluginError

_NOT_A_PLUGIN = {"ratewell", "ratewell_contracts", "attr", "attrs", "pluggy"}
_INDENT = "    "


@attrs.frozen
class Failure:
    """One thing that went wrong, the commands that show it, and what to change."""

    what: str
    commands: tuple[str, ...] = ()
    advice: str = ""
    crash: str = ""
    """The plugin's own error, if that is the cause. Many checks and cases may meet the same one."""

    def __str__(self) -> str:
        parts = [self.what]
        if self.commands:
            parts += [
                "To see it:",
                *(textwrap.indent(command, _INDENT) for command in self.commands),
            ]
        return "\n".join([*parts, *filter(None, [self.advice])])


@attrs.frozen
class Verdict:
    """The outcome of one check or case. `remark` says what was tried, or why nothing applies."""

    name: str
    title: str
    failures: tuple[Failure, ...] = ()
    remark: str = ""
    applies: bool = True
    illustrative: bool = False

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.failures))


def is_plugin_module(name: str) -> bool:
    """Tell whether a module is a plugin's, and not Python's, the framework's or this suite's."""
    package = name.partition(".")[0]
    if package in _NOT_A_PLUGIN or package in sys.stdlib_module_names:
        return False
    return not getattr(sys.modules.get(package), "__ratewell_builtin__", False)


def place_of(file: str | Path, line: int | None = None) -> str:
    path = Path(file)
    path = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
    return f"{path}:{line}" if line else str(path)


def describe_error(error: Exception) -> str:
    """Give the message and, for an exception in a plugin, the last of its lines that ran."""
    cause = error.__cause__ if isinstance(error, PluginError) else None
    stack = cause.__traceback__ if cause else None
    frames = zip(traceback.walk_tb(stack), traceback.extract_tb(stack), strict=True)
    own = [at for (frame, _), at in frames if is_plugin_module(frame.f_globals.get("__name__", ""))]
    if not own:
        return str(error)
    last = own[-1]
    return f"{error}\nat {place_of(last.filename, last.lineno)}, in {last.name}: {last.line}"
