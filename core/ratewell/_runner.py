"""The `ratewell` command: it asks the plugins for their commands, and runs the one named."""

import atexit
import contextlib
import gc
import io
import signal
import sys
import traceback

import typer

from ratewell._engine.plugins import failure, load_plugin, plugin_names, shipped_plugin_names
from ratewell._records.display import printable
from ratewell._records.errors import PluginError, RatewellError

_NOTHING_DONE = 2
_INTERRUPTED = 130


def main() -> None:
    """Run the command that the process's arguments name."""
    _prepare_process()
    first_word = sys.argv[1] if len(sys.argv) > 1 else None
    try:
        app = build_app(first_word)
        # On Windows, Click would turn --keep '*' into the names of the folder's files.
        app(prog_name="ratewell", windows_expand_args=False)
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    except SystemExit:
        raise
    except BaseException as error:  # a panic in a library's Rust code is no `Exception`
        # Python would exit with 1, which tells a script that the other rows were written.
        _report(error)
        sys.exit(_NOTHING_DONE)


def build_app(first_word: str | None = None) -> typer.Typer:
    """Return an application with the plugins' commands, or with at least the one named."""
    app = typer.Typer(
        name="ratewell",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    shipped = shipped_plugin_names()
    for name in shipped:
        _register(app, name)
    # A command that ships with the runner starts without waiting for any other plugin to load.
    wanted = [command for command in app.registered_commands if command.name == first_word]
    if wanted or first_word == "--version":
        app.registered_commands = wanted
        return app
    for name in plugin_names():
        if name not in shipped:
            _register(app, name)
    return app


def _register(app: typer.Typer, name: str) -> None:
    """Add one plugin's commands. A broken plugin draws a warning, and stops no other."""
    try:
        register = load_plugin(name).hooks.get("register_commands")
    except PluginError as error:
        if name not in sys.argv[2:3]:  # a command that is given this plugin will say so itself
            _warn(error)
        return
    if register is None:
        return
    try:
        register({"app": app})
    except Exception as error:
        _warn(failure(name, "register_commands", error))


def _warn(error: PluginError) -> None:
    print(printable(f"warning: {error}"), file=sys.stderr)


def _report(error: BaseException) -> None:
    if isinstance(error, RatewellError):
        message = str(error)
    else:
        place = traceback.extract_tb(error.__traceback__)[-1]
        message = (
            f"the command failed unexpectedly, with {type(error).__name__}: {error} "
            f"({place.filename}, line {place.lineno}). Do not use its results. To see more, "
            "run it as `python -X dev -m ratewell ...`"
        )
    if sys.flags.dev_mode:
        traceback.print_exception(error)
    print(printable(f"error: {message}"), file=sys.stderr)


def _prepare_process() -> None:
    # A run makes many small objects and few cycles: the collector's usual pace costs a tenth.
    gc.freeze()
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    # Leaving by an exception removes any half-written file.
    with contextlib.suppress(ValueError):
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
