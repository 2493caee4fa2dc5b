"""Tells what a file holds, so that a slip in a name never costs someone their rates.

Results replace last month's results. But a file of one of the kinds below, which may hold hours of
typing, is replaced only by another of its kind.
"""

import re
import zipfile
import zlib
from pathlib import Path

from ratewell._records.errors import FileError
from ratewell._text_files import decode
from ratewell_text.profiles import HEADING, parse_profile

PROFILE = "a profile"
_RATES_TABLE = "a table of rates"

_SAMPLE_BYTES = 1 << 20
_RATES_TABLE_MARK = "kind (rates format "
_RATES_TABLE_PARTS = ("xl/sharedStrings.xml", "xl/worksheets/sheet1.xml")
_OUR_TOML = re.compile(r"^\s*format\s*=\s*\d", re.MULTILINE)
_RULEBOOK = re.compile(r"^\s*(\[\[\s*charge\s*\]\]|ordinance\s*=)", re.MULTILINE)
_OWRS = re.compile(r"^rate_structure\s*:", re.MULTILINE)


def check_replaceable(path: Path, new_kind: str | None) -> None:
    """Refuse to replace a file of a known kind with something else. Results have no kind."""
    old_kind = kind_of(path)
    if old_kind is None and new_kind == PROFILE and has_content(path):
        raise FileError(f"{path}: exists, and is not a profile; choose another name")
    if old_kind is not None and old_kind != new_kind:
        raise FileError(
            f"{path}: holds {old_kind}, which would be lost; use another name, or delete it first"
        )


def has_content(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def kind_of(path: Path) -> str | None:
    """Return a file's kind in words, by its contents; or None if it is of no kind that we know."""
    try:
        if not has_content(path):
            return None
        with path.open("rb") as file:
            start = file.read(_SAMPLE_BYTES)
    except OSError:
        return None
    if start.startswith(b"%PDF"):
        return "a PDF"
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        return "an older Office document"
    if start.startswith(b"PK\x03\x04"):
        return _kind_of_archive(path)
    try:
        return _kind_of_text(decode(start))
    except UnicodeDecodeError:
        return None


def _kind_of_archive(path: Path) -> str | None:
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
            if "xl/workbook.xml" not in names:
                return "a zip archive or a document"
            for name in _RATES_TABLE_PARTS:
                if name in names:
                    with archive.open(name) as part:
                        if _RATES_TABLE_MARK.encode() in part.read(_SAMPLE_BYTES):
                            return _RATES_TABLE
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return None
    return "a workbook"


def _kind_of_text(text: str) -> str | None:
    """Go by a few telling lines, since a file with a slip in it is worth as much as any."""
    if _RATES_TABLE_MARK in text:
        return _RATES_TABLE
    if _OWRS.search(text):
        return "an OWRS file"
    if _RULEBOOK.search(text):
        return "a rulebook"
    if not _OUR_TOML.search(text):
        return None
    return PROFILE if _is_profile(text) else "rates or settings in TOML"


def _is_profile(text: str) -> bool:
    if text.startswith(HEADING):
        return True
    try:
        parse_profile(text)
    except ValueError:
        return False
    return True
