"""What a home pays at low, usual and high use: a quick test of whether rates look right."""

import re
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Literal, Unpack

import attrs

from ratewell._records.columns import Column
from ratewell._records.display import show
from ratewell._records.errors import InputError, MissingRatesError
from ratewell._records.periods import Period, add_months
from ratewell._records.results import Bill
from ratewell._records.units import Unit, convert
from ratewell_api.tariff import DistrictSource, LoadOptions, Tariff, district_of, load
from ratewell_text.cells import read_date
from ratewell_text.layout import PERIOD_COLUMNS

Level = Literal["low", "usual", "high"]

_GALLONS_A_MONTH: dict[Level, int] = {"low": 3000, "usual": 6000, "high": 15_000}
_LIKE_A_HOME = re.compile(r"single|resid|home|house|domestic", re.IGNORECASE)
_MONTHS_OF_HISTORY = 24


@attrs.frozen(kw_only=True)
class TypicalBill:
    """A home's bill for one month. `row` is what was quoted, and `home` says it in words."""

    level: Level
    use: Decimal
    unit: str
    row: Mapping[str, str]
    home: str
    bill: Bill
    currency: str

    def __str__(self) -> str:
        use, total = f"{show(self.use)} {self.unit}", f"{self.currency}{self.bill.total:,}"
        return f"{self.level:<6}{use:>22}{total:>14}"


def typical_bills(
    district: DistrictSource, *, on: date | str | None = None, **options: Unpack[LoadOptions]
) -> tuple[TypicalBill, ...]:
    """Price a home at about 3,000, 6,000 and 15,000 gallons, in the month of `on` or of today.

    There are none where the district measures no water, or cannot bill a home from its examples.
    """
    tariff = load(district, **options)
    use_column, unit = district_of(tariff).use_column, tariff.unit
    if use_column is None or unit is None:
        return ()
    month = _month(tariff, read_date(on, "on") if on else date.today())
    dates = _dates(month) if district_of(tariff).accounts.dated else {}
    home = _home(tariff, use_column)
    found = []
    for level, gallons in _GALLONS_A_MONTH.items():
        use = _round_figure(convert(Decimal(gallons), "gallons", unit))
        given = dates | {use_column.name: f"{use:f}"}
        bill = _quote(tariff, home, given, _history(tariff, month, use, unit))
        if bill is None:
            return ()
        facts = [f"{name.replace('_', ' ')} {value}" for name, value in home.items()]
        found.append(
            TypicalBill(
                level=level,
                use=use,
                unit=unit.words,
                row=home | given,
                home=", ".join([f"{month.start:%B %Y}", *facts]),
                bill=bill,
                currency=tariff.currency,
            )
        )
    return tuple(found)


def _month(tariff: Tariff, day: date) -> Period:
    """Return the day's month, or the first whole month of the rates if they start later."""
    first_day = district_of(tariff).book.first_day
    month = Period.month_of(max(day, first_day))
    return month if month.start >= first_day else Period.month_of(add_months(month.start, 1))


def _dates(period: Period) -> dict[str, str]:
    return {"period_start": str(period.start), "period_end": str(period.end)}


def _round_figure(use: Decimal) -> Decimal:
    """Keep two digits, so that 6,000 gallons are 8 HCF or 23 cubic metres."""
    rounded = use.quantize(Decimal(1).scaleb(use.adjusted() - 1))
    return Decimal(f"{rounded.normalize():f}")


def _home(tariff: Tariff, use_column: Column) -> dict[str, str]:
    """Fill in the class, and each other column that every account needs."""
    home = {}
    for column in tariff.columns:
        if column.name == tariff.district.class_column:
            classes = column.choices or tuple(tariff.district.classes)
            homes = [name for name in classes if _LIKE_A_HOME.search(name)]
            home[column.name] = column.example or next(iter(homes), _example(column))
        elif column.required and column.name not in (*PERIOD_COLUMNS, use_column.name):
            home[column.name] = _example(column)
    return home


def _example(column: Column) -> str:
    return column.example or next(iter(column.choices), "")


def _history(tariff: Tariff, month: Period, use: Decimal, unit: Unit) -> list[dict[str, str]]:
    """Return earlier months of the same use, where a bill depends on those."""
    if not tariff.district.uses_readings:
        return []
    months = [add_months(month.start, -back) for back in range(_MONTHS_OF_HISTORY, 0, -1)]
    return [_dates(Period.month_of(day)) | {f"usage_{unit.name}": f"{use:f}"} for day in months]


def _quote(
    tariff: Tariff, home: dict[str, str], given: dict[str, str], history: list[dict[str, str]]
) -> Bill | None:
    """Price the home, and add to it an example for each further column that it proves to need."""
    columns = {column.name: column for column in tariff.columns}
    while True:
        try:
            return tariff.quote(home | given, history)
        except MissingRatesError:
            return None
        except InputError as error:
            name = error.problems[0].column
            if name not in columns or name in home or name in given:
                return None
            home[name] = _example(columns[name])
