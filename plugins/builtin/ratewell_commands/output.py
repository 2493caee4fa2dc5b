"""Where a command's results go, and in what form."""

from __future__ import annotations

import io
import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from ratewell._records.display import printable
from ratewell._records.errors import FileError
from ratewell_api import slow_types
from ratewell_commands.console import grid, standard_output
from ratewell_writing.destinations import AnyPath, check_destinations, format_of
from ratewell_writing.formula_guard import disarmed_csv
from ratewell_writing.staging import Staging

if TYPE_CHECKING:
    from ratewell_writing.tables import Tables

_MOST_ROWS_ON_A_TERMINAL = 200
_NUMBERS_IN_LISTINGS = ("value", "old", "new", "percent")
_BINARY_SUFFIXES = (".xlsx", ".xls", ".parquet")
_STANDARD_INPUT = "/dev/stdin"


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
        by_name = format_of(self.path, self.format)
        takes_any_format = self.path.suffix.lower() == ".txt"
        if self.format and self.format != by_name and not takes_any_format:
            raise FileError(
                f"{self.path}: its name asks for {by_name}, but --format for {self.format}"
            )
        return self.format or by_name

    @property
    def inputs(self) -> list[AnyPath]:
        """The files that `protect` has been given."""
        return self._inputs

    def protect(self, inputs: Iterable[object], others: Iterable[AnyPath | None] = ()) -> None:
        """Name the run's inputs and its other outputs, and stop now if any would be overwritten."""
        self._inputs += [name for name in inputs if isinstance(name, str | Path)]
        # With `< accounts.csv`, standard input is a file that no argument names.
        if sys.stdin and not sys.stdin.isatty() and Path(_STANDARD_INPUT).is_file():
            self._inputs.append(_STANDARD_INPUT)
        check_destinations([path for path in (self.path, *others) if path], self._inputs)

    def write_text(self, text: str) -> None:
        """Write text as it is, to the file or to standard output. A terminal gets it printable."""
        if self.path is not None:
            if self.path.suffix.lower() in _BINARY_SUFFIXES:
                raise FileError(f"{self.path}: this is written as text; end the name in .txt")
            with Staging(self._inputs) as staging, staging.file(self.path) as file:
                file.write(text.encode())
            return
        with standard_output() as stream:
            if stream.isatty():
                stream.write(printable(text.replace("\r\n", "\n")))
            elif isinstance(stream, io.TextIOWrapper):
                # As bytes, or Windows would put a CR before each LF, even one that has its own.
                stream.flush()
                stream.buffer.write(text.encode(errors="replace"))
            else:
                stream.write(text)

    def write_csv_text(self, text: str) -> None:
        """Write CSV that is already put together."""
        is_on_screen = self.path is None and sys.stdout.isatty()
        if self.bom and not is_on_screen:
            text = "\ufeff" + text
        self.write_text(text)

    def write_table(self, table: slow_types.DataFrame | Mapping[str, slow_types.DataFrame]) -> None:
        """Write a table. Several become a workbook's sheets; any other format takes the first."""
        write_results(self, table)


def wants_a_page(output: Output) -> bool:
    """Tell whether a listing is for a person: it is, even in a pipe, unless a file is asked for."""
    if output.format:
        return output.format == "table"
    return output.path is None


def write_results(
    output: Output,
    content: str | Tables,
    further: Mapping[Path, Tables] | None = None,
    currency: str = "$",
) -> None:
    """Write the results and any further files: all of them, or none."""
    from ratewell_commands.table_pages import as_page  # these load Polars, which is slow
    from ratewell_writing.tables import first_table
    from ratewell_writing.writers import Outputs, write_as

    if not isinstance(content, str) and output.kind == "table":
        most_rows = None if output.format else _MOST_ROWS_ON_A_TERMINAL
        content = as_page(first_table(content), most_rows, currency)
    with Outputs(output.inputs, bom=output.bom) as outputs:
        for path, table in (further or {}).items():
            outputs.write(path, table)
        if output.path:
            outputs.write(output.path, content, output.format)
    if output.path:
        return
    if isinstance(content, str):
        output.write_text(content)
    elif sys.stdout.isatty():
        page = io.BytesIO()
        write_as(output.kind, content, page)
        output.write_text(page.getvalue().decode(errors="replace"))
    else:
        with standard_output() as stream:
            write_as(output.kind, content, stream.buffer, bom=output.bom)


def write_json(plain: object, output: Output) -> None:
    output.write_text(json.dumps(plain, indent=2) + "\n")


def write_rows(
    header: Sequence[str], rows: list[list[str]], output: Output, numbers: Sequence[str] = ()
) -> None:
    """Write a small table of text. In a format that has types, the `numbers` become decimals."""
    if output.kind == "csv":
        output.write_csv_text(disarmed_csv([header, *rows]))
        return
    import polars as pl

    from ratewell_writing.tables import MONEY, QUANTITY

    frame = pl.DataFrame(rows, schema=dict.fromkeys(header, pl.String), orient="row")
    for name in numbers:
        dtype = MONEY if name == "amount" else QUANTITY
        frame = frame.with_columns(pl.col(name).replace("", None).cast(dtype))
    output.write_table(frame)


def write_listing(
    header: Sequence[str], rows: list[list[str]], output: Output, *, csv_in_a_pipe: bool = False
) -> None:
    """Write a small table of text that is first of all for a person to read."""
    if output.kind == "table" or (wants_a_page(output) and not csv_in_a_pipe):
        output.write_text(grid(header, rows, right=_NUMBERS_IN_LISTINGS) + "\n")
    elif output.kind == "json":
        write_json([dict(zip(header, row, strict=True)) for row in rows], output)
    else:
        write_rows(header, rows, output)
