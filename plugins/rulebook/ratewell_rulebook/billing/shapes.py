"""How a rulebook's bills change as use rises."""

from ratewell_rulebook.rules import USE, WINTER_AVERAGE, Charge, Rulebook


def may_fall(book: Rulebook) -> bool:
    """Whether more use can lower a bill. Where in doubt, it may."""
    kinds = {charge.kind for charge in book.charges}
    reductions = sum(charge.is_credit for charge in book.charges if charge.of)
    if reductions > 1 or (kinds & {"minimum", "maximum"} and ("percent" in kinds or reductions)):
        return True
    for charge in book.charges:
        steps = {r.column for each in charge.when + charge.unless for r in each.ranges}
        steps.update((charge.each, charge.quantity.minus if charge.quantity else ""))
        if charge.quantity and (charge.is_credit or charge.kind == "bands"):
            steps.update(charge.quantity.on)
        if steps & {USE, WINTER_AVERAGE}:
            return True
    return False


def is_linear(book: Rulebook) -> bool:
    """Whether use acts through plain tiers alone, so that the engine can fill in between bills."""
    is_metered = USE in book.bill_columns and book.winter_average is None
    return is_metered and all(map(_is_plain, book.charges))


def _is_plain(charge: Charge) -> bool:
    tested = {r.column for each in charge.when + charge.unless for r in each.ranges}
    if charge.of or USE in (charge.each, *tested):
        return False
    rule = charge.quantity
    if rule is None or USE not in (*rule.on, rule.minus):
        return True
    is_adjusted = len(rule.on) > 1 or rule.minus or rule.round or rule.at_most or rule.at_least
    return charge.kind != "bands" and not is_adjusted
