"""The lines of a charge that is a price: fixed, or on a quantity, in tiers or in bands."""

from decimal import Decimal
from itertools import accumulate

from ratewell import Line, convert, round_quantity, settled, show, split_into_tiers
from ratewell_rulebook.billing.drafts import Draft, Part
from ratewell_rulebook.billing.plans import Row, Terms
from ratewell_rulebook.billing.ranges import in_words
from ratewell_rulebook.rules import Limit, Multiple, Quantity, Strength

ROUNDED = {
    "up": "up to a multiple of",
    "down": "down to a multiple of",
    "nearest": "to the nearest",
}

_ZERO, _ONE = Decimal(0), Decimal(1)
_POUNDS_IN_A_GALLON = Decimal("8.34")


def priced(terms: Terms, part: Part, draft: Draft) -> list[Line]:
    """Return a charge's lines for one part of the period."""
    if terms.charge.quantity:
        return _measured_lines(terms, terms.charge.quantity, part, draft)
    assert terms.amount is not None
    return [_fixed_line(terms, terms.description, part.schedule[terms.amount], part, draft)]


def times_due(terms: Terms, part: Part, draft: Draft) -> Decimal:
    """Return how many times a sum that is for one `per` falls due in this part."""
    charge = terms.charge
    count = charge.per.count(draft.length)
    if charge.each and not terms.each_is_use:
        count *= draft.number(charge.each, charge.code)
    return part.share_of(count)


def _fixed_line(terms: Terms, description: str, price: Decimal, part: Part, draft: Draft) -> Line:
    charge = terms.charge
    unit = charge.per.plural
    if charge.each and not terms.each_is_use and not charge.is_fee:
        counted = charge.each.replace("_", " ")
        unit = counted if charge.per.is_bill else f"{counted} x {unit}"
    return terms.line(description + part.label, times_due(terms, part, draft), unit, price)


def _measured_lines(terms: Terms, rule: Quantity, part: Part, draft: Draft) -> list[Line]:
    """Work out the quantity and limits for the whole period, and price the part's share."""
    schedule = part.schedule
    quantity = draft.number(rule.on[0], terms.charge.code)
    scale = _scale(terms, draft) if terms.limits or terms.is_adjusted else _ONE
    if terms.is_adjusted:
        quantity = _adjusted(quantity, scale, terms, rule, part, draft)
    unit = terms.unit
    if rule.strength:
        quantity = _weight(quantity, terms, rule.strength, part, draft)
        unit = rule.strength.weight
    lines = []
    for place, (row, amount) in enumerate(_by_row(quantity, scale, terms, part, draft)):
        if row.flat and (amount or place == 0):
            lines.append(_fixed_line(terms, row.description, schedule[row.flat], part, draft))
        if row.price and amount:
            lines.append(_unit_line(terms, row, amount, unit, schedule[row.price], part, draft))
    return lines


def _by_row(
    quantity: Decimal, scale: Decimal, terms: Terms, part: Part, draft: Draft
) -> list[tuple[Row, Decimal]]:
    """Return each tier with its part of the quantity, or the one band that holds all of it."""
    if not terms.limits:
        return [(terms.rows[0], quantity)]
    charge = terms.charge
    limits = [_limit(limit, scale, terms, part, draft) for limit in terms.limits]
    if terms.has_own_limits:
        # An account's own limit may be below the one before, and then its tier is empty.
        limits = list(accumulate(limits, max))
    if charge.kind == "bands":
        passed = [limit for limit in limits if settled(quantity - limit) > 0]
        template = "{}: the whole of {} {} is in one band, and bands end at {}"
        draft.say(charge.section, template, charge.title, quantity, terms.unit, limits)
        return [(terms.rows[len(passed)], quantity)]
    template = "{}: for the whole period, tiers end at {} {}"
    draft.say(charge.section, template, charge.title, limits, terms.unit)
    return list(zip(terms.rows, split_into_tiers(quantity, limits), strict=True))


def _scale(terms: Terms, draft: Draft) -> Decimal:
    """Return what a limit is multiplied by. One on a count or size does not grow with time."""
    charge = terms.charge
    count = draft.number(charge.each, charge.code) if charge.each else _ONE
    if terms.is_standing or terms.each_is_use:
        return count
    return charge.per.count(draft.length) * count


