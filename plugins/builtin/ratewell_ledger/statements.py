"""Takes a ledger's events in order, and sums up where they leave the account."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import cast

import attrs

from ratewell._engine.rated_district import RatedDistrict
from ratewell._rates.lookup import Assess, Trail
from ratewell._records.debts import PaymentOrder
from ratewell._records.display import count
from ratewell._records.errors import InputError
from ratewell._records.inputs import LedgerEntry
from ratewell._records.items import Line, Status, Step
from ratewell._records.messages import Message
from ratewell._records.money import ZERO
from ratewell._records.results import Statement, total_of
from ratewell_ledger.assessor import Assessor, graver
from ratewell_ledger.balances import AgedDebts, bill_balance
from ratewell_ledger.bills import LedgerBill
from ratewell_ledger.charges_first import ChargesFirst
from ratewell_ledger.events import (
    SECTION,
    events_of,
    in_currency,
    with_lines_joined,
    without_returned,
)
from ratewell_ledger.open_bills import OpenBills
from ratewell_ledger.replay import Replay
from ratewell_text.dates import DateOrder

STATEMENT_COLUMNS = (
    "billed",
    "paid",
    "penalties",
    "balance",
    "status",
    "notes",
    "discounts",
    "credits",
    "penalties_posted",
    "refunds",
    "waived",
    "deposit",
    "not_yet_due",
    "late_1_30",
    "late_31_60",
    "late_61_90",
    "late_over_90",
)
_ORDERS = {"charges-first": ChargesFirst, "oldest-bill": OpenBills}


def check_payment_order(name: str) -> PaymentOrder:
    """Return the name, or raise `InputError` if no order of payments has it."""
    if name not in _ORDERS:
        raise InputError(f"must be {' or '.join(_ORDERS)}", "payment_order", name)
    return cast(PaymentOrder, name)


class Bookkeeper:
    """Draws up statements. Use it inside `exact_arithmetic`.

    Unless it `explains`, a statement has only its sums, lines and notes: no bills or figures, and
    not where each payment went.
    """

    def __init__(
        self,
        district: RatedDistrict,
        trail: Trail,
        dates: DateOrder | None = None,
        *,
        explains: bool = True,
        assess: Assess | None = None,
    ) -> None:
        self._district = district
        self._currency = district.district.currency
        self._trail = trail
        self._dates = dates
        self._explains = explains
        self._assessor = Assessor(district, trail, assess)

    def statement(
        self,
        entries: Sequence[LedgerEntry],
        as_of: date,
        payment_order: PaymentOrder = "charges-first",
        posts_penalties: bool = False,
    ) -> Statement:
        """Return an account's statement, with the notes on the figures that it used.

        `posts_penalties` says that other accounts have penalty rows, so one with none was posted
        none.
        """
        notes = self._trail.notes = list(self._district.standing_notes)
        replay = self._replay(entries, as_of, payment_order, notes)
        return self._summed_up(replay, as_of, posts_penalties)

    def statement_apart(self, entries: Sequence[LedgerEntry], as_of: date) -> Statement:
        """Return a statement that leaves the notes on its figures to the trail's own result."""
        replay = self._replay(entries, as_of, "charges-first", notes=[])
        return self._summed_up(replay, as_of, posts_penalties=False)

    def _replay(
        self, entries: Sequence[LedgerEntry], as_of: date, order: PaymentOrder, notes: list[str]
    ) -> Replay:
        open_bills_type = _ORDERS[check_payment_order(order)]
        events, has_repeats = events_of(entries)
        if events and events[-1].day > as_of:
            later = sum(event.day > as_of for event in events)
            notes.append(f"left out: {count(later, 'row')} dated after {as_of}")
        if has_repeats:
            notes.append("repeated ledger rows: each one is counted")
        working: list[Step] = []
        events = with_lines_joined(events, as_of, working, self._currency)
        events = without_returned(events, as_of, working, self._currency)
        self._assessor.begin(as_of)
        open_bills = open_bills_type(self._assessor, working if self._explains else None)
        replay = Replay(
            open_bills, self._assessor.has_tax_roll, self._currency, self._dates, notes, working
        )
        replay.run(events, as_of)
        return replay

    def _summed_up(self, replay: Replay, as_of: date, posts_penalties: bool) -> Statement:
        open_bills, notes, working = replay.open_bills, replay.notes, replay.working
        penalties = discounts = ZERO
        lines: list[Line] = []
        agreed: list[Line] = []
        bills = []
        status: Status = "current"
        debts = AgedDebts(as_of)
        for bill in open_bills.bills:
            assessed = bill.final
            if assessed is None:
                assessed = self._assessor.standing(bill, as_of, fees_apart=open_bills.fees_apart)
            notes += assessed.notes
            owed = ZERO if assessed.is_clear_to_the_end else bill.owed_by(assessed)
            if owed > 0:
                status = graver(status, assessed.status)
                debts.add(bill, assessed)
            if assessed.lines or assessed.agreed:
                lines += _dated(assessed.lines, bill.entry.date)
                agreed += _dated(assessed.agreed, bill.entry.date)
                penalties += assessed.penalties
                discounts += assessed.discount
            if self._explains:
                working.append(_heading(bill, assessed.assessment.last_day, owed, self._currency))
                working += assessed.working
                bills.append(bill_balance(bill, assessed, as_of))

        billed = replay.billed + total_of(agreed)
        waived = ZERO - total_of(replay.waivers)
        penalties -= waived
        balance = billed + penalties - discounts - replay.paid - replay.credits + replay.refunds
        if balance < 0:
            notes.append(f"overpaid: a credit of {in_currency(-balance, self._currency)}")
        posted = _posted_less_waived(replay.posted_penalties, waived)
        if (posts_penalties or replay.posted_penalties) and posted != penalties:
            notes.append(_posted_note(posted - penalties, replay.posted_penalties, self._currency))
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
            refunds=replay.refunds,
            waived=waived,
            deposit=replay.deposit,
            not_yet_due=balance - debts.overdue,
            late_1_30=debts.late_1_30,
            late_31_60=debts.late_31_60,
            late_61_90=debts.late_61_90,
            late_over_90=debts.late_over_90,
            with_county=debts.with_county,
            to_come=debts.to_come,
            bills=tuple(bills),
            lines=(*agreed, *lines, *replay.waivers),
            working=tuple(working),
            notes=notes,
            figures=self._district.figures(self._trail) if self._explains else (),
        )


