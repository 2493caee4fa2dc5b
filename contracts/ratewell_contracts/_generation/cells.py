"""Cells and rows, from what a record says of its columns."""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from ratewell import Column, Period, Tariff, add_months, cents
from ratewell_contracts._generation.search import Dice
from ratewell_contracts._inputs import PERIOD, Row, cell_text, number_in

_METER_SIZES = ("1", "5/8", "3/4", "1.5", "2", "4")
_BESIDE = tuple(map(Decimal, ("0", "0.01", "-0.01", "1", "-1")))


def thresholds(tariff: Tariff) -> dict[str, list[Decimal]]:
    """Group the figures that are not prices by unit. A rule is likeliest to break beside one."""
    found: dict[str, set[Decimal]] = {}
    for figure in tariff.figures():
        if isinstance(figure.value, Decimal) and "$" not in figure.unit:
            found.setdefault(figure.unit.casefold(), set()).add(figure.value)
    return {unit: sorted(values) for unit, values in found.items()}


def thresholds_for(column: Column, by_unit: dict[str, list[Decimal]]) -> list[Decimal]:
    own = column.unit.casefold()
    return [value for unit in by_unit if own and own in unit for value in by_unit[unit]]


def fitted(number: Decimal | int, column: Column) -> Decimal:
    """Return the nearest number that the column takes."""
    number = Decimal(min(max(number, column.minimum), column.maximum))
    if column.kind == "whole":
        return Decimal(math.ceil(number))
    return cents(number) if column.unit == "$" else number


class CellMaker:
    """Makes the cells of one input. Its dates lie round `day`, and as a rule run forward."""

    def __init__(
        self, dice: Dice, tariff: Tariff, day: date, limits: dict[str, list[Decimal]]
    ) -> None:
        self.dice, self.tariff, self.day = dice, tariff, day
        self._limits = limits

    def row(self, columns: Sequence[Column]) -> Row:
        row = self.period() if is_dated(columns) else {}
        latest = self.day
        for column in columns:
            needed = column.required or column.today
            if column.name in row or not (needed or self.dice.one_in(2 if column.example else 4)):
                continue
            if column.kind == "date" and not column.many:
                latest = self.date_from(latest)
                row[column.name] = str(latest)
            else:
                row[column.name] = self.cell(column)
        return row

    def cell(self, column: Column) -> str | list[Row]:
        if column.row_record:
            return self.table(self.tariff.columns_of(column.row_record))
        count = self.dice.one_of([1, 2, 3, 5, 6, 12]) if column.many else 1
        return ";".join(self._value(column) for _ in range(count))

    def table(self, columns: Sequence[Column]) -> list[Row]:
        if not is_dated(columns):
            return [self.row(columns) for _ in range(self.dice.between(1, 3))]
        own = self.row(columns)
        uses = [column for column in columns if column.use]
        return [
            own | dates | {column.name: self.cell(column) for column in uses}
            for dates in self._history()
        ]

    def period(self) -> Row:
        month = Period.month_of(self.day)
        two_months = Period(month.start, Period.month_of(add_months(month.start, 1)).end)
        period = self.dice.one_of([month, Period.fiscal_year_of(self.day), two_months, None, None])
        if period is None:
            days = self.dice.between(0, self.dice.one_of([35, 70, 400]))
            period = Period(self.day, self.day + timedelta(days))
        return _dates(period)

    def date_from(self, day: date) -> date:
        reach = self.dice.one_of([0, 10, 70, 70, 400, 2000, -400])
        days = self.dice.between(0, abs(reach))
        return day + timedelta(-days if reach < 0 else days)

    def number(self, column: Column) -> Decimal:
        dice, limits = self.dice, thresholds_for(column, self._limits)
        way = dice.between(0, 5)
        if way == 0:
            number = number_in(column.example) or Decimal(1)
        elif way == 1:
            number = Decimal(dice.between(0, 30))
        elif way == 2 and limits:
            number = dice.one_of(limits) + dice.one_of(_BESIDE)
        else:
            number = Decimal(dice.between(0, 10 ** dice.between(3, 6))) / 100
        return fitted(number, column)

    def _value(self, column: Column) -> str:
        if column.choices:
            return self.dice.one_of(column.choices)
        if column.kind in ("number", "whole"):
            return cell_text(self.number(column))
        if column.kind == "date":
            return str(self.date_from(self.day))
        if column.kind == "yes_no":
            return self.dice.one_of(["no", "yes"])
        if column.kind == "meter_size":
            return self.dice.one_of(_METER_SIZES)
        district = self.tariff.district
        if column.name == district.class_column and district.classes:
            return self.dice.one_of(list(district.classes))
        return self.dice.one_of([column.example or "a", "b"])

    def _history(self) -> list[Row]:
        """Consecutive periods that end before `day`, going back as far as three years."""
        step = self.dice.one_of([12, 3, 2, 1])
        count = max(1, self.dice.one_of([12, 24, 36, 24, 5]) // step)
        last = self.day.replace(day=self.dice.one_of([1, 1, 15]))
        starts = [add_months(last, -step * back) for back in range(count, -1, -1)]
        return [_dates(Period(starts[at], starts[at + 1] - timedelta(1))) for at in range(count)]


def is_dated(columns: Sequence[Column]) -> bool:
    return set(PERIOD) <= {column.name for column in columns}


def _dates(period: Period) -> Row:
    return {"period_start": str(period.start), "period_end": str(period.end)}
