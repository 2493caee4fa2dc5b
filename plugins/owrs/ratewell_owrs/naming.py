"""Which field a name means, where fields carry suffixes such as `_commodity`."""

import keyword
import re
from collections.abc import Collection, Iterable, Iterator

COMMODITY = "_commodity"

_SUFFIXES = ("commodity", "drought", "wastewater", "sewer")
_BUDGET = re.compile(rf"(sewer_)?budget(_({'|'.join(_SUFFIXES)}))?")
# Names that a record or the runner has its own use for.
_RESERVED = {"self", "account", "period", "period_start", "period_end"}


def field_meant(name: str, user: str, fields: Collection[str]) -> str | None:
    """Find the field that `name` stands for in the field `user`."""
    siblings = [f"{name}_{word}" for word in user.split("_") if word in _SUFFIXES]
    if name == "budget" and "sewer" in user.split("_"):
        siblings.append("sewer_budget")
    others = (*siblings, name, name + COMMODITY, name.removesuffix(COMMODITY))
    return _first((other for other in others if other != user or other == name), fields)


def tier_fields(kind: str, charge: str, is_only_tiered: bool) -> Iterator[str]:
    """List the names that a charge's `tier_starts` or `tier_prices` may have, closest first."""
    stem = re.sub(r"_(sur)?charge$", "", charge)
    for word in (stem, *(part for part in stem.split("_") if part in _SUFFIXES)):
        yield from (f"{kind}_{word}", f"{word}_{kind}")
    if charge == "commodity_charge" or is_only_tiered:
        yield from (kind, kind + COMMODITY)


def is_budget(field: str) -> bool:
    return bool(_BUDGET.fullmatch(field))


def is_charge(name: str) -> bool:
    return bool(re.search(r"charge|(^|_)(fee|tax)(_|$)", name.lower()))


def column_name(name: str) -> str:
    """Make a name fit for a record's attribute. Headers match it whatever their punctuation."""
    plain = re.sub(r"[^A-Za-z0-9_]+", "_", name).lstrip("_")
    if not plain[:1].isalpha():
        plain = f"column_{plain}"
    return f"{plain}_" if keyword.iskeyword(plain) or plain in _RESERVED else plain


def _first(names: Iterable[str], fields: Collection[str]) -> str | None:
    return next((name for name in names if name in fields), None)
