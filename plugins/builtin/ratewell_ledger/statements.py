"""Takes a ledger's events in order, and sums up where they leave the account."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import cast

import attrs

from ratewell._engine.rated_district import RatedDistrict
from ratewell._rates.lookup import Trail
from ratewell._records.debts import PaymentOrder
from ratewell._records.display import count
from ratewell._records.errors import InputError
from ratewell._records.inputs import LedgerEntry
from ratewell._records.items import Line, Status, Step
from ratewell._records.messages import Message
from ratewell._records.money import ZERO
from ratewell._records.results import Statement, total_of
from ratewell_ledger.assessor import STATUSES, Assessor
from ratewell_ledger.bills import LedgerBill
from ratewell_ledger.charges_first import ChargesFirst
from ratewell_ledger.events import SECTION, events_of
from ratewell_ledger.open_bills import OpenBills
from ratewell_ledger.replay import Replay
from ratewell_text.dates import DateOrder

STATEMENT_COLUMNS = (
    *("billed", "paid", "penalties", "balance", "status", "notes", "discounts"),
    *("credits", "penalties_posted"),
)
_ORDERS = {"charges-first": ChargesFirst, "oldest-bill": OpenBills}


def check_payment_order(name: str) -> PaymentOrder:
    if name not in _ORDERS:
        raise InputError(f"must be {' or '.join(_ORDERS)}", "payment_order", name)
    return cast(PaymentOrder, name)


class Bookkeeper:
    """Draws up statements. Use it inside `exact_arithmetic`."""

    def __init__(
        self,
        loaded: RatedDistrict,
        trail: Trail,
        dates: DateOrder | None = None,
        *,
        explains: bool = True,
    ) -> None:
        self._loaded, self._trail, self._dates, self._explains = loaded, trail, dates, explains
        self._assessor = Assessor(loaded, trail)

    def statement(
        self,
        entries: Sequence[LedgerEntry],
        as_of: date,
        payment_order: PaymentOrder = "charges-first",
        posts_penalties: bool = False,
    ) -> Statement:
        """`posts_penalties`: other accounts have penalty rows, so one with none was posted none."""
        order = _ORDERS[check_payment_order(payment_order)]
        events, has_repeats = events_of(entries)
        notes = self._trail.notes = list(self._loaded.standing_notes)
        if events and events[-1].day > as_of:
            later = sum(event.day > as_of for event in events)
            notes.append(f"left out: {count(later, 'row')} dated after {as_of}")
        if has_repeats:
            notes.append("repeated ledger rows: each one is counted")
        working: list[Step] = []
        self._assessor.begin(as_of)
        open_bills = order(self._assessor, working if self._explains else None)
        replay = Replay(open_bills, self._assessor.has_tax_roll, self._dates, notes, working)
        replay.run(events, as_of)
        return self._summed_up(replay, as_of, posts_penalties)

    def _summed_up(self, replay: Replay, as_of: date, posts_penalties: bool) -> Statement:
        open_bills, notes, working = replay.open_bills, replay.notes, replay.working
        billed, penalties, discounts = replay.billed, ZERO, ZERO
        lines, agreed = list[Line](), list[Line]()
        status: Status = "current"
        for bill in open_bills.bills:
            assessed = self._assessor.standing(bill, as_of, fees_apart=open_bills.fees_apart)
            if assessed.is_for_statement and not self._explains:
                notes += assessed.notes
                continue
            owed = bill.total_by(assessed) - bill.paid + bill.fees_unpaid
            if owed > 0:
                status = max(status, assessed.status, key=STATUSES.index)
            if self._explains:
                working += [_heading(bill, assessed.assessment.last_day, owed), *assessed.working]
            notes += assessed.notes
            if assessed.lines or assessed.agreed:
                lines += _dated(assessed.lines, bill.entry.date)
                agreed += _dated(assessed.agreed, bill.entry.date)
                billed += total_of(assessed.agreed)
                penalties += assessed.penalties
                discounts += assessed.discount
        balance = billed + penalties - discounts - replay.paid - replay.credits
        if balance < 0:
            notes.append(f"overpaid: a credit of ${-balance:,}")
        posted = replay.posted or ZERO
        if (posts_penalties or replay.posted is not None) and posted != penalties:
            notes.append(_posted_note(posted - penalties))
        return Statement(
            as_of=as_of,
            billed=billed,
            paid=replay.paid,
            penalties=penalties,
            discounts=discounts,
            balance=balance,
            status=status if balance > 0 else "current",
            credits=replay.credits,
            penalties_posted=posted,
            lines=(*agreed, *lines),
            working=tuple(working),
            notes=notes,
            figures=self._loaded.figures(self._trail) if self._explains else (),
        )


def _heading(bill: LedgerBill, last_day: date, owed: Decimal) -> Step:
    title = bill.title[0].upper() + bill.title[1:]
    template = "{} for ${}: on time through {}; ${} is owed on it"
    return Step(SECTION, template, title, bill.amount, last_day, owed)


def _posted_note(over: Decimal) -> Message:
    way = "more" if over > 0 else "less"
    text = f"the penalties posted are ${abs(over):,} {way} than the ordinance's"
    return Message(text, "posted_penalties")


def _dated(lines: list[Line], day: date) -> list[Line]:
    return [attrs.evolve(each, description=f"{each.description} (bill of {day})") for each in lines]
