"""A district's codes as a board reads them: `single_family` is `single family`."""

import re
from collections.abc import Collection, Iterable

from ratewell import Tariff

# Not in a file's name or an option, which must stay as they are typed.
_CODE = re.compile(r"(?<![\w./\\=-])[A-Za-z][\w\"/]*(?:\.[\w\"/]+)*(?![\w=]|\.\w)")
_KEPT_IN_CAPITALS = re.compile(r"[A-Z]{1,3}\d*")


def codes_of(tariff: Tariff, further: Iterable[str] = ()) -> frozenset[str]:
    """Only these are ever put into words, so users' own text stays as it is."""
    codes = {*further, *tariff.district.classes, *(each.name for each in tariff.figures())}
    for column in tariff.columns:
        codes |= {column.name, *column.choices}
    return frozenset(each for each in codes if "_" in each)


def in_words(code: str) -> str:
    """Short capitals such as `CII` are kept; `RESIDENTIAL_SINGLE` is not an abbreviation."""
    words = re.sub(r"(?<!\d)\.|\.(?!\d)", ", ", code).replace("_", " ").split(" ")
    is_shouted = code.isupper()
    return " ".join(
        each.lower() if is_shouted and not _KEPT_IN_CAPITALS.fullmatch(each) else each
        for each in words
    )


def with_words(text: str, codes: Collection[str]) -> str:
    return _CODE.sub(lambda m: in_words(m[0]).replace('"', "") if m[0] in codes else m[0], text)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
