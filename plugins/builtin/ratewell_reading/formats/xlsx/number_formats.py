"""What a cell's number format says of its meaning: a date, a percentage, or leading zeros."""

import operator
import re

_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_BUILT_IN_PERCENTAGES = (9, 10)
_LONGEST_CODE = 255
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general', re.IGNORECASE)
_DECORATION = re.compile(r'\[[^\]]*\]|[_*].|[\\"]')
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(\d+)\]")
_HOLDS = {"<": operator.lt, "<=": operator.le, "=": operator.eq}
_HOLDS |= {">": operator.gt, ">=": operator.ge, "<>": operator.ne}
_ZEROS = re.compile(r"#*(0[0\- ]*0)")


def shows_a_date(number: int, code: str | None) -> bool:
    if code is None:
        return number in _BUILT_IN_DATES
    marks = _LITERAL.sub("", code[:_LONGEST_CODE]).partition(";")[0]
    return bool(re.search("[dmyhs]", marks, re.IGNORECASE))


def shows_a_percentage(number: int, code: str | None) -> bool:
    if code is None:
        return number in _BUILT_IN_PERCENTAGES
    return "%" in _LITERAL.sub("", code[:_LONGEST_CODE]).partition(";")[0]


def pads_with_zeros(code: str) -> bool:
    return len(code) <= _LONGEST_CODE and any(map(_zeros, code.split(";")))


def padded(digits: str, code: str) -> str:
    """412003400 under `0000-000-000` is `0412-003-400`."""
    pattern = _zeros(_section_for(int(digits), code))
    digits = digits.zfill(pattern.count("0"))
    spare = len(digits) - pattern.count("0")
    remaining = iter(digits[spare:])
    return digits[:spare] + "".join(next(remaining) if mark == "0" else mark for mark in pattern)


def _section_for(number: int, code: str) -> str:
    """The first section serves a number that is not negative, unless a condition passes it on."""
    for section in code.split(";"):
        condition = _CONDITION.search(section)
        if not condition or _HOLDS[condition[1]](number, int(condition[2])):
            return section
    return ""


def _zeros(section: str) -> str:
    match = _ZEROS.fullmatch(_DECORATION.sub("", section).strip())
    return match[1] if match else ""
