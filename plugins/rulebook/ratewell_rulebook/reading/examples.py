"""Each `[[example]]`, as a case for `ratewell check`."""

from collections.abc import Sequence
from typing import Any

import tomli_w

from ratewell_rulebook.reading import keys
from ratewell_rulebook.reading.sections import Section, choices, is_number, shown
from ratewell_rulebook.rules import Charge, fee_name

_MOST_EXAMPLES = 1000
_EVERY_KIND = ("name", "working", "lines", "rejected")
# Each kind of case, with the keys that it needs, its result, and the further keys that it takes.
_KINDS = {
    "statement": (("ledger", "as_of"), "balance", ()),
    "fee": (("fee",), "total", ("input",)),
    "bill": (("input",), "total", ("readings",)),
}


def cases_file(top: Section, fees: Sequence[Charge]) -> str:
    cases: dict[str, list[dict[str, Any]]] = {}
    sections = top.sections("example", keys.EXAMPLE, "name", _MOST_EXAMPLES)
    for number, section in enumerate(sections, 1):
        kind = next((kind for kind, shape in _KINDS.items() if shape[0][0] in section), "bill")
        _check(section, kind)
        case = {key: section.get(key) for key in keys.EXAMPLE if key in section}
        case["name"] = section.text("name", f"Example {number}")
        if kind == "fee":
            case["fee"] = fee_name(section.text("fee"))
            if case["fee"] not in (names := [fee_name(fee.code) for fee in fees]):
                section.wrong_value("fee", f"is no [[fee]]{choices(case['fee'], names)}")
        cases.setdefault(kind, []).append(case)
    return tomli_w.dumps({"format": 1, **cases}) if cases and not top.mistakes else ""


def _check(section: Section, kind: str) -> None:
    needed, result, further = _KINDS[kind]
    section.needs(*needed, *[result] * ("lines" not in section and "rejected" not in section))
    for key in keys.EXAMPLE:
        if key in section and key not in (*_EVERY_KIND, *needed, result, *further):
            section.wrong(f"{key} does not go with {needed[0]}", result)
    if "rejected" in section and (result in section or "lines" in section):
        section.wrong(f"give {result} or rejected, and not both")
    section.table("input")
    section.dates("as_of")
    if not is_number(section.get(result, 0)):
        section.wrong_value(result, "must be a number, with no quotes, $ or commas")
    for code, amount in (section.table("lines") or {}).items():
        if not is_number(amount):
            section.wrong(f"in lines, {shown(code)} must be a number", "lines")
    for key in ("readings", "ledger"):
        rows = section.get(key, [])
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            section.wrong(f"{key} must be a list of rows, each in {{ }}", key)
