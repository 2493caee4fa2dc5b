"""Which charges a kind of customer pays, and at which figures. It is settled once for each kind."""

from collections.abc import Iterable, Mapping

import attrs

from ratewell_rulebook.billing.customers import Customer
from ratewell_rulebook.rules import SEASON, AnyOf, Charge, Key, Number, Tier


@attrs.frozen
class Row:
    """A tier or a band. A plain price is one row."""

    description: str
    up_to: Key | None
    price: Key | None
    flat: Key | None


@attrs.frozen(kw_only=True)
class Terms:
    """A charge with every table's row picked."""

    charge: Charge
    description: str
    amount: Key | None
    rows: tuple[Row, ...]
    limits: tuple[Key, ...]
    when: AnyOf
    unless: AnyOf
    """What is left of the charge's conditions: the ranges that each bill must be tested for."""
    is_conditional: bool
    unit: str = ""
    is_standing: bool = False
    """Measured by something that the account has, and not by something that it uses up."""
    each_is_use: bool = False
    is_adjusted: bool = False
    round_to: Key | None = None
    share: Key | None = None
    at_most: Key | None = None
    at_least: Key | None = None
    price_per: Key | None = None


@attrs.frozen
class Plan:
    """Each charge has its terms by season, or under "" where no season matters."""

    charges: tuple[tuple[Charge, Mapping[str, Terms]], ...]
    measures: frozenset[str]
    """The numbers that any of the charges is measured by."""


def plan_for(customer: Customer, charges: Iterable[Charge]) -> Plan:
    planned = []
    for charge in charges:
        seasons = customer.columns[SEASON].values if SEASON in charge.columns else ("",)
        by_season = {
            season: terms
            for season in seasons
            if (terms := _terms(charge, _in_season(customer, season)))
        }
        if by_season:
            planned.append((charge, by_season))
    return Plan(tuple(planned), frozenset(name for charge, _ in planned for name in charge.columns))


def _in_season(customer: Customer, season: str) -> Customer:
    return attrs.evolve(customer, values={**customer.values, SEASON: season})


def _terms(charge: Charge, customer: Customer) -> Terms | None:
    purpose = f"the {charge.key[0]} {charge.code}"
    when = customer.meets(charge.when, purpose)
    if charge.when and not when:
        return None
    unless = customer.meets(charge.unless, purpose)
    if unless and not unless[0].ranges:
        return None
    labels: dict[str, None] = {}

    def pick(number: Number) -> Key | None:
        return customer.pick(number, purpose, labels)

    amount, tiers = pick(charge.amount), customer.pick(charge.tiers, purpose, labels)
    if amount is None and tiers is None:
        return None
    picked = [(pick(t.up_to), pick(t.price), pick(t.flat)) for t in tiers or [Tier(price=amount)]]
    if any(each.column == SEASON for met in when for each in met.choices):
        labels[str(customer.value(SEASON))] = None
    numbered = [f", {charge.kind[:-1]} {at}" for at in range(1, len(picked) + 1)]
    whose = "".join(f", {label}" for label in labels)
    terms = Terms(
        charge=charge,
        description=charge.title + whose,
        amount=amount,
        rows=tuple(
            Row(charge.title + number * (len(picked) > 1) + whose, *keys)
            for number, keys in zip(numbered, picked, strict=True)
        ),
        limits=tuple(up_to for up_to, _, _ in picked if up_to),
        when=when,
        unless=unless,
        is_conditional=bool(unless or (when and when[0].ranges) or charge.in_force),
        each_is_use=bool(charge.each) and customer.columns[charge.each].kind == "use",
    )
    if (quantity := charge.quantity) is None:
        return terms
    column = customer.columns[quantity.on[0]]
    share, cap, floor = pick(quantity.share), pick(quantity.at_most), pick(quantity.at_least)
    return attrs.evolve(
        terms,
        unit=column.unit or column.name.replace("_", " "),
        is_standing=column.kind == "count",
        is_adjusted=any((quantity.on[1:], quantity.minus, quantity.round, share, cap, floor)),
        round_to=pick(quantity.round_to),
        share=share,
        at_most=cap,
        at_least=floor,
        price_per=pick(quantity.price_per),
    )
