"""The one number that a customer types, and the steps of it that are priced."""

from decimal import Decimal

import attrs

from ratewell import Column, Unit, convert, find_unit

_AREA_STEP = Decimal(100)
_LEVELS_TRIED = (0, 3, 12, 40, 1000)
"""In steps. A choice that changes none of these bills is taken to change none."""


@attrs.frozen
class Quantity:
    name: str
    unit: str
    step: Decimal
    is_volume: bool = False
    is_count: bool = False

    @classmethod
    def of_column(cls, column: Column) -> "Quantity":
        if unit := find_unit(column.unit):
            return cls.of_volume(column.name, unit)
        step = _AREA_STEP if column.unit.startswith(("sq", "square")) else Decimal(1)
        return cls(column.name, column.unit, step, is_count=column.kind == "whole")

    @classmethod
    def of_volume(cls, name: str, unit: Unit) -> "Quantity":
        """Step by the power of ten that is nearest to one HCF: 1 kgal, or 1,000 gallons."""
        exponent = round(convert(Decimal(1), "hcf", unit).log10())
        return cls(name, unit.words, Decimal(10) ** exponent, is_volume=True)

    @property
    def first(self) -> Decimal:
        """A customer may use no water, but has some of whatever else is charged for."""
        return Decimal(0) if self.is_volume else self.step

    @property
    def usual(self) -> str:
        """A value to start from."""
        return as_cell(self.step * 10 if self.is_volume else self.step)

    @property
    def levels_tried(self) -> list[str]:
        return [as_cell(self.first + self.step * steps) for steps in _LEVELS_TRIED]


@attrs.frozen
class Scale:
    """The values that are priced: every step up to `even_to`, and maybe wider ones beyond."""

    values: list[Decimal]
    step: Decimal
    even_to: Decimal

    @classmethod
    def even(cls, quantity: Quantity, step: Decimal, last: Decimal) -> "Scale":
        first = 0 if quantity.is_volume else 1
        count = max(1, int(last / step))
        return cls([step * at for at in range(first, count + 1)], step, step * count)

    @classmethod
    def widening(cls, quantity: Quantity, step: Decimal, count: int) -> "Scale":
        """Take `count` even steps, then tenths of that range to double it, then halves."""
        even = cls.even(quantity, step, step * count)
        if quantity.is_count:
            return even
        tenths = [even.even_to * at / 10 for at in range(11, 21)]
        halves = [even.even_to * at / 2 for at in range(5, 21)]
        return attrs.evolve(even, values=[*even.values, *tenths, *halves])


def as_cell(number: Decimal) -> str:
    return f"{number.normalize():f}"
