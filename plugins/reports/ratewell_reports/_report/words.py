"""A district's codes as a board reads them: `single_family` is `single family`."""

import re
from collections.abc import Collection, Iterable

from ratewell import Tariff

# Not in a file's name or an option, which must stay as they are typed.
_CODE = re.compile(r"(?<![\w./\\=-])[A-Za-z][\w\"/]*(?:\.[\w\"/]+)*(?![\w=]|\.\w)")
_KEPT_IN_CAPITALS = re.compile(r"[A-Z]{1,3}\d*")


_SETTINGS = {
    "on": "day of the proposed rates",
    "current_on": "day of the current rates",
    "changes": "changed on every row",
    "use_change": "change in use, %",
    "reserve": "opening reserve",
    "reserve_days": "days of cash",
    "increases": "increases, %",
    "growth": "yearly growth in accounts, %",
    "months": "months of bills",
    "starts": "first day of the plan",
    "homes": "classes of homes",
    "columns": "columns read from other headers",
    "defaults": "values for empty cells",
    "overrides": "values for every row",
    "map": "codes translated",
    "ignore": "columns not read",
    "sum_by": "rows added up by",
    "read_to_read": "periods end on the next read",
    "dates": "order of dates",
    "decimal": "decimal mark",
    "skip_rows": "rows left out",
}


def codes_of(tariff: Tariff, further: Iterable[str] = ()) -> frozenset[str]:
    """Return a district's codes. Only these are put into words, so users' own text stays as is."""
    codes = {*further, *tariff.district.classes}
    for figure in tariff.figures():
        # A message may name a whole table of figures, or a part of one.
        parts = figure.name.split(".")
        codes |= {".".join(parts[:length]) for length in range(1, len(parts) + 1)}
    for column in tariff.columns:
        codes |= {column.name, *column.choices}
    return frozenset(code for code in codes if "_" in code)


def in_words(code: str) -> str:
    """Put a code into words. Short capitals such as `CII` stay; `RESIDENTIAL_SINGLE` does not."""
    words = re.sub(r"(?<!\d)\.|\.(?!\d)", ", ", code).replace("_", " ").split(" ")
    if code.isupper():
        words = [word if _KEPT_IN_CAPITALS.fullmatch(word) else word.lower() for word in words]
    return " ".join(words)


def with_words(text: str, codes: Collection[str]) -> str:
    """Put each of the codes that a text holds into words."""

    def worded(match: re.Match[str]) -> str:
        code = match[0]
        return in_words(code).replace('"', "") if code in codes else code

    return _CODE.sub(worded, text)


def setting_in_words(name: str) -> str:
    if name.startswith("readings_"):
        return f"readings: {setting_in_words(name.removeprefix('readings_'))}"
    return _SETTINGS.get(name) or in_words(name)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
