"""A table of results, laid out for a person to read."""

import shutil
import sys
import textwrap

import attrs
import polars as pl

from ratewell._records.display import printable
from ratewell_commands.console import fits, grid, say
from ratewell_writing.tables import Table
from ratewell_writing.writers import as_text

_MOST_ROWS_WRAPPED = 1000


def as_page(table: Table, most: int | None) -> str:
    height = table.rows.height
    if most and height > most:
        say(f"Showing the first {most} of {height:,} rows; -o FILE writes them all.")
        table = attrs.evolve(table, rows=table.rows.head(most))
    frame = table.frame()
    numbers = [name for name, dtype in frame.schema.items() if dtype.is_numeric()]
    texts = as_text(frame).select(pl.all().cast(pl.String).fill_null(""))
    if texts.height <= _MOST_ROWS_WRAPPED:
        if sys.stdout.isatty() and texts.height:
            return _for_a_terminal(texts.to_dict(as_series=False), numbers)
        return grid(texts.columns, texts.rows(), right=numbers) + "\n"
    padded = []
    for column in texts:
        cells = pl.concat([pl.Series([column.name]), column.str.replace_all(r"\s", " ")])
        width = min(40, max(cells.str.len_chars()))
        pad = cells.str.pad_start if column.name in numbers else cells.str.pad_end
        padded.append(pad(width))
    return printable("".join("  ".join(row).rstrip() + "\n" for row in zip(*padded, strict=True)))


def _for_a_terminal(columns: dict[str, list[str]], numbers: list[str]) -> str:
    """Notes go below, by number. If need be, what is the same in every row goes above."""
    columns = {name: cells for name, cells in columns.items() if any(cells)}
    notes = list(dict.fromkeys(filter(None, columns.get("notes", ()))))
    if notes:
        columns["notes"] = [note and f"[{notes.index(note) + 1}]" for note in columns["notes"]]
    same = [name for name in list(columns)[1:] if len(set(columns[name])) == 1]
    above = []
    for name in sorted(same, key=lambda name: name in numbers):
        if not fits(list(columns), list(columns.values())):
            above.append(f"{name}: {columns.pop(name)[0]}")
    width = shutil.get_terminal_size().columns
    below = [
        textwrap.fill(f"[{number}] {note}", width, subsequent_indent="    ")
        for number, note in enumerate(notes, 1)
    ]
    table = grid(list(columns), zip(*columns.values(), strict=True), right=numbers)
    return printable("\n\n".join(filter(None, ["\n".join(above), table, "\n".join(below)]))) + "\n"
