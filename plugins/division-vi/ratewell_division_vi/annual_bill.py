"""6.12 I: the year that an annual bill is for, and how long it stays current."""

from datetime import date, timedelta

from ratewell import Period, Schedule

_JUNE = 6
_CURRENT_THROUGH = {"month": 8, "day": 31}  # 6.12 I.2


def is_dated_july_first(billed: date) -> bool:
    return billed == Period.fiscal_year_of(billed).start


def is_mailed_ahead(billed: date) -> bool:
    return billed.month == _JUNE


def year_billed(billed: date) -> Period:
    """Return the bill's fiscal year. One that is mailed in June is for the year to come."""
    return Period.fiscal_year_of(date(billed.year, 7, 1) if is_mailed_ahead(billed) else billed)


def last_day_to_pay(billed: date, schedule: Schedule, *, annual: bool) -> date:
    """Return the end of the grace period (6.12 B); for the annual bill, August 31 if later."""
    last_day = billed + timedelta(days=schedule.whole("grace_days"))
    if annual:
        return max(last_day, year_billed(billed).start.replace(**_CURRENT_THROUGH))
    return last_day
