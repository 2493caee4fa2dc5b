"""An input to try, from the columns' own examples or else from the district's cases."""

import contextlib
import functools
import re
import tomllib
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import Any, TypeAlias

from ratewell import Bill, Calculation, Column, Period, RatesFile, RatewellError, Tariff
from ratewell_web._curves import curve_of
from ratewell_web._readings import reading_columns

Body: TypeAlias = dict[str, Any]

_MOST_CLASSES, _MOST_TRIED = 8, 50


def example_quote(tariff: Tariff) -> Body | None:
    """One whose bill moves with its use, if there is one, since that has a curve to show."""
    candidates = [*_made_up(tariff), *_bill_cases(tariff)]

    def quote(body: Body) -> Bill:
        return tariff.quote(body["input"], body.get("readings", ()))

    def has_a_slope(body: Body) -> bool:
        rows = body["input"] if isinstance(body["input"], list) else [body["input"]]
        curve = curve_of(tariff, rows, body.get("readings", ()), quote(body))
        return curve is not None and len({point.total for point in curve.points}) > 1

    return _first(candidates[:_MOST_TRIED], has_a_slope) or _first(candidates, quote)


def _made_up(tariff: Tariff) -> Iterator[Body]:
    today = date.today()
    last_month = Period.month_of(today.replace(day=1) - timedelta(days=1))
    dates = _dates(Period.fiscal_year_of(today) if tariff.has_tax_roll else last_month)
    dated = {each.name: dates[each.name] for each in tariff.columns if each.name in dates}
    needed = [each for each in tariff.columns if each.required or each.use]
    district = tariff.district
    has_class = any(each.name == district.class_column for each in tariff.columns)
    classes = [{district.class_column: name} for name in district.classes if has_class]
    for chosen in classes[:_MOST_CLASSES] or [{}]:
        for columns in (needed, tariff.columns):
            yield {"input": {**_typical(columns), **dated, **chosen}}


def _bill_cases(tariff: Tariff) -> list[Body]:
    return [
        case
        for case in _cases(tariff, "bill")
        if _fits(tariff, case["input"], tariff.columns)
        and _fits(tariff, case.get("readings", []), reading_columns(tariff))
    ]


def example_fee(tariff: Tariff, calculation: Calculation) -> Body | None:
    columns = tariff.columns_of(calculation.record)
    cases = _cases(tariff, "fee", calculation.name)
    return _first(
        [
            *(case for case in cases if _fits(tariff, case["input"], columns)),
            {"input": _typical(columns)},
        ],
        lambda body: tariff.fee(calculation.name, body["input"]),
    )


def _typical(columns: Sequence[Column]) -> dict[str, str]:
    return {
        each.name: each.example or each.choices[0]
        for each in columns
        if each.example or (each.required and each.choices)
    }


def _fits(tariff: Tariff, rows: Any, columns: Sequence[Column]) -> bool:
    """Whether a form has a field for every value: it has none for gallons or meter reads."""
    known = {each.name: each for each in columns}
    for row in rows if isinstance(rows, list) else [rows]:
        for name, value in row.items():
            if name not in known:
                return False
            record = known[name].row_record
            if record and not _fits(tariff, value, tariff.columns_of(record)):
                return False
    return True


def _first(bodies: Iterable[Body], passes: Callable[[Body], object]) -> Body | None:
    for body in bodies:
        with contextlib.suppress(RatewellError):
            if passes(body):
                return body
    return None


def _cases(tariff: Tariff, table: str, fee: str | None = None) -> list[Body]:
    path = tariff.district.cases
    return [
        {key: _as_text(case[key]) for key in ("input", "readings") if key in case}
        for case in (_read_cases(path).get(table, []) if path else [])
        if "input" in case and case.get("fee") == fee and not {"rates", "rejected"} & set(case)
    ]


@functools.lru_cache(maxsize=64)
def _read_cases(file: Path | RatesFile) -> dict[str, Any]:
    try:
        text = file.text if isinstance(file, RatesFile) else file.read_text("utf-8-sig")
        return tomllib.loads(text, parse_float=str)
    except (OSError, ValueError):
        return {}  # `ratewell check` reports a broken file; the form only loses its example


def _as_text(value: object) -> Any:
    if isinstance(value, dict):
        return _with_dates({key: _as_text(each) for key, each in value.items()})
    if isinstance(value, list):
        return list(map(_as_text, value))
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)


def _with_dates(row: Body) -> Body:
    """A `month` or a `fiscal_year` as the two dates that a form asks for."""
    if found := re.fullmatch(r"([12]\d{3})-(0[1-9]|1[0-2])", str(row.get("month"))):
        name, period = "month", Period.month_of(date(int(found[1]), int(found[2]), 1))
    elif found := re.fullmatch(r"([12]\d{3})-\d\d", str(row.get("fiscal_year"))):
        name, period = "fiscal_year", Period.fiscal_year_of(date(int(found[1]), 12, 31))
    else:
        return row
    return _dates(period) | {key: value for key, value in row.items() if key != name}


def _dates(period: Period) -> Body:
    return {"period_start": str(period.start), "period_end": str(period.end)}