def _limit(limit: Limit, scale: Decimal, terms: Terms, part: Part, draft: Draft) -> Decimal:
    charge, schedule = terms.charge, part.schedule
    exact = draft.limit(limit, schedule, scale, charge.code, terms.volume)
    if isinstance(limit, Multiple):
        source = in_words(limit, schedule)
        draft.say(charge.section, "{}: {} is {} {}", charge.title, source, exact, terms.unit)
    way = charge.quantity.round_limits if charge.quantity else None
    if way is None:
        return exact
    step = schedule[terms.round_limits_to] if terms.round_limits_to else _ONE
    rounded = round_quantity(exact, step, way)
    template = "{}: a limit of {} {}, rounded {} {}, is {}"
    values = (exact, terms.unit, ROUNDED[way], step, rounded)
    draft.say(charge.section, template, charge.title, *values)
    return rounded


def _unit_line(
    terms: Terms, row: Row, amount: Decimal, unit: str, price: Decimal, part: Part, draft: Draft
) -> Line:
    per = terms.charge.per
    if terms.price_per:
        lot = part.schedule[terms.price_per]
        amount /= lot
        unit = f"units of {show(lot)} {unit}"
    if terms.is_standing and not per.is_bill:
        amount *= per.count(draft.length)
        unit = f"{unit} x {per.plural}"
    return terms.line(row.description + part.label, part.share_of(amount), unit, price)


def _weight(water: Decimal, terms: Terms, rule: Strength, part: Part, draft: Draft) -> Decimal:
    """Return the weight of what the water carries above the normal strength."""
    charge, schedule = terms.charge, part.schedule
    assert terms.above and terms.volume
    strength, normal = draft.number(rule.column, charge.code), schedule[terms.above]
    if strength <= normal:
        draft.say(charge.section, "{}: {} mg/L is not above {}", charge.title, strength, normal)
        return _ZERO
    if terms.factor:
        volume, unit, factor = water, terms.unit, schedule[terms.factor]
    elif rule.weight == "kg":
        volume, unit, factor = convert(water, terms.volume, "litres") / 10**6, "megalitres", _ONE
    else:
        volume = convert(water, terms.volume, "gallons") / 10**6
        unit, factor = "million gallons", _POUNDS_IN_A_GALLON
    weight = volume * factor * (strength - normal)
    template = "{}: {} {} x {} x ({} - {}) mg/L is {} {}"
    values = (volume, unit, factor, strength, normal, weight, rule.weight)
    draft.say(charge.section, template, charge.title, *values)
    return weight


def _adjusted(
    amount: Decimal, scale: Decimal, terms: Terms, rule: Quantity, part: Part, draft: Draft
) -> Decimal:
    charge, schedule, unit = terms.charge, part.schedule, terms.unit

    def say(template: str, *values: object) -> None:
        draft.say(charge.section, "{}: " + template, charge.title, *values)

    if len(rule.on) > 1:
        amounts = [draft.number(name, charge.code, terms.volume) for name in rule.on]
        amount = min(amounts)
        names = " and ".join(rule.on).replace("_", " ")
        say("the lesser of {} ({}) is {} {}", names, amounts, amount, unit)
    if rule.minus:
        taken = draft.number(rule.minus, charge.code, terms.volume)
        left = max(settled(amount - taken), _ZERO)
        name = rule.minus.replace("_", " ")
        say("{} {}, less {} for {}, leaves {}", amount, unit, taken, name, left)
        amount = left
    if rule.round:
        # With a strength, `price_per` counts pounds, and so is no step for the water.
        key = terms.round_to if rule.strength else terms.round_to or terms.price_per
        step = schedule[key] if key else _ONE
        per = None if terms.is_standing else rule.round_per
        periods = per.count(draft.length) if per else _ONE
        average = amount / periods
        rounded = round_quantity(average, step, rule.round)
        span = f" for each {per.name}" if per else ""
        say(
            "{} {}{}, rounded {} {}, is {}", average, unit, span, ROUNDED[rule.round], step, rounded
        )
        amount = rounded * periods
    if terms.share:
        charged = amount * schedule[terms.share] / 100
        say("{}% of {} {} is {}", schedule[terms.share], amount, unit, charged)
        amount = charged
    if terms.at_most:
        most = _limit(terms.at_most, scale, terms, part, draft)
        if settled(amount - most) > 0:
            say("{} {} is capped at {}", amount, unit, most)
            amount = most
    if terms.at_least:
        least = _limit(terms.at_least, scale, terms, part, draft)
        if settled(amount - least) < 0:
            say("{} {} is raised to the least that is charged, {}", amount, unit, least)
            amount = least
    return amount
