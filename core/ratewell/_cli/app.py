"""The `ratewell` command."""

import atexit
import contextlib
import gc
import io
import signal
import sys
from collections.abc import Callable
from importlib import metadata
from typing import Annotated

import typer

from ratewell._cli import (
    inspect_command,
    listing_commands,
    rates_command,
    roll_command,
    run_commands,
    scaffold_command,
    single_commands,
)
from ratewell._cli.command import command
from ratewell._cli.console import INTERRUPTED, NOTHING_DONE, say
from ratewell._cli.help_pages import PlainHelp
from ratewell._engine.plugins import failure, load_plugin, plugin_names
from ratewell._records.errors import PluginError

_COMMANDS: dict[str, Callable[..., None]] = {
    "districts": listing_commands.districts,
    "describe": listing_commands.describe,
    "rates": rates_command.rates,
    "quote": single_commands.quote,
    "inspect": inspect_command.inspect,
    "bill": run_commands.bill,
    "explain": run_commands.explain,
    "statement": run_commands.statement,
    "refund": run_commands.refund,
    "fee": single_commands.fee,
    "tax-roll": roll_command.tax_roll,
    "new-district": scaffold_command.new_district,
}
_PACKAGES = {
    "check": "contracts",
    "audit": "plugins/reports",
    "compare": "plugins/reports",
    "serve": "plugins/web",
}


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"ratewell {metadata.version('ratewell')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Exact, explained water and sewer charges, from a district's ordinance.

    Start with `ratewell districts`, then `ratewell inspect DISTRICT FILE` on your export.

    Exit codes: 0 all done; 1 some rows rejected, the rest written; 2 nothing could be done.
    """


def build_app(first_word: str | None = None) -> typer.Typer:
    """A built-in command needs no other, so it starts without loading every plugin."""
    app = typer.Typer(
        name="ratewell",
        cls=PlainHelp,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name, function in _COMMANDS.items():
        if name == first_word or first_word not in _COMMANDS:
            app.command(name)(command(function))
    if first_word not in _COMMANDS and first_word != "--version":
        _add_plugin_commands(app)
    return app


def _add_plugin_commands(app: typer.Typer) -> None:
    for name in plugin_names():
        try:
            register = load_plugin(name).hooks.get("register_commands")
        except PluginError as error:
            if name not in sys.argv[2:3]:  # a command that is given this plugin will say so itself
                say(f"warning: {error}")
            continue
        try:
            if register:
                register({"app": app})
        except Exception as error:
            say(f"warning: {failure(name, 'register_commands', error)}")


def main() -> None:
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
    first_word = sys.argv[1] if len(sys.argv) > 1 else None
    try:
        app = build_app(first_word)
        offered = {each.name for each in app.registered_commands}
        if first_word in _PACKAGES and first_word not in offered:
            say(
                f"error: `{first_word}` is in a package of its own. From a copy of the Ratewell "
                f"repository, run `pip install . ./{_PACKAGES[first_word]}`."
            )
            sys.exit(NOTHING_DONE)
        # On Windows, Click would turn --keep '*' into the names of the folder's files.
        app(prog_name="ratewell", windows_expand_args=False)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
