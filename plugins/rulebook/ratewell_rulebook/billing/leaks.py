"""`[leak]`: the credit on a bill that a leak made high.

The bill is priced twice, as it was and with each service's use reduced. The credit is the
difference, so tiers, minimums and taxes all follow.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import attrs

from ratewell import (
    Account,
    Calculation,
    Finding,
    InputError,
    Line,
    Note,
    Outcome,
    Period,
    Rates,
    Reading,
    Remedy,
    add_months,
    cents,
    column,
    reading_history,
    settled,
    total_of,
)
from ratewell_rulebook.billing.adjustments import Billed, sum_line
from ratewell_rulebook.billing.averages import average_for_bill, bill_as_charged
from ratewell_rulebook.billing.customers import Customer, customer_of
from ratewell_rulebook.billing.drafts import Draft
from ratewell_rulebook.billing.parts import schedule_for, whole_period
from ratewell_rulebook.billing.plans import Terms, plan_for
from ratewell_rulebook.billing.pricing import lines_of, where_applied
from ratewell_rulebook.billing.ranges import any_holds
from ratewell_rulebook.billing.records import account_fields, fields_for, make_record
from ratewell_rulebook.billing.use import length_of, measures_at, metered_use
from ratewell_rulebook.rules import (
    NORMAL_USE,
    SERVICE,
    USE,
    Charge,
    Leak,
    Normal,
    Number,
    Rulebook,
)

_PURPOSE = "the leak adjustment"
_ZERO = Decimal("0.00")


def calculation(leak: Leak, book: Rulebook) -> Calculation:
    unit = book.columns[USE].unit
    elsewhere = {SERVICE, *book.bill_columns, *book.budgets}
    own = {name: values for name, values in leak.columns.items() if name not in elsewhere}
    fields = account_fields(book) | fields_for(own, book.columns, ())
    help = "What the bill's period would have used without the leak"
    if leak.normal:
        help += ", in place of readings"
        fields[NORMAL_USE] = Decimal | None, column(help, unit=unit, default=None)
    else:
        fields[NORMAL_USE] = Decimal, column(help, unit=unit, example="5")
    if leak.normal or book.winter_average:
        fields["readings"] = tuple[Reading, ...], column("The account's earlier bills", default=())
    if leak.once_in_months:
        fields["last_adjustment"] = (
            date | None,
            column("The day of the account's last leak adjustment, if any", default=None),
        )
        fields["on"] = date, column("The day of this adjustment", today=True)
    return Calculation(
        name=leak.code,
        title=leak.title,
        section=leak.section,
        record=make_record("LeakRequest", Account, fields),
        compute=lambda request, rates: _Adjustment(leak, book, request, rates).outcome(),
    )


@attrs.frozen
class _Relief:
    """How one service's charges are adjusted."""

    use: Decimal
    """What its charges are priced on again."""
    share: Decimal | None = None
    """The percentage that is forgiven of what they fall by, where that is not all of it."""
    excess: Decimal = Decimal(0)
    excess_price: Decimal | None = None


