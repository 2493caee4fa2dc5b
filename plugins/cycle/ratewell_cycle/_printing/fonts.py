"""Which font can print each letter.

Helvetica, which every PDF reader has, prints Western European text. For any other letter, a font
that has it is looked for on this machine, and embedded.
"""

import functools
import hashlib
import os
import re
import sys
import unicodedata
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import reportlab
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from ratewell import FileError

REGULAR, BOLD = "Helvetica", "Helvetica-Bold"
STANDARD_ENCODING = "cp1252"
UNPRINTABLE = "?"

_LIKELY_FILES = (
    *("arial.ttf", "liberationsans-regular.ttf", "dejavusans.ttf", "notosans-regular.ttf"),
    *("segoeui.ttf", "arial unicode.ttf", "arialuni.ttf", "msyh.ttc", "msjh.ttc", "malgun.ttf"),
    *("msgothic.ttc", "simsun.ttc", "wqy-microhei.ttc", "wqy-zenhei.ttc", "nanumgothic.ttf"),
    *("droidsansfallbackfull.ttf", "droidsansfallback.ttf", "vera.ttf"),
)
# These scripts join or reorder their letters. Drawn one by one, a name would come out misspelt.
_NEEDS_SHAPING = re.compile("[\u0590-\u109f\u1780-\u18af\ufb1d-\ufdff\ufe70-\ufefc]")
_INVISIBLE = ("Cc", "Cf", "Zl", "Zp", "Zs")


class Fonts:
    """`own` is the path of a font to try before those of the machine."""

    def __init__(self, own: str = "") -> None:
        self._own: list[TTFont] = []
        self._by_letter: dict[str, str | None] = {}
        self.width = functools.lru_cache(maxsize=50_000)(self._width)
        if own:
            font = _loaded(Path(own))
            if font is None:
                raise FileError(f"{own}: is not a TrueType font that may be embedded")
            self._own.append(font)

    def runs(self, text: str, font: str) -> list[tuple[str, str]]:
        """Return the text as pieces, each with the font that prints it."""
        if text.isascii() and text.isprintable():
            return [(text, font)]
        letters = []
        for letter in _tidied(text):
            found = font if _is_standard(letter) else self._font_with(letter)
            letters.append((letter, found) if found else (UNPRINTABLE, font))
        pieces = groupby(letters, key=lambda pair: pair[1])
        return [("".join(letter for letter, _ in piece), name) for name, piece in pieces]

    def _width(self, text: str, font: str) -> float:
        """Return the width of the text at a size of one point."""
        pieces = self.runs(text, font)
        return float(sum(pdfmetrics.stringWidth(piece, name, 1) for piece, name in pieces))

    def can_print(self, text: str) -> bool:
        if text.isascii():
            return True
        return all(_is_standard(letter) or self._font_with(letter) for letter in _tidied(text))

    def _font_with(self, letter: str) -> str | None:
        if letter not in self._by_letter:
            fonts = () if _NEEDS_SHAPING.match(letter) else self._fonts()
            having = (font.fontName for font in fonts if font.face.charToGlyph.get(ord(letter)))
            self._by_letter[letter] = next(having, None)
        return self._by_letter[letter]

    def _fonts(self) -> Iterator[TTFont]:
        yield from self._own
        yield from filter(None, map(_loaded, _machine_fonts()))


def _tidied(text: str) -> str:
    """Join each accent to its letter, and make a space of whatever has no shape."""
    joined = unicodedata.normalize("NFC", text)
    return "".join(" " if unicodedata.category(one) in _INVISIBLE else one for one in joined)


def _is_standard(letter: str) -> bool:
    return bool(letter.encode(STANDARD_ENCODING, errors="ignore"))


@functools.cache
def _loaded(path: Path) -> TTFont | None:
    name = "Font" + hashlib.sha256(bytes(path)).hexdigest()[:12]
    try:
        font = TTFont(name, str(path))
    except (TTFError, OSError):
        return None
    pdfmetrics.registerFont(font)
    return font


@functools.cache
def _machine_fonts() -> list[Path]:
    home = Path("~").expanduser()
    if sys.platform == "win32":
        folders = [Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts")]
    elif sys.platform == "darwin":
        folders = [Path("/System/Library/Fonts"), Path("/Library/Fonts"), home / "Library/Fonts"]
    else:
        folders = [Path("/usr/share/fonts"), Path("/usr/local/share/fonts"), home / ".fonts"]
    folders.append(Path(reportlab.__file__).with_name("fonts"))
    found = {path.name.lower(): path for folder in folders for path in folder.rglob("*.[tT][tT]?")}
    return [found[name] for name in _LIKELY_FILES if name in found]
