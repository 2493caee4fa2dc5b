"""Asks the district what a bill owes, and no more often than the answer can change.

Two facts keep time in proportion to the rows. Late charges never fall as the days pass; and no
payment earns a larger discount than paying in full on an earlier day would have.
"""

from datetime import date, timedelta
from decimal import Decimal
from typing import get_args

from ratewell._engine.collecting import ContractError, collect, expect
from ratewell._engine.plugins import failure
from ratewell._engine.rated_district import RatedDistrict
from ratewell._rates.lookup import Rates, Trail
from ratewell._records.debts import Debt, Payment
from ratewell._records.errors import InputError, RatesError
from ratewell._records.inputs import LedgerEntry
from ratewell._records.items import Assessment, Status
from ratewell._records.money import CENT, ZERO
from ratewell_ledger.bills import Assessed, Fee, LedgerBill, Terms, empty_bill

STATUSES: tuple[Status, ...] = get_args(Status)
_NO_DAYS = timedelta()


class Assessor:
    def __init__(self, loaded: RatedDistrict, trail: Trail) -> None:
        self._name, self._hook = loaded.plugin.name, loaded.plugin.hooks["assess_penalty"]
        self._rates = loaded.rates(trail, "date")
        # A question about what did not happen must not cite a figure, or demand one.
        self._unseen = Trail()
        self._what_if = loaded.rates(self._unseen, "date")
        self._as_of, self._grace = date.max, _NO_DAYS
        self.has_tax_roll = loaded.has_tax_roll

    def begin(self, as_of: date) -> None:
        self._as_of, self._grace = as_of, _NO_DAYS
        self._unseen.notes.clear()

    def terms(self, bill: LedgerBill) -> Terms:
        if bill.terms is None:
            bill.terms = self._first_day_terms(bill)
        return bill.terms

    def on_plan(self, bill: LedgerBill) -> bool:
        """Whether its charge is unpaid, and may change from day to day."""
        return bill.total is None and self.terms(bill).on_plan

    def is_in_time(self, bill: LedgerBill, day: date) -> bool:
        """Whether it is sure not to be delinquent, without today's assessment."""
        terms = self.terms(bill)
        return day <= terms.last_day and not terms.on_plan and not bill.has_events

    def owes_more(self, bill: LedgerBill, money: Decimal) -> bool:
        """Whether the money is sure to fall short, without today's assessment."""
        if bill.total is not None:
            return money < bill.total - bill.paid
        short = bill.amount - bill.paid - money
        return short > 0 and short > self.terms(bill).most_discount

    def owed(self, bill: LedgerBill, day: date, offer: Decimal) -> Decimal:
        """Charge and penalties, without fees. Paying the `offer` may itself earn a discount."""
        if bill.total is not None:
            if bill.total_is_final is None:
                at_last = self._ask(bill.debt(self._as_of), self._what_if)
                bill.total_is_final = bill.total_by(at_last) == bill.total
            if bill.total_is_final:
                return max(ZERO, bill.total - bill.paid)
        return max(ZERO, bill.total_by(self.offered(bill, day, offer)) - bill.paid)

    def offered(self, bill: LedgerBill, day: date, offer: Decimal) -> Assessed:
        """The bill as it would stand if the offer were paid on the day."""
        latest = bill.latest
        if latest is not None and latest[0] == day and latest[1] == offer:
            return latest[2]
        entry, assessed = bill.entry, None
        usual = not (entry.due_date or entry.on_tax_roll)
        last_day = entry.date + self._grace if usual else entry.due_date or entry.date
        if day <= last_day and offer == bill.amount - bill.paid and not bill.has_events:
            # Paid in full and in time, it seems: if it ends with no line, it has none today.
            at_last = self._ask(bill.debt(self._as_of, Payment(day, offer)), self._rates)
            if not at_last.lines and not at_last.agreed:
                assessed, at_last.is_for_statement = at_last, True
        if assessed is None:
            assessed = self._ask(bill.debt(day, Payment(day, offer)), self._rates)
            if usual and assessed.assessment.payable is None and not assessed.agreed:
                self._grace = assessed.assessment.last_day - entry.date
            if bill.terms and bill.terms.most_discount and offer and not assessed.discount:
                in_full = self._ask(bill.debt(day, Payment(day, bill.amount)), self._what_if)
                bill.terms = bill.terms._replace(most_discount=in_full.discount)
        bill.latest = day, offer, assessed
        return assessed

    def scheduled(self, bill: LedgerBill, day: date) -> Assessment:
        """The bill's plan as it stands, before the money in hand shortens it."""
        return self._ask(bill.debt(day), self._rates).assessment

    def pay(self, bill: LedgerBill, day: date, amount: Decimal) -> None:
        """Put money on the bill, and keep what the day's assessment has shown."""
        latest, bill.latest = bill.latest, None
        payments = bill.payments
        if bill.terms and bill.terms.on_plan and payments and payments[-1].day == day:
            # A plan is assessed at each payment, so it is shown one sum a day.
            payments[-1] = Payment(day, payments[-1].amount + amount)
        else:
            payments.append(Payment(day, amount))
        bill.paid += amount
        if bill.total_is_final or latest is None or latest[0] != day:
            return
        _, offer, assessed = latest
        if assessed.is_for_statement and offer == amount:
            bill.total, bill.total_is_final, bill.closed = bill.amount, True, assessed
        elif bill.paid >= (charge := bill.charge_by(assessed)):
            bill.charge, bill.total = charge, bill.total_by(assessed)

    def add_fee(self, bill: LedgerBill, event: LedgerEntry) -> Fee:
        """The fee is whatever the event adds to the bill."""
        before = self.offered(bill, event.date, ZERO).added
        bill.add_event(event)
        bill.latest = bill.closed = bill.total_is_final = None
        fee = Fee(bill, event, max(ZERO, self.offered(bill, event.date, ZERO).added - before))
        bill.fees_charged += fee.unpaid
        bill.fees += (fee,) if fee.unpaid else ()
        return fee

    def standing(self, bill: LedgerBill, day: date, *, fees_apart: bool) -> Assessed:
        """The bill on a day. A fee is as old as its own day, where it is owed on its own."""
        if bill.closed:
            return bill.closed
        if bill.brought_forward:
            last_day = self.terms(bill).last_day
            status: Status = "delinquent" if day > last_day else "current"
            return Assessed(Assessment(last_day, status), status, [], [], [], [])
        assessed = self._ask(bill.debt(day), self._rates)
        if not bill.fees_charged:
            return assessed
        is_paid = bill.total_by(assessed) <= bill.paid
        if is_paid:
            unseen = bill.paid + bill.fees_charged - bill.debt(day).paid_by(day)
            clear = self._ask(bill.debt(day, Payment(day, unseen)), self._rates)
            assessed.status, assessed.working = "current", clear.working
            assessed.notes = clear.notes
        for fee in bill.fees if is_paid or fees_apart else ():
            alone = empty_bill(bill.number, fee.entry)
            alone.add_event(fee.entry)
            new, aged = (self._ask(alone.debt(on), self._rates) for on in (fee.entry.date, day))
            assessed.status = max(assessed.status, aged.status, key=STATUSES.index)
            assessed.notes += [note for note in aged.notes if note not in new.notes]
        return assessed

    def _first_day_terms(self, bill: LedgerBill) -> Terms:
        entry, day = bill.entry, bill.entry.date
        if bill.brought_forward:
            if entry.due_date:
                return Terms(entry.due_date, ZERO, on_plan=False)
            try:
                unpaid = self._paid_on_first_day(bill)
            except InputError:  # it may well be older than the first schedule
                return Terms(day, ZERO, on_plan=False)
            return Terms(unpaid.assessment.last_day, ZERO, on_plan=False)
        assessed = self._paid_on_first_day(bill, bill.amount)
        if discount := assessed.discount:
            # Earning the discount hides a plan, which a token payment shows.
            assessed = self._paid_on_first_day(bill, CENT)
        on_plan = assessed.assessment.payable is not None or bool(assessed.agreed)
        return Terms(assessed.assessment.last_day, discount, on_plan)

    def _paid_on_first_day(self, bill: LedgerBill, *sums: Decimal) -> Assessed:
        """As it would stand on that day, with these payments and no others."""
        day = bill.entry.date
        payments = tuple([Payment(day, each) for each in sums])
        debt = Debt(bill=bill.entry, amount=bill.amount, as_of=day, payments=payments)
        return self._ask(debt, self._what_if)

    def _ask(self, debt: Debt[LedgerEntry], rates: Rates) -> Assessed:
        try:
            result = expect(self._hook({"debt": debt, "rates": rates}), Assessment)
            if result.status not in STATUSES:
                raise ContractError(f"the status {result.status!r} is not one of {STATUSES}")
            assessed = Assessed(result, result.status, [], [], [], [])
            if result.agreed:
                collect(result.agreed, assessed.agreed, assessed.working, assessed.notes)
            if result.items:
                collect(result.items, assessed.lines, assessed.working, assessed.notes)
        except (InputError, RatesError):
            raise
        except Exception as error:
            raise failure(self._name, "assess_penalty", error) from error
        for line in assessed.agreed:
            assessed.added += line.amount
        for line in assessed.lines:
            assessed.added += line.amount
            if line.amount > 0:
                assessed.penalties += line.amount
            else:
                assessed.discount -= line.amount
        return assessed
