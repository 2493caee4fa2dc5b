"""What a cell's number format says of its meaning: a date, a percentage, or leading zeros.

A format's code has up to four sections, with `;` between them. The first is for positive numbers.
"""

import operator
import re
from collections.abc import Iterable

import attrs

from ratewell_reading.formats.xlsx.archive import Element

_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_BUILT_IN_PERCENTAGES = (9, 10)
_LONGEST_CODE = 255
_LITERAL = re.compile(
    r"""
    "[^"]*"                     # text in quotes
    | [\\_*].                   # a character that is shown, left room for, or repeated
    | \[(?![hms]+\])[^\]]*\]    # a colour, condition or currency, but not elapsed time
    """,
    re.IGNORECASE | re.VERBOSE,
)
_DATE_LETTER = re.compile("[dmyhs]")
_DIGIT_PLACE = re.compile("[0#?]|general")
_PARTS_OF_A_SECOND = re.compile(r"s\]?[.,]0+")
_DECORATION = re.compile(r'\[[^\]]*\]|[_*].|[\\"]')
_CONDITION = re.compile(r"\[(?P<comparison><=|>=|<>|<|>|=)(?P<limit>\d+)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">": operator.gt,
    ">=": operator.ge,
    "<>": operator.ne,
}
_ZEROS = re.compile(r"#*(0[0\- ]*0)")


@attrs.define
class Styles:
    """The styles that change how a number reads. A cell names its style by a number, as text."""

    dates: set[str] = attrs.field(factory=set)
    percents: set[str] = attrs.field(factory=set)
    paddings: dict[str, str] = attrs.field(factory=dict)
    """The code of each style that shows leading zeros."""


def read_styles(elements: Iterable[Element]) -> Styles:
    """Sort the styles in a workbook's style sheet by what their number formats mean."""
    codes: dict[int, str] = {}
    styles_by_format: dict[int, list[str]] = {}
    style_count = 0
    for element in elements:
        if element.name == "numFmt" and element.parent == "numFmts":
            codes[_format_id(element)] = element.attributes.get("formatCode", "")
        elif element.name == "xf" and element.parent == "cellXfs":
            styles_by_format.setdefault(_format_id(element), []).append(str(style_count))
            style_count += 1
    styles = Styles()
    for format_id, names in styles_by_format.items():
        code = codes.get(format_id)  # a built-in format has none
        if _shows_a_date(format_id, code):
            styles.dates.update(names)
        if _shows_a_percentage(format_id, code):
            styles.percents.update(names)
        if code and _pads_with_zeros(code):
            styles.paddings.update(dict.fromkeys(names, code))
    return styles


def padded(digits: str, code: str) -> str:
    """Show a whole number as its format does: 412003400 under `0000-000-000` is `0412-003-400`."""
    pattern = _zeros(_section_for(int(digits), code))
    places = pattern.count("0")
    digits = digits.zfill(places)
    overflow = len(digits) - places
    shown = digits[:overflow]
    remaining = iter(digits[overflow:])
    for mark in pattern:
        shown += next(remaining) if mark == "0" else mark
    return shown


def _format_id(element: Element) -> int:
    return int(element.attributes.get("numFmtId", 0))


def _shows_a_date(format_id: int, code: str | None) -> bool:
    if code is None:
        return format_id in _BUILT_IN_DATES
    marks = _marks(code).lower()
    if "yy" in marks:
        return True
    # Some programs leave the quotes off a unit, as in `0 HCF`. No date has a place for a digit.
    is_a_number = _DIGIT_PLACE.search(_PARTS_OF_A_SECOND.sub("s", marks)) is not None
    return not is_a_number and _DATE_LETTER.search(marks) is not None


def _shows_a_percentage(format_id: int, code: str | None) -> bool:
    if code is None:
        return format_id in _BUILT_IN_PERCENTAGES
    return "%" in _marks(code)


def _marks(code: str) -> str:
    """Return a code's first section, without what it only displays."""
    first_section, _, _ = _LITERAL.sub("", code[:_LONGEST_CODE]).partition(";")
    return first_section


def _pads_with_zeros(code: str) -> bool:
    return len(code) <= _LONGEST_CODE and any(_zeros(section) for section in code.split(";"))


def _section_for(number: int, code: str) -> str:
    """Return the first section that has no condition, or one that this whole number meets."""
    for section in code.split(";"):
        condition = _CONDITION.search(section)
        if not condition:
            return section
        compare = _COMPARISONS[condition["comparison"]]
        if compare(number, int(condition["limit"])):
            return section
    return ""


def _zeros(section: str) -> str:
    """Return a section's pattern of zeros, such as `000-00`, if that is all that it shows."""
    match = _ZEROS.fullmatch(_DECORATION.sub("", section).strip())
    return match[1] if match else ""
