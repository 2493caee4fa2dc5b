"""Lays a table of results out for a person to read."""

import shutil
import sys
import textwrap

import attrs
import polars as pl

from ratewell._records.display import printable
from ratewell_commands.console import fits, grid, say, with_sign
from ratewell_writing.tables import MONEY, Table, spelt_out

_MOST_ROWS_WRAPPED = 1000
_MOST_PADDING = 40


def as_page(table: Table, most_rows: int | None, currency: str) -> str:
    """Return a table as text in columns, saying so if it is cut to `most_rows`."""
    height = table.rows.height
    if most_rows and height > most_rows:
        say(f"Showing the first {most_rows} of {height:,} rows; -o FILE writes them all.")
        table = attrs.evolve(table, rows=table.rows.head(most_rows))
    frame = table.frame()
    numbers = [name for name, dtype in frame.schema.items() if dtype.is_numeric()]
    texts = spelt_out(frame).select(pl.all().cast(pl.String).fill_null(""))
    for name in frame.select(pl.col(MONEY)).columns:
        signed = [with_sign(amount, currency) for amount in texts[name]]
        texts = texts.with_columns(pl.Series(name, signed, pl.String))
    if texts.height > _MOST_ROWS_WRAPPED:
        return _padded(texts, numbers)
    if sys.stdout.isatty() and texts.height:
        return _for_a_terminal(texts.to_dict(as_series=False), numbers)
    return grid(texts.columns, texts.rows(), right=numbers) + "\n"


def _padded(texts: pl.DataFrame, numbers: list[str]) -> str:
    """Line the cells up without wrapping them, which would be too slow for a long table."""
    columns = []
    for column in texts:
        cells = pl.concat([pl.Series([column.name]), column.str.replace_all(r"\s", " ")])
        width = min(_MOST_PADDING, max(cells.str.len_chars()))
        if column.name in numbers:
            columns.append(cells.str.pad_start(width))
        else:
            columns.append(cells.str.pad_end(width))
    lines = ["  ".join(row).rstrip() + "\n" for row in zip(*columns, strict=True)]
    return printable("".join(lines))


def _for_a_terminal(columns: dict[str, list[str]], numbers: list[str]) -> str:
    """Make a table narrow: without its empty columns, and with some text above and below it."""
    columns = {name: cells for name, cells in columns.items() if any(cells)}
    below = _take_out_notes(columns)
    above = _take_out_constants(columns, numbers)
    table = grid(list(columns), zip(*columns.values(), strict=True), right=numbers)
    paragraphs = ["\n".join(above), table, "\n".join(below)]
    return printable("\n\n".join(paragraph for paragraph in paragraphs if paragraph)) + "\n"


def _take_out_notes(columns: dict[str, list[str]]) -> list[str]:
    """Replace each note by a number, and return the footnotes."""
    if "notes" not in columns:
        return []
    notes = dict.fromkeys(note for note in columns["notes"] if note)
    marks = {note: f"[{number}]" for number, note in enumerate(notes, 1)}
    columns["notes"] = [marks.get(note, "") for note in columns["notes"]]
    width = shutil.get_terminal_size().columns
    return [
        textwrap.fill(f"{mark} {note}", width, subsequent_indent="    ")
        for note, mark in marks.items()
    ]


def _take_out_constants(columns: dict[str, list[str]], numbers: list[str]) -> list[str]:
    """Remove columns that are the same in every row until the rest fit, and return them as lines.

    The first column stays, and words go before numbers.
    """
    _, *later_names = columns
    constants = [name for name in later_names if len(set(columns[name])) == 1]
    lines = []
    for name in sorted(constants, key=lambda name: name in numbers):
        if fits(list(columns), list(columns.values())):
            break
        cells = columns.pop(name)
        lines.append(f"{name}: {cells[0]}")
    return lines
