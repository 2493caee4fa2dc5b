"""Which column is the water that was used."""

import re
from collections.abc import Sequence
from decimal import Decimal

from ratewell._records.columns import Column
from ratewell._records.read_options import ReadOptions
from ratewell._records.remedies import Remedy
from ratewell._records.units import convert, find_unit
from ratewell_reading.headers.recognition import Recognition
from ratewell_reading.headers.samples import MOST, NEARLY_ALL
from ratewell_reading.verdicts.money import (
    has_cents,
    has_currency_sign,
    in_a_sum_of_money,
    why_priced,
)
from ratewell_reading.verdicts.questions import Question, Standing, Way, found_way, name_the_column
from ratewell_reading.verdicts.unit import why_implausible
from ratewell_text.alternatives import is_use_name
from ratewell_text.header_words import (
    may_name_money,
    names_another_quantity,
    names_money,
    names_water,
    speaks_only_of_use,
    without_unit,
)
from ratewell_text.headers import likeness
from ratewell_text.layout import READS

_OF_A_LABEL = {
    *("number", "id", "code", "size", "route", "book", "period", "zone", "zip", "phone"),
    *("days", "year", "month", "fy", "qtr", "quarter", "sequence", "seq", "hour", "time"),
}
_A_POWER_OF_TEN = re.compile(r"10*(?:\.0*)?|0?\.0*10*")
_AGREEMENT = Decimal("0.01")
_MOST_UNNAMED, _LARGEST_COUNT = 10, 9


def use_question(seen: Recognition, volume: Column) -> Question:
    named = [found_way(seen, [name]) for name in seen.found if is_use_name(name)]
    named = [way for way in named if _gives_the_use(seen, way, volume)]
    for way in named:
        _judge_as_money(seen, way)
    _rank(seen, named, volume)
    ways = [*named, *_ways_of_reads(seen, is_fallback=any(not w.is_ruled_out for w in named))]
    is_set = seen.given & {volume.name, *seen.expected.layout.rivals(volume.name)}
    if is_set and not ways:
        ways = [Way({}, Standing.STATED, "the use that is set")]
    question = Question(
        subject="use",
        text="which column is the water used?" if ways else "has no column for the use",
        code="rival_headers" if ways else "missing_columns",
        ways=ways,
        blank=ReadOptions(columns={"usage": "HEADER"}),
        stand_in=ReadOptions(defaults={volume.name: "1"}),
        otherwise=[
            name_the_column("usage"),
            *(name_the_column(name, "name two meter reads") for name in READS),
        ],
    )
    for way in named:
        header = seen.table.headers[_place(way)]
        if way.is_ruled_out and _place(way) in seen.shape.made:
            question.text, question.otherwise = "has money where the use should be", []
        elif way.is_ruled_out and not volume.required:
            unread = Remedy("bill without the use", "ignore", header)
            question.otherwise = [*question.otherwise, unread]
    chosen = question.chosen()
    if chosen is None or chosen.standing < Standing.OURS:
        unnamed = [] if seen.shape.rows_in_a_row > 1 else _unnamed_ways(seen)
        _weigh_against_the_named(seen, question.running(), unnamed)
        question.ways += unnamed
    return question


def displaced_columns(seen: Recognition, question: Question, chosen: Way) -> list[str]:
    """Return the columns that their headers gave, and that must not be read beside this way."""
    names: list[str] = []
    for way in question.ways:
        is_found = all(seen.found.get(name) == place for name, place in way.places.items())
        if way is chosen or not is_found or not way.places or way.standing == Standing.STATED:
            continue
        # Reads stay, to check each row's use by. So does a column that our own name asks for.
        is_ours = way.standing == Standing.OURS and chosen.standing != Standing.STATED
        is_a_check = READS[0] in way.places or is_ours
        if way.is_ruled_out or (not is_a_check and _disagree(seen, chosen, way)):
            names += way.places
    return names


