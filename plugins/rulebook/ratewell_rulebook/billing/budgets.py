"""A `[[budget]]`, worked out for one bill."""

import math
from decimal import Decimal

from ratewell import Rates, convert, round_quantity, settled, show
from ratewell_rulebook.billing.customers import Customer
from ratewell_rulebook.billing.drafts import Draft, Part
from ratewell_rulebook.billing.parts import parts_for, schedule_for
from ratewell_rulebook.billing.quantities import ROUNDED
from ratewell_rulebook.billing.ranges import in_words
from ratewell_rulebook.rules import SEASON, Budget, LimitEntry, Multiple, Number

_ONE = Decimal(1)


def work_out(budget: Budget, customer: Customer, draft: Draft, rates: Rates) -> Decimal | None:
    """Return the budget for the whole period, or None if the account lacks one of its numbers."""
    book, period = draft.book, draft.length.period
    numbers = [name for name in budget.columns if book.columns[name].is_number]
    if any(draft.given(name) is None for name in numbers):
        return None
    whole = None
    if book.price_change != "split" or not budget.has_figures:
        whole = Part(schedule_for(book, period, rates), period)
    parts = parts_for(budget, book, period, whole, rates)
    total = Decimal(0)
    for part in parts:
        in_season = customer.with_value(SEASON, part.season)
        total += part.share_of(_InPart(budget, in_season, part, draft).amount())
    if len(parts) > 1:
        days = [part.period.days for part in parts]
        template = "{}: these count by their days ({}), and come to {} {}"
        unit = book.columns[budget.name].unit
        draft.say(budget.section, template, budget.title, days, total, unit)
    return settled(total)


class _InPart:
    """Works a budget out as if one part's figures and season held for the whole period."""

    def __init__(self, budget: Budget, customer: Customer, part: Part, draft: Draft) -> None:
        self._budget, self._customer, self._part, self._draft = budget, customer, part, draft
        self._purpose = f"the budget {budget.name}"
        self._periods = budget.per.count(draft.length)

    def amount(self) -> Decimal:
        budget, unit = self._budget, self._draft.book.unit
        assert unit is not None
        amount, working = self._product() if budget.multiplies else self._sum()
        if divisor := self._figure(budget.divide_by):
            amount /= divisor
            working = f"({working}) / {show(divisor)}"
        self._say("{} is {} {}", working, amount, budget.unit.words)
        if budget.unit != unit:
            converted = convert(amount, budget.unit, unit)
            self._say("{} {} are {} {}", amount, budget.unit.words, converted, unit.words)
            amount = converted
        if budget.round:
            step = self._figure(budget.round_to) or _ONE
            amount = round_quantity(amount, step, budget.round)
            self._say("rounded {} {}, it is {}", ROUNDED[budget.round], step, amount)
        most = self._bound(budget.at_most)
        if most is not None and settled(amount - most) > 0:
            amount = most
            self._say("it is capped at {}", most)
        least = self._bound(budget.at_least)
        if least is not None and settled(amount - least) < 0:
            amount = least
            self._say("it is raised to the least, {}", least)
        return amount

    def _product(self) -> tuple[Decimal, str]:
        factors, words = self._operands(_ONE)
        if self._budget.grows_with_period and not self._budget.per.is_bill:
            factors.append(self._periods)
            words.append(f"{show(self._periods)} {self._budget.per.plural}")
        return math.prod(factors, start=_ONE), " x ".join(words)

    def _sum(self) -> tuple[Decimal, str]:
        terms, words = self._operands(self._periods)
        return sum(terms, Decimal(0)), " + ".join(words)

    def _operands(self, scale: Decimal) -> tuple[list[Decimal], list[str]]:
        """Return each number, and words for it. `scale` acts on the rulebook's own figures."""
        budget, schedule = self._budget, self._part.schedule
        numbers, words = [], []
        for entry in budget.operands:
            operand = self._customer.pick_limit(entry, self._purpose)
            assert operand is not None
            number = self._draft.limit(operand, schedule, scale, budget.name, budget.unit)
            numbers.append(number)
            if isinstance(operand, Multiple):
                words.append(f"{show(number)} ({in_words(operand, schedule)})")
            else:
                words.append(show(number))
        return numbers, words

    def _figure(self, entry: Number) -> Decimal | None:
        key = self._customer.pick(entry, self._purpose)
        return self._part.schedule[key] if key else None

    def _bound(self, entry: LimitEntry) -> Decimal | None:
        limit = self._customer.pick_limit(entry, self._purpose)
        if limit is None:
            return None
        draft, name = self._draft, self._budget.name
        return draft.limit(limit, self._part.schedule, self._periods, name, draft.book.unit)

    def _say(self, template: str, *values: object) -> None:
        title = self._budget.title + self._part.label
        self._draft.say(self._budget.section, "{}: " + template, title, *values)
