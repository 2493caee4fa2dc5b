"""Days of the year, as a rate sheet writes them: "May to October", "November 15 to March 14"."""

import calendar
import re
from collections.abc import Mapping
from datetime import date, timedelta

from ratewell import Season
from ratewell_rulebook.reading.columns import distinct
from ratewell_rulebook.reading.figures import Meaning
from ratewell_rulebook.reading.numbers import Numbers
from ratewell_rulebook.reading.sections import Section
from ratewell_rulebook.rules import Key, slug

_LEAP_YEAR = 2000
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_THROUGH = re.compile(r"\s+(?:to|through|thru|-)\s+|\s*(?:\.\.|\u2013)\s*|(?<=[a-z])-(?=[a-z])")
_IN_WORDS = re.compile(r"([a-z]{3,9})\.?(?: (\d\d?)(?:st|nd|rd|th)?)?")
_IN_DIGITS = re.compile(r"(\d\d)-(\d\d)")


def read_season(section: Section, key: str) -> Season | None:
    ends = _THROUGH.split(str(section.get(key))[:100].lower().strip())
    first, last = _day(ends[0], is_last=False), _day(ends[-1], is_last=True)
    if first and last and len(ends) <= 2:
        return Season.parse(f"{first:%m-%d}..{last:%m-%d}")
    if key in section:
        section.wrong_value(key, "must be months or days of the year, with the month first")
    return None


def year_from(first: date) -> Season:
    return Season.parse(f"{first:%m-%d}..{first - timedelta(days=1):%m-%d}")


def day_of(month_and_day: tuple[int, int]) -> date:
    return date(_LEAP_YEAR, *month_and_day)


def add_season(key: Key, season: Season | None, help: str, numbers: Numbers) -> Key:
    values = dict.fromkeys(numbers.dates[:1], str(season))
    return numbers.figures.add(key, values, Meaning(help, "", "constant", "season"), numbers.source)


def read_seasons(top: Section, numbers: Numbers) -> tuple[str, ...]:
    """Add the seasons' figures, and return their names."""
    table = top.table("seasons") or {}
    examples = dict.fromkeys(table, '"May 1 to October 31"')
    section = top.inner(table, "[seasons]", ("seasons",), examples)
    seasons = {name: read_season(section, name) for name in distinct(top, "seasons", list(table))}
    for name, season in seasons.items():
        add_season(("seasons", slug(name)), season, f"The days of the season {name}", numbers)
    if seasons and all(seasons.values()):
        _check_each_day_is_in_one(section, seasons)
    return tuple(seasons)


def _check_each_day_is_in_one(section: Section, seasons: Mapping[str, Season | None]) -> None:
    for count in range(366):
        day = date(_LEAP_YEAR, 1, 1) + timedelta(days=count)
        holding = [name for name, season in seasons.items() if season and day in season]
        if len(holding) != 1:
            where = f"both {holding[0]} and {holding[1]}" if holding else "no season"
            section.wrong(
                f"{_MONTHS[day.month - 1].title()} {day.day} is in {where}; "
                "each day of the year must be in one",
                example='summer = "May to October" and winter = "November to April"',
            )
            return


def _day(text: str, *, is_last: bool) -> date | None:
    if match := _IN_DIGITS.fullmatch(text):
        month = int(match[1])
    elif match := _IN_WORDS.fullmatch(text):
        named = [number for number, name in enumerate(_MONTHS, 1) if name.startswith(match[1])]
        month = named[0] if named else 0
    else:
        return None
    try:
        usual = calendar.monthrange(_LEAP_YEAR, month)[1] if is_last else 1
        return date(_LEAP_YEAR, month, int(match[2] or usual))
    except ValueError:
        return None
