"""From whatever was saved to a plain, seekable file: unzipped, and in UTF-8 if it is text."""

import codecs
import gzip
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO

from ratewell._records.errors import FileError
from ratewell._text_files import OR_WINDOWS, marked_encoding, with_unix_line_ends
from ratewell_reading.formats.raw import LONGEST_LINE_BYTES

_BLOCK = 1 << 20
_IN_MEMORY = 128 << 20
# Real tables pack to a thirtieth at best.
_MOST_EXPANSION, _ALWAYS_ALLOWED = 200, 200 * 10**6


def seekable(file: IO[bytes], name: str, limit: int, stack: ExitStack) -> IO[bytes]:
    if file.seekable() and file.tell() == 0:
        return file
    return _spooled(_blocks(file), name, limit, stack)


def gunzipped(file: IO[bytes], name: str, limit: int, stack: ExitStack) -> IO[bytes]:
    packed_size = file.seek(0, 2)
    file.seek(0)
    limit = min(limit, max(_ALWAYS_ALLOWED, packed_size * _MOST_EXPANSION))
    try:
        with gzip.open(file) as unpacked:
            return _spooled(iter(lambda: unpacked.read(_BLOCK), b""), name, limit, stack)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise FileError(f"{name}: the gzip file is damaged or cut short ({error})") from None


def as_utf8(
    file: IO[bytes], name: str, encoding: str | None, limit: int, stack: ExitStack
) -> tuple[IO[bytes], str | None]:
    """The text as UTF-8 with no mark and no lone CR, and a warning if its encoding was a guess."""
    start = file.read(LONGEST_LINE_BYTES + 1)
    file.seek(0)
    encoding, warning = marked_encoding(start) or encoding, None
    if encoding is None and b"\0" in start:
        line = start.count(b"\n", 0, start.index(b"\0")) + 1
        raise FileError(
            f"{name}: has a zero byte on line {line}, so it is not plain text; "
            "give a CSV, TSV, xlsx, xls, Parquet or JSON Lines file"
        )
    one_line = b"\n" not in start and b"\r" not in start
    if one_line and len(start) > LONGEST_LINE_BYTES and not start.lstrip().startswith(b"["):
        raise FileError(f"{name}: its first line is over {LONGEST_LINE_BYTES:,} bytes long")
    if encoding is None:
        odd_line_ends = start.rstrip(b"\r").count(b"\r") != start.count(b"\r\n")
        if not _is_utf8(file):
            warning = "is not UTF-8, so it is read as Windows-1252; if it is not, give --encoding"
        elif not odd_line_ends:
            return file, None
    try:
        blocks = _transcoded(file, encoding or "utf-8", "strict" if encoding else OR_WINDOWS)
        return _spooled(blocks, name, limit, stack), warning
    except LookupError:
        raise FileError(f"{encoding!r} is not an encoding; try utf-8, cp1252 or utf-16") from None
    except UnicodeError:
        raise FileError(
            f"{name}: is not {encoding or 'UTF-8 or Windows-1252'} text; "
            "save it as UTF-8, or give --encoding"
        ) from None


def _blocks(file: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: file.read(_BLOCK), b"")


def _is_utf8(file: IO[bytes]) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for block in _blocks(file):
            if not block.isascii() or decoder.getstate()[0]:
                decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    finally:
        file.seek(0)
    return True


def _transcoded(file: IO[bytes], encoding: str, errors: str) -> Iterator[bytes]:
    "".encode(encoding)  # refuses codecs that are not text encodings
    decoder, held = codecs.getincrementaldecoder(encoding)(errors), ""
    for block in _blocks(file):
        text = held + decoder.decode(block)
        whole = text.rstrip("\r")
        held = text[len(whole) :]
        yield with_unix_line_ends(whole).encode()
    yield decoder.decode(b"", final=True).encode()


def _spooled(blocks: Iterator[bytes], name: str, limit: int, stack: ExitStack) -> IO[bytes]:
    spool = stack.enter_context(tempfile.SpooledTemporaryFile(_IN_MEMORY))  # noqa: SIM115
    for block in blocks:
        spool.write(block)
        if spool.tell() > limit:
            raise FileError(f"{name}: unpacks to more than {limit:,} bytes; split it into parts")
    spool.seek(0)
    return spool
