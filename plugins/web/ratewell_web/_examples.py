"""An input to try, from the columns' own examples or else from the district's cases."""

import contextlib
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, TypeAlias

from ratewell import Bill, Calculation, Column, Period, RatewellError, Tariff, add_months
from ratewell_web._cases import cases_of
from ratewell_web._curves import curve_of, has_slope
from ratewell_web._units import reading_columns

Body: TypeAlias = dict[str, Any]

_MOST_CLASSES = 8
_MOST_TRIED = 50
_TYPICAL_READING = "12"


def example_quote(tariff: Tariff) -> Body | None:
    """Return a request that bills: if possible one whose bill moves with use, to show a curve."""
    candidates = [*_made_up(tariff, _recent_period(tariff)), *_bill_cases(tariff)]

    def quote(body: Body) -> Bill:
        return tariff.quote(body["input"], body.get("readings", ()))

    def moves_with_use(body: Body) -> bool:
        curve = curve_of(tariff, _as_list(body["input"]), body.get("readings", ()), quote(body))
        return curve is not None and has_slope(curve)

    return (
        _first(candidates[:_MOST_TRIED], moves_with_use)
        or _first(candidates, quote)
        or _first(_on_the_latest_rates(tariff), quote)
    )


def example_fee(tariff: Tariff, calculation: Calculation) -> Body | None:
    """Return a request that the calculation accepts."""
    columns = tariff.columns_of(calculation.record)
    cases = _case_inputs(tariff, "fee", calculation.name)
    candidates = [case for case in cases if _fits(tariff, case["input"], columns)]
    candidates.append({"input": _typical(columns)})
    return _first(candidates, lambda body: tariff.fee(calculation.name, body["input"]))


def _recent_period(tariff: Tariff) -> Period:
    if tariff.has_tax_roll:
        return Period.fiscal_year_of(date.today())
    return Period.month_of(add_months(date.today(), -1))


def _on_the_latest_rates(tariff: Tariff) -> Iterator[Body]:
    """Yield rows for the month in which the latest rates began, with a year of readings."""
    day = max((figure.effective for figure in tariff.figures()), default=date.min)
    if not tariff.district.uses_readings or day.year == date.min.year:
        return
    use = reading_columns(tariff)[-1].name
    months = [Period.month_of(add_months(day, -back)) for back in range(12, 0, -1)]
    readings = [{**_dates(month), use: _TYPICAL_READING} for month in months]
    for body in _made_up(tariff, Period.month_of(day)):
        yield {**body, "readings": readings}


def _made_up(tariff: Tariff, period: Period) -> Iterator[Body]:
    """Yield rows of typical values for each class: first with few columns, then with all."""
    names = {column.name for column in tariff.columns}
    dates = {name: day for name, day in _dates(period).items() if name in names}
    needed = [column for column in tariff.columns if column.required or column.use]

    district = tariff.district
    classes: list[Body] = [{}]
    if district.classes and district.class_column in names:
        classes = [{district.class_column: name} for name in district.classes]
    for chosen_class in classes[:_MOST_CLASSES]:
        for columns in (needed, tariff.columns):
            yield {"input": {**_typical(columns), **dates, **chosen_class}}


def _bill_cases(tariff: Tariff) -> list[Body]:
    return [
        case
        for case in _case_inputs(tariff, "bill")
        if _fits(tariff, case["input"], tariff.columns)
        and _fits(tariff, case.get("readings", []), reading_columns(tariff))
    ]


def _typical(columns: Sequence[Column]) -> dict[str, str]:
    values = {}
    for column in columns:
        if column.example:
            values[column.name] = column.example
        elif column.required and column.choices:
            values[column.name] = column.choices[0]
    return values


def _fits(tariff: Tariff, rows: Any, columns: Sequence[Column]) -> bool:
    """Say whether a form has a field for every value. It has none for meter reads."""
    known = {column.name: column for column in columns}
    for row in _as_list(rows):
        for name, value in row.items():
            if name not in known:
                return False
            record = known[name].row_record
            if record and not _fits(tariff, value, tariff.columns_of(record)):
                return False
    return True


def _as_list(rows: Any) -> list[Any]:
    return rows if isinstance(rows, list) else [rows]


def _first(bodies: Iterable[Body], passes: Callable[[Body], object]) -> Body | None:
    for body in bodies:
        with contextlib.suppress(RatewellError):
            if passes(body):
                return body
    return None


def _case_inputs(tariff: Tariff, table: str, fee: str | None = None) -> list[Body]:
    """Return the inputs of the district's cases that succeed on its own rates."""
    bodies: list[Body] = []
    for case in cases_of(tariff, table):
        is_plain = "input" in case and "rates" not in case and "rejected" not in case
        if is_plain and case.get("fee") == fee:
            bodies.append(
                {key: _as_typed(case[key]) for key in ("input", "readings") if key in case}
            )
    return bodies


def _as_typed(value: object) -> Any:
    """Return a case's value as it would be typed into the form."""
    if isinstance(value, dict):
        return _with_dates({name: _as_typed(cell) for name, cell in value.items()})
    if isinstance(value, list):
        return [_as_typed(item) for item in value]
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


def _with_dates(row: Body) -> Body:
    """Return the row with its `month` or `fiscal_year` as the two dates that a form asks for."""
    if month := re.fullmatch(r"([12]\d{3})-(0[1-9]|1[0-2])", str(row.get("month"))):
        replaced = "month"
        period = Period.month_of(date(int(month[1]), int(month[2]), 1))
    elif year := re.fullmatch(r"([12]\d{3})-\d\d", str(row.get("fiscal_year"))):
        replaced = "fiscal_year"
        period = Period.fiscal_year_of(date(int(year[1]), 12, 31))
    else:
        return row
    return _dates(period) | {name: value for name, value in row.items() if name != replaced}


def _dates(period: Period) -> Body:
    return {"period_start": str(period.start), "period_end": str(period.end)}
