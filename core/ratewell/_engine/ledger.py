"""One account's statement: its payments are applied, and each bill's late charges assessed."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import get_args

import attrs

from ratewell._engine.collecting import ContractError, collect, expect
from ratewell._engine.loaded_district import LoadedDistrict
from ratewell._engine.plugins import failure
from ratewell._inputs.dates import DateOrder
from ratewell._rates.lookup import Rates, Trail
from ratewell._records.debts import Debt, Payment, PaymentOrder
from ratewell._records.display import count
from ratewell._records.errors import InputError
from ratewell._records.inputs import LedgerEntry
from ratewell._records.items import Assessment, Line, Status, Step
from ratewell._records.money import ZERO
from ratewell._records.results import Statement, total_of

_STATUSES: tuple[Status, ...] = get_args(Status)
# Within a day the order is fixed, so that the order of a ledger's rows changes nothing.
_ORDER_IN_A_DAY = ("bill", "returned_payment", "rebilling", "payment")
_SECTION = "ledger"
STATEMENT_COLUMNS = ("billed", "paid", "penalties", "balance", "status", "notes", "discounts")


@attrs.define
class _OpenBill:
    debt: Debt[LedgerEntry]
    paid: Decimal = ZERO
    settled: bool = False


@attrs.frozen
class _Assessed:
    assessment: Assessment
    lines: list[Line]
    agreed: list[Line]
    working: list[Step]
    notes: list[str]

    @property
    def total(self) -> Decimal:
        return total_of([*self.agreed, *self.lines])


class Bookkeeper:
    """Draws up statements. Use it inside `exact_arithmetic`."""

    def __init__(
        self,
        loaded: LoadedDistrict,
        trail: Trail,
        dates: DateOrder | None = None,
        *,
        explains: bool = True,
    ) -> None:
        self._loaded, self._trail = loaded, trail
        self._rates: Rates = loaded.rates(trail, "date")

    def statement(
        self,
        entries: Sequence[LedgerEntry],
        as_of: date,
        payment_order: PaymentOrder = "charges-first",
        posts_penalties: bool = False,
    ) -> Statement:
        for index, entry in enumerate(entries):
            _check(entry, index)
        notes = self._trail.notes = list(self._loaded.standing_notes)
        notes += _remarks(entries, as_of)
        working: list[Step] = []
        events = _without_returned(entries, as_of, working)
        bills, credit = list[_OpenBill](), ZERO
        for event in events:
            amount = event.amount or ZERO
            if event.kind == "bill":
                bills.append(_OpenBill(Debt(bill=event, amount=amount, as_of=event.date)))
            elif event.kind == "payment":
                credit += amount
            else:
                _attach(event, bills)
            credit = self._apply(credit, bills, event.date, working)
        lines: list[Line] = []
        agreed: list[Line] = []
        statuses: list[Status] = ["current"]
        for bill in bills:
            assessed = self._assess(attrs.evolve(bill.debt, as_of=as_of))
            entry, last_day = bill.debt.bill, assessed.assessment.last_day
            owed = bill.debt.amount + assessed.total - bill.paid
            template = "Bill of {} for ${}: on time through {}; ${} is owed on it"
            working.append(Step(_SECTION, template, entry.date, entry.amount, last_day, owed))
            working += assessed.working
            notes += assessed.notes
            lines += _dated(assessed.lines, entry.date)
            agreed += _dated(assessed.agreed, entry.date)
            if owed > 0:
                statuses.append(assessed.assessment.status)
        billed = sum((bill.debt.amount for bill in bills), total_of(agreed))
        paid = sum((each.amount or ZERO for each in events if each.kind == "payment"), ZERO)
        balance = billed + total_of(lines) - paid
        if balance < 0:
            notes.append(f"overpaid: a credit of ${-balance:,}")
        return Statement(
            as_of=as_of,
            billed=billed,
            paid=paid,
            penalties=total_of(line for line in lines if line.amount > 0),
            discounts=ZERO - total_of(line for line in lines if line.amount < 0),
            balance=balance,
            status=max(statuses, key=_STATUSES.index) if balance > 0 else "current",
            lines=(*agreed, *lines),
            working=tuple(working),
            notes=notes,
            figures=self._loaded.figures(self._trail),
        )

    def _apply(
        self, credit: Decimal, bills: list[_OpenBill], day: date, working: list[Step]
    ) -> Decimal:
        """Pay the oldest bill first, its penalties too, and return what is left over."""
        for bill in bills:
            if bill.settled or not credit:
                continue
            # The whole sum is offered, since paying may itself earn a discount.
            earlier = bill.debt.payments
            offered = attrs.evolve(bill.debt, as_of=day, payments=(*earlier, Payment(day, credit)))
            owed = offered.amount + self._assess(offered).total - bill.paid
            applied = min(credit, owed)
            if applied > 0:
                bill.debt = attrs.evolve(offered, payments=(*earlier, Payment(day, applied)))
                template = "{}: ${} goes to the bill of {}"
                working.append(Step(_SECTION, template, day, applied, bill.debt.bill.date))
            bill.paid += applied
            bill.settled = applied == owed
            credit -= applied
        return credit

    def _assess(self, debt: Debt[LedgerEntry]) -> _Assessed:
        plugin = self._loaded.plugin
        try:
            result = plugin.hooks["assess_penalty"]({"debt": debt, "rates": self._rates})
            assessed = _Assessed(expect(result, Assessment), [], [], [], [])
            if result.status not in _STATUSES:
                raise ContractError(f"the status {result.status!r} is not one of {_STATUSES}")
            collect(result.agreed, assessed.agreed, assessed.working, assessed.notes)
            collect(result.items, assessed.lines, assessed.working, assessed.notes)
        except InputError:
            raise
        except Exception as error:
            raise failure(plugin.name, "assess_penalty", error) from error
        return assessed


def _dated(lines: list[Line], day: date) -> list[Line]:
    return [attrs.evolve(each, description=f"{each.description} (bill of {day})") for each in lines]


def _check(entry: LedgerEntry, index: int) -> None:
    if entry.amount is None and entry.kind != "rebilling":
        raise InputError(f"is needed for a {entry.kind}", "amount", index=index)
    if entry.kind == "bill" and entry.due_date and entry.due_date < entry.date:
        cause = f"is before the bill's date ({entry.date})"
        raise InputError(cause, "due_date", entry.due_date, index=index)


def _remarks(entries: Sequence[LedgerEntry], as_of: date) -> list[str]:
    notes = []
    if later := sum(entry.date > as_of for entry in entries):
        notes.append(f"left out: {count(later, 'row')} dated after {as_of}")
    if len(set(entries)) < len(entries):
        notes.append("repeated ledger rows: each one is counted")
    if any(entry.kind == "rebilling" and entry.amount for entry in entries):
        notes.append("the amount on a rebilling is not charged again")
    return notes


def _without_returned(
    entries: Sequence[LedgerEntry], as_of: date, working: list[Step]
) -> list[LedgerEntry]:
    """The events in order. A payment that came back is treated as never made."""

    def order(index: int) -> tuple[object, ...]:
        entry = entries[index]
        rank = _ORDER_IN_A_DAY.index(entry.kind)
        return entry.date, rank, entry.due_date or date.max, entry.amount or ZERO, repr(entry)

    kept = sorted((at for at, entry in enumerate(entries) if entry.date <= as_of), key=order)
    for index in [at for at in kept if entries[at].kind == "returned_payment"]:
        returned = entries[index]
        if not returned.amount:
            continue
        candidates = [
            at
            for at in kept
            if (entries[at].kind, entries[at].amount) == ("payment", returned.amount)
            and entries[at].date <= returned.date
        ]
        if not candidates:
            cause = "matches no payment on or before that day; give 0 to charge only the fee"
            raise InputError(cause, "amount", returned.amount, index=index)
        # A payment made on the day of the return is more likely its replacement.
        chosen = ([at for at in candidates if entries[at].date < returned.date] or candidates)[-1]
        kept.remove(chosen)
        template = "The payment of ${} on {} came back on {}, and counts as never made"
        working.append(
            Step(_SECTION, template, returned.amount, entries[chosen].date, returned.date)
        )
    return [entries[at] for at in kept]


def _attach(event: LedgerEntry, bills: list[_OpenBill]) -> None:
    """A returned payment or rebilling falls to the oldest unpaid bill, or else the latest."""
    if not bills:
        raise InputError(f"has a {event.kind} before the account's first bill", "date", event.date)
    bill = next((each for each in bills if not each.settled), bills[-1])
    debt, bill.settled = bill.debt, False
    if event.kind == "rebilling":
        bill.debt = attrs.evolve(debt, rebillings=(*debt.rebillings, event.date))
    else:
        bill.debt = attrs.evolve(debt, returned_payments=(*debt.returned_payments, event.date))
