"""Which column says whose row it is."""

import re

from ratewell._records.columns import Column
from ratewell._records.read_options import ReadOptions
from ratewell._records.remedies import Remedy
from ratewell_reading.headers.recognition import Recognition
from ratewell_reading.headers.samples import CURRENCY, MOST, NEARLY_ALL
from ratewell_reading.verdicts.questions import Question, Standing, Way, found_way, name_the_column
from ratewell_text.header_words import names_water

_HOLDERS = {
    "account": "account customer premise premises location loc lot parcel site service property",
    "claim": "claim case reference ref",
}
_OF_AN_ID = {"id", "number", "code"}
_NOT_AN_ID = {"date", "size", "class", "type", "read", "days", "status", "balance", "month", "year"}
_A_FIGURE = re.compile(r"-?[\d,]*\.\d{1,3}|\d{1,3}(?:,\d{3})+")
_SHORTEST_ID = 3


def account_question(seen: Recognition, column: Column) -> Question:
    name = column.name
    if name in seen.found:
        ways = [found_way(seen, [name])]
    elif name in seen.given:
        ways = [Way({}, Standing.STATED, f"one {name} for every row")]
    else:
        ways = _unnamed_ways(seen, name)
    blank = ReadOptions(columns={name: "HEADER"}) if ways else ReadOptions(defaults={name: "VALUE"})
    return Question(
        subject=name,
        text=f"has no column for {name}",
        code="missing_columns",
        ways=ways,
        blank=blank,
        stand_in=ReadOptions(defaults={name: "1"}),
        otherwise=[
            name_the_column(name, "name the column"),
            Remedy(f"make all the rows one {name}'s", "set", f"{name}=VALUE"),
        ],
    )


def _unnamed_ways(seen: Recognition, name: str) -> list[Way]:
    ways = [Way({name: at}, Standing.POSSIBLE) for at in seen.free() if _could_be_ids(seen, at)]
    if seen.shape.pairs_rows:
        return ways  # the reads were paired without it
    holders = set(_HOLDERS[name].split())
    likely = [way for way in ways if _names_a_holder(seen, way.places[name], holders)]
    for way in likely:
        way.standing = Standing.LIKELY
        way.support("id_values", "its header and its values are those of an id")
    # Where the id brings no rows together, it is only a label, and decides no money.
    is_label = seen.expected.rows_stand_alone and not seen.options.sum_by
    if is_label and ways and not likely and _is_first_and_distinct(seen, ways[0].places[name]):
        ways[0].standing = Standing.LIKELY
        ways[0].support("id_values", "it comes first, and no two rows share a value")
    return ways


def _could_be_ids(seen: Recognition, place: int) -> bool:
    if seen.holds_times(place):
        return False
    if seen.words(place) & _NOT_AN_ID or names_water(seen.table.headers[place]):
        return False
    if seen.sample.values(place).total() < NEARLY_ALL * seen.sample.size or seen.holds_dates(place):
        return False
    figures = seen.share(place, lambda text: CURRENCY.search(text) or _A_FIGURE.fullmatch(text))
    is_about_a_holder = bool(seen.words(place) & {"account", "customer", "claim"})
    return figures < MOST and (is_about_a_holder or _has_digits(seen, place))


def _has_digits(seen: Recognition, place: int) -> bool:
    return seen.share(place, re.compile(r"\d").search) >= MOST


def _names_a_holder(seen: Recognition, place: int, holders: set[str]) -> bool:
    words, values = seen.words(place), seen.sample.values(place)
    if not words & holders or words - holders - _OF_AN_ID or not _has_digits(seen, place):
        return False
    are_short_codes = len(values) < values.total() and max(map(len, values)) < _SHORTEST_ID
    return not are_short_codes


def _is_first_and_distinct(seen: Recognition, place: int) -> bool:
    values = seen.sample.values(place)
    if place != 0 or len(values) < 2 or len(values) < values.total():
        return False
    lengths = set(map(len, values))
    return bool(seen.words(place) & _OF_AN_ID) or (
        len(lengths) == 1 and min(lengths) >= _SHORTEST_ID
    )
