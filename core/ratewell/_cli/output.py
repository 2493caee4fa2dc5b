"""Where a command's results go, and in what form."""

from __future__ import annotations

import io
import shutil
import sys
import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from ratewell._cli.console import fits, grid, printable, say, standard_output
from ratewell._records.errors import FileError
from ratewell._writing.destinations import AnyPath, check_destinations, format_of
from ratewell._writing.staging import Staging

if TYPE_CHECKING:
    import polars as pl

    from ratewell._writing.tables import Table

_MOST_ROWS_ON_A_TERMINAL = 200
_MOST_ROWS_WRAPPED = 1000


@attrs.define
class Output:
    """The `-o`, `--format` and `--bom` of a command."""

    path: Path | None = None
    format: str | None = None
    bom: bool = attrs.field(default=False, kw_only=True)
    _inputs: list[AnyPath] = attrs.field(factory=list, init=False)

    @property
    def kind(self) -> str:
        """`table` for a person to read, or the name of a file format."""
        if self.path is None:
            return self.format or ("table" if sys.stdout.isatty() else "csv")
        kind = format_of(self.path, self.format)
        if self.format not in (None, kind) and self.path.suffix.lower() != ".txt":
            raise FileError(
                f"{self.path}: its name asks for {kind}, but --format for {self.format}"
            )
        return self.format or kind

    @property
    def inputs(self) -> list[AnyPath]:
        return self._inputs

    def protect(self, inputs: Iterable[object], others: Iterable[AnyPath | None] = ()) -> None:
        """Name the run's inputs and its other outputs, and stop now if any would be overwritten."""
        self._inputs += [each for each in inputs if isinstance(each, str | Path)]
        if sys.stdin and not sys.stdin.isatty() and Path("/dev/stdin").is_file():
            self._inputs.append("/dev/stdin")
        check_destinations(filter(None, [self.path, *others]), self._inputs)

    def write_text(self, text: str) -> None:
        """Text as it is, to the file or to standard output. A terminal gets it printable."""
        if self.path is None:
            with standard_output() as stream:
                stream.write(printable(text.replace("\r\n", "\n")) if stream.isatty() else text)
            return
        with Staging(self._inputs) as staging, staging.file(self.path) as file:
            file.write(text.encode())

    def write_csv_text(self, text: str) -> None:
        """CSV that is already put together."""
        is_shown = self.path is None and sys.stdout.isatty()
        self.write_text("\ufeff" + text if self.bom and not is_shown else text)

    def write_table(self, table: pl.DataFrame | Mapping[str, pl.DataFrame]) -> None:
        """A table. Several become a workbook's sheets; any other format takes the first."""
        from ratewell._writing.outputs import as_tables

        deliver(self, as_tables(table))


def deliver(
    output: Output, tables: Mapping[str, Table], further: Mapping[Path, Table] | None = None
) -> None:
    """Write the results and any further files: all of them, or none."""
    from ratewell._writing.outputs import Outputs, write_as

    kind = output.kind
    with Outputs(output.inputs, bom=output.bom) as outputs:
        for path, table in (further or {}).items():
            outputs.table(path, table)
        if output.path and kind == "table":
            with outputs.file(output.path) as file:
                file.write(_for_reading(next(iter(tables.values())), None).encode())
        elif output.path:
            outputs.tables(output.path, tables, kind)
    if output.path:
        return
    if kind == "table":
        most = None if output.format else _MOST_ROWS_ON_A_TERMINAL
        output.write_text(_for_reading(next(iter(tables.values())), most))
    elif sys.stdout.isatty():
        page = io.BytesIO()
        write_as(kind, tables, page)
        output.write_text(page.getvalue().decode(errors="replace"))
    else:
        with standard_output() as stream:
            write_as(kind, tables, stream.buffer, bom=output.bom)


def _for_reading(table: Table, most: int | None) -> str:
    import polars as pl

    from ratewell._writing.writers import as_text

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
