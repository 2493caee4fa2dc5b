"""Turns whatever was saved into a plain, seekable file: unzipped, and in UTF-8 if it is text."""

import codecs
import gzip
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO

from ratewell._records.errors import FileError
from ratewell._records.messages import Message
from ratewell._records.remedies import Remedy
from ratewell._text_files import OR_WINDOWS, marked_encoding, with_unix_line_ends
from ratewell_reading.formats.raw import LONGEST_LINE_BYTES, size_of

_BLOCK = 1 << 20
_MOST_BYTES_IN_MEMORY = 128 << 20
_MOST_EXPANSION = 200  # real tables pack to a thirtieth at best
_BYTES_ALWAYS_ALLOWED = 200 * 10**6
_NAME_THE_ENCODING = Remedy("read it in another encoding", "encoding", "NAME")
_GUESSED_ENCODING = Message(
    "is not UTF-8, so it is read as Windows-1252", "guessed_encoding", remedies=[_NAME_THE_ENCODING]
)


def seekable(file: IO[bytes], name: str, limit: int, stack: ExitStack) -> IO[bytes]:
    """Return the file if it can be read again from where it stands, or else a copy of the rest."""
    if file.seekable() and file.tell() == 0:
        return file
    return _spooled(_blocks(file), name, limit, stack)


def gunzipped(file: IO[bytes], name: str, limit: int, stack: ExitStack) -> IO[bytes]:
    """Return what a gzip file holds, unless it unpacks to far more than any table would."""
    plausible_size = max(_BYTES_ALWAYS_ALLOWED, size_of(file) * _MOST_EXPANSION)
    try:
        with gzip.open(file) as unpacked:
            return _spooled(_blocks(unpacked), name, min(limit, plausible_size), stack)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise FileError(f"{name}: the gzip file is damaged or cut short ({error})") from None


def as_utf8(
    file: IO[bytes], name: str, encoding: str | None, limit: int, stack: ExitStack
) -> tuple[IO[bytes], Message | None]:
    """Return the text as UTF-8 with no mark and no lone CR, and a warning if that took a guess."""
    start = file.read(LONGEST_LINE_BYTES + 1)
    file.seek(0)
    encoding = marked_encoding(start) or encoding
    _check_is_text(start, name, encoding)
    warning = None
    if encoding is None:
        if not _is_utf8(file):
            warning = _GUESSED_ENCODING
        elif not _has_lone_returns(start):
            return file, None
    try:
        return _spooled(_transcoded(file, encoding), name, limit, stack), warning
    except LookupError:
        raise FileError(f"{encoding!r} is not an encoding; try utf-8, cp1252 or utf-16") from None
    except UnicodeError:
        raise FileError(
            f"{name}: is not {encoding or 'UTF-8 or Windows-1252'} text; save it as UTF-8",
            remedies=[_NAME_THE_ENCODING],
        ) from None


def _check_is_text(start: bytes, name: str, encoding: str | None) -> None:
    if encoding is None and b"\0" in start:
        line = start.count(b"\n", 0, start.index(b"\0")) + 1
        raise FileError(
            f"{name}: has a zero byte on line {line}, so it is not plain text; "
            "give a CSV, TSV, xlsx, xls, Parquet or JSON Lines file"
        )
    is_one_line = b"\n" not in start and b"\r" not in start
    is_json_array = start.lstrip().startswith(b"[")
    if is_one_line and len(start) > LONGEST_LINE_BYTES and not is_json_array:
        raise FileError(f"{name}: its first line is over {LONGEST_LINE_BYTES:,} bytes long")


def _has_lone_returns(start: bytes) -> bool:
    whole_lines = start.rstrip(b"\r")  # the last CR may be half of a CR LF
    return whole_lines.count(b"\r") != whole_lines.count(b"\r\n")


def _blocks(file: IO[bytes] | gzip.GzipFile) -> Iterator[bytes]:
    while block := file.read(_BLOCK):
        yield block


def _is_utf8(file: IO[bytes]) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for block in _blocks(file):
            unfinished_letter, _ = decoder.getstate()
            if unfinished_letter or not block.isascii():
                decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    finally:
        file.seek(0)
    return True


def _transcoded(file: IO[bytes], encoding: str | None) -> Iterator[bytes]:
    """Yield the text in UTF-8. With no encoding, what is not UTF-8 is read as Windows-1252."""
    if encoding:
        "".encode(encoding)  # refuses codecs that are not text encodings
        decoder = codecs.getincrementaldecoder(encoding)("strict")
    else:
        decoder = codecs.getincrementaldecoder("utf-8")(OR_WINDOWS)
    held_returns = ""  # a block may end between a CR and its LF
    for block in _blocks(file):
        text = held_returns + decoder.decode(block)
        complete = text.rstrip("\r")
        held_returns = text[len(complete) :]
        yield with_unix_line_ends(complete).encode()
    yield decoder.decode(b"", final=True).encode()


def _spooled(blocks: Iterator[bytes], name: str, limit: int, stack: ExitStack) -> IO[bytes]:
    """Gather blocks in a temporary file, which lasts as long as `stack`."""
    spool = tempfile.SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY)  # noqa: SIM115
    stack.enter_context(spool)
    for block in blocks:
        spool.write(block)
        if spool.tell() > limit:
            raise FileError(f"{name}: unpacks to more than {limit:,} bytes; split it into parts")
    spool.seek(0)
    return spool
