"""A rates file as it arrives: TOML, or a table in a CSV file or a workbook."""

import os
import re
from pathlib import Path
from typing import Self

import attrs

from ratewell._inputs.encoding import decode
from ratewell._inputs.options import AS_GIVEN, ReadOptions
from ratewell._records.errors import RatesError

FORMAT = 1
"""Of a TOML file and of a table."""
LARGEST_RATES_FILE = 5_000_000

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_PACKED_TABLES = (b"\x1f\x8b", b"PAR1")
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls")
_TOML_LINE = re.compile(r"^[ \t]*(?:\[+ *schedule *\]|(?:format|district|schedule) *=)", re.M)
_FIGURE_HEADER = re.compile(r'(?:^|[,;\t|])[ "]*figures?[ "]*(?:$|[,;\t|])', re.M | re.I)


@attrs.frozen(kw_only=True)
class TableText:
    """A table's text, as the reader of tables found it. Rows have a spreadsheet's numbers."""

    headers: tuple[str, ...]
    rows: tuple[tuple[int, tuple[str, ...]], ...]
    separator: str = ""
    warnings: tuple[str, ...] = ()


@attrs.frozen
class RatesFile:
    """A rates file's name and text. A workbook has no text, only `content`."""

    name: str
    text: str = attrs.field(repr=False)
    packed: bytes = attrs.field(default=b"", repr=False, kw_only=True)
    """The bytes of a file that is not text."""
    read_options: ReadOptions = attrs.field(default=AS_GIVEN, repr=False, eq=False, kw_only=True)

    @classmethod
    def read(cls, path: str | os.PathLike[str], *, read: ReadOptions = AS_GIVEN) -> Self:
        name = os.fspath(path)
        try:
            with Path(name).open("rb") as file:
                return cls.of_bytes(name, file.read(LARGEST_RATES_FILE + 1), read=read)
        except OSError as error:
            raise RatesError(f"{name}: cannot be read: {error.strerror}") from None

    @classmethod
    def of_bytes(cls, name: str, content: bytes, *, read: ReadOptions = AS_GIVEN) -> Self:
        """A workbook, or text in any encoding that an editor may have saved.

        A table is read with the `sheet`, `dates`, `decimal` and limits of `read`.
        """
        if len(content) > LARGEST_RATES_FILE:
            raise RatesError(f"{name}: a rates file may be {LARGEST_RATES_FILE:,} bytes at most")
        if content.startswith((*_WORKBOOKS, *_OTHER_PACKED_TABLES)):
            return cls(name, "", packed=content, read_options=read)
        try:
            return cls(name, decode(content), read_options=read)
        except UnicodeDecodeError:
            raise RatesError(f"{name}: this is not a text file; save it as UTF-8") from None

    @property
    def content(self) -> bytes:
        """The bytes to save it as."""
        return self.packed or self.text.encode()


def as_rates_file(source: str | os.PathLike[str] | RatesFile) -> RatesFile:
    return source if isinstance(source, RatesFile) else RatesFile.read(source)


def check_format(stated: object, file_name: str) -> None:
    if str(stated) != str(FORMAT):
        raise RatesError(
            f"{file_name}: format {stated} is not one that this Ratewell reads "
            f"(it reads format {FORMAT}); upgrade Ratewell"
        )


def is_workbook(file: RatesFile) -> bool:
    return file.packed.startswith(_WORKBOOKS)


def has_figure_column(file: RatesFile) -> bool:
    return is_workbook(file) or bool(_FIGURE_HEADER.search(file.text))


def is_table(file: RatesFile) -> bool:
    """The contents decide. The name only picks the better error for a file that is neither."""
    if _TOML_LINE.search(file.text):
        return False
    named_so = file.name.lower().endswith(_TABLE_SUFFIXES)
    return bool(file.packed) or named_so or has_figure_column(file)
