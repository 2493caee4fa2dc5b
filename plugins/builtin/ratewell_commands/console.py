"""The terminal. Users' text is shown as text: no markup, and no control characters."""

import io
import os
import shutil
import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, TextIO

from ratewell._records.display import printable
from ratewell._records.errors import FileError

SOME_REJECTED, NOTHING_DONE, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141
"""Exit codes."""

_WIDTH_IN_A_PIPE = 200
_SHORT = 14
_STANDARD_OUTPUT = 1


def say(message: str = "") -> None:
    """A summary or warning, on standard error."""
    print(printable(message), file=sys.stderr)


def warn(*warnings: object) -> None:
    for warning in warnings:
        say(f"warning: {warning}")


def buffer_standard_output() -> None:
    """Under PYTHONUNBUFFERED, Python drops what a full disk does not take, and raises nothing."""
    stream = sys.stdout
    if isinstance(stream, io.TextIOWrapper) and isinstance(stream.buffer, io.FileIO):
        file = io.FileIO(stream.fileno(), "w", closefd=False)
        sys.stdout = io.TextIOWrapper(
            io.BufferedWriter(file), stream.encoding, stream.errors, line_buffering=True
        )


@contextmanager
def standard_output() -> Iterator[TextIO]:
    """Flushed at the end, so that a failure is known before the command says that it is done."""
    try:
        yield sys.stdout
        sys.stdout.flush()
    except OSError as error:
        abandon_standard_output()
        if isinstance(error, BrokenPipeError):
            raise
        raise FileError(
            f"standard output cannot be written, and is incomplete: {error.strerror or error}"
        ) from None


def abandon_standard_output() -> None:
    """Python flushes it again as it exits, and would complain."""
    with suppress(OSError, AttributeError):
        if sys.stdout.fileno() == _STANDARD_OUTPUT:
            os.dup2(os.open(os.devnull, os.O_WRONLY), _STANDARD_OUTPUT)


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
    on_terminal = (to or sys.stdout).isatty()
    width = shutil.get_terminal_size().columns if on_terminal else _WIDTH_IN_A_PIPE
    columns = [[row[at] for row in (*cells, *filter(None, [footer]))] for at in range(len(headers))]
    if _narrowest(headers, columns) > width:
        headers = [header.replace("_", "_\n") for header in headers]
    for header, column in zip(headers, columns, strict=True):
        table.add_column(
            Text(printable(header)),
            justify="right" if header.replace("\n", "") in right else "left",
            overflow="fold",
            no_wrap=_stays_whole(column),
        )
    for row in (*cells, *filter(None, [footer])):
        table.add_row(*map(Text, row))
    page = io.StringIO()
    Console(file=page, width=max(width, _narrowest(headers, columns)), color_system=None).print(
        table
    )
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())


def fits(headers: Sequence[str], columns: Sequence[Sequence[str]]) -> bool:
    """Whether `grid` can keep these columns within the terminal."""
    stacked = [header.replace("_", "_\n") for header in headers]
    return _narrowest(stacked, columns) <= shutil.get_terminal_size().columns


def _stays_whole(column: Sequence[str]) -> bool:
    """A number, date, id or name that is broken across lines is easily misread."""
    return all(
        len(cell) <= _SHORT or (" " not in cell and len(cell) <= 3 * _SHORT) for cell in column
    )


def _narrowest(headers: Sequence[str], columns: Sequence[Sequence[str]]) -> int:
    widths = (
        max(map(len, (*header.split("\n"), *column))) if _stays_whole(column) else _SHORT
        for header, column in zip(headers, columns, strict=True)
    )
    return sum(widths) + 2 * (len(headers) - 1)
