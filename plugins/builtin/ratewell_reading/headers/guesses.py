"""Unread headers that may be the columns a file lacks. A guess is offered, and never acted on."""

import re
from collections.abc import Collection
from contextlib import suppress
from statistics import median_low

from ratewell._records.columns import Column
from ratewell_reading.headers.recognition import Recognition
from ratewell_reading.headers.samples import MOST, NEARLY_ALL
from ratewell_text.alternatives import USAGE_UNIT
from ratewell_text.dates import parse_date
from ratewell_text.header_words import describes, names_water, phrase_of, without_unit
from ratewell_text.headers import near_miss
from ratewell_text.layout import PERIOD_COLUMNS
from ratewell_text.numbers import parse_number

# Words that hint at a column, the likeliest first.
_HINTS = {
    "account": "account customer premise premises location loc service parcel site meter id number",
    "claim": "claim case reference ref id number",
    "customer_class": "class rate tariff schedule category type land usage code",
    "meter_size": "size",
    "zone": "zone pressure elevation pz",
    "kind": "type kind transaction activity code description",
    "amount": "amount total value",
    "date": "transaction date",
    "ground": "ground reason cause",
    "paid": "paid payment amount",
    "paid_date": "paid payment",
    "claim_date": "claim received filed",
}
_NOT_THE_USE = {
    *("previous", "average", "avg", "ytd", "annual", "deduct", "deduction", "per"),
    *("read", "register", "cumulative", "totalizer", "index"),
}
_MAY_BE_THE_USE = re.compile(r"(?:(?:billed|total) )*(?:water|quantity|unit)(?: billed)?")
_NOT_THE_PERIOD = {"due", "paid", "payment", "install", "installed", "move", "created", "updated"}
_NOT_AN_ID = {"date", "size", "class", "type", "read", "days", "status", "address", "balance"}
_AN_ID, _NO_CODE = re.compile(r"[^$]*\d[^$]*"), re.compile(r"\$.*|\d+\.\d\d|\w*\d{5,}")
_MOST_CODES, _MOST_UNITS = 60, 3


def guess_columns(seen: Recognition, lacking: Collection[str]) -> dict[str, int]:
    """A place for each lacking column that has a likely one, or for an alternative to it."""
    volume = seen.expected.layout.volume
    guesses = guess_use(seen) if volume and volume.name in lacking else {}

    def free() -> list[int]:
        return [at for at in seen.free() if at not in guesses.values()]

    if periods := [name for name in PERIOD_COLUMNS if name in lacking]:
        guesses |= _period(seen, free(), periods)
    others = [each for each in seen.columns if each.name in lacking and each is not volume]
    for column in sorted(others, key=lambda each: not each.choices):
        if column.name not in PERIOD_COLUMNS:
            scores = {at: _score(seen, at, column) for at in free()}
            if any(scores.values()):
                guesses[column.name] = max(scores, key=scores.__getitem__)
    return guesses


def guess_unit(seen: Recognition) -> int | None:
    """A header that could name the unit, over a few codes that we do not know."""
    for at in seen.free():
        header, values = seen.table.headers[at], seen.values(at)
        few = len(values) == 1 or (0 < len(values) <= _MOST_UNITS and phrase_of(header) != "unit")
        if few and describes(header, USAGE_UNIT) and all(map(str.isalpha, values)):
            return at
    return None


def dating_headers(seen: Recognition) -> list[str]:
    """Unread dates that could say which month a row is for."""
    day = Column(name="day", kind="date")
    places = (at for at in seen.free() if "date" in seen.words(at))
    places = (at for at in places if not seen.words(at) & _NOT_THE_PERIOD)
    return [seen.table.headers[at] for at in places if seen.fit(at, day) >= NEARLY_ALL]


def holds_numbers(seen: Recognition, place: int) -> bool:
    return seen.share(place, parse_number) >= MOST


def guess_use(seen: Recognition) -> dict[str, int]:
    headers = seen.table.headers
    free = [at for at in seen.free() if not seen.words(at) & _NOT_THE_USE]
    free = [at for at in free if holds_numbers(seen, at)]
    places = [at for at in free if names_water(headers[at])]
    places = places or [at for at in free if _MAY_BE_THE_USE.fullmatch(phrase_of(headers[at]))]
    if len(places) > 1:
        places = [at for at in places if seen.words(at) & {"billed", "bill"}]
    if len(places) != 1:
        return {}
    unit = without_unit(headers[places[0]])[1]
    return {f"usage_{unit.name}" if unit else "usage": places[0]}


def _period(seen: Recognition, free: list[int], lacking: list[str]) -> dict[str, int]:
    columns = {each.name: each for each in seen.columns}
    free = [at for at in free if not seen.words(at) & _NOT_THE_PERIOD]

    def fitting(name: str) -> list[int]:
        return [at for at in free if name in columns and seen.fit(at, columns[name]) >= NEARLY_ALL]

    days = fitting("period_end")
    days = [at for at in days if "date" in seen.words(at) or not holds_numbers(seen, at)]
    if len(days) > len(lacking):
        days = [at for at in days if "bill" not in seen.words(at)]
    if len(days) == len(lacking):
        return dict(zip(lacking, sorted(days, key=lambda at: _middle_day(seen, at)), strict=True))
    years = [at for at in fitting("fiscal_year") if seen.words(at) & {"year", "fy"}]
    for name, places in (("month", fitting("month")), ("fiscal_year", years)):
        places = [at for at in places if not _has_hours(seen.values(at))]
        if len(places) == 1 and len(lacking) == len(PERIOD_COLUMNS):
            return {name: places[0]}
    return {}


def _has_hours(values: Collection[str]) -> bool:
    """Hours of a month's first day would pass for months too."""
    return len({text[:10] for text in values}) < len(values)


def _middle_day(seen: Recognition, place: int) -> int:
    days = []
    for text in seen.values(place).elements():
        with suppress(ValueError):
            days.append(parse_date(text).toordinal())
    return median_low(days or [0])


def _score(seen: Recognition, place: int, column: Column) -> float:
    """Nothing without a hint in the header, except for values that could be nothing else."""
    header, values, words = seen.table.headers[place], seen.values(place), seen.words(place)
    if not values or seen.misfits.get(place) == column.name:
        return 0
    name = "customer_class" if column.name.endswith("class") else column.name
    hints = _HINTS.get(name, "").split()
    hint = max((1 - at / len(hints) for at, word in enumerate(hints) if word in words), default=0.0)
    if describes(header, column) or near_miss(header, [column]):
        hint += 0.5
    if column.name in ("account", "claim"):
        has_digits = seen.share(place, _AN_ID.fullmatch) >= MOST
        is_an_id = (has_digits or hint > MOST) and not words & _NOT_AN_ID
        return hint * (1 + has_digits + len(values) / values.total()) * is_an_id
    fitting = seen.fit(place, column)
    if not column.choices and column.kind != "meter_size":
        return hint * (fitting >= MOST)
    if len(values) > _MOST_CODES or seen.share(place, _NO_CODE.fullmatch) > MOST > fitting:
        return 0
    telling = fitting >= MOST and not all(map(str.isdecimal, values))
    return hint + 2 * fitting if hint or telling else 0
