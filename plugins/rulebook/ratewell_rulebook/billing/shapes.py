"""How a rulebook's bills change as use rises."""

from ratewell_rulebook.rules import USE, WINTER_AVERAGE, Charge, Multiple, Rulebook


def may_fall(book: Rulebook) -> bool:
    """Say whether more use can lower a bill. Where in doubt, it may."""
    kinds = {charge.kind for charge in book.charges}
    reductions = [charge for charge in book.charges if charge.of and charge.is_credit]
    has_bound = "minimum" in kinds or "maximum" in kinds
    if len(reductions) > 1 or (has_bound and ("percent" in kinds or reductions)):
        return True
    for charge in book.charges:
        names = _steering(charge)
        if charge.quantity and (charge.is_credit or charge.kind == "bands"):
            names.update(charge.quantity.on)
        if any(book.sources_of(name) & {USE, WINTER_AVERAGE} for name in names):
            return True
    return False


def is_linear(book: Rulebook) -> bool:
    """Say whether use acts through plain tiers alone, so that the engine can fill in bills."""
    if USE not in book.bill_columns or book.winter_average:
        return False
    if any(book.follows_use(name) for name in book.budgets):
        return False
    return all(map(_is_plain, book.charges))


def _steering(charge: Charge) -> set[str]:
    """Name the numbers that decide whether or how a charge is made, and are not what is priced."""
    names = {charge.each}
    limits = charge.limits
    for tested in charge.ranges:
        names.add(tested.column)
        limits += filter(None, (tested.over, tested.up_to))
    names.update(limit.column for limit in limits if isinstance(limit, Multiple))
    if charge.quantity:
        names.add(charge.quantity.minus)
    return names


def _is_plain(charge: Charge) -> bool:
    if charge.of or USE in _steering(charge):
        return False
    rule = charge.quantity
    if rule is None or USE not in rule.on:
        return True
    is_adjusted = len(rule.on) > 1 or rule.minus or rule.round or rule.at_most or rule.at_least
    return charge.kind != "bands" and not is_adjusted
