"""6.10 C and 6.12 E: the annual service charge, and its share for part of a year."""

from collections.abc import Sequence
from decimal import Decimal

from ratewell import (
    Charges,
    Line,
    Period,
    Rates,
    Step,
    settled,
)

_PRORATION = "6.12 E"
_MONTHS_A_YEAR = 12


def flat_rate_charge(period: Period, units: Decimal, rates: Rates) -> Charges:
    share, step = _share_of_year(period)
    yield step
    least = rates.on(period.start)["minimum_months"]
    if settled(share * _MONTHS_A_YEAR) < least:
        share = least / _MONTHS_A_YEAR
        yield Step(_PRORATION, "A flat-rate bill is never for less than {}/12 of a year", least)
    yield from _annual_lines(period, units * share, rates, "flat_rate", "Flat rate", "6.10 C.1")


def commercial_charge(
    period: Period, units: Decimal, hcf: Decimal, section: str, rates: Rates
) -> Charges:
    share, step = _share_of_year(period)
    yield step
    yield from _annual_lines(
        period, units * share, rates, "commercial_rate", "Commercial rate", section
    )
    for part, schedule in rates.split(period, "quantity_rate"):
        description = _labelled("Quantity rate", part, period)
        quantity, rate = hcf * part.days / period.days, schedule["quantity_rate"]
        yield Line.priced("quantity_rate", description, quantity, "HCF", rate, "6.10 D")


def _annual_lines(
    period: Period, unit_years: Decimal, rates: Rates, figure: str, title: str, section: str
) -> Charges:
    """Yield a line for each rate in effect during the period."""
    split = rates.split(period, figure)
    weights = _weights([part for part, _ in split])
    for (part, schedule), weight in zip(split, weights, strict=True):
        quantity, description = unit_years * weight / sum(weights), _labelled(title, part, period)
        yield Line.priced(figure, description, quantity, "unit-years", schedule[figure], section)


def _share_of_year(period: Period) -> tuple[Decimal, Step]:
    if months := _calendar_months(period):
        step = Step(_PRORATION, "{0} whole calendar month(s) are {0}/12 of a year", months)
        return Decimal(months) / _MONTHS_A_YEAR, step
    share = period.share_of_year
    template = "{} day(s), over the days in the fiscal year, are {} of a year"
    return share, Step(_PRORATION, template, period.days, share)


def _weights(parts: Sequence[Period]) -> list[Decimal]:
    """Return each part's weight: its months where all are whole months, or else its days."""
    if len(parts) == 1:
        return [Decimal(1)]
    months = [Decimal(_calendar_months(part)) for part in parts]
    return months if all(months) else [part.share_of_year for part in parts]


def _calendar_months(period: Period) -> int:
    """Return the months in a period that is made of whole calendar months; 0 for any other."""
    start, end = period.start, period.end
    if start.day != 1 or end != Period.month_of(end).end:
        return 0
    return (end.year - start.year) * _MONTHS_A_YEAR + end.month - start.month + 1


def _labelled(title: str, part: Period, period: Period) -> str:
    return title if part == period else f"{title}, {part}"
