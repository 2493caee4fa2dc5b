"""Keeps what the tables need of each account, as the accounts go by."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import attrs

from ratewell import Figure, Line, convert, find_unit
from ratewell_cycle._billing.outcomes import Invoice, Notice, Outcome
from ratewell_cycle._billing.premises import Priced
from ratewell_cycle._billing.setting import Setting
from ratewell_cycle._records import ZERO, Check, Reject, Topic
from ratewell_cycle._words import label

Row = tuple[Any, ...]
NO_SERVICE = "Other"

_FOR_THE_BOARD = ("credit", "waiver", "write_off", "refund")
_SAID_ACROSS_THE_PAGE = ("illustrative", "superseded_rates")


@attrs.define
class Sum:
    bills: int = 0
    water: Decimal = Decimal(0)
    amount: Decimal = ZERO
    passed_on: Decimal = ZERO

    def add(self, lines: Sequence[Line], water: Decimal) -> None:
        """Count some lines of one bill."""
        self.bills += 1
        self.water += water
        for line in lines:
            if line.passed_on:
                self.passed_on += line.amount
            else:
                self.amount += line.amount


class Tally:
    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self.bills: list[Row] = []
        self.lines: list[Row] = []
        self.held: list[Row] = []
        self.not_due: list[Row] = []
        self.notices: list[Row] = []
        self.balances: list[Row] = []
        self.for_the_board: list[Row] = []
        self.checks: list[Check] = []
        self.rejects: list[Reject] = []
        self.notes: defaultdict[str, list[str]] = defaultdict(list)
        """The accounts whose bills carry each note."""
        self.by_class: defaultdict[str, Sum] = defaultdict(Sum)
        self.by_service: defaultdict[str, Sum] = defaultdict(Sum)
        self.by_charge: defaultdict[tuple[str, bool], Sum] = defaultdict(Sum)
        """By a line's name, and whether it is passed on."""
        self.adjustments: defaultdict[str, Decimal] = defaultdict(lambda: ZERO)
        self.moved: defaultdict[str, Decimal] = defaultdict(lambda: ZERO)
        """The receivables' sums, and what is held apart from them."""
        self.standings = Counter[str]()
        self.figures: dict[Figure, None] = {}
        self.names: dict[str, str] = {}
        self.statements = 0
        """How many of `bills` have no new charges."""
        self.has_news = False
        self.has_payments = False

    def add(self, outcome: Outcome) -> None:
        self.standings[outcome.standing] += 1
        self.names[outcome.account] = outcome.name
        self.checks += outcome.checks
        self.rejects += outcome.rejects
        self.has_news |= outcome.has_news or outcome.invoice is not None
        if outcome.invoice:
            self._add_bill(outcome.invoice)
        elif outcome.standing == "held":
            self.held.append((outcome.account, outcome.reason))
            self.checks.append(Check(Topic.HELD, outcome.account, outcome.reason))
        elif outcome.standing == "not due":
            self.not_due.append((outcome.account, outcome.reason))
        if outcome.notice:
            self._add_notice(outcome.notice)
        self._add_movements(outcome)
        self._add_balance(outcome)

    def _add_bill(self, invoice: Invoice) -> None:
        account, period, movements = invoice.customer.account, invoice.period, invoice.movements
        days = (period.start, period.end) if period else (None, None)
        sums = (movements.previous, movements.payments, movements.adjustments)
        sums_too = (movements.late_charges, movements.new_charges, invoice.amount_due)
        self.bills.append((account, *days, *sums, *sums_too, invoice.due_date, _notes(invoice)))
        if not invoice.charges:
            self.statements += 1
        for charge in invoice.charges:
            self._add_charge(account, charge)

    def _add_charge(self, account: str, charge: Priced) -> None:
        bill, premises = charge.bill, charge.premises.account
        self.figures |= dict.fromkeys(bill.figures)
        self.by_class[label(bill.customer_class)].add(bill.lines, charge.due.use or Decimal(0))
        services, charges = defaultdict(list), defaultdict(list)
        for line in bill.lines:
            services[label(line.service) or NO_SERVICE].append(line)
            charges[label(line.code), line.passed_on].append(line)
            details = (line.code, line.description, line.quantity, line.unit, line.rate)
            self.lines.append((account, premises, *details, line.amount, line.section))
        for service, lines in services.items():
            # A surcharge is on water that another line has counted, so the use is the limit.
            water = self._water_of(lines)
            self.by_service[service].add(lines, min(water, charge.due.use or water))
        for name, lines in charges.items():
            self.by_charge[name].add(lines, self._water_of(lines))
        for note in bill.notes:
            if note.code not in _SAID_ACROSS_THE_PAGE:
                self.notes[note.cause].append(premises)

    def _water_of(self, lines: list[Line]) -> Decimal:
        water = Decimal(0)
        for line in lines:
            if unit := find_unit(line.unit):
                water += convert(line.quantity, unit, self._setting.unit)
        return water

    def _add_notice(self, notice: Notice) -> None:
        since = min(bill.last_day for bill in notice.bills)
        customer = notice.customer
        self.notices.append((customer.account, customer.name, notice.status, since, notice.amount))

    def _add_movements(self, outcome: Outcome) -> None:
        movements, statement, moved = outcome.movements, outcome.statement, self.moved
        self.has_payments |= bool(movements.payment_items)
        moved["brought_in"] += outcome.brought_in
        moved["new_charges"] += movements.new_charges
        moved["late_charges"] += movements.late_charges
        moved["payments"] += movements.payments
        moved["closing"] += statement.balance - statement.with_county - statement.to_come
        moved["with_county"] += statement.with_county
        moved["to_come"] += statement.to_come
        moved["deposits"] += statement.deposit
        for item in movements.adjustment_items:
            self.adjustments[item.name] += item.amount
        for entry in outcome.entries:
            is_negative = entry.kind == "adjustment" and entry.amount < 0
            if entry.kind in _FOR_THE_BOARD or is_negative:
                who = (outcome.account, outcome.name)
                what = (entry.date, label(entry.kind), abs(entry.amount), entry.memo)
                self.for_the_board.append((*who, *what))

    def _add_balance(self, outcome: Outcome) -> None:
        statement = outcome.statement
        if not (statement.balance or statement.deposit):
            return
        late = (statement.late_1_30, statement.late_31_60, statement.late_61_90)
        ages = (statement.not_yet_due, *late, statement.late_over_90)
        apart = (statement.with_county, statement.deposit)
        self.balances.append((outcome.account, outcome.name, *ages, statement.balance, *apart))


def _notes(invoice: Invoice) -> str | None:
    notes = []
    if not invoice.charges:
        notes.append("a statement, with no new charges")
    if invoice.is_final:
        notes.append("final bill")
    members = dict.fromkeys(charge.premises.account for charge in invoice.charges)
    if members.keys() - {invoice.customer.account}:
        notes.append(f"composite bill for {', '.join(members)}")
    for charge in invoice.charges:
        if charge.due.estimated_because:
            notes.append(f"estimated: {charge.due.estimated_because}")
        notes += [note.cause for note in charge.bill.notes]
    return "; ".join(dict.fromkeys(notes)) or None
