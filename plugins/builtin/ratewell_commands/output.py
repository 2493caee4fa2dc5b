"""Where a command's results go, and in what form."""

from __future__ import annotations

import csv
import io
import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from ratewell._records.display import printable
from ratewell._records.errors import FileError
from ratewell_commands.console import standard_output
from ratewell_writing.destinations import AnyPath, check_destinations, format_of
from ratewell_writing.formula_guard import disarmed
from ratewell_writing.staging import Staging

if TYPE_CHECKING:
    import polars as pl

    from ratewell_writing.tables import Tables

_MOST_ROWS_ON_A_TERMINAL = 200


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
        write_results(self, table)


def write_results(
    output: Output, content: str | Tables, further: Mapping[Path, Tables] | None = None
) -> None:
    """Write the results and any further files: all of them, or none."""
    from ratewell_commands.table_pages import as_page
    from ratewell_writing.tables import first_table
    from ratewell_writing.writers import Outputs, write_as

    if not isinstance(content, str) and output.kind == "table":
        most = None if output.format else _MOST_ROWS_ON_A_TERMINAL
        content = as_page(first_table(content), most)
    with Outputs(output.inputs, bom=output.bom) as outputs:
        for path, table in (further or {}).items():
            outputs.write(path, table)
        if output.path:
            outputs.write(output.path, content, output.format)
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
    """A small table of text. CSV is written without Polars, which is slow to load."""
    if output.kind == "csv":
        page = io.StringIO()
        csv.writer(page, lineterminator="\n").writerows(
            map(disarmed, row) for row in (header, *rows)
        )
        output.write_csv_text(page.getvalue())
        return
    import polars as pl

    frame = pl.DataFrame(rows, schema=dict.fromkeys(header, pl.String), orient="row")
    output.write_table(
        frame.with_columns(
            pl.col(name).replace("", None).cast(pl.Decimal(38, 2 if name == "amount" else 6))
            for name in numbers
        )
    )
