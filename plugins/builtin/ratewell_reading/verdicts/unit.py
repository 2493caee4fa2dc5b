"""The unit of the use, and of any second quantity of water."""

import re
from collections.abc import Iterable
from decimal import Decimal
from statistics import median_low

from ratewell._records.columns import Column
from ratewell._records.display import show
from ratewell._records.read_options import ReadOptions
from ratewell._records.remedies import Remedy
from ratewell._records.units import Unit, convert, find_unit, same_size
from ratewell_reading.headers.recognition import LIKE_A_UNIT, Recognition
from ratewell_reading.headers.samples import MOST
from ratewell_reading.verdicts.questions import Question, Standing, Way, found_way, name_the_column
from ratewell_text.alternatives import USAGE_UNIT, is_use_name
from ratewell_text.header_words import describes, has_a_scale, without_unit
from ratewell_text.layout import READS
from ratewell_text.nearest_codes import nearest_value
from ratewell_text.second_quantities import dwarfs_the_use

_UNIT = USAGE_UNIT.name
_A_HOME = re.compile(r"(?i)res|single|sf|home|house|domestic")
_MOST_HCF_FOR_A_HOME, _MOST_HCF_FOR_OTHERS, _LEAST_HCF = 250, 2500, Decimal("0.1")
"""Bounds on the typical row's use in a month."""
_LEAST_HCF_IN_A_YEAR, _FEWEST_ROWS = 24, 5
_OUT_OF_ALL_PROPORTION = Decimal(20)
_MOST_CODES = 3


def unit_question(seen: Recognition, *, use_is_named: bool) -> Question | None:
    """Ask for the unit of the use. None if the file has no use."""
    question = Question(
        subject="unit",
        text="what is the unit of the use?",
        code="unit_needed",
        ways=[],
        blank=ReadOptions(defaults={_UNIT: "UNIT"}),
        otherwise=[Remedy("name another unit", "set", f"{_UNIT}=UNIT")],
    )
    place = seen.bare_use_place()
    if place is None:
        names = [name for name in seen.found if is_use_name(name)]
        unit = find_unit(names[0].removeprefix("usage_")) if names else None
        if unit is None:
            return None
        label = f"{unit.words}, from the header {seen.called(seen.found[names[0]])}"
        question.ways = [Way({}, found_way(seen, names[:1]).standing, label)]
        return question
    question.ways = _ways_that_the_file_gives(seen, place)
    if len(question.running()) > 1:
        question.code, question.blank = "rival_headers", ReadOptions(columns={_UNIT: "HEADER"})
    if not question.ways:
        question.text = f"nothing says the unit of {seen.called(place)}"
        question.ways = _ways_that_it_could_be(seen, place, use_is_named=use_is_named)
        if not use_is_named:
            another = name_the_column("usage", "read another column as the use")
            question.otherwise = [*question.otherwise, another]
    return question


def _ways_that_the_file_gives(seen: Recognition, place: int) -> list[Way]:
    header_unit = seen.unit_in_header()
    if seen.shape.needs_unit and seen.found.get(_UNIT) in seen.shape.made:
        return []  # only some of the headers name one
    if _UNIT in seen.found:
        column = found_way(seen, [_UNIT])
        column.label = f"the cells of {seen.called(seen.found[_UNIT])}"
        units = filter(None, map(find_unit, seen.sample.values(seen.found[_UNIT])))
        other = next(
            (unit for unit in units if header_unit and not same_size(unit, header_unit)), None
        )
        if not (header_unit and other) or column.standing == Standing.STATED:
            return [column]
        header = seen.table.headers[seen.found[_UNIT]]
        column.standing = Standing.NAMED
        column.doubt(
            "rival_headers",
            f"{seen.called(place)} names {header_unit.words}, but {header!r} has {other.words}",
        )
        label = f"{header_unit.words}, from the header {seen.called(place)}"
        return [column, Way({}, Standing.NAMED, label, ReadOptions(ignore=[header]))]
    if _UNIT in seen.given:
        unit = seen.commonest_unit()
        way = Way({}, Standing.STATED, f"{unit.words if unit else 'the unit'}, as is set")
        if unit and header_unit and not same_size(unit, header_unit):
            way.doubt("unit_in_doubt", f"{seen.called(place)} names {header_unit.words}")
        elif unit and (reason := why_implausible(seen, _uses(seen), unit)):
            way.doubt("unit_in_doubt", reason)
        return [way]
    if seen.has_units_in_cells():
        return [Way({}, Standing.NAMED, f"the cells of {seen.called(place)}")]
    if header_unit:
        return [
            Way({}, Standing.NAMED, f"{header_unit.words}, from the header {seen.called(place)}")
        ]
    coded = [at for at in seen.free() if _holds_codes_for_units(seen, at)]
    return [Way({_UNIT: at}, Standing.LIKELY, f"the cells of {seen.called(at)}") for at in coded]


