"""A PDF to draw on. Places are in points, from the top left corner of the page."""

import io
import re

from reportlab import rl_config
from reportlab.lib import pagesizes
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from ratewell import FileError
from ratewell_cycle._office import Office
from ratewell_cycle._printing.fonts import BOLD, REGULAR, STANDARD_ENCODING, Fonts

BLACK, GREY, PALE = 0.0, 0.38, 0.93

_SIZES = {"letter": pagesizes.LETTER, "a4": pagesizes.A4}
_LOGO = "logo"
_LOGO_HEIGHT, _WIDEST_LOGO = 48.0, 96.0
_MOST_LOGO_PIXELS = 16_000_000
_ESCAPES = {code: f"\\{code:03o}" for code in (*b"()\\", *range(127, 256))}


class Paper:
    """Text is only ever drawn: nothing in it is read as markup."""

    def __init__(self, office: Office, fonts: Fonts, title: str) -> None:
        self.width, self.height = _SIZES[office.paper]
        self.pages = 0
        self.fonts = fonts
        self._file = io.BytesIO()
        size = (self.width, self.height)
        self._canvas = Canvas(self._file, size, pageCompression=1, invariant=1, lang="en")
        self._canvas.setTitle(title)
        self._canvas.setAuthor(office.name)
        self._canvas.setCreator("Ratewell")
        self._font_keys = {font: self._font_key(font) for font in (REGULAR, BOLD)}
        self.logo_width = self._define_logo(office.logo) if office.logo else 0.0

    def new_page(self) -> None:
        if self.pages:
            self._canvas.showPage()
        self.pages += 1

    def text(
        self, x: float, y: float, text: str, size: float = 9, *, bold: bool = False, grey: float = 0
    ) -> None:
        """Draw one line, which starts at `x` and stands on `y`."""
        if text.isascii() and text.isprintable():
            self._standard_text(x, y, text, BOLD if bold else REGULAR, size, grey)
            return
        for piece, font in self.fonts.runs(text, BOLD if bold else REGULAR):
            if font in self._font_keys:
                spelt = piece.encode(STANDARD_ENCODING).decode("latin-1")
                self._standard_text(x, y, spelt, font, size, grey)
            else:
                self._canvas.setFillGray(grey)
                self._canvas.setFont(font, size)
                self._canvas.drawString(x, self.height - y, piece)
            x += self.fonts.width(piece, font) * size

    def right(
        self, x: float, y: float, text: str, size: float = 9, *, bold: bool = False, grey: float = 0
    ) -> None:
        """Draw one line, which ends at `x`."""
        self.text(x - self.measure(text, size, bold=bold), y, text, size, bold=bold, grey=grey)

    def centred(self, x: float, y: float, text: str, size: float, *, grey: float = 0) -> None:
        self.text(x - self.measure(text, size) / 2, y, text, size, grey=grey)

    def measure(self, text: str, size: float, *, bold: bool = False) -> float:
        return self.fonts.width(text, BOLD if bold else REGULAR) * size

    def wrapped(self, text: str, width: float, size: float, *, bold: bool = False) -> list[str]:
        """Return the text as lines that fit. Its own line ends are kept."""
        if "\n" not in text and self.measure(text, size, bold=bold) <= width:
            return [text]
        lines, space = [], self.measure(" ", size)
        for paragraph in text.strip().splitlines():
            words: list[str] = []
            used = -space
            for word in paragraph.split():
                for part, needed in self._parts(word, width, size, bold):
                    if words and used + space + needed > width:
                        lines.append(" ".join(words))
                        words, used = [], -space
                    words.append(part)
                    used += space + needed
            lines.append(" ".join(words))
        return lines or [""]

    def cut(self, text: str, width: float, size: float, *, bold: bool = False) -> str:
        """Return as much of the text as fits on one line."""
        if self.measure(text, size, bold=bold) <= width:
            return text
        room = width - self.measure("\u2026", size)
        return self._parts(text[:400], room, size, bold)[0][0] + "\u2026"

    def rule(self, left: float, right: float, y: float, *, dashed: bool = False) -> None:
        level, dashes = self.height - y, "[3 3]" if dashed else "[]"
        line = f"{left:.1f} {level:.1f} m {right:.1f} {level:.1f} l S"
        self._canvas.addLiteral(f"0.5 w 0.55 G {dashes} 0 d {line}")

    def box(self, x: float, y: float, width: float, height: float, grey: float) -> None:
        bottom = self.height - y - height
        self._canvas.addLiteral(f"{grey} g {x:.1f} {bottom:.1f} {width:.1f} {height:.1f} re f")

    def logo(self, x: float, y: float) -> None:
        self._canvas.saveState()
        self._canvas.translate(x, self.height - y - _LOGO_HEIGHT)
        self._canvas.doForm(_LOGO)
        self._canvas.restoreState()

    def across(self, words: str) -> None:
        """Write large, faint words across the page, over whatever is there."""
        canvas = self._canvas
        canvas.saveState()
        canvas.translate(self.width / 2, self.height / 2)
        canvas.rotate(38)
        canvas.setFillGray(0, alpha=0.09)
        canvas.setFont(BOLD, 62)
        canvas.drawCentredString(0, -20, words)
        canvas.restoreState()

    def content(self) -> bytes:
        self._canvas.showPage()
        # The setting is ReportLab's only way to leave out a second, slow encoding of each page.
        usual, rl_config.useA85 = rl_config.useA85, 0
        try:
            self._canvas.save()
        finally:
            rl_config.useA85 = usual
        return self._file.getvalue()

    def _standard_text(
        self, x: float, y: float, text: str, font: str, size: float, grey: float
    ) -> None:
        """Write the PDF's own words for it: `drawString` would take most of a large run's time."""
        self._canvas.addLiteral(
            f"{grey} g BT {self._font_keys[font]} {size} Tf "
            f"{x:.1f} {self.height - y:.1f} Td ({text.translate(_ESCAPES)}) Tj ET"
        )

    def _parts(self, word: str, width: float, size: float, bold: bool) -> list[tuple[str, float]]:
        """Return a word with its width; in several parts, if no line would hold it."""
        whole = self.measure(word, size, bold=bold)
        if whole <= width:
            return [(word, whole)]
        parts, part, used = [], "", 0.0
        for letter in word:
            needed = self.measure(letter, size, bold=bold)
            if part and used + needed > width:
                parts.append((part, used))
                part, used = "", 0.0
            part, used = part + letter, used + needed
        return [*parts, (part, used)]

    def _font_key(self, font: str) -> str:
        """Return the name that a font has inside this PDF."""
        text = self._canvas.beginText()
        text.setFont(font, 9)
        return str(re.findall(r"/F\d+", text.getCode())[-1])

    def _define_logo(self, picture: bytes) -> float:
        """Store the picture once for all the pages, and return its width."""
        if not picture.startswith((b"\x89PNG", b"\xff\xd8")):
            raise FileError("the office's logo is not a PNG or JPEG picture")
        try:
            image = ImageReader(io.BytesIO(picture))
            across, down = image.getSize()
            if across * down > _MOST_LOGO_PIXELS:
                raise ValueError(f"it has more than {_MOST_LOGO_PIXELS:,} pixels")
            width = min(_WIDEST_LOGO, _LOGO_HEIGHT * across / down)
            self._canvas.beginForm(_LOGO)
            self._canvas.drawImage(
                image, 0, 0, width, _LOGO_HEIGHT, "auto", preserveAspectRatio=True, anchor="nw"
            )
            self._canvas.endForm()
        except Exception as error:  # each picture format has errors of its own
            raise FileError(f"the office's logo cannot be read: {error}") from None
        return float(width)
