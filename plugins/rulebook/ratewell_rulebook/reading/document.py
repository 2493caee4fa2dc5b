"""A rulebook's text as TOML. It is data: nothing in it is ever run."""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from typing import Any

import tomli

from ratewell import RatesError, RatesFile
from ratewell_rulebook.reading.sections import shown

FORMAT = 1
LARGEST_FILE, DEEPEST = 500_000, 12
_MOST_SLIPS = 20

# What a line that is not TOML may hold, and the edit that settles it.
_SLIPS = {
    "[\u201c\u201d\u2018\u2019]": 'Use straight quotes ("), not curly ones.',
    r"(^|[{,.])\s*[\d -]*\d/\d[^=\"']*=": 'Put quotes round a name with / in it: "5/8" = 17.21.',
    r"=\s*\d+[/.-]\d+[/.-]\d+\s*$": "Write a date as year-month-day: 2024-07-01.",
    r"[=\[,]\s*(\$|\.\d|[\d.]+\s*%)|=\s*\d+,\d": (
        "Write a number with no $, % or commas, and a digit before its point: 1234.50, 0.75."
    ),
    r"(^|[{,])\s*\d+\.\d+\s*=": 'Put quotes round a name with a point in it: "1.5" = 40.00.',
    r"=\s*(?i:yes|no)\s*[,}]|=\s*(True|False|TRUE|FALSE)": "Write true or false, in small letters.",
    r"[=\[]\s*(?!true|false)[A-Za-z][^=\]]*$|=\s*(?!true|false)[A-Za-z]": "Put text in quotes.",
    r"^\w+ \w[^=]*=": "Put quotes round a name with a space in it, or use _ for the space.",
    r"^\{": "Does the line above need a comma at its end?",
}


def parse(file: RatesFile) -> dict[str, Any]:
    if len(file.text) > LARGEST_FILE:
        raise RatesError(f"{file.name}: a rulebook may have {LARGEST_FILE:,} characters at most")
    too_deep = RatesError(f"{file.name}: a value is too long, or nested over {DEEPEST} deep")
    try:
        document = _loads(file.text)
    except tomli.TOMLDecodeError as error:
        causes = islice(_syntax_errors(error, file.text), _MOST_SLIPS)
        raise RatesError("\n".join(f"{file.name}: {cause}" for cause in causes)) from None
    except (RecursionError, ValueError, ArithmeticError):
        raise too_deep from None
    if not _within(document, DEEPEST):
        raise too_deep
    if "schedule" in document and "charge" not in document:
        raise RatesError(
            f"{file.name} is a rates file, not a rulebook: name the district first, "
            f"and then add --rates {file.name}"
        )
    if not document.keys() & {"format", "district", "charge"}:
        raise RatesError(
            f"{file.name} is not a rulebook: it has no [[charge]]. "
            "To start one, run: ratewell new-district NAME --rulebook"
        )
    if str(document.get("format", FORMAT)) != str(FORMAT):
        raise RatesError(
            f"{file.name}: format {shown(document['format'])} is not one that this version reads "
            f"(it reads format {FORMAT}); upgrade ratewell-rulebook"
        )
    return document


def _within(value: object, depth: int) -> bool:
    if isinstance(value, dict | list):
        inner = value.values() if isinstance(value, dict) else value
        return depth > 0 and all(_within(each, depth - 1) for each in inner)
    return not isinstance(value, int) or value.bit_length() < 200


def _loads(text: str) -> dict[str, Any]:
    return tomli.loads(text.replace("\u00a0", " "), parse_float=Decimal)


def _syntax_errors(error: tomli.TOMLDecodeError, text: str) -> Iterator[str]:
    """Reading goes on past a line that stands alone, since the rest makes sense without it."""
    lines = text.split("\n")
    while True:
        at = min(error.lineno, len(lines)) - 1
        line, lines[at] = lines[at].strip(), ""
        yield _syntax_error(error, line[:200])
        is_closed = all(line.count(left) == line.count(right) for left, right in ("[]", "{}"))
        if "=" not in line or not is_closed or not error.msg.startswith(("Invalid", "Expected")):
            return
        try:
            _loads("\n".join(lines))
            return
        except tomli.TOMLDecodeError as further:
            error = further
        except (RecursionError, ValueError, ArithmeticError):
            return


def _syntax_error(error: tomli.TOMLDecodeError, line: str) -> str:
    code = re.sub(r"\s+#.*", "", line)
    hint = next((hint for slip, hint in _SLIPS.items() if re.search(slip, code)), "")
    if error.msg.startswith("Cannot") and not re.search(r"\d\.\d+\s*=", code):
        hint = "It is given twice: does each charge start with its own [[charge]] line?"
    return f"line {error.lineno}, {shown(line)}: {error.msg}. {hint}".rstrip()
