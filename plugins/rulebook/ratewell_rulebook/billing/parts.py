"""A period cut where a charge's figures change, and where a season does."""

import functools
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from ratewell import Period, Rates, RatesError, Schedule, Season, add_months
from ratewell_rulebook.billing.drafts import Part
from ratewell_rulebook.rules import SEASON, AtChange, Charge, Rulebook, slug

Seasons = tuple[tuple[str, Season], ...]


def deciding_day(period: Period, rule: AtChange) -> date:
    """The day that settles what is not split."""
    return period.end if rule == "last day" else period.start


def whole_period(book: Rulebook, period: Period, rates: Rates) -> Part | None:
    """The period as one part, unless some charge's figures change in it."""
    if book.price_change == "split":
        split = rates.split(period, "charge")
        return Part(split[0][1], period) if len(split) == 1 else None
    column = "period_end" if book.price_change == "last day" else ""
    return Part(rates.on(deciding_day(period, book.price_change), column=column), period)


def parts_for(
    charge: Charge, book: Rulebook, period: Period, whole: Part | None, rates: Rates
) -> Sequence[Part]:
    split = [(period, whole.schedule)] if whole else rates.split(period, charge.key)
    spans = [(span, schedule, "") for span, schedule in split]
    if SEASON in charge.columns:
        spans = [
            (inner, schedule, name)
            for span, schedule in split
            for inner, name in _by_season(
                span, seasons_of(book, schedule), period, book.season_change
            )
        ]
    if len(spans) == 1:
        return [Part(spans[0][1], period, spans[0][2])]
    return [
        Part(schedule, span, season, Decimal(span.days) / period.days, f", {span}")
        for span, schedule, season in spans
    ]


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
    """The last time that a day of the year came round, up to `day` itself."""
    month, number = month_and_day
    days = (add_months(date(2000, month, number), 12 * (day.year - 2000 - back)) for back in (0, 1))
    return next(each for each in days if each <= day)
