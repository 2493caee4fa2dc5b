"""A period cut where a charge's figures change, and where a season does."""

import functools
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from ratewell import Period, Rates, RatesError, Schedule, Season, add_months
from ratewell_rulebook.billing.drafts import Part
from ratewell_rulebook.rules import SEASON, AtChange, Budget, Charge, Rulebook, slug

Seasons = tuple[tuple[str, Season], ...]

_LEAP_YEAR = 2000


def deciding_day(period: Period, rule: AtChange) -> date:
    """Return the day that settles what is not split."""
    return period.end if rule == "last day" else period.start


def schedule_for(book: Rulebook, period: Period, rates: Rates) -> Schedule:
    """Return the figures for what is not split."""
    return rates.on(deciding_day(period, book.price_change))


def whole_period(book: Rulebook, period: Period, rates: Rates) -> Part | None:
    """Return the period as one part, unless some charge's figures change in it."""
    if book.price_change == "split":
        split = rates.split(period, "charge")
        if len(split) > 1:
            return None
        _, schedule = split[0]
        return Part(schedule, period)
    column = "period_end" if book.price_change == "last day" else ""
    return Part(rates.on(deciding_day(period, book.price_change), column=column), period)


def parts_for(
    rule: Charge | Budget, book: Rulebook, period: Period, whole: Part | None, rates: Rates
) -> Sequence[Part]:
    """Cut a period at the rule's seasons, and unless it is `whole`, at the rule's own changes."""
    split = [(period, whole.schedule)] if whole else rates.split(period, rule.key)
    parts = []
    for span, schedule in split:
        if SEASON in rule.columns:
            seasons = seasons_of(book, schedule)
            for days, season in _by_season(span, seasons, period, book.season_change):
                parts.append(Part(schedule, days, season))
        else:
            parts.append(Part(schedule, span))
    if len(parts) > 1:
        for part in parts:
            part.share = Decimal(part.period.days) / period.days
            part.label = f", {part.period}"
    return parts


def seasons_of(book: Rulebook, schedule: Schedule) -> Seasons:
    names = book.columns[SEASON].values
    return tuple((name, schedule.season("seasons", slug(name))) for name in names)


@functools.lru_cache(maxsize=4096)
def _by_season(
    span: Period, seasons: Seasons, period: Period, rule: AtChange
) -> list[tuple[Period, str]]:
    if rule != "split":
        return [(span, _season_on(deciding_day(period, rule), seasons))]
    changes = (day for _, season in seasons for day in season.changes_in(span))
    return [(part, _season_on(part.start, seasons)) for part in span.cut_at(*changes)]


def _season_on(day: date, seasons: Seasons) -> str:
    names = [name for name, season in seasons if day in season]
    if len(names) != 1:  # the rulebook's own seasons were checked when it was read
        where = " and ".join(names) or "no season"
        raise RatesError(f"the rates files put {day} in {where}; each day must be in one season")
    return names[0]


@functools.lru_cache(maxsize=4096)
def latest(day: date, month_and_day: tuple[int, int]) -> date:
    """Return the last time that a day of the year came round, up to `day` itself."""
    in_a_leap_year = date(_LEAP_YEAR, *month_and_day)
    years = day.year - _LEAP_YEAR
    this_year = add_months(in_a_leap_year, 12 * years)
    return this_year if this_year <= day else add_months(in_a_leap_year, 12 * (years - 1))
