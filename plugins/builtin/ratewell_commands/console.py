"""The terminal. Users' text is shown as text: no markup, and no control characters."""

import errno
import io
import os
import shutil
import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, TextIO

from ratewell._records.display import printable
from ratewell._records.errors import FileError

# Exit codes.
SOME_REJECTED = 1
NOTHING_DONE = 2
INTERRUPTED = 130
PIPE_CLOSED = 141

_WIDTH_IN_A_PIPE = 200
_SHORT_CELL = 14
_LONGEST_UNBROKEN_WORD = 42
_COLUMN_GAP = 2
_STANDARD_OUTPUT = 1


def say(message: str = "") -> None:
    """Print a summary or warning on standard error."""
    print(printable(message), file=sys.stderr)


def warn(*warnings: object) -> None:
    """Print each warning on a line of its own."""
    for warning in warnings:
        say(f"warning: {warning}")


def with_sign(amount: str, currency: str) -> str:
    """Put a currency's sign on an amount in a table. A bare amount there is in dollars."""
    if currency == "$" or not amount:
        return amount
    if amount.startswith("-"):
        return f"-{currency}{amount[1:]}"
    return currency + amount


def buffer_standard_output() -> None:
    """Give standard output a buffer, if it has none.

    Under PYTHONUNBUFFERED, Python drops what a full disk does not take, and raises nothing.
    """
    stream = sys.stdout
    if isinstance(stream, io.TextIOWrapper) and isinstance(stream.buffer, io.FileIO):
        file = io.FileIO(stream.fileno(), "w", closefd=False)
        sys.stdout = io.TextIOWrapper(
            io.BufferedWriter(file), stream.encoding, stream.errors, line_buffering=True
        )


@contextmanager
def standard_output() -> Iterator[TextIO]:
    """Give standard output, and flush it, so that a failure is known before the command ends."""
    try:
        yield sys.stdout
        sys.stdout.flush()
    except OSError as error:
        abandon_standard_output()
        if is_closed_pipe(error):
            raise
        raise FileError(
            f"standard output cannot be written, and is incomplete: {error.strerror or error}"
        ) from None


def is_closed_pipe(error: OSError) -> bool:
    """Tell whether the reader of our output has gone. Windows calls that an invalid argument."""
    if isinstance(error, BrokenPipeError):
        return True
    return error.errno == errno.EINVAL and error.filename is None


def abandon_standard_output() -> None:
    """Throw away what is still to be written: Python would try it again as it exits."""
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
    """Return a table as wide as the terminal `to` allows. Columns named in `right` hold numbers."""
    from rich import box  # slow to import
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    body: list[Sequence[str]] = [[printable(cell) for cell in row] for row in rows]
    if footer:
        body.append(footer)
    columns = [[row[position] for row in body] for position in range(len(headers))]
    on_terminal = (to or sys.stdout).isatty()
    room = shutil.get_terminal_size().columns if on_terminal else _WIDTH_IN_A_PIPE
    titles = headers if _narrowest(headers, columns) <= room else _stacked(headers)

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for header, title, column in zip(headers, titles, columns, strict=True):
        table.add_column(
            Text(printable(title)),
            justify="right" if header.replace("\n", "") in right else "left",
            overflow="fold",
            no_wrap=_stays_whole(column),
        )
    for row in body:
        table.add_row(*map(Text, row))
    page = io.StringIO()
    width = max(room, _narrowest(titles, columns))
    Console(file=page, width=width, color_system=None).print(table)
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())


def fits(headers: Sequence[str], columns: Sequence[Sequence[str]]) -> bool:
    """Tell whether `grid` can keep these columns within the terminal."""
    return _narrowest(_stacked(headers), columns) <= shutil.get_terminal_size().columns


def _stacked(headers: Sequence[str]) -> list[str]:
    """Break each header after its underscores, to make it narrow."""
    return [header.replace("_", "_\n") for header in headers]


def _stays_whole(column: Sequence[str]) -> bool:
    """Tell whether a column holds numbers, dates, ids or names, which a line break would spoil."""
    for cell in column:
        longest = _SHORT_CELL if " " in cell else _LONGEST_UNBROKEN_WORD
        if len(cell) > longest:
            return False
    return True


def _narrowest(headers: Sequence[str], columns: Sequence[Sequence[str]]) -> int:
    """Return the least width in which a table can be read."""
    width = _COLUMN_GAP * (len(headers) - 1)
    for header, column in zip(headers, columns, strict=True):
        if _stays_whole(column):
            width += max(len(text) for text in (*header.split("\n"), *column))
        else:
            width += _SHORT_CELL
    return width
