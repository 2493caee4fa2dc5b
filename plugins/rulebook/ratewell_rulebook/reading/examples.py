"""Each `[[example]]`, as a case for `ratewell check`."""

from collections.abc import Collection
from typing import Any, NamedTuple

import tomli_w

from ratewell_rulebook.reading import keys
from ratewell_rulebook.reading.sections import (
    Section,
    choices,
    is_list_of_tables,
    is_number,
    shown,
)
from ratewell_rulebook.rules import LEAK_ADJUSTMENT, fee_name


class _Kind(NamedTuple):
    """A kind of case: the keys that it needs, the key of its result, and others that it takes."""

    name: str
    needed: tuple[str, ...]
    result: str
    further: tuple[str, ...]


_MOST_EXAMPLES = 1000
_EVERY_KIND = ("name", "working", "lines", "rejected")
_STATEMENT = _Kind("statement", ("ledger", "as_of"), "balance", ())
_FEE = _Kind("fee", ("fee",), "total", ("input",))
_LEAK = _Kind("fee", ("fee",), "total", ("input", "readings"))
_BILL = _Kind("bill", ("input",), "total", ("readings",))


def cases_file(top: Section, calculations: Collection[str]) -> str:
    """Return the text of a cases file with the examples, or nothing if there are none."""
    cases: dict[str, list[dict[str, Any]]] = {}
    sections = top.sections("example", keys.EXAMPLE, "name", _MOST_EXAMPLES)
    for number, section in enumerate(sections, 1):
        kind = _kind_of(section)
        _check(section, kind)
        case = {key: section.get(key) for key in keys.EXAMPLE if key in section}
        case["name"] = section.text("name", f"Example {number}")
        if kind.name == "fee":
            case["fee"] = name = fee_name(section.text("fee"))
            if name not in calculations:
                section.wrong_value("fee", f"is no [[fee]]{choices(name, calculations)}")
            if "readings" in case and not top.mistakes:
                case["input"] = case.get("input", {}) | {"readings": case.pop("readings")}
        cases.setdefault(kind.name, []).append(case)
    return tomli_w.dumps({"format": 1, **cases}) if cases and not top.mistakes else ""


def _kind_of(section: Section) -> _Kind:
    if "ledger" in section:
        return _STATEMENT
    if "fee" not in section:
        return _BILL
    return _LEAK if fee_name(section.text("fee")) == LEAK_ADJUSTMENT else _FEE


def _check(section: Section, kind: _Kind) -> None:
    result = kind.result
    section.needs(*kind.needed)
    if "lines" not in section and "rejected" not in section:
        section.needs(result)
    taken = (*_EVERY_KIND, *kind.needed, result, *kind.further)
    for key in keys.EXAMPLE:
        if key in section and key not in taken:
            section.wrong(f"{key} does not go with {kind.needed[0]}", result, at=(key,))
    if "rejected" in section and (result in section or "lines" in section):
        section.wrong(f"give {result} or rejected, and not both", at=("rejected",))
    section.table("input")
    section.dates("as_of")
    if not is_number(section.get(result, 0)):
        section.wrong_value(result, "must be a number, with no quotes, $ or commas")
    for code, amount in (section.table("lines") or {}).items():
        if not is_number(amount):
            section.wrong(f"in lines, {shown(code)} must be a number", "lines")
    for key in ("readings", "ledger"):
        if not is_list_of_tables(section.get(key, [])):
            section.wrong(f"{key} must be a list of rows, each in {{ }}", key)
