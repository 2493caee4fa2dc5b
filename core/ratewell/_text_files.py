"""Bytes to text, for every file that a person may have saved."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
OR_WINDOWS = "ratewell-cp1252"
"""An error handler for UTF-8: a byte that is not valid there is read as Windows-1252."""


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252"), error.end


codecs.register_error(OR_WINDOWS, _as_windows)


def marked_encoding(start: bytes) -> str | None:
    """Return the encoding that a byte-order mark, or the zero bytes of UTF-16, gives away."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    sample = start[:2000]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if odd > len(sample) // 4 and even < odd // 8 + 1:
        return "utf-16-le"
    if even > len(sample) // 4 and odd < even // 8 + 1:
        return "utf-16-be"
    return None


def with_unix_line_ends(text: str) -> str:
    """End every line with a line feed alone."""
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def decode(content: bytes) -> str:
    """Decode a small file, with Unix line ends. Raises UnicodeDecodeError if it is not text."""
    encoding = marked_encoding(content)
    text = content.decode(encoding) if encoding else content.decode("utf-8", OR_WINDOWS)
    return with_unix_line_ends(text).rstrip("\x1a")
