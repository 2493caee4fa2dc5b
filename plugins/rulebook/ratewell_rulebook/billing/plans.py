"""Which charges a kind of customer pays, and at which figures. It is settled once for each kind."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

import attrs

from ratewell import Line, Unit
from ratewell_rulebook.billing.customers import Customer
from ratewell_rulebook.rules import (
    SEASON,
    WINTER_AVERAGE,
    AnyOf,
    Charge,
    Key,
    Limit,
    Multiple,
    Rulebook,
    Tier,
)
from ratewell_rulebook.spans import Per


@attrs.frozen
class Row:
    """A tier or a band. A plain price is one row."""

    description: str
    up_to: Limit | None
    price: Key | None
    flat: Key | None


@attrs.frozen(kw_only=True)
class Terms:
    """A charge with every table's row picked."""

    charge: Charge
    description: str
    amount: Key | None
    cap: Key | None
    rows: tuple[Row, ...]
    limits: tuple[Limit, ...]
    has_own_limits: bool
    """Some of its tiers end at one of the account's own numbers."""
    when: AnyOf
    unless: AnyOf
    """What is left of the charge's conditions: the ranges that each bill must be tested for."""
    is_conditional: bool
    unit: str = ""
    volume: Unit | None = None
    """The unit of its quantity, if that is water."""
    is_standing: bool = False
    """Measured by something that the account has, and not by something that it uses up."""
    each_is_use: bool = False
    is_adjusted: bool = False
    round_to: Key | None = None
    share: Key | None = None
    at_most: Limit | None = None
    at_least: Limit | None = None
    round_limits_to: Key | None = None
    above: Key | None = None
    factor: Key | None = None
    price_per: Key | None = None

    def line(self, description: str, quantity: Decimal, unit: str, price: Decimal) -> Line:
        """Make one of the charge's lines. A credit's price is taken off."""
        charge = self.charge
        return Line.priced(
            charge.code,
            description,
            quantity,
            unit,
            -price if charge.is_credit else price,
            charge.section,
            service=charge.service,
            passed_on=charge.passed_on,
        )

    @property
    def grows_with_period(self) -> bool:
        """Say whether it has a sum or a limit that is for each `per`."""
        if self.charge.kind == "percent":
            return self.cap is not None
        if self.charge.quantity is None or self.is_standing or any(row.flat for row in self.rows):
            return True
        limits = (*self.limits, self.at_most, self.at_least)
        return not self.each_is_use and any(isinstance(limit, tuple) for limit in limits)


@attrs.frozen(eq=False)
class Plan:
    """Each charge has its terms by season, or under "" where no season matters."""

    customer: Customer
    charges: tuple[tuple[Charge, Mapping[str, Terms]], ...]
    measures: frozenset[str]
    """The numbers that any of the charges is measured by."""
    pers: tuple[Per, ...]
    """The spans that its sums and limits are for."""


def plan_for(customer: Customer, charges: Iterable[Charge], book: Rulebook) -> Plan:
    planned = []
    measures: set[str] = set()
    pers: list[Per] = []
    for charge in charges:
        seasons = customer.columns[SEASON].values if SEASON in charge.columns else ("",)
        by_season = {}
        for season in seasons:
            if terms := _terms(charge, customer.with_value(SEASON, season)):
                by_season[season] = terms
        if not by_season:
            continue
        planned.append((charge, by_season))
        for name in charge.columns:
            measures |= book.sources_of(name)
        if any(terms.grows_with_period for terms in by_season.values()):
            pers.append(charge.per)
    if WINTER_AVERAGE in measures:
        pers.append(book.per)
    for budget in book.budgets.values():
        if budget.name in measures and budget.grows_with_period:
            pers.append(budget.per)
    return Plan(customer, tuple(planned), frozenset(measures), tuple(dict.fromkeys(pers)))


def _terms(charge: Charge, customer: Customer) -> Terms | None:
    purpose = f"the {charge.key[0]} {charge.code}"
    when = customer.meets(charge.when, purpose)
    if charge.when and not when:
        return None
    unless = customer.meets(charge.unless, purpose)
    if unless and not unless[0].ranges:
        return None
    labels: dict[str, None] = {}
    amount = customer.pick(charge.amount, purpose, labels)
    tiers = customer.pick(charge.tiers, purpose, labels)
    if amount is None and tiers is None:
        return None
    picked = [
        (
            customer.pick_limit(tier.up_to, purpose, labels),
            customer.pick(tier.price, purpose, labels),
            customer.pick(tier.flat, purpose, labels),
        )
        for tier in tiers or [Tier(price=amount)]
    ]
    if any(choice.column == SEASON for met in when for choice in met.choices):
        labels[str(customer.value(SEASON))] = None
    whose = "".join(f", {label}" for label in labels)
    rows = []
    for number, (up_to, price, flat) in enumerate(picked, 1):
        which = f", {charge.kind.removesuffix('s')} {number}" if len(picked) > 1 else ""
        rows.append(Row(charge.title + which + whose, up_to, price, flat))
    terms = Terms(
        charge=charge,
        description=charge.title + whose,
        amount=amount,
        cap=customer.pick(charge.cap, purpose, labels),
        rows=tuple(rows),
        limits=tuple(row.up_to for row in rows if row.up_to),
        has_own_limits=any(isinstance(row.up_to, Multiple) for row in rows),
        when=when,
        unless=unless,
        is_conditional=bool(unless or (when and when[0].ranges) or charge.in_force),
        each_is_use=bool(charge.each) and customer.columns[charge.each].kind == "use",
    )
    return _with_quantity(terms, customer, purpose, labels)


def _with_quantity(
    terms: Terms, customer: Customer, purpose: str, labels: dict[str, None]
) -> Terms:
    quantity = terms.charge.quantity
    if quantity is None:
        return terms
    column = customer.columns[quantity.on[0]]
    strength = quantity.strength
    share = customer.pick(quantity.share, purpose, labels)
    at_most = customer.pick_limit(quantity.at_most, purpose, labels)
    at_least = customer.pick_limit(quantity.at_least, purpose, labels)
    adjustments = (len(quantity.on) > 1, quantity.minus, quantity.round, share, at_most, at_least)
    return attrs.evolve(
        terms,
        unit=column.unit_on_a_bill,
        volume=column.volume,
        is_standing=column.kind == "count",
        is_adjusted=any(adjustments),
        round_to=customer.pick(quantity.round_to, purpose, labels),
        share=share,
        at_most=at_most,
        at_least=at_least,
        round_limits_to=customer.pick(quantity.round_limits_to, purpose, labels),
        above=customer.pick(strength.above, purpose, labels) if strength else None,
        factor=customer.pick(strength.factor, purpose, labels) if strength else None,
        price_per=customer.pick(quantity.price_per, purpose, labels),
    )
