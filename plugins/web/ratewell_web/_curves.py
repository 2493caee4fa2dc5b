"""The same account priced at other levels of use."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import attrs

from ratewell import Bill, Column, RatewellError, Reading, Tariff, exact_arithmetic, show
from ratewell_web import _limits
from ratewell_web._readings import reading_columns
from ratewell_web._responses import Curve, Point

_Rows: TypeAlias = Sequence[Mapping[str, Any]]

_NUMBER = re.compile(r"(?:[1-9][0-9]{0,2}(?:,[0-9]{3})+|[0-9]{0,15})(?:\.[0-9]{0,20})?")
_REACH = Decimal("2.5")
_SPAN_FROM_NOTHING = Decimal(30)
_MOST_STEPS = 60
_PLACES = Decimal("1e-12")


@attrs.frozen
class _Dial:
    """One measure of use, and the bill when it is set to another value."""

    name: str
    column: Column
    use: Decimal
    price: Callable[[Decimal], Bill]


def curve_of(tariff: Tariff, rows: _Rows, readings: Sequence[Any], bill: Bill) -> Curve | None:
    """For the first measure of use that moves the bill; if none does, the first that is given."""
    flat = None
    with exact_arithmetic():
        for dial in _dials(tariff, rows, readings):
            curve = _trace(dial, bill)
            if len({point.total for point in curve.points}) > 1:
                return curve
            if flat is None and len(curve.points) > 1:
                flat = curve
    return flat


def _dials(tariff: Tariff, rows: _Rows, readings: Sequence[Any]) -> Iterator[_Dial]:
    for column in tariff.columns:
        if column.use and not column.many and (uses := _uses(rows, column)):
            yield _column_dial(tariff, rows, readings, column, uses)
    if 0 < len(readings) <= _limits.CURVE_READINGS:
        column = next(each for each in reading_columns(tariff) if each.use)
        history = [
            each if isinstance(each, Mapping) else _as_row(each, column) for each in readings
        ]
        uses = _uses(history, column)
        if len(uses) == len(history):
            yield _Dial(
                "readings",
                column,
                sum(uses.values(), Decimal(0)) / len(uses),
                lambda use: tariff.quote(rows, _scaled(history, column, uses, use * len(uses))),
            )


def _as_row(reading: Reading, use: Column) -> dict[str, object]:
    dates = {"period_start": reading.period_start, "period_end": reading.period_end}
    return {**dates, use.name: reading.use_in(use.name.removeprefix("usage_"))}


def _column_dial(
    tariff: Tariff, rows: _Rows, readings: Sequence[Any], column: Column, uses: dict[int, Decimal]
) -> _Dial:
    # A shared value may be repeated on several rows, and counts once.
    repeats = len(uses) if column.shared else 1
    return _Dial(
        column.name,
        column,
        sum(uses.values(), Decimal(0)) / repeats,
        lambda use: tariff.quote(_scaled(rows, column, uses, use * repeats), readings),
    )


def _uses(rows: _Rows, column: Column) -> dict[int, Decimal]:
    """Each row's use, by position. Empty unless all that are given are plain numbers."""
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
    """The rows with `total` shared among them as their own use is."""
    now = sum(uses.values())
    shares = {at: use * total / now if now else total / len(uses) for at, use in uses.items()}
    return [
        {**row, column.name: f"{shares[at].quantize(_PLACES):f}"} if at in shares else row
        for at, row in enumerate(rows)
    ]


def _trace(dial: _Dial, bill: Bill) -> Curve:
    bills = {dial.use: bill}
    for use in _levels(dial):
        try:
            bills[use] = bills.get(use) or dial.price(use)
        except RatewellError:
            continue  # a level that the ordinance, or the rates at hand, cannot price
    points = {_text(use): str(bills[use].total) for use in sorted(bills)}
    return Curve(
        column=dial.name,
        unit=dial.column.unit,
        use=_text(dial.use),
        points=[Point(use=use, total=total) for use, total in points.items()],
        illustrative=any(each.illustrative for each in bills.values()),
    )


def _levels(dial: _Dial) -> list[Decimal]:
    """Round numbers from nothing to well past the account's own use: tiers break on those."""
    span = max(dial.use * _REACH, Decimal(1)) if dial.use else _SPAN_FROM_NOTHING
    least = span / _MOST_STEPS
    steps = (Decimal(digit).scaleb(least.adjusted()) for digit in (1, 2, 5, 10))
    step = next(each for each in steps if each >= least)
    if dial.column.kind == "whole":
        step = max(step, Decimal(1))
    return [step * number for number in range(int(span / step) + 1)]


def _text(use: Decimal) -> str:
    return show(use.quantize(_PLACES)).replace(",", "")