class _Adjustment:
    def __init__(self, leak: Leak, book: Rulebook, request: Any, rates: Rates) -> None:
        self._leak, self._book, self._request, self._rates = leak, book, request, rates
        used = {**leak.columns, **book.bill_columns}
        self._customer = customer_of(request, used, book.columns)
        plan = plan_for(self._customer, book.charges, book)
        tested = {source for name in leak.columns for source in book.sources_of(name)}
        self._plan = attrs.evolve(plan, measures=plan.measures | tested)
        self._history = reading_history(getattr(request, "readings", ()))
        self._draft = Draft(book, request, length_of(book, request), {})
        self._schedule = schedule_for(book, request.period, rates)
        self._unit = book.columns[USE].unit

    def outcome(self) -> Outcome:
        leak, draft, sign = self._leak, self._draft, self._book.currency
        metered = metered_use(draft, self._rates)
        measures = measures_at(metered, self._plan, self._history, draft, self._rates)
        use = draft.number(USE, leak.code)
        normal = measures[NORMAL_USE] = self._normal_use()
        self._say("The use was {} {}, against a normal {}", use, self._unit, normal)
        yield Finding(NORMAL_USE, "Normal use", normal, leak.section, self._unit)
        if refusal := self._refusal(use, normal):
            yield from draft.items
            yield Note(f"no adjustment: {refusal}", "no_leak_adjustment")
            return
        before = self._bill(use, {})
        after = self._bill(use, self._reliefs(use, normal))
        totals = [total_of(line for line, _ in bill) for bill in (before, after)]
        self._say("The bill was {}{}, and adjusted it is {}{}", sign, totals[0], sign, totals[1])
        lines = list(self._credits(before, after))
        lines += self._capped(total_of(lines))
        yield from draft.items
        if total_of(lines) <= 0:
            yield Note("no adjustment: it would not lower the bill", "no_leak_adjustment")
            return
        yield from lines
        yield Note(
            "the total is a credit: post it in the ledger with the kind credit, and name the high "
            "bill in applies_to, so that no late charge falls on what is forgiven",
            "leak_credit",
        )

    def _normal_use(self) -> Decimal:
        given: Decimal | None = self._request.normal_use
        if given is not None:
            return given
        assert self._leak.normal is not None
        bills = _normal_bills(self._leak.normal, self._request.period, self._history)
        samples = [bill_as_charged(reading, self._book, self._schedule) for reading in bills]
        self._say("Normal use is that of the bills for {}", [bill.period for bill in bills])
        return average_for_bill(samples, "In those", self._leak.section, self._draft)

    def _refusal(self, use: Decimal, normal: Decimal) -> str:
        """Return the reason that the policy gives this bill nothing, if there is one."""
        leak, schedule, draft = self._leak, self._schedule, self._draft
        if settled(use - normal) <= 0:
            return "the use is not above normal"
        if leak.when:
            met = self._customer.meets(leak.when, _PURPOSE)
            if not any_holds(met, leak, schedule, draft):
                return "the bill does not meet the policy's conditions"
        if any_holds(self._customer.meets(leak.unless, _PURPOSE), leak, schedule, draft):
            return "the policy leaves this bill out"
        months = self._figure(leak.once_in_months, self._customer)
        if months and (last := self._request.last_adjustment):
            allowed = add_months(last, int(months))
            if self._request.on < allowed:
                return f"there is one in {months} months at most, so none before {allowed}"
        elif months:
            self._say("No earlier adjustment is given; there is one in {} months at most", months)
        return ""

    def _reliefs(self, use: Decimal, normal: Decimal) -> dict[str, _Relief]:
        """Return the relief for each service that has a charge on use."""
        reliefs: dict[str, _Relief] = {}
        for charge, _ in self._plan.charges:
            if charge.service not in reliefs and self._follows_use(charge):
                reliefs[charge.service] = self._relief(charge.service, use, normal)
        return reliefs

    def _follows_use(self, charge: Charge) -> bool:
        return any(self._book.follows_use(name) for name in charge.columns)

    def _relief(self, service: str, use: Decimal, normal: Decimal) -> _Relief:
        leak, unit = self._leak, self._unit
        customer = self._customer.with_value(SERVICE, service)
        name = service.capitalize() or "The bill"
        percent = self._figure(leak.forgive, customer) or Decimal(0)
        if leak.forgives_charges:
            self._say("{}: {}% of the charges above those on normal use is forgiven", name, percent)
            return _Relief(normal, share=percent)
        forgiven = (use - normal) * percent / 100
        charged = use - forgiven
        if percent:
            template = "{}: {}% of the {} {} above normal is forgiven, which is {} and leaves {}"
            self._say(template, name, percent, use - normal, unit, forgiven, charged)
        if limit := customer.pick_limit(leak.at_most, _PURPOSE):
            periods = leak.per.count(self._draft.length)
            most = self._draft.limit(limit, self._schedule, periods, leak.code, self._book.unit)
            if settled(charged - most) > 0:
                charged = most
                self._say("{}: no more than {} {} is charged", name, most, unit)
        price = self._figure(leak.excess_price, customer)
        own_charges = [charge for charge, _ in self._plan.charges if charge.service == service]
        if price is None or charged <= normal or not any(map(self._takes_excess, own_charges)):
            return _Relief(settled(charged))
        return _Relief(normal, excess=charged - normal, excess_price=price)

    def _bill(self, use: Decimal, reliefs: Mapping[str, _Relief]) -> Billed:
        """Price the bill with these reliefs, and show its lines if there are any reliefs."""
        as_metered = self._draft_at(use)
        drafts = {service: self._draft_at(relief.use) for service, relief in reliefs.items()}
        with_excess = {service for service, relief in reliefs.items() if relief.excess}
        billed: Billed = []
        for charge, by_season in self._plan.charges:
            lines = self._lines(charge, by_season, billed, drafts.get(charge.service, as_metered))
            relief = reliefs.get(charge.service)
            if relief and relief.share is not None and not charge.of:
                metered = self._lines(charge, by_season, billed, as_metered)
                lines = metered + self._share_forgiven(charge, metered, lines, relief.share)
            if relief and charge.service in with_excess and self._takes_excess(charge):
                with_excess.remove(charge.service)
                lines.append(self._excess_line(charge, relief))
            billed += lines
        if reliefs:
            for line, _ in billed:
                self._explain(line)
        return billed

    def _draft_at(self, use: Decimal) -> Draft:
        draft = Draft(self._book, self._request, self._draft.length, {})
        measures_at(use, self._plan, self._history, draft, self._rates)
        return draft

    def _lines(
        self, charge: Charge, by_season: Mapping[str, Terms], billed: Billed, draft: Draft
    ) -> Billed:
        whole = whole_period(self._book, self._request.period, self._rates)
        applied = where_applied(charge, by_season, whole, draft, self._rates)
        return lines_of(charge, applied, billed, draft) if applied else []

    def _share_forgiven(
        self, charge: Charge, metered: Billed, at_normal: Billed, percent: Decimal
    ) -> Billed:
        above = _total(metered, charge.code) - _total(at_normal, charge.code)
        if not above:
            return []
        description = f"{charge.title}, less the share above normal"
        sign, rate = self._book.currency, -percent / 100
        line = Line.priced(charge.code, description, above, sign, rate, self._leak.section)
        return [(line, self._request.period)]

    def _takes_excess(self, charge: Charge) -> bool:
        """Say whether the use above normal may join this charge, and so any tax on it."""
        quantity = charge.quantity
        if quantity is None or quantity.strength or charge.is_credit:
            return False
        return quantity.on == (USE,)

    def _excess_line(self, charge: Charge, relief: _Relief) -> tuple[Line, Period]:
        assert relief.excess_price is not None
        description = f"{charge.title}, above normal"
        line = Line.priced(
            charge.code,
            description,
            relief.excess,
            self._unit,
            relief.excess_price,
            self._leak.section,
        )
        return line, self._request.period

    def _explain(self, line: Line) -> None:
        sign = self._book.currency
        template = "Adjusted: {}: {} x {} is {}{}"
        values = (line.description, line.quantity, line.rate, sign, line.amount)
        self._draft.say(line.section, template, *values)

    def _credits(self, before: Billed, after: Billed) -> Iterator[Line]:
        sign = self._book.currency
        for charge, _ in self._plan.charges:
            was, now = _total(before, charge.code), _total(after, charge.code)
            if was != now:
                description = f"Credit on {charge.title} ({sign}{was:,} less {sign}{now:,})"
                line = sum_line(charge, description, was - now)
                yield attrs.evolve(line, section=self._leak.section)

    def _capped(self, credit: Decimal) -> list[Line]:
        cap = self._figure(self._leak.cap, self._customer)
        if cap is None or credit <= cents(cap):
            return []
        description = f"Over the largest credit, {self._book.currency}{cents(cap):,}"
        return [Line.flat("leak_cap", description, cents(cap) - credit, self._leak.section)]

    def _figure(self, number: Number, customer: Customer) -> Decimal | None:
        key = customer.pick(number, _PURPOSE)
        return self._schedule[key] if key else None

    def _say(self, template: str, *values: object) -> None:
        self._draft.say(self._leak.section, template, *values)


