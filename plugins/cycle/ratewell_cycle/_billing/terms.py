"""A new bill's last day, and what happens after it.

No district says this in words. Each answers a statement, so the bill is tried out: left unpaid,
paid at once, paid with a check that comes back.
"""

from bisect import bisect_left
from collections.abc import Callable
from datetime import date, timedelta
from decimal import Decimal
from operator import itemgetter
from typing import Any

import attrs

from ratewell import InputError, Line, RatesError, Statement, add_months
from ratewell_cycle._billing.setting import Setting
from ratewell_cycle._records import ONE_DAY, ZERO
from ratewell_cycle._words import day_words, money, percent

SHUT_OFF = "may be disconnected"

_TRIAL_AMOUNT = Decimal("1000.00")
_DAYS_LOOKED_AHEAD = 400
_MOST_TERMS_KEPT = 2_000
_RATE_BASES = {"months": " a month", "years": " a year"}
_FEES = {"returned_payment": "A returned payment", "rebilling": "Each additional billing"}
_STAGES = {
    "lien": "What is still unpaid on {} becomes a lien on the property.",
    SHUT_OFF: "If they are still unpaid on {}, service may be shut off.",
}


@attrs.frozen
class _Rules:
    """What holds for a bill of any amount."""

    last_day: date
    stages: tuple[tuple[str, date], ...]
    fees: tuple[str, ...]
    discount_through: date | None
    keeps_growing: bool
    """Late charges are higher after a month than on their first day."""


class Terms:
    """Its methods take the ledger row of a bill that is dated on the cycle's bill date."""

    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._rules: dict[Any, _Rules] = {}
        self._words: dict[Any, tuple[str, ...]] = {}

    def last_day(self, entry: Any) -> date:
        return self._rules_for(entry).last_day

    def words(self, entry: Any, amount_due: Decimal, *, is_served: bool) -> tuple[str, ...]:
        """Return the sentences that the bill prints about paying early and late."""
        if amount_due <= 0:
            return ()
        # A credit on the account meets part of the bill, and that part cannot be late.
        unpaid = min(entry.amount, amount_due)
        entry = attrs.evolve(entry, reference=None, memo=None)
        key = entry, unpaid, is_served
        if key not in self._words:
            if len(self._words) >= _MOST_TERMS_KEPT:
                self._words.clear()
            rules = self._rules_for(entry)
            if not is_served:
                stages = tuple((status, day) for status, day in rules.stages if status != SHUT_OFF)
                rules = attrs.evolve(rules, stages=stages)
            late = self._if_late(attrs.evolve(entry, amount=unpaid), rules)
            self._words[key] = (*self._if_early(entry, rules), *late, *rules.fees)
        return self._words[key]

    def _rules_for(self, entry: Any) -> _Rules:
        trial = attrs.evolve(entry, amount=_TRIAL_AMOUNT, reference=None, memo=None)
        if trial not in self._rules:
            setting = self._setting
            last_day = setting.tariff.statement([trial], setting.bill_date).bills[0].last_day
            self._rules[trial] = _Rules(
                last_day=last_day,
                stages=self._stages(trial),
                fees=self._fees(trial),
                discount_through=self._discount_through(trial),
                keeps_growing=self._keeps_growing(trial, last_day),
            )
        return self._rules[trial]

    def _keeps_growing(self, trial: Any, last_day: date) -> bool:
        at_first = self._tried([trial], last_day + ONE_DAY)
        later = self._tried([trial], add_months(last_day, 1) + ONE_DAY)
        return at_first is None or later is None or later.penalties > at_first.penalties

    def _stages(self, trial: Any) -> tuple[tuple[str, date], ...]:
        def status_on(day: date) -> str:
            statement = self._tried([trial], day)
            return statement.status if statement else ""

        last = status_on(trial.date + timedelta(days=_DAYS_LOOKED_AHEAD))
        if last not in _STAGES:
            return ()
        first_day = _first_day(trial.date, lambda day: status_on(day) in _STAGES)
        stages = {status_on(first_day): first_day}
        stages.setdefault(last, _first_day(trial.date, lambda day: status_on(day) == last))
        return tuple(stages.items())

    def _fees(self, trial: Any) -> tuple[str, ...]:
        sentences = []
        for kind, name in _FEES.items():
            event = type(trial)(date=trial.date, kind=kind, amount=ZERO)
            statement = self._tried([trial, event], trial.date)
            if statement and statement.penalties:
                sentences.append(f"{name} adds {self._money(statement.penalties)}.")
        return tuple(sentences)

    def _discount_through(self, trial: Any) -> date | None:
        if not self._discount(trial, trial.date):
            return None
        return _first_day(trial.date, lambda day: not self._discount(trial, day)) - ONE_DAY

    def _discount(self, entry: Any, day: date) -> Decimal:
        payment = type(entry)(date=day, kind="payment", amount=entry.amount)
        statement = self._tried([entry, payment], day)
        return statement.discounts if statement else ZERO

    def _if_early(self, entry: Any, rules: _Rules) -> list[str]:
        if not rules.discount_through or not (discount := self._discount(entry, entry.date)):
            return []
        return [
            f"Pay the new charges by {day_words(rules.discount_through)} and they are "
            f"{self._money(entry.amount - discount)}: a discount of {self._money(discount)}."
        ]

    def _if_late(self, entry: Any, rules: _Rules) -> list[str]:
        first_day = rules.last_day + ONE_DAY
        at_first = self._tried([entry], first_day)
        if at_first and at_first.status == "current":
            return []
        opening = f"If the new charges are unpaid, they are delinquent on {day_words(first_day)}"
        charged = at_first.penalties if at_first else ZERO
        if at_first and charged:
            names = _charge_names(at_first.bills[0].lines, self._setting.currency)
            opening += f", and {self._money(charged)} is added ({names})"
        sentences = [(first_day, f"{opening}.")]
        month_on = add_months(rules.last_day, 1) + ONE_DAY
        later = self._tried([entry], month_on) if rules.keeps_growing else None
        if later and later.penalties > charged:
            names = _charge_names(later.bills[0].lines, self._setting.currency)
            total = f"late charges come to {self._money(later.penalties)} ({names})"
            sentences.append((month_on, f"By {day_words(month_on)}, {total}."))
        for status, day in rules.stages:
            then = self._tried([entry], day)
            if then and then.status == status:
                sentences.append((day, _STAGES[status].format(day_words(day))))
        return [words for _, words in sorted(sentences, key=itemgetter(0))]

    def _tried(self, entries: list[Any], day: date) -> Statement | None:
        """Return the statement, or None where it needs a figure that no real bill has yet."""
        try:
            return self._setting.tariff.statement(entries, day)
        except (InputError, RatesError):
            return None

    def _money(self, amount: Decimal) -> str:
        return money(amount, self._setting.currency)


def _first_day(start: date, has_come: Callable[[date], bool]) -> date:
    days = range(_DAYS_LOOKED_AHEAD)
    found = bisect_left(days, True, key=lambda later: has_come(start + timedelta(days=later)))
    return start + timedelta(days=found)


def _charge_names(lines: tuple[Line, ...], currency: str) -> str:
    names = []
    for line in lines:
        name = line.description[:1].lower() + line.description[1:]
        unit, _, over = line.unit.partition(" x ")
        if unit in ("$", currency):
            name += f" at {percent(line.rate)}{_RATE_BASES.get(over, '')}"
        names.append(name)
    return "; ".join(names)
