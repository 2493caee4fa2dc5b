"""What a billing system's code probably means. It is offered, and never assumed."""

import difflib
import re
from typing import NamedTuple

from ratewell._records.columns import Column
from ratewell_text.meters import inches_of, parse_meter_size

_SHORT_FORMS = {
    "residential": "r res resid resi residence",
    "single family": "sf sfd sfh sfr sfres singlefamily",
    "multi family": "mf mfd mfr mfres multifamily",
    "multi": "multiple mult",
    "family": "fam",
    "commercial": "c com comm coml cml cmrcl",
    "industrial": "i ind indl",
    "governmental": "g gov govt government municipal",
    "institutional": "ins inst",
    "recycled": "rec rcw reclaimed",
    "apartment": "apt apts",
    "mobile home": "mh mhp",
    "payment": "p pmt pymt paymt pay pmnt paid",
    "bill": "b chg chrg inv billing billed",
    "adjustment": "adj",
    "penalty": "pen",
    "returned": "ret rtn rtnd",
    "check": "chk ck",
    "gallons": "ga gl",
}
_IN_FULL = {form: full for full, short in _SHORT_FORMS.items() for form in short.split()}
_HARMLESS = {"residential", "family", "water", "customer", "account", "class", "dwelling", "rate"}
# Inches in hundredths, with the slash left out, and in millimetres.
_SIZES = {
    "5/8": "058 58 062 063 625 0625 15mm 16mm",
    "3/4": "034 34 075 75 750 0750 20mm 19mm",
    "1": "100 0100 25mm",
    "1.5": "150 0150 112 40mm 38mm",
    "2": "200 0200 50mm",
    "3": "300 0300 80mm 75mm",
    "4": "400 0400 100mm",
    "6": "600 0600 150mm",
    "8": "800 0800 200mm",
}
_SIZE_OF = {code: size for size, codes in _SIZES.items() for code in codes.split()}
_A_SLIP, _ALIKE = 0.85, 0.6


class Nearest(NamedTuple):
    value: str | None = None
    likely: bool = False
    """No other value is plausible."""


def nearest_value(code: str, column: Column) -> Nearest:
    code = code[:100].casefold()
    if column.kind == "meter_size":
        return _size(code, column)
    if column.kind == "whole":
        numbers = [str(int(digits)) for digits in re.findall(r"[0-9]+", code)]
        if len(numbers) != 1 or numbers[0] not in column.choices:
            return Nearest()
        return Nearest(numbers[0], likely=bool(re.fullmatch(r"[a-z]+\W*\d+", code)))
    choices = column.choices or ("yes", "no")
    spellings = {choice: choice for choice in choices} | dict(column.synonyms)
    if by_words := _by_words(code, spellings):
        return by_words
    value, likely = _by_letters(code, spellings)
    # One letter more or less makes a unit a thousand times as large.
    return Nearest(value, likely and column.name != "usage_unit")


def _size(code: str, column: Column) -> Nearest:
    size = _SIZE_OF.get(re.sub(r"""[\s"']|inch|in\b""", "", code))
    if size is None and re.fullmatch(r"0?\.6[23]0*\W*", code):
        size = "5/8"
    if size is None and (match := re.match(r"[0-9][0-9 ./-]*", code)):  # as in `2" compound`
        try:
            return Nearest(_on_the_table(parse_meter_size(match[0].strip(" -")), column))
        except ValueError:
            return Nearest()
    if size is None:
        return Nearest()
    listed = _on_the_table(size, column)
    return Nearest(listed, likely=listed == size)


def _on_the_table(size: str, column: Column) -> str:
    """Return the district's size that is closest."""
    try:
        return min(
            column.choices or [size], key=lambda choice: abs(inches_of(choice) - inches_of(size))
        )
    except ValueError:
        return size


def _words(text: str) -> set[str]:
    words = re.findall(r"[^\W\d_]+|\d+", text.casefold())
    return {word for short in words for word in _IN_FULL.get(short, short).split()}


def _by_words(code: str, spellings: dict[str, str]) -> Nearest | None:
    """Take `RESIDENTIAL_SINGLE` and `Res - SF` for single_family; `Residential` only may be."""
    words = _words(code)
    plain = len(max(re.findall(r"[^\W\d_]+", code), key=len, default="")) > 1
    telling = words - _HARMLESS
    same = {
        value
        for spelt, value in spellings.items()
        if _words(spelt) == words or (telling and _words(spelt) - _HARMLESS == telling)
    }
    if len(same) == 1:
        return Nearest(same.pop(), likely=plain)
    shared = {
        spelt: (len(words & (own := _words(spelt)) - _HARMLESS), len(words & own))
        for spelt in spellings
    }
    best = max(shared, key=shared.__getitem__)
    if "non" in words or not any(shared[best]):
        return None
    return Nearest(spellings[best])


def _by_letters(code: str, spellings: dict[str, str]) -> Nearest:
    form = re.sub(r"[\W_]+", "", code)
    forms = {re.sub(r"[\W_]+", "", spelt.casefold()): value for spelt, value in spellings.items()}
    if form.startswith("non"):
        return Nearest()
    stem = form.rstrip("0123456789")
    begun = {value for spelt, value in forms.items() if len(stem) > 3 and spelt.startswith(stem)}
    slips = {forms[close] for close in difflib.get_close_matches(form, forms, cutoff=_A_SLIP)}
    if len(found := begun or slips) == 1:
        return Nearest(found.pop(), likely=not any(map(str.isdigit, form)))
    alike = difflib.get_close_matches(form, forms, n=1, cutoff=_ALIKE)
    return Nearest(forms[alike[0]] if alike else None)