def _ways_that_it_could_be(seen: Recognition, place: int, *, use_is_named: bool) -> list[Way]:
    """Return the usual units. A usual header with no unit has always meant the district's own."""
    header, own = seen.table.headers[place], seen.expected.layout.unit
    ways = []
    for unit in seen.usual_units():
        way = Way({}, Standing.POSSIBLE, unit.words, ReadOptions(defaults={_UNIT: unit.name}))
        reason = why_implausible(seen, _uses(seen), unit)
        if unit is own and use_is_named and not seen.shape.needs_unit:
            way.standing = Standing.NAMED
            if has_a_scale(header) or LIKE_A_UNIT.search(header):
                way.doubt("unit_in_doubt", "the header seems to name another unit")
            elif reason:
                way.doubt("unit_in_doubt", reason)
            else:
                way.caution("no_unit", "the file names no unit")
        elif reason:
            way.rule_out("unit_in_doubt", reason)
        ways.append(way)
    return ways


def _holds_codes_for_units(seen: Recognition, place: int) -> bool:
    values = seen.sample.values(place)
    if (
        not values
        or len(values) > _MOST_CODES
        or not describes(seen.table.headers[place], USAGE_UNIT)
    ):
        return False
    return seen.could_be_the_unit(place) and all(
        nearest_value(code, USAGE_UNIT).likely for code in values
    )


def _uses(seen: Recognition) -> list[Decimal | None]:
    """Return each row's use as the file writes it, from its own column or from the reads."""
    names = [name for name in seen.found if is_use_name(name)]
    if names:
        return seen.sample.numbers(seen.found["usage" if "usage" in names else names[0]])
    if not set(READS) <= seen.found.keys():
        return [None] * seen.sample.size
    previous, current = (seen.sample.numbers(seen.found[name]) for name in READS)
    factors: list[Decimal | None] = [None] * seen.sample.size
    if "multiplier" in seen.found:
        factors = seen.sample.numbers(seen.found["multiplier"])
    return [
        None if before is None or after is None else (after - before) * (factor or 1)
        for before, after, factor in zip(previous, current, factors, strict=True)
    ]


def _typical(numbers: Iterable[Decimal | None]) -> Decimal | None:
    positive = [number for number in numbers if number is not None and number > 0]
    return median_low(positive) if positive else None


def why_implausible(seen: Recognition, uses: list[Decimal | None], unit: Unit) -> str | None:
    """Return why the typical row cannot have used this much. One odd row is its own affair."""
    homes = [True] * len(uses)
    name = next((name for name in seen.found if name.endswith("class")), None)
    if name:
        classes = (seen.translated(name, cell) for cell in seen.sample.cells(seen.found[name]))
        homes = [bool(_A_HOME.search(text)) for text in classes]
    elif set_class := seen.value_given("customer_class"):
        homes = [bool(_A_HOME.search(set_class))] * len(uses)
    of_homes = sum(homes) >= MOST * len(homes)
    typical = _typical(
        use for use, is_home in zip(uses, homes, strict=True) if is_home or not of_homes
    )
    if typical is None or "multiplier" in seen.given:
        return None
    hcf = convert(typical, unit, "hcf")
    most = _MOST_HCF_FOR_A_HOME if of_homes else _MOST_HCF_FOR_OTHERS
    if hcf > most and hcf > most * seen.typical_months():
        return f"its typical {show(typical)} is too much for {unit.words}"
    if hcf < _LEAST_HCF and not seen.options.sum_by:
        return f"its typical {show(typical)} is too little for {unit.words}"
    return None