def _gives_the_use(seen: Recognition, way: Way, volume: Column) -> bool:
    names = {volume.name, *seen.expected.layout.rivals(volume.name)}
    return way.places.keys() <= names


def _judge_as_money(seen: Recognition, way: Way) -> None:
    (place,) = way.places.values()
    if has_currency_sign(seen, place):
        way.rule_out("money", "it has a currency sign, and money is not water")
        return
    is_bare = "usage" in way.places and not seen.unit_in_header()
    if not is_bare or place in seen.shape.made:
        return
    why_money = why_priced if has_cents(seen, place) else in_a_sum_of_money
    if reason := why_money(seen, place):
        way.contest("money", reason)


def _rank(seen: Recognition, named: Sequence[Way], volume: Column) -> None:
    """Leave one of several named columns ahead, unless they disagree and neither is the clearer."""
    running = [way for way in named if not way.is_ruled_out]
    if len(running) < 2:
        return
    running.sort(
        key=lambda w: (-w.standing, w.is_doubted, "usage" in w.places, volume.name not in w.places)
    )
    best, *others = running
    for way in others:
        if way.standing == Standing.NAMED:
            way.standing = Standing.LIKELY
        has_no_unit = "usage" in way.places and not seen.has_a_unit()
        if has_no_unit and _are_proportional(seen, best, way):
            way.rule_out("no_unit", "it is the same quantity, with no unit")
        elif best.standing == Standing.NAMED and not way.is_doubted and _disagree(seen, best, way):
            best.doubt("rival_headers", f"{seen.called(*way.places.values())} gives another use")


def _ways_of_reads(seen: Recognition, *, is_fallback: bool) -> list[Way]:
    """Return the two reads, and the same with any column that looks like their multiplier."""
    if not set(READS) <= seen.found.keys():
        return []
    reads = found_way(seen, READS)
    if is_fallback:
        reads.standing = Standing.POSSIBLE
        return [reads]
    ways = [reads]
    if "multiplier" in seen.found or "multiplier" in seen.given:
        return ways
    for place in seen.free():
        if _could_be_a_multiplier(seen, place):
            header = seen.table.headers[place]
            label = f"the reads, multiplied by {header!r}"
            ways.append(Way({"multiplier": place}, Standing.POSSIBLE, label))
            reads.label, reads.standing = "the reads as they are", Standing.NAMED
            reads.further = reads.further.updated(ReadOptions(ignore=[header]))
            reads.doubt("multiplier", f"{header!r} could be their multiplier")
    return ways


def _could_be_a_multiplier(seen: Recognition, place: int) -> bool:
    numbers = {number for number in seen.sample.numbers(place) if number}
    if not numbers - {1} or seen.words(place) & _OF_A_LABEL:
        return False
    if seen.words(place) & {"factor", "constant", "multiplier"}:
        return not seen.words(place) - {"factor", "constant", "multiplier", "meter", "read", "bill"}
    header = seen.table.headers[place]
    is_something_else = names_money(header) or names_water(header) or has_cents(seen, place)
    return not is_something_else and seen.share(place, _A_POWER_OF_TEN.fullmatch) == 1


def _unnamed_ways(seen: Recognition) -> list[Way]:
    """Return every other column of numbers, with what its header and its values say of it."""
    ways = []
    for place in seen.free():
        header = seen.table.headers[place]
        if not seen.holds_numbers(place) or seen.holds_dates(place):
            continue
        is_water, unit = names_water(header), without_unit(header)[1]
        if has_currency_sign(seen, place) or names_money(header) or names_another_quantity(header):
            continue
        if may_name_money(header) and has_cents(seen, place):
            continue
        if not is_water and seen.words(place) & _OF_A_LABEL:
            continue
        way = Way({f"usage_{unit.name}" if unit else "usage": place}, Standing.POSSIBLE)
        if speaks_only_of_use(header):
            way.standing = Standing.LIKELY
            way.support("like_a_use", "its header speaks of the water used, and of nothing else")
        if not unit and (reason := why_priced(seen, place)):
            way.rule_out("money", reason)
        elif not unit and has_cents(seen, place):
            way.doubt("money", "it has two decimal places, as money has")
        ways.append(way)
    ways.sort(key=lambda way: not _is_water(seen, way))
    return ways[:_MOST_UNNAMED]


