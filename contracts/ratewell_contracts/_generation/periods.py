"""Periods that start, end or lie across the days on which a bill is likeliest to change."""

from collections.abc import Iterator
from datetime import date, timedelta

from ratewell import Period, Season, Tariff

ANY_DAY = date(2024, 1, 1)
USABLE_YEARS = range(1960, 2130)

_MOST_YEARS = 12
# Each side of one, two and three months as `Period.months` counts them, and of a year.
_LENGTHS = (1, 15, 28, 29, 30, 31, 45, 46, 59, 60, 61, 62, 76, 77, 91, 92, 183, 365, 366)


def awkward_periods(tariff: Tariff) -> list[Period]:
    named = {day for day in _named_days(tariff) if day.year in USABLE_YEARS} or {ANY_DAY}
    last = max(named).year + 1
    years = range(max(min(named).year, last - _MOST_YEARS), last + 2)
    days = named | {date(year, month, 1) for year in years for month in (1, 7)}
    days |= {date(last, month, 1) for month in range(1, 13)}
    for season in {figure.value for figure in tariff.figures() if isinstance(figure.value, Season)}:
        for year in {last, *(day.year for day in named)}:
            days.update(season.changes_in(Period(date(year - 1, 12, 31), date(year, 12, 31))))
    periods = [_lasting(date(last, 2, 1), length) for length in _LENGTHS]
    periods += [_lasting(max(named), length) for length in _LENGTHS]
    for day in sorted(days):
        periods += [Period.month_of(day), _lasting(day, 1), _lasting(day - timedelta(1), 1)]
        periods += [_lasting(day - timedelta(back), 30) for back in (30, 29, 15, 1, 0, -1)]
        periods += [_lasting(day - timedelta(30), 61), Period.fiscal_year_of(day)]
    return list(dict.fromkeys(periods))


def _named_days(tariff: Tariff) -> Iterator[date]:
    for figure in tariff.figures():
        yield figure.effective
        yield from (since for since, _ in figure.notes)
        if figure.until and figure.until < date.max:
            yield figure.until + timedelta(1)
        if isinstance(figure.value, date):
            yield figure.value


def _lasting(start: date, days: int) -> Period:
    return Period(start, start + timedelta(days - 1))