def why_not_a_years_use(seen: Recognition) -> str | None:
    """Return why the typical row's use is more like a month's than a year's."""
    uses = [use for use in _uses(seen) if use]
    typical = _typical(uses)
    is_in_parts = seen.options.sum_by or "months" in {*seen.found, *seen.given}
    if typical is None or len(uses) < _FEWEST_ROWS or is_in_parts or "multiplier" in seen.given:
        return None
    unit = seen.unit_of_the_use() or seen.expected.layout.unit
    if convert(typical, unit, "hcf") < _LEAST_HCF_IN_A_YEAR:
        return f"the typical use, {show(typical)} {unit.words}, is too little for a year"
    return None


def second_unit_question(seen: Recognition, column: Column, own: Unit) -> Question:
    """Ask for the unit of a quantity of water that is not the use, such as a deduct meter's."""
    name, place = f"{column.name}_unit", seen.found[column.name]
    in_header = without_unit(seen.table.headers[place])[1]
    of_the_use = seen.unit_of_the_use()

    def way_for(unit: Unit, standing: Standing) -> Way:
        return Way({}, standing, unit.words, ReadOptions(defaults={name: unit.name}))

    if unit := seen.units_given.get(column.name):
        ways = [way_for(unit, Standing.STATED)]
        if in_header and not same_size(unit, in_header):
            ways[0].doubt("unit_in_doubt", f"{seen.called(place)} names {in_header.words}")
    elif in_header or of_the_use is None or same_size(of_the_use, own) or seen.has_units(place):
        ways = [way_for(in_header or own, Standing.NAMED)]
    else:
        ways = [way_for(own, Standing.NAMED), way_for(of_the_use, Standing.POSSIBLE)]
        text = f"{seen.called(place)} names no unit, and the use is in {of_the_use.words}"
        if quantity := _misfit(seen.sample.numbers(place), own, _uses(seen), of_the_use):
            text += f"; {show(quantity)} {own.words} is out of all proportion to that"
            ways[0].doubt("unit_in_doubt", text)
        else:
            ways[0].caution("unit_in_doubt", text)
    return Question(
        subject=name,
        text=f"what is the unit of {column.name}?",
        code="unit_needed",
        ways=ways,
        blank=ReadOptions(defaults={name: "UNIT"}),
        otherwise=[Remedy("name another unit", "set", f"{name}=UNIT")],
    )


def _misfit(
    quantities: list[Decimal | None], unit: Unit, uses: list[Decimal | None], use_unit: Unit
) -> Decimal | None:
    """Return a quantity that cannot be in this unit: the typical one, or any one row's."""
    typical, typical_use = _typical(quantities), _typical(uses)
    if not typical or not typical_use:
        return None
    if _is_out_of_proportion(convert(typical, unit, use_unit), typical, typical_use):
        return typical
    for quantity, use in zip(quantities, uses, strict=True):
        if quantity and use and dwarfs_the_use(quantity, unit, use, use_unit):
            return quantity
    return None


def _is_out_of_proportion(converted: Decimal, as_written: Decimal, use: Decimal) -> bool:
    """Say whether a quantity is far from the use, and would be nearer in the use's own unit."""

    def distance(quantity: Decimal) -> Decimal:
        return max(quantity / use, use / quantity)

    return distance(converted) > max(_OUT_OF_ALL_PROPORTION, distance(as_written))
