"""A rulebook's numbers, gathered into a rates file so that each is a figure with a name."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any, Literal

import attrs
import tomli_w

from ratewell_rulebook.rules import Key

LARGEST_PRICE, LARGEST_LIMIT = 10**9, 10**12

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
    """The values read so far. One in a row for several customers counts for each."""
    _declarations: dict[Key, dict[str, Any]] = attrs.field(factory=dict)
    _schedules: dict[tuple[date, str, bool], dict[str, Any]] = attrs.field(factory=dict)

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
        if meter_at is None:
            self._declarations[key] = attrs.asdict(meaning)
        else:
            pattern = (*key[:meter_at], "*", *key[meter_at + 1 :])
            sizes = attrs.asdict(meaning) | {"meter_sizes": True, "rows": []}
            self._declarations.setdefault(pattern, sizes)["rows"].append(key[meter_at])
        for day, value in values.items():
            table = self._schedules.setdefault((day, source, meaning.role == "price"), {})
            for part in key[:-1]:
                table = table.setdefault(part, {})
            table[key[-1]] = value
        return key

    def on(self, key: Key, day: date) -> Decimal:
        values = self.values[key]
        return Decimal(values[max(start for start in values if start <= day)])

    def rates_file(self, district: str, status: str, superseded: tuple[date, str] | None) -> str:
        """`superseded` is the day from which the prices are out of date, and the note for it."""
        schedules = []
        for (day, source, are_prices), figures in self._schedules.items():
            heading: dict[str, object] = {"effective": day, "source": source, "status": status}
            if status == "illustrative":
                heading["always"] = True
            if superseded and are_prices and day <= superseded[0]:
                note = {"from": superseded[0], "text": superseded[1], "superseded": True}
                heading["notes"] = [note]
            schedules.append(heading | figures)
        return tomli_w.dumps(
            {
                "format": 1,
                "district": district,
                "figures": {".".join(key): each for key, each in self._declarations.items()},
                "relation": [{"rising": list(map(_name, pair))} for pair in self.rising],
                "schedule": schedules,
            }
        )


def _name(key: Key) -> str:
    return ".".join(part if part.isidentifier() else f'"{part}"' for part in key)
