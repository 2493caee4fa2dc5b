"""Meter sizes in their many spellings."""

import re
from decimal import Decimal
from fractions import Fraction

from ratewell._records.columns import MeterSize
from ratewell._records.errors import CellError

_LARGEST_INCHES = 72
_MM_IN_AN_INCH = Fraction("25.4")
_MILLIMETRES = re.compile(
    r"([1-9][0-9]{1,3})(?:\.0+)?[-\s]*(?:mm|millimet(?:re|er)s?)(?: meter)?|dn ?([1-9][0-9]{1,3})"
)
_GLYPHS = str.maketrans(
    {"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "⅝": " 5/8", "\u2044": "/", "\u00d7": "x", ",": "."}
)
_INCHES = re.compile(r"""-?\s*(?:inch(?:es)?|in\b\.?|["'\u201c\u201d\u2033\u2019]+)|\bmeter\b""")
_FRACTION = re.compile(r"(?:([0-9]{1,2})[-\s_|]+)?([1-7])\s*/\s*([248])")
_DECIMAL = re.compile(r"[0-9]{1,2}(?:\.[0-9]{1,6})?|\.[0-9]{1,6}")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE_LIKE = re.compile(
    rf"\d\d?[-/ ]{_MONTH}.*|{_MONTH}[a-z]*[-/ ]\d.*|"
    r"\d+[-/.]\d+[-/.]\d+.*|[34]\d{4}(\.0+)?"
)


def parse_meter_size(text: str) -> MeterSize:
    """Read a size: `1-1/2"` and `1 ½` are `1.5`, and `0.75` is `3/4`. Raises ValueError."""
    if millimetres := _millimetres(text):
        return MeterSize(f"{millimetres} mm")  # never taken for the nearest size in inches
    inches = inches_of(text)
    return MeterSize(str(inches if inches < 1 else Decimal(inches.numerator) / inches.denominator))


def _millimetres(text: str) -> int | None:
    match = _MILLIMETRES.fullmatch(text.lower().strip())
    return int(match[1] or match[2]) if match else None


def inches_of(text: str) -> Fraction:
    """Return a size in inches, for putting meters in order. Raises ValueError."""
    if millimetres := _millimetres(text):
        return millimetres / _MM_IN_AN_INCH
    bare = _INCHES.sub("", text.lower().translate(_GLYPHS)).strip()
    if re.fullmatch(r"5/8\s*x\s*3/4", bare):
        return Fraction(5, 8)  # a 5/8-inch meter with 3/4-inch couplings
    inches = None
    if (match := _FRACTION.fullmatch(bare)) and int(match[2]) < int(match[3]):
        inches = int(match[1] or 0) + Fraction(int(match[2]), int(match[3]))
    elif _DECIMAL.fullmatch(bare):
        inches = Fraction(bare)
    elif _DATE_LIKE.fullmatch(bare):
        raise ValueError(
            "is a date: a spreadsheet has probably turned a size such as 3/4 into one; "
            "format the column as text and type the size again"
        )
    if inches is None or not 0 < inches <= _LARGEST_INCHES or (inches * 8).denominator != 1:
        raise CellError('is not a meter size; write one such as 5/8, 1 or 1-1/2"', "unknown_code")
    return inches
