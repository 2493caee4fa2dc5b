"""The one table of units of water."""

import functools
import re
from collections.abc import Mapping
from decimal import Decimal
from types import MappingProxyType

import attrs

from ratewell._records.money import exact_arithmetic

GALLONS_PER_HCF = 748


@attrs.frozen
class Unit:
    """A unit of volume. A file gives use in it as the column `usage_NAME`."""

    name: str
    words: str
    _base: str
    _size: Decimal = attrs.field(converter=Decimal)


_TABLE = {
    Unit("hcf", "HCF", "cubic feet", "100"): "hundred_cubic_feet 100_cf 100_cubic_feet",
    Unit("ccf", "CCF", "cubic feet", "100"): "",
    Unit("gallons", "gallons", "gallons", "1"): "gallon gal gals us_gallons",
    Unit("kgal", "kgal", "gallons", "1000"): "kgals tgal thousand_gallons 1000_gallons 1000_gal",
    Unit("cubic_feet", "cubic feet", "cubic feet", "1"): "cf cu_ft ft3 cubic_ft cubic_foot",
    Unit("hgal", "hundred gallons", "gallons", "100"): "cgal hundred_gallons 100_gallons 100_gal",
    Unit("imperial_gallons", "imperial gallons", "litres", "4.54609"): "imperial_gallon imp_gal",
    Unit("acre_feet", "acre-feet", "cubic feet", "43560"): "acre_foot acre_ft af",
    Unit("mcf", "MCF", "cubic feet", "1000"): "thousand_cubic_feet",
    Unit("million_gallons", "million gallons", "gallons", "1000000"): "",
    Unit("litres", "litres", "litres", "1"): "litre liters liter l",
    Unit("kilolitres", "kilolitres", "litres", "1000"): "kilolitre kiloliters kiloliter kl",
    Unit(
        "cubic_metres", "cubic metres", "litres", "1000"
    ): "cubic_metre cubic_meters cubic_meter m3",
    Unit("ten_gallons", "tens of gallons", "gallons", "10"): "",
    Unit("ten_cubic_feet", "tens of cubic feet", "cubic feet", "10"): "",
}
UNITS: Mapping[str, Unit] = MappingProxyType({unit.name: unit for unit in _TABLE})
HCF = UNITS["hcf"]
UNIT_SPELLINGS = {unit.name: (unit.name, *others.split()) for unit, others in _TABLE.items()}
# Spellings that are too rare or too short to be a header on their own.
_RARER = {
    "gallons": "gln glns gls galls us_gal us_gallon usgal",
    "kgal": "tg kgl thgal thou_gal thous_gal",
    "cubic_feet": "cft cu_feet cu_foot cub_ft feet3",
    "hcf": "hundred_cu_ft",
    "mcf": "kcf",
    "million_gallons": "mmgal mil_gal",
    "acre_feet": "ac_ft",
    "imperial_gallons": "imp_gallons igal uk_gallons",
    "litres": "ltr",
    "cubic_metres": "cm cu_m cbm cu_meters cu_metres cubic_m",
}
_SCALES = {"hundred": 100, "100": 100, "00": 100, "million": 10**6, "1000000": 10**6}
_SCALES |= {"ten": 10, "10": 10}
_SCALES |= dict.fromkeys(("thousand", "1000", "000", "k"), 1000)
_SCALE = rf"(?:in)?(?:unitsof)?x?(?P<scale>{'|'.join(_SCALES)})s?"
_SCALED = (re.compile(rf"{_SCALE}(?:of)?(?P<unit>\D.*)"), re.compile(rf"(?P<unit>.+?){_SCALE}"))
_GLOSS = re.compile(r"[()\[\]=:]|\s-\s")
_LONGEST_NAME = 80

# Ordinances count 748 gallons to the HCF, while metric units are exact. So no one base serves all:
# each pair has its own ratio, as how many of the second make one of the first.
_RATIOS = {
    ("cubic feet", "gallons"): (Decimal("7.48"), "1 HCF = 100 cubic feet = 748 gallons"),
    ("cubic feet", "litres"): (Decimal("28.316846592"), "1 cubic foot = 28.316846592 litres"),
    ("gallons", "litres"): (Decimal("3.785411784"), "1 gallon = 3.785411784 litres"),
}


@functools.lru_cache(maxsize=1024)
def find_unit(text: str) -> Unit | None:
    """Return the unit that a text names: `TGAL`, `Gallons (x1000)`, `ccf (hundred cubic feet)`."""
    if len(text) > _LONGEST_NAME or re.search(r"\d\.\d\d?\b", text):
        return None
    if unit := _spelt(_squeezed(text)):
        return unit
    # A name and its gloss count only if both are known, and agree.
    forms = [form for form in map(_squeezed, _GLOSS.split(text)) if form]
    named = [unit for form in forms if (unit := _spelt(form))]
    if len(forms) < 2 or len(named) < len(forms):
        return None
    sizes = {(unit._base, unit._size) for unit in named}
    return named[0] if len(sizes) == 1 else None


def _spelt(form: str) -> Unit | None:
    if unit := _BY_SPELLING.get(form) or _BY_SPELLING.get(form.removesuffix("s")):
        return unit
    if form in ("748gallons", "748gal"):
        return HCF
    for match in filter(None, (pattern.fullmatch(form) for pattern in _SCALED)):
        if unit := _BY_SPELLING.get(match["unit"]):
            return _of_size(unit._base, unit._size * _SCALES[match["scale"]])
    return None


def _of_size(base: str, size: Decimal) -> Unit | None:
    for unit in _TABLE:
        if unit._base == base and unit._size == size:
            return unit
    return None


def convert(quantity: Decimal, given: Unit | str, wanted: Unit | str) -> Decimal:
    """Convert a volume, without rounding. Raises ValueError for a name that is no unit."""
    times, over = _ratio(given, wanted)
    if times == over:
        return quantity
    with exact_arithmetic():
        return quantity * times / over


def same_size(first: Unit, second: Unit) -> bool:
    """Tell whether two units differ only in name, as HCF and CCF do."""
    times, over = _ratio(first, second)
    return times == over


def conversion_rule(given: Unit, wanted: Unit) -> str:
    """Word the ratio that `convert` applies. There is none within one system of units."""
    for bases, (_, words) in _RATIOS.items():
        if set(bases) == {given._base, wanted._base}:
            return words
    return ""


@functools.lru_cache(maxsize=1024)
def _ratio(given: Unit | str, wanted: Unit | str) -> tuple[Decimal, Decimal]:
    """Return what to multiply by and what to divide by, so that the one division comes last."""
    first, second = _unit(given), _unit(wanted)
    times, over = first._size, second._size
    with exact_arithmetic():
        for bases, (ratio, _) in _RATIOS.items():
            if bases == (first._base, second._base):
                times *= ratio
            elif bases == (second._base, first._base):
                over *= ratio
    return times, over


def _unit(unit: Unit | str) -> Unit:
    found = find_unit(unit) if isinstance(unit, str) else unit
    if found is None:
        raise ValueError(f"{unit!r} is not a unit of water; give one of {', '.join(UNITS)}")
    return found


def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold().replace("\u00b3", "3"))


_BY_SPELLING = {
    _squeezed(spelling): UNITS[name]
    for name, spellings in UNIT_SPELLINGS.items()
    for spelling in (*spellings, *_RARER.get(name, "").split())
}