def statement_for_calculation(
    district: RatedDistrict,
    trail: Trail,
    entries: Sequence[LedgerEntry],
    as_of: date,
    assess: Assess | None,
) -> Statement:
    """Answer `Rates.statement`. The calculation cites the figures used, and demands any missing."""
    return Bookkeeper(district, trail, assess=assess).statement_apart(entries, as_of)


def _heading(bill: LedgerBill, last_day: date, owed: Decimal, currency: str) -> Step:
    title = bill.title
    template = "{} for {}: on time through {}; {} is owed on it"
    amount, unpaid = in_currency(bill.amount, currency), in_currency(owed, currency)
    return Step(SECTION, template, title[0].upper() + title[1:], amount, last_day, unpaid)


def _posted_less_waived(rows: Sequence[Decimal], waived: Decimal) -> Decimal:
    """Return the penalties posted. A waiver lowers them as it does ours, never below zero."""
    posted = sum(rows, ZERO)
    if posted <= 0:
        return posted
    return max(ZERO, posted - waived)


def _posted_note(over: Decimal, rows: Sequence[Decimal], currency: str) -> Message:
    way = "more" if over > 0 else "less"
    text = f"the penalties posted are {in_currency(abs(over), currency)} {way} than the ordinance's"
    if over < 0 and any(amount < 0 for amount in rows):
        text += " (a negative penalty forgives nothing: for that, give the row the kind waiver)"
    return Message(text, "posted_penalties")


def _dated(lines: list[Line], day: date) -> list[Line]:
    return [attrs.evolve(line, description=f"{line.description} (bill of {day})") for line in lines]
