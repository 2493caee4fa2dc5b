"""The columns in which a user types a district's readings."""

from decimal import Decimal

import attrs

from ratewell import Column, Reading, Tariff, convert


def reading_columns(tariff: Tariff) -> list[Column]:
    """A `Reading` holds HCF, but staff read their meters in the district's own unit."""
    columns, unit = tariff.columns_of(Reading), tariff.unit
    if unit is None or convert(Decimal(1), unit, "hcf") == 1:
        return list(columns)
    largest = int(convert(Decimal(columns[-1].maximum), "hcf", unit))
    use = attrs.evolve(columns[-1], name=f"usage_{unit.name}", unit=unit.words, maximum=largest)
    return [*columns[:-1], use]
