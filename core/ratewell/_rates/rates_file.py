"""A rates file as it arrives: TOML, or a table in a CSV file or a workbook."""

import os
from pathlib import Path
from typing import Self

import attrs

from ratewell._records.errors import RatesError
from ratewell._records.read_options import AS_GIVEN, ReadOptions
from ratewell._text_files import decode

LARGEST_RATES_FILE = 5_000_000

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_PACKED_TABLES = (b"\x1f\x8b", b"PAR1")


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
        """Read a file from its path."""
        name = os.fspath(path)
        try:
            with Path(name).open("rb") as file:
                return cls.of_bytes(name, file.read(LARGEST_RATES_FILE + 1), read=read)
        except OSError as error:
            raise RatesError(f"{name}: cannot be read: {error.strerror}") from None

    @classmethod
    def of_bytes(cls, name: str, content: bytes, *, read: ReadOptions = AS_GIVEN) -> Self:
        """Take a workbook, or text in any encoding that an editor may have saved.

        A table is read with the `sheet`, `dates`, `decimal` and limits of `read`.
        """
        if len(content) > LARGEST_RATES_FILE:
            raise RatesError(f"{name}: a rates file may be {LARGEST_RATES_FILE:,} bytes at most")
        if content.startswith((*WORKBOOK_MARKS, *_OTHER_PACKED_TABLES)):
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
    """Return the file itself, or read it from its path."""
    return source if isinstance(source, RatesFile) else RatesFile.read(source)