def _weigh_against_the_named(seen: Recognition, named: Sequence[Way], unnamed: list[Way]) -> None:
    running = [way for way in unnamed if not way.is_ruled_out]
    if named:
        best = named[0]
        columns = [column for column in seen.columns if column.name in best.places]
        for way in running:
            header = seen.table.headers[_place(way)]
            is_rival = len(columns) == 1 and likeness(header, columns[0])
            if is_rival and _disagree(seen, best, way):
                best.doubt("rival_headers", f"{header!r} gives another use")
            way.standing = min(way.standing, Standing.POSSIBLE)
        return
    if len(running) == 1 and seen.has_a_unit() and _could_be_bare_use(seen, running[0]):
        running[0].standing = Standing.LIKELY
        running[0].support("only_quantity", "the file has a unit of water, and no other quantity")
    for way in running:
        if way.standing != Standing.LIKELY:
            continue
        if other := next((w for w in running if w is not way and _is_water(seen, w)), None):
            way.doubt("rival_headers", f"{seen.called(_place(other))} could be meant too")
        unit = without_unit(seen.table.headers[_place(way)])[1] or seen.commonest_unit()
        if unit and (reason := why_implausible(seen, seen.sample.numbers(_place(way)), unit)):
            way.doubt("implausible_use", reason)


def _could_be_bare_use(seen: Recognition, way: Way) -> bool:
    """Rule out some other water, and small whole numbers, which may count people or homes."""
    numbers = [number for number in seen.sample.numbers(_place(way)) if number]
    are_counts = all(number % 1 == 0 and number <= _LARGEST_COUNT for number in numbers)
    return not are_counts and not _is_water(seen, way)


def _place(way: Way) -> int:
    return next(iter(way.places.values()))


def _is_water(seen: Recognition, way: Way) -> bool:
    header = seen.table.headers[_place(way)]
    return names_water(header) or speaks_only_of_use(header)


def _both(seen: Recognition, first: Way, second: Way) -> list[tuple[Decimal, Decimal]]:
    """Return the two ways' use in HCF, for the rows of the sample that fill both."""
    rows = zip(_in_hcf(seen, first), _in_hcf(seen, second), strict=True)
    return [(one, other) for one, other in rows if one is not None and other is not None]


def _in_hcf(seen: Recognition, way: Way) -> list[Decimal | None]:
    names = [name for name in way.places if is_use_name(name)]
    if not names:
        return [None] * seen.sample.size
    unit = find_unit(names[0].removeprefix("usage_"))
    unit = unit or seen.commonest_unit() or seen.expected.layout.unit
    numbers = seen.sample.numbers(way.places[names[0]])
    return [None if number is None else convert(number, unit, "hcf") for number in numbers]


def _disagree(seen: Recognition, first: Way, second: Way) -> bool:
    if READS[0] in first.places or "multiplier" in first.places:
        return True
    rows = _both(seen, first, second)
    differing = sum(abs(one - other) > _AGREEMENT * max(one, other) for one, other in rows)
    return differing > MOST * len(rows)


def _are_proportional(seen: Recognition, first: Way, second: Way) -> bool:
    """Say whether two ways differ by the ratio of two units, as gallons and kgal do."""
    rows = [(one, other) for one, other in _both(seen, first, second) if one]
    own = seen.expected.layout.unit
    for unit in seen.usual_units():
        alike = (abs(convert(other, unit, own) - one) <= _AGREEMENT * one for one, other in rows)
        if unit is not own and rows and sum(alike) >= NEARLY_ALL * len(rows):
            return True
    return False
