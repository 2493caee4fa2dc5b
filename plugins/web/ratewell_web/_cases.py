"""A district's worked cases, and which of a rulebook's own examples it does not meet."""

import functools
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from ratewell import Itemised, Message, RatesFile, RatewellError, Tariff, read_toml, total_of


def cases_of(tariff: Tariff, kind: str) -> list[dict[str, Any]]:
    """Return the district's cases of one kind: `bill`, `fee` or `statement`."""
    if not tariff.district.cases:
        return []
    return list(_read(tariff.district.cases).get(kind, []))


@functools.lru_cache(maxsize=64)
def _read(file: Path | RatesFile) -> dict[str, Any]:
    try:
        return read_toml(file.text if isinstance(file, RatesFile) else file.read_bytes())
    except (OSError, ValueError):
        return {}  # `ratewell check` reports a broken file; the form only loses its example


def failing_examples(tariff: Tariff) -> list[Message]:
    """Return a warning for each way in which a rulebook differs from its own examples."""
    return [
        Message(f"the rulebook's own example {case['name']!r} {difference}", "example_fails")
        for kind in ("bill", "fee", "statement")
        for case in cases_of(tariff, kind)
        for difference in _differences(tariff, kind, case)
    ]


def _differences(tariff: Tariff, kind: str, case: dict[str, Any]) -> Iterator[str]:
    try:
        result = _result(tariff, kind, case)
    except RatewellError as error:
        if "rejected" not in case:
            yield f"cannot be worked out: {error.cause}"
        return
    if "rejected" in case:
        yield "should be rejected, and is not"
    for name in ("total", "balance"):
        if name in case and getattr(result, name) != case[name]:
            yield f"comes to {getattr(result, name)}, and should come to {Decimal(case[name]):f}"
    for code, expected in case.get("lines", {}).items():
        amount = total_of(line for line in result.lines if line.code == code)
        if amount != expected:
            yield f"charges {amount} for {code}, and should charge {Decimal(expected):f}"


def _result(tariff: Tariff, kind: str, case: dict[str, Any]) -> Itemised:
    if kind == "statement":
        return tariff.statement(case["ledger"], case["as_of"])
    if kind == "fee":
        return tariff.fee(case["fee"], case.get("input"))
    return tariff.quote(case["input"], case.get("readings", ()))