def _total(billed: Billed, code: str) -> Decimal:
    return sum((line.amount for line, _ in billed if line.code == code), _ZERO)


def _normal_bills(normal: Normal, period: Period, history: Sequence[Reading]) -> list[Reading]:
    """Return the earlier bills that show normal use. Too few of them reject the request."""
    earlier = [reading for reading in history if _middle(reading.period) < period.start]
    if normal.of == "bills":
        bills = earlier[-normal.count :]
        wanted = f"the last {normal.count} of the bills before this one"
        has_all = len(bills) == normal.count
    elif normal.of == "months":
        since = add_months(period.start, -normal.count)
        bills = [reading for reading in earlier if _middle(reading.period) >= since]
        months = sum(reading.period.months for reading in bills)
        # Bills for several months seldom fit the span exactly.
        shortfall = normal.count - months
        wanted = f"the bills from {since} up to this one"
        has_all = bool(bills) and shortfall < bills[0].period.months
    else:
        days = [add_months(_middle(period), -12 * back) for back in range(normal.count, 0, -1)]
        bills = [reading for day in days for reading in earlier if day in reading.period]
        wanted = f"the bills that hold {', '.join(map(str, days))}"
        has_all = len(bills) == normal.count
    if not has_all:
        cause = f"is needed: normal use is that of {wanted}, and the readings have {len(bills)}"
        remedy = Remedy("work it out from the account's earlier bills", "readings", "FILE")
        raise InputError(cause, NORMAL_USE, code="needed", remedies=[remedy])
    return bills


def _middle(period: Period) -> date:
    return period.start + (period.end - period.start) // 2
