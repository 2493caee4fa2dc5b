"""A rulebook's numbers, gathered into a rates file so that each is a figure with a name."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any, Literal

import attrs
import tomli_w

from ratewell_rulebook.rules import Key
from ratewell_rulebook.source import KeyPath

LARGEST_PRICE, LARGEST_LIMIT = 10**9, 10**12
SMALLEST_STEP = Decimal("0.000001")
SAME = "same"
"""In a list with a number for each date: the figure does not change on that date."""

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
    groups: tuple[str, ...] = ()
    """The names by which a raise can pick it."""
    passed_on: bool = False


def percentage(help: str, maximum: int = 100) -> Meaning:
    return Meaning(help, "%", "constant", maximum=maximum)


def whole_number(help: str, unit: str, minimum: int, maximum: int) -> Meaning:
    return Meaning(help, unit, "constant", "whole", minimum, maximum)


@attrs.frozen
class Place:
    """Where a number is written, and where the dates are that it goes by."""

    path: KeyPath
    dates_at: KeyPath


@attrs.define
class Figures:
    values: dict[Key, Mapping[date, Value]] = attrs.field(factory=dict)
    places: dict[Key, Place] = attrs.field(factory=dict)
    """Only of the figures that are written as numbers, and so can be given for each date."""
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
        """Record a figure. `meter_at` is the place in its key of a meter size, if it has one."""
        self.values[key] = values
        declaration = attrs.asdict(meaning, filter=lambda field, value: value != field.default)
        if meter_at is None:
            self._declarations[key] = declaration
        else:
            # A size has many spellings, so the sizes are declared as the rows of a table.
            pattern = (*key[:meter_at], "*", *key[meter_at + 1 :])
            declaration |= {"meter_sizes": True, "rows": []}
            self._declarations.setdefault(pattern, declaration)["rows"].append(key[meter_at])
        for day, value in values.items():
            table = self._schedules.setdefault((day, source, meaning.role == "price"), {})
            for part in key[:-1]:
                table = table.setdefault(part, {})
            table[key[-1]] = value
        return key

    def on(self, key: Key, day: date) -> Decimal:
        return Decimal(in_effect(self.values[key], day))

    def rates_file(self, district: str, status: str, superseded: tuple[date, str] | None) -> str:
        """Write them all. `superseded` is the day that the prices go out of date, and a note."""
        schedules = []
        for (day, source, are_prices), figures in self._schedules.items():
            heading: dict[str, object] = {"effective": day, "source": source, "status": status}
            if status == "illustrative":
                heading["always"] = True
            if superseded and are_prices:
                since, text = superseded
                if day <= since:
                    heading["notes"] = [{"from": since, "text": text, "superseded": True}]
            schedules.append(heading | figures)
        declarations = {".".join(key): details for key, details in self._declarations.items()}
        return tomli_w.dumps(
            {
                "format": 1,
                "district": district,
                "figures": declarations,
                "relation": [{"rising": list(map(name_of, pair))} for pair in self.rising],
                "schedule": schedules,
            }
        )


def in_effect(values: Mapping[date, Value], day: date) -> Value:
    return values[max(start for start in values if start <= day)]


def name_of(key: Key) -> str:
    return ".".join(part if part.isidentifier() else f'"{part}"' for part in key)
