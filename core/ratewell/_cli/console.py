"""The terminal. Users' text is shown as text: no markup, and no control characters."""

import io
import re
import shutil
import sys
from collections.abc import Collection, Iterable, Sequence
from typing import IO

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_WIDTH_IN_A_PIPE = 200


def printable(text: str) -> str:
    """The text with its control characters spelt out."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def say(message: str = "") -> None:
    """A summary or warning, on standard error."""
    print(printable(message), file=sys.stderr)


def grid(
    headers: Sequence[str],
    rows: Iterable[Sequence[str]],
    *,
    right: Collection[str] = (),
    footer: Sequence[str] = (),
    to: IO[str] | None = None,
) -> str:
    """A table as wide as the terminal `to` allows. Columns named in `right` hold numbers."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    cells = [[printable(cell) for cell in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for at, header in enumerate(headers):
        # A number, date or id that is broken across lines is easily misread.
        short = all(len(row[at]) <= 14 for row in cells)
        table.add_column(
            Text(printable(header)),
            justify="right" if header in right else "left",
            overflow="fold",
            no_wrap=short or header in right,
        )
    for row in cells:
        table.add_row(*map(Text, row))
    if footer:
        table.add_row(*map(Text, footer))
    on_terminal = (to or sys.stdout).isatty()
    width = shutil.get_terminal_size().columns if on_terminal else _WIDTH_IN_A_PIPE
    unbroken = sum(
        max(len(row[at]) for row in (headers, *cells)) + 2 if column.no_wrap else 10
        for at, column in enumerate(table.columns)
    )
    page = io.StringIO()
    Console(file=page, width=max(width, unbroken), color_system=None).print(table)
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())
