"""Opens any input as a table. A file's contents decide its format, not its name."""

import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, TypeAlias, cast

import polars as pl

from ratewell._records.errors import FileError
from ratewell._records.read_options import ReadOptions
from ratewell_reading.formats import typed, unpacking
from ratewell_reading.formats.delimited import open_delimited
from ratewell_reading.formats.json_rows import open_json
from ratewell_reading.formats.raw import RawTable, Score

Source: TypeAlias = (
    str | os.PathLike[str] | IO[bytes] | pl.DataFrame | Iterable[Mapping[str, object]]
)

_START_BYTES = 1000
_GZIP = b"\x1f\x8b"
_PARQUET = re.compile(rb"PAR1.{0,99}[\x00-\x08\x15]", re.DOTALL)  # a header may start PAR1 too
_DOCUMENT = re.compile(rb"%PDF|<(?![\w #]+>[,;|])")  # but <Account>, starts a header
_JSON = re.compile(rb"\{|\[\s*(?:[{\]]|\Z)")  # but [Account] starts a header
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@contextmanager
def open_table(source: Source, options: ReadOptions, score: Score, role: str) -> Iterator[RawTable]:
    """Open a table for the length of the block. `role` names one that has no name of its own."""
    with ExitStack() as stack:
        if isinstance(source, pl.DataFrame | pl.LazyFrame):
            yield typed.open_frame(source.lazy(), role)
        elif isinstance(source, str | os.PathLike):
            name = os.fspath(source)
            try:
                file = stack.enter_context(Path(name).open("rb"))
            except OSError as error:
                raise FileError(f"{name}: cannot be read: {error.strerror}") from None
            yield _open_file(file, name, options, score, stack)
        elif hasattr(source, "read"):
            opened: Any = source
            name = str(getattr(opened, "name", role)).replace("<stdin>", "standard input")
            if isinstance(opened.read(0), str):
                opened = io.BytesIO(opened.read().encode())
            yield _open_file(cast(IO[bytes], opened), name, options, score, stack)
        else:
            yield typed.open_mappings(source, role)


def _open_file(
    file: IO[bytes], name: str, options: ReadOptions, score: Score, stack: ExitStack
) -> RawTable:
    file = unpacking.seekable(file, name, options.most_bytes, stack)
    is_gzipped = _start(file).startswith(_GZIP)
    if is_gzipped:
        file = unpacking.gunzipped(file, name, options.most_bytes, stack)
    if _start(file).startswith(_WORKBOOKS):
        from ratewell_reading.formats.workbook import open_workbook  # slow to import

        table = open_workbook(file, name, options, score)
    elif options.sheet is not None:
        raise FileError(f"{name}: is not a workbook, so it has no sheet {options.sheet!r}")
    elif _PARQUET.match(_start(file)):
        table = typed.open_parquet(file, name, options)
    else:
        table = _open_text(file, name, options, score, stack)
    if is_gzipped:
        table.format += " (gzip)"
    return table


def _open_text(
    file: IO[bytes], name: str, options: ReadOptions, score: Score, stack: ExitStack
) -> RawTable:
    file, warning = unpacking.as_utf8(file, name, options.encoding, options.most_bytes, stack)
    start = _start(file).lstrip()
    if _DOCUMENT.match(start):
        raise FileError(f"{name}: is a PDF, web page or XML file; export the table as CSV or xlsx")
    if _JSON.match(start):
        table = open_json(file, name, options)
    else:
        table = open_delimited(file, name, options, score)
    if warning:
        table.warn(warning, warning.code)
    return table


def _start(file: IO[bytes]) -> bytes:
    """Return a file's first bytes, and leave it at its start."""
    start = file.read(_START_BYTES)
    file.seek(0)
    return start
