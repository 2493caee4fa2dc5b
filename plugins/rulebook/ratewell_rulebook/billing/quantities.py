"""The lines of a charge that is a price: fixed, or on a quantity, in tiers or in bands."""

from decimal import Decimal

from ratewell import Line, Step, round_quantity, settled, show, split_into_tiers
from ratewell_rulebook.billing.drafts import Draft, Part
from ratewell_rulebook.billing.plans import Row, Terms

_ONE = Decimal(1)
_ROUNDED = {
    "up": "up to a multiple of",
    "down": "down to a multiple of",
    "nearest": "to the nearest",
}


def sums(terms: Terms, part: Part, draft: Draft) -> Decimal:
    """How many times a sum that is for one `per` falls due in this part."""
    charge = terms.charge
    count = charge.per.count(draft.months, draft.days)
    if charge.each and not terms.each_is_use:
        count *= draft.number(charge.each, charge.code)
    return count if part.share is None else count * part.share


def fixed_line(terms: Terms, description: str, price: Decimal, part: Part, draft: Draft) -> Line:
    charge = terms.charge
    unit = charge.per.plural
    if charge.each and not terms.each_is_use and charge.key[0] != "fee":
        unit = charge.each.replace("_", " ") + f" x {unit}" * (charge.per.name != "bill")
    return Line.priced(
        charge.code,
        description + part.label,
        sums(terms, part, draft),
        unit,
        -price if charge.is_credit else price,
        charge.section,
        service=charge.service,
    )


def measured_lines(terms: Terms, on: str, part: Part, draft: Draft) -> list[Line]:
    """The quantity and its limits are for the whole period; a part then takes its share of each."""
    charge, schedule = terms.charge, part.schedule
    quantity = draft.number(on, charge.code)
    scale = _scale(terms, draft) if terms.limits or terms.is_adjusted else _ONE
    if terms.is_adjusted:
        quantity = _adjusted(quantity, scale, terms, part, draft)
    rows, amounts = terms.rows, [quantity]
    if terms.limits:
        limits = [schedule[key] * scale for key in terms.limits]
        if charge.kind == "bands":
            rows = (rows[sum(settled(quantity - limit) > 0 for limit in limits)],)
            template = "{}: the whole of {} {} is in one band, and bands end at {}"
            step = Step(charge.section, template, charge.title, quantity, terms.unit, limits)
        else:
            amounts = split_into_tiers(quantity, limits)
            template = "{}: for the whole period, tiers end at {} {}"
            step = Step(charge.section, template, charge.title, limits, terms.unit)
        draft.items.append(step)
    lines = []
    for row, amount in zip(rows, amounts, strict=True):
        if row.flat and (amount or row is rows[0]):
            lines.append(fixed_line(terms, row.description, schedule[row.flat], part, draft))
        if amount and row.price:
            lines.append(_unit_line(terms, row, amount, schedule[row.price], part, draft))
    return lines


def _scale(terms: Terms, draft: Draft) -> Decimal:
    """What a limit is multiplied by. One on a count or a size does not grow with the period."""
    charge = terms.charge
    each = draft.number(charge.each, charge.code) if charge.each else None
    if terms.is_standing or terms.each_is_use:
        return _ONE if each is None else each
    periods = charge.per.count(draft.months, draft.days)
    return periods if each is None else periods * each


def _unit_line(
    terms: Terms, row: Row, amount: Decimal, price: Decimal, part: Part, draft: Draft
) -> Line:
    charge, unit = terms.charge, terms.unit
    if terms.price_per:
        lot = part.schedule[terms.price_per]
        amount, unit = amount / lot, f"units of {show(lot)} {unit}"
    if terms.is_standing and charge.per.name != "bill":
        amount *= charge.per.count(draft.months, draft.days)
        unit = f"{unit} x {charge.per.plural}"
    return Line.priced(
        charge.code,
        row.description + part.label,
        amount if part.share is None else amount * part.share,
        unit,
        -price if charge.is_credit else price,
        charge.section,
        service=charge.service,
    )


def _adjusted(amount: Decimal, scale: Decimal, terms: Terms, part: Part, draft: Draft) -> Decimal:
    charge, schedule, unit = terms.charge, part.schedule, terms.unit
    rule = charge.quantity
    assert rule is not None

    def say(template: str, *values: object) -> None:
        draft.items.append(Step(charge.section, "{}: " + template, charge.title, *values))

    if len(rule.on) > 1:
        amounts = [draft.number(name, charge.code) for name in rule.on]
        amount = min(amounts)
        names = " and ".join(rule.on).replace("_", " ")
        say("the lesser of {} ({}) is {} {}", names, amounts, amount, unit)
    if rule.minus:
        whole, taken = amount, draft.number(rule.minus, charge.code)
        amount, name = max(settled(whole - taken), Decimal(0)), rule.minus.replace("_", " ")
        say("{} {}, less {} for {}, leaves {}", whole, unit, taken, name, amount)
    if rule.round:
        key = terms.round_to or terms.price_per
        step, way = schedule[key] if key else _ONE, _ROUNDED[rule.round]
        per = None if terms.is_standing else rule.round_per
        periods = per.count(draft.months, draft.days) if per else _ONE
        rounded = round_quantity(amount / periods, step, rule.round)
        each = f" for each {per.name}" if per else ""
        say("{} {}{}, rounded {} {}, is {}", amount / periods, unit, each, way, step, rounded)
        amount = rounded * periods
    if terms.share:
        whole, amount = amount, amount * schedule[terms.share] / 100
        say("{}% of {} {} is {}", schedule[terms.share], whole, unit, amount)
    if terms.at_most and settled(amount - (cap := schedule[terms.at_most] * scale)) > 0:
        say("{} {} is capped at {}", amount, unit, cap)
        amount = cap
    if terms.at_least and settled(amount - (floor := schedule[terms.at_least] * scale)) < 0:
        say("{} {} is raised to the least that is charged, {}", amount, unit, floor)
        amount = floor
    return amount
