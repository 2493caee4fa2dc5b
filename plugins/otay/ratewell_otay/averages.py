"""The winter average (53.10) and the annual average (53.11), from last calendar year's readings."""

import functools
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ratewell import (
    InputError,
    Note,
    Period,
    Reading,
    Remark,
    Schedule,
    Step,
    exact_arithmetic,
    settled,
    show,
    use_in_window,
)
from ratewell_otay.account import OtayAccount

_WHOLE_YEAR = Decimal(12)
_NO_HISTORY_SECTIONS = {"residential": "53.10 A.4", "multi_residential": "53.10 B.3"}
_UNMETERED = Note("unmetered water: the no-history usage fee applies")
_ASSUMED = Note("no full year of readings: billed on assumed_usage_hcf")
_NOT_ASSUMED = Note("assumed_usage_hcf is not used: the readings cover the whole year")
_PART_YEAR = Note("averaged over less than a full year of readings")


@dataclass(slots=True, frozen=True)
class _Counted:
    """The readings in a window, put into words only if someone reads the working."""

    readings: tuple[Reading, ...]
    window: Period

    def __str__(self) -> str:
        terms = []
        for reading in self.readings:
            period = reading.period
            with exact_arithmetic():
                inside = use_in_window([reading], self.window)
            if inside.days == period.days:
                whole_month = period == Period.month_of(period.start)
                when = period.start.isoformat()[:7] if whole_month else period
                terms.append(f"{show(inside.hcf)} ({when})")
            elif inside.days:
                share = f"{inside.days}/{period.days} of {show(reading.usage_hcf)}"
                terms.append(f"{show(inside.hcf)} ({share}, {period})")
        return " + ".join(terms)


def winter_average(
    account: OtayAccount,
    readings: tuple[Reading, ...],
    year: int,
    schedule: Schedule,
    working: list[Remark],
) -> Decimal | None:
    """Return the monthly HCF to bill on that winter, or None if the no-history fee applies."""
    if account.unmetered:
        working.append(_UNMETERED)
        return None
    winter, months = _winter(year, schedule["winter_first_month"], schedule["winter_last_month"])
    use = use_in_window(readings, winter)
    if not use.complete:
        section = _NO_HISTORY_SECTIONS[account.customer_class]
        template = "Readings cover {} of the {} days of the winter, {}"
        working += (Step(section, template, use.days, winter.days, winter), _no_winter(winter))
        return None
    average, discount = use.hcf / months, schedule["winter_discount_percent"]
    billed = settled(average * (100 - discount) / 100)
    template = "{} HCF / {} months = {} HCF a month; less {}%, the winter average is {} HCF"
    working += (
        Step("53.10", "Winter use, {}: {} = {} HCF", winter, _Counted(readings, winter), use.hcf),
        Step("53.10", template, use.hcf, months, average, discount, billed),
    )
    if account.customer_class == "residential":
        cap = schedule["winter_average_cap"]
        if billed > cap:
            template = "A household's winter average is capped at {} HCF"
            working.append(Step("53.10 A.3", template, cap))
            return cap
    return billed


def annual_average(
    account: OtayAccount,
    readings: tuple[Reading, ...],
    year: int,
    schedule: Schedule,
    working: list[Remark],
) -> Decimal:
    """Return the monthly HCF on which a commercial account is billed, from that year's use."""
    window = _calendar_year(year)
    use, assumed = use_in_window(readings, window), account.assumed_usage_hcf
    complete = use.complete
    if assumed is not None and not complete:
        template = "Readings cover {} of the {} days of {}, so staff's {} HCF a month is used"
        working += (Step("53.11 A.2", template, use.days, window.days, year, assumed), _ASSUMED)
        average = assumed
    elif use.covered:
        months = _WHOLE_YEAR if complete else use.months
        average = use.hcf / months
        template = "{} HCF / {} month(s) covered by readings = {} HCF a month"
        working += (
            Step("53.11", "Use in {}: {} = {} HCF", year, _Counted(readings, window), use.hcf),
            Step("53.11", template, use.hcf, months, average),
        )
        if not complete:
            working.append(_PART_YEAR)
        elif assumed is not None:
            working.append(_NOT_ASSUMED)
    else:
        cause = f"is needed for a commercial account with no readings in {year} (53.11 A.2)"
        raise InputError(cause, "assumed_usage_hcf")
    discount = schedule["annual_discount_percent"]
    billed = settled(average * (100 - discount) / 100)
    working.append(Step("53.11", "Less {}%, the annual average is {} HCF", discount, billed))
    return billed


@functools.lru_cache(maxsize=256)
def _winter(year: int, first_month: Decimal, last_month: Decimal) -> tuple[Period, int]:
    """Return that year's winter, and how many months it has."""
    first, last = int(first_month), int(last_month)
    last_day = Period.month_of(date(year, last, 1)).end
    return Period(date(year, first, 1), last_day), last - first + 1


@functools.lru_cache(maxsize=256)
def _no_winter(winter: Period) -> Note:
    return Note(f"no full winter of readings, {winter}: the no-history usage fee applies")


@functools.lru_cache(maxsize=256)
def _calendar_year(year: int) -> Period:
    return Period.calendar_year_of(date(year, 1, 1))
