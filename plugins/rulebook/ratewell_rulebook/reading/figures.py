"""A rulebook's numbers, gathered into a rates file so that each is a figure with a name."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any, Literal

import attrs
import tomli_w

from ratewell_rulebook.rules import Key

LARGEST_PRICE, LARGEST_LIMIT = 10**9, 10**12
MOST_VALUES = 20_000

Value = Decimal | int | str


@attrs.frozen
class Meaning:
    """What a figure is, and the values that it may take."""

    help: str
    unit: str
    role: Literal["price", "limit", "fee", "constant"]
    kind: Literal["number", "whole", "season"] = "number"
    minimum: Decimal | int = 0
    maximum: int = LARGEST_PRICE


@attrs.define
class Figures:
    values: dict[Key, Mapping[date, Value]] = attrs.field(factory=dict)
    rising: dict[tuple[Key, Key], None] = attrs.field(factory=dict)
    """Pairs of limits of which the second may not be below the first."""
    count: int = 0
    _declarations: dict[Key, dict[str, Any]] = attrs.field(factory=dict)
    _schedules: dict[tuple[date, str], dict[str, Any]] = attrs.field(factory=dict)

    def add(
        self,
        key: Key,
        values: Mapping[date, Value],
        meaning: Meaning,
        source: str,
        meter_at: int | None = None,
    ) -> Key:
        """`meter_at` is the place in the key of a meter size, which has many spellings."""
        self.values[key] = values
        self.count += len(values)
        if meter_at is None:
            self._declarations[key] = attrs.asdict(meaning)
        else:
            pattern = (*key[:meter_at], "*", *key[meter_at + 1 :])
            sizes = attrs.asdict(meaning) | {"meter_sizes": True, "rows": []}
            self._declarations.setdefault(pattern, sizes)["rows"].append(key[meter_at])
        for day, value in values.items():
            table = self._schedules.setdefault((day, source), {})
            for part in key[:-1]:
                table = table.setdefault(part, {})
            table[key[-1]] = value
        return key

    def on(self, key: Key, day: date) -> Decimal:
        values = self.values[key]
        return Decimal(values[max(start for start in values if start <= day)])

    def rates_file(self, district: str, status: str) -> str:
        heading: dict[str, object] = {"status": status}
        if status == "illustrative":
            heading["always"] = True
        return tomli_w.dumps(
            {
                "format": 1,
                "district": district,
                "figures": {
                    ".".join(key): {k: v for k, v in each.items() if k != "role"}
                    for key, each in self._declarations.items()
                },
                "schedule": [
                    {"effective": day, "source": source, **heading, **figures}
                    for (day, source), figures in self._schedules.items()
                ],
            }
        )
