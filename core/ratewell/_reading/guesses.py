"""Unread headers that may be the columns a file lacks. A guess is offered, and never acted on."""

import re
from collections.abc import Collection, Sequence
from statistics import median_low

from ratewell._inputs.alternatives import USAGE_UNIT
from ratewell._inputs.dates import parse_date
from ratewell._inputs.header_words import describes, names_water, phrase_of, without_unit, words_of
from ratewell._inputs.headers import near_miss
from ratewell._inputs.layout import PERIOD_COLUMNS, Layout
from ratewell._inputs.numbers import parse_number
from ratewell._reading.recognition import MOST, NEARLY_ALL, Recognition
from ratewell._reading.samples import share
from ratewell._records.columns import Column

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


def guess_columns(
    seen: Recognition, headers: Sequence[str], layout: Layout, lacking: Collection[str]
) -> dict[str, int]:
    """A place for each lacking column that has a likely one, or for a column that stands for it."""
    guesses: dict[str, int] = {}

    def free() -> dict[int, str]:
        return {at: headers[at] for at in seen.free() if at not in guesses.values()}

    if layout.volume and layout.volume.name in lacking:
        guesses |= _use(seen, free())
    if periods := [name for name in PERIOD_COLUMNS if name in lacking]:
        guesses |= _period(seen, free(), periods)
    others = [each for each in seen.columns if each.name in lacking and each is not layout.volume]
    for column in sorted(others, key=lambda each: not each.choices):
        if column.name not in PERIOD_COLUMNS:
            scores = {at: _score(seen, at, header, column) for at, header in free().items()}
            if any(scores.values()):
                guesses[column.name] = max(scores, key=scores.__getitem__)
    return guesses


def guess_unit(seen: Recognition, headers: Sequence[str]) -> int | None:
    """A header that could name the unit, over a few codes that we do not know."""
    for at in seen.free():
        values, is_bare = seen.values(at), phrase_of(headers[at]) == "unit"
        few = len(values) == 1 or (0 < len(values) <= _MOST_UNITS and not is_bare)
        if few and describes(headers[at], USAGE_UNIT) and all(each.isalpha() for each in values):
            return at
    return None


def dating_headers(seen: Recognition, headers: Sequence[str]) -> list[str]:
    """Unread dates that could say which month a row is for."""
    day = Column(name="day", kind="date")
    return [
        headers[at]
        for at in seen.free()
        if "date" in (words := set(words_of(headers[at]))) and not words & _NOT_THE_PERIOD
        if seen.fit(at, day) >= NEARLY_ALL
    ]


def holds_numbers(seen: Recognition, place: int) -> bool:
    return share(seen.values(place), parse_number) >= MOST


def _use(seen: Recognition, free: dict[int, str]) -> dict[str, int]:
    usable = {at: set(words_of(header)) for at, header in free.items() if holds_numbers(seen, at)}
    usable = {at: words for at, words in usable.items() if not words & _NOT_THE_USE}
    places = [at for at in usable if names_water(free[at])]
    places = places or [at for at in usable if _MAY_BE_THE_USE.fullmatch(phrase_of(free[at]))]
    if len(places) > 1:
        places = [at for at in places if usable[at] & {"billed", "bill"}]
    if len(places) != 1:
        return {}
    unit = without_unit(free[places[0]])[1]
    return {f"usage_{unit.name}" if unit else "usage": places[0]}


def _period(seen: Recognition, free: dict[int, str], lacking: list[str]) -> dict[str, int]:
    columns = {each.name: each for each in seen.columns}
    free = {
        at: header for at, header in free.items() if not _NOT_THE_PERIOD & set(words_of(header))
    }
    days = [at for at in free if seen.fit(at, columns["period_end"]) >= NEARLY_ALL]
    days = [at for at in days if "date" in words_of(free[at]) or not holds_numbers(seen, at)]
    if len(days) > len(lacking):
        days = [at for at in days if "bill" not in words_of(free[at])]
    if len(days) == len(lacking):
        return dict(zip(lacking, sorted(days, key=lambda at: _middle_day(seen, at)), strict=True))
    for name in ("month", "fiscal_year"):
        places = [
            at for at in free if name in columns and seen.fit(at, columns[name]) >= NEARLY_ALL
        ]
        if name == "fiscal_year":
            places = [at for at in places if {"year", "fy"} & set(words_of(free[at]))]
        # Hours of a month's first day would pass for months too.
        places = [
            at
            for at in places
            if len({text[:10] for text in seen.values(at)}) == len(seen.values(at))
        ]
        if len(places) == 1 and len(lacking) == len(PERIOD_COLUMNS):
            return {name: places[0]}
    return {}


def _middle_day(seen: Recognition, place: int) -> int:
    days = []
    for text in seen.values(place).elements():
        try:
            days.append(parse_date(text).toordinal())
        except ValueError:
            continue
    return median_low(days or [0])


def _score(seen: Recognition, place: int, header: str, column: Column) -> float:
    """Nothing without a hint in the header, except for values that could be nothing else."""
    values, words = seen.values(place), set(words_of(header))
    if not values or seen.misfits.get(place) == column.name:
        return 0
    hints = _HINTS.get(
        "customer_class" if column.name.endswith("class") else column.name, ""
    ).split()
    hint = max((1 - at / len(hints) for at, word in enumerate(hints) if word in words), default=0.0)
    if describes(header, column) or near_miss(header, [column]):
        hint += 0.5
    if column.name in ("account", "claim"):
        has_digits = share(values, _AN_ID.fullmatch) >= MOST
        is_an_id = (has_digits or hint > MOST) and not words & _NOT_AN_ID
        return hint * (1 + has_digits + len(values) / values.total()) * is_an_id
    fitting = seen.fit(place, column)
    if not column.choices and column.kind != "meter_size":
        return hint * (fitting >= MOST)
    if len(values) > _MOST_CODES or share(values, _NO_CODE.fullmatch) > MOST > fitting:
        return 0
    telling = fitting >= MOST and not all(map(str.isdecimal, values))
    return hint + 2 * fitting if hint or telling else 0
