"""The one reader of TOML. A file is data: nothing in it is ever run."""

import contextlib
import re
from decimal import Decimal
from typing import Any

import tomli

from ratewell._text_files import decode

_MOST_SLIPS = 20
_LONGEST_LINE_SHOWN = 120
_SHOWN_AFTER_THE_SLIP = 20
_GIVEN_TWICE = "It is given twice: is a line such as [[charge]] or [[schedule]] missing above it?"
_UNCLOSED = "Is a closing } missing on this line?"
# What a line that is not TOML may hold, and the edit that settles it.
_HINTS = {
    "[\u201c\u201d\u2018\u2019]": 'Use straight quotes ("), not curly ones.',
    r"(^|[{,.])\s*[\d -]*\d/\d[^=\"']*=": 'Put quotes round a name with / in it: "5/8" = 17.21.',
    r"=.*\\": "Put text with a backslash in single quotes.",
    r"=\s*\d+[/.-]\d+[/.-]\d+\s*$": "Write a date as year-month-day: 2024-07-01.",
    r"[=\[,]\s*(\$|\.\d|[\d.]+\s*%)|=\s*\d+[, ]\d": (
        "Write a number with no $, % or commas, and a digit before its point: 1234.50, 0.75."
    ),
    r"(^|[{,])\s*\d+\.\d+\s*=": 'Put quotes round a name with a point in it: "1.5" = 40.00.',
    r"=\s*(?i:yes|no)\s*[,}]|=\s*(True|False|TRUE|FALSE)": "Write true or false, in small letters.",
    r"[=\[]\s*(?!true|false)[A-Za-z][^=\]]*$|=\s*(?!true|false)[A-Za-z]": "Put text in quotes.",
    r"^\w+ \w[^=]*=": "Put quotes round a name with a space in it, or use _ for the space.",
    r"^\{": "Does the line above need a comma at its end?",
    r"=$": 'Give it a value, or "" to leave it open.',
}


class TomlError(ValueError):
    """A file is not TOML. `slips` holds each mistake's line (0 for none), and what to do."""

    def __init__(self, *slips: tuple[int, str]) -> None:
        super().__init__(*slips)
        self.slips = slips

    def __str__(self) -> str:
        return "\n".join(text for _, text in self.slips)


def read_toml(content: str | bytes, *, keep_spaces: bool = False) -> dict[str, Any]:
    """Read TOML as any editor saves it. A number with a point is a `Decimal`, never a float.

    A no-break space, which comes with text pasted from a web page, is read as a plain one. With
    `keep_spaces`, that happens only where the file is not TOML otherwise. Raises `TomlError`.
    """
    try:
        text = decode(content) if isinstance(content, bytes) else content
    except UnicodeDecodeError:
        raise TomlError((0, "is not text; save it as UTF-8")) from None
    if keep_spaces:
        with contextlib.suppress(tomli.TOMLDecodeError):
            return _parse(text)
    text = text.replace("\u00a0", " ")
    try:
        return _parse(text)
    except tomli.TOMLDecodeError as error:
        raise TomlError(*_slips(error, text)) from None


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomli.loads(text, parse_float=Decimal)
    except tomli.TOMLDecodeError:
        raise
    except (RecursionError, ValueError, ArithmeticError):
        raise TomlError((0, "a value is too long or too deeply nested")) from None


def _slips(error: tomli.TOMLDecodeError, text: str) -> list[tuple[int, str]]:
    """List the mistakes, reading on past any line without which the rest still makes sense."""
    lines = text.split("\n")
    slips: list[tuple[int, str]] = []
    while len(slips) < _MOST_SLIPS:
        index = min(error.lineno, len(lines)) - 1
        line = lines[index]
        if index > 0 and line.lstrip().startswith("{") and _lacks_a_brace(lines[index - 1]):
            above = lines[index - 1].strip()[-_LONGEST_LINE_SHOWN:]
            slips.append((index, f"line {index} ({above}): {_UNCLOSED}"))
            break
        slips.append((error.lineno, _describe(error, line)))
        if not _stands_alone(line) or not error.msg.startswith(("Invalid", "Expected")):
            break
        lines[index] = ""
        try:
            _parse("\n".join(lines))
        except tomli.TOMLDecodeError as further:
            error = further
        except TomlError:
            break
        else:
            break
    return slips


def _lacks_a_brace(line: str) -> bool:
    code = re.sub(r'"[^"]*"|#.*', "", line).rstrip()
    return code.count("{") > code.count("}") and not code.endswith("{")


def _stands_alone(line: str) -> bool:
    is_closed = line.count("[") == line.count("]") and line.count("{") == line.count("}")
    return "=" in line and is_closed


def _describe(error: tomli.TOMLDecodeError, line: str) -> str:
    """Quote the part of the line that holds the mistake, and suggest the edit."""
    end = max(_LONGEST_LINE_SHOWN, min(len(line), error.colno + _SHOWN_AFTER_THE_SLIP))
    start = end - _LONGEST_LINE_SHOWN
    part = line[start:end].strip()
    shown = f"...{part}" if start else part
    return f"line {error.lineno} ({shown}): {error.msg}. {_hint(error, part)}".rstrip()


def _hint(error: tomli.TOMLDecodeError, line: str) -> str:
    code = re.sub(r"\s+#.*", "", line)
    if error.msg.startswith("Cannot") and not re.search(r"\d\.\d+\s*=", code):
        return _GIVEN_TWICE
    for pattern, hint in _HINTS.items():
        if re.search(pattern, code):
            return hint
    return _UNCLOSED if _lacks_a_brace(line) else ""
