"""Numbers as people type and export them."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Literal, TypeAlias

from ratewell._records.errors import CellError
from ratewell._records.remedies import Remedy

DecimalMark: TypeAlias = Literal["point", "comma", "unsure", "mixed"]
"""`unsure`: nothing shows which it is. `mixed`: the column shows both."""

MOST_PLACES = 20

_PLAIN = re.compile(r"[0-9]{1,12}(\.[0-9]{1,2})?")
_CURRENCY = re.compile(r"^(?:US)?\$\s*|\s*\$$|^USD\s*|\s*USD$", re.IGNORECASE)
_SIDE = re.compile(r"^(CR|DR)\.?\s*(?=[$\d.(-])|(?<=[\d$)])\s*(CR|DR)\.?$", re.IGNORECASE)
_SPACED_GROUPS = re.compile(r"[0-9]{1,3}(?:[\s'\u2019][0-9]{3})+(?:[.,][0-9]+)?")
_EXPONENT = r"(?:[eE][+-]?[0-9]{1,3})?"
_WITH_POINT = re.compile(
    r"(?:(?:[0-9]+|[1-9][0-9]{0,2}(?:,[0-9]{3})+)(?:\.[0-9]*)?|\.[0-9]+)" + _EXPONENT
)
_WITH_COMMA = re.compile(
    r"(?:(?:[0-9]+|[1-9][0-9]{0,2}(?:\.[0-9]{3})+)(?:,[0-9]+)?|,[0-9]+)" + _EXPONENT
)


def parse_number(text: str, mark: DecimalMark | None = None) -> Decimal:
    """Read a number. With no `mark`, `1,234` is a thousand and `8,5` is eight and a half."""
    if _PLAIN.fullmatch(text) and mark != "comma":
        return Decimal(text)
    negative, digits = _strip(text)
    by_point, by_comma = _readings(digits)
    if by_point is not None and by_comma is not None and by_point != by_comma:
        if mark in ("unsure", "mixed"):
            raise CellError(
                f"could mean {by_point} or {by_comma}; write it with no doubt",
                "ambiguous_number",
                [
                    Remedy("take a point as the decimal mark", "decimal", "point"),
                    Remedy("take a comma as the decimal mark", "decimal", "comma"),
                ],
            )
        number = by_comma if mark == "comma" else by_point
    elif by_point is not None:
        if mark == "comma" and by_comma is None:
            raise ValueError("has a decimal point, but this column has decimal commas")
        number = by_point
    elif by_comma is not None:
        if mark in ("point", "mixed"):
            raise ValueError("has a decimal comma, but this column has decimal points")
        number = by_comma
    else:
        raise ValueError("is not a number; write one such as 12 or 1,234.50")
    if -int(number.as_tuple().exponent) > MOST_PLACES:
        cut = Decimal(f"{number:.{MOST_PLACES}f}")
        if cut != number:
            raise ValueError(f"has more than {MOST_PLACES} decimal places")
        number = cut
    return number.copy_negate() if negative and number else number


def decimal_marks_shown(texts: Iterable[str]) -> set[DecimalMark]:
    """Return the marks that values prove: `8,5` proves a comma, and `1,234` proves nothing."""
    shown: set[DecimalMark] = set()
    for text in texts:
        _, digits = _strip(text)
        by_point, by_comma = _readings(digits)
        if (by_point is None) != (by_comma is None):
            shown.add("comma" if by_point is None else "point")
    return shown


def _strip(text: str) -> tuple[bool, str]:
    """Return whether a number is negative, and its digits without any sign or currency."""
    if side := _SIDE.search(text.strip()):
        negative, digits = _strip(_SIDE.sub("", text.strip(), 1))
        return negative or "c" in side[0].lower(), digits
    text = _CURRENCY.sub("", text.strip().replace("\u2212", "-"))
    negative = text.startswith("-") or text.endswith("-")
    if text.startswith("(") and text.endswith(")"):
        negative, text = True, text[1:-1]
    elif text.startswith(("-", "+")):
        text = text[1:]
    elif negative:
        text = text[:-1]
    text = _CURRENCY.sub("", text.strip())
    if _SPACED_GROUPS.fullmatch(text):
        text = re.sub(r"[\s'\u2019]", "", text)
    return negative, text


def _readings(digits: str) -> tuple[Decimal | None, Decimal | None]:
    """Return the value if the decimal mark is a point, and the value if it is a comma."""
    by_point = Decimal(digits.replace(",", "")) if _WITH_POINT.fullmatch(digits) else None
    if not _WITH_COMMA.fullmatch(digits):
        return by_point, None
    return by_point, Decimal(digits.replace(".", "").replace(",", "."))
