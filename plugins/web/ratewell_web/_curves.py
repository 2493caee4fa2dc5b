"""The same account priced at other levels of use."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import attrs

from ratewell import UNITS, Bill, Column, RatewellError, Reading, Tariff, exact_arithmetic, show
from ratewell_web import _limits
from ratewell_web._responses import Curve, Point
from ratewell_web._units import in_unit, reading_columns, unit_of_use

_Rows: TypeAlias = Sequence[Mapping[str, Any]]

_NUMBER = re.compile(r"(?:[1-9][0-9]{0,2}(?:,[0-9]{3})+|[0-9]{0,15})(?:\.[0-9]{0,20})?")
_REACH = Decimal("2.5")
_SPAN_FROM_NOTHING = Decimal(30)
_MOST_STEPS = 60
_PLACES = Decimal("1e-12")


@attrs.frozen
class _Measure:
    """One measure of use, and a way to price the account at another value of it."""

    name: str
    column: Column
    use: Decimal
    price: Callable[[Decimal], Bill]


def curve_of(tariff: Tariff, rows: _Rows, readings: Sequence[Any], bill: Bill) -> Curve | None:
    """Return the curve for the first measure of use that moves the bill, or else a flat one."""
    flat = None
    with exact_arithmetic():
        for measure in _measures(tariff, rows, readings):
            curve = _trace(measure, bill)
            if has_slope(curve):
                return curve
            if flat is None and len(curve.points) > 1:
                flat = curve
    return flat


def has_slope(curve: Curve) -> bool:
    return len({point.total for point in curve.points}) > 1


def _measures(tariff: Tariff, rows: _Rows, readings: Sequence[Any]) -> Iterator[_Measure]:
    for declared in tariff.columns:
        if declared.use and not declared.many:
            column = _as_given(declared, rows)
            if uses := _uses(rows, column):
                yield _measure_of_column(tariff, rows, readings, column, uses)
    if readings and len(readings) <= _limits.CURVE_READINGS:
        measure = _measure_of_readings(tariff, rows, readings)
        if measure:
            yield measure


def _as_given(column: Column, rows: _Rows) -> Column:
    """Return the column of use in the unit that the rows give it in."""
    if unit_of_use(column) is None or any(row.get(column.name) for row in rows):
        return column
    for unit in UNITS.values():
        if any(f"usage_{unit.name}" in row for row in rows):
            return in_unit(column, unit)
    return column


def _measure_of_column(
    tariff: Tariff, rows: _Rows, readings: Sequence[Any], column: Column, uses: dict[int, Decimal]
) -> _Measure:
    # A shared value may be repeated on several rows, and counts once.
    repeats = len(uses) if column.shared else 1

    def price(use: Decimal) -> Bill:
        return tariff.quote(_scaled(rows, column, uses, use * repeats), readings)

    return _Measure(column.name, column, sum(uses.values(), Decimal(0)) / repeats, price)


def _measure_of_readings(tariff: Tariff, rows: _Rows, readings: Sequence[Any]) -> _Measure | None:
    """Return the average reading as a measure, if every reading is a plain number in one unit."""
    declared = reading_columns(tariff)[-1]
    history = [_as_row(reading, declared) for reading in readings]
    column = _as_given(declared, history)
    uses = _uses(history, column)
    if len(uses) < len(history):
        return None

    def price(average: Decimal) -> Bill:
        return tariff.quote(rows, _scaled(history, column, uses, average * len(uses)))

    return _Measure("readings", column, sum(uses.values(), Decimal(0)) / len(uses), price)


def _as_row(reading: Reading | Mapping[str, Any], use: Column) -> Mapping[str, Any]:
    if isinstance(reading, Mapping):
        return reading
    return {
        "period_start": reading.period_start,
        "period_end": reading.period_end,
        use.name: reading.use_in(use.name.removeprefix("usage_")),
    }


def _uses(rows: _Rows, column: Column) -> dict[int, Decimal]:
    """Return each row's use, by position; or nothing, unless all are plain numbers."""
    uses = {}
    for at, row in enumerate(rows):
        value = row.get(column.name)
        if isinstance(value, Decimal):
            uses[at] = value
        elif text := str(value or "").strip():
            if text == "." or not _NUMBER.fullmatch(text):
                return {}
            uses[at] = Decimal(text.replace(",", ""))
    return uses


def _scaled(rows: _Rows, column: Column, uses: dict[int, Decimal], total: Decimal) -> _Rows:
    """Return the rows with `total` shared among them as their own use is."""
    own_total = sum(uses.values())
    scaled = list(rows)
    for at, use in uses.items():
        share = use * total / own_total if own_total else total / len(uses)
        scaled[at] = {**rows[at], column.name: f"{share.quantize(_PLACES):f}"}
    return scaled


def _trace(measure: _Measure, bill: Bill) -> Curve:
    bills = {measure.use: bill}
    for use in _levels(measure):
        if use in bills:
            continue
        try:
            bills[use] = measure.price(use)
        except RatewellError:
            continue  # a level that the ordinance, or the rates at hand, cannot price
    totals = {_text(use): str(bills[use].total) for use in sorted(bills)}
    return Curve(
        column=measure.name,
        unit=measure.column.unit,
        use=_text(measure.use),
        points=[Point(use=use, total=total) for use, total in totals.items()],
        illustrative=any(priced.illustrative for priced in bills.values()),
    )


def _levels(measure: _Measure) -> list[Decimal]:
    """Return round numbers from nothing to well past the account's use: tiers break on those."""
    span = max(measure.use * _REACH, Decimal(1)) if measure.use else _SPAN_FROM_NOTHING
    least_step = span / _MOST_STEPS
    round_steps = [Decimal(digit).scaleb(least_step.adjusted()) for digit in (1, 2, 5, 10)]
    step = min(size for size in round_steps if size >= least_step)
    if measure.column.kind == "whole":
        step = max(step, Decimal(1))
    return [step * number for number in range(int(span / step) + 1)]


def _text(use: Decimal) -> str:
    return show(use.quantize(_PLACES)).replace(",", "")
