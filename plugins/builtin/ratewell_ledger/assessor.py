"""Asks the district's `assess_penalty` what a bill owes, no more often than the answer can change.

Asking about every open bill at every payment would take time in the square of the rows. So some
answers are kept, and some questions are put about payments that were never made. That is safe
because the hook is pure, and because of three promises that docs/ledgers.md asks of it:

1. Late charges never fall as the days pass.
2. No payment earns a larger discount than paying in full on an earlier day would have.
3. A bill with no plan, returned payment or rebilling is current through its last day.

What is kept, on the bill:

`terms`
    Its last day, its largest discount, and whether it is on a plan, from a trial payment in full on
    its first day. By 2, a sum that is short by more than that discount cannot pay the charge, and
    needs no question. By 3, neither does the status before the last day.
`last_offer`
    The last answer, for one day and one sum. It is dropped whenever the bill changes.
`total`
    The charge with its penalties, once the charge is paid. By 1 it can only rise, so a smaller sum
    falls short.
`total_is_final`
    Whether the total is the same on the statement's date if no more is paid. If so, by 1, it is
    the same on every day between. A new fee drops it.
`final`
    The answer for the statement itself, where nothing can change it: the bill has moved to the tax
    roll, or was paid in full and has no line even on the statement's date. A new fee drops it.

A trial that no statement would make reads the rates through `_trial_rates`, so that it cites no
figure and demands none. The tests hold all this to a slow reference that keeps nothing.
"""

from collections.abc import Callable, Mapping
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, get_args

from ratewell._engine.collecting import ContractError, collect, expect
from ratewell._engine.plugins import failure
from ratewell._engine.rated_district import RatedDistrict
from ratewell._rates.lookup import Assess, Rates, Trail
from ratewell._records.debts import Debt, Payment
from ratewell._records.errors import InputError, RatesError
from ratewell._records.inputs import LedgerEntry
from ratewell._records.items import Assessment, Status
from ratewell._records.money import CENT, ZERO
from ratewell_ledger.bills import Assessed, Fee, LedgerBill, Offer, Terms, empty_bill

_STATUSES: tuple[Status, ...] = get_args(Status)
_NO_DAYS = timedelta()


def graver(status: Status, other: Status) -> Status:
    """Return the worse of two statuses."""
    return max(status, other, key=_STATUSES.index)


class Assessor:
    """The ledger's only way to the district. `assess` stands in for the district's hook."""

    def __init__(self, district: RatedDistrict, trail: Trail, assess: Assess | None = None) -> None:
        self.has_tax_roll = district.has_tax_roll
        self.currency = district.district.currency
        self._name = district.plugin.name
        self._hook: Callable[[Mapping[str, Any]], object] = district.plugin.hooks["assess_penalty"]
        if assess is not None:
            self._hook = lambda given: assess(given["debt"], given["rates"])
        self._rates = district.rates(trail, "date")
        self._trial_trail = Trail()
        self._trial_rates = district.rates(self._trial_trail, "date")
        self._as_of = date.max
        self._usual_grace = _NO_DAYS

    def begin(self, as_of: date) -> None:
        """Start on another account."""
        self._as_of = as_of
        self._usual_grace = _NO_DAYS
        self._trial_trail.notes.clear()

    def terms(self, bill: LedgerBill) -> Terms:
        """Return what holds for the bill from its first day."""
        if bill.terms is None:
            bill.terms = self._fixed_terms(bill) if bill.is_fixed else self._first_day_terms(bill)
        return bill.terms

    def on_plan(self, bill: LedgerBill) -> bool:
        """Return whether its charge is unpaid, and may change from day to day."""
        return bill.total is None and self.terms(bill).on_plan

    def is_in_time(self, bill: LedgerBill, day: date) -> bool:
        """Return whether it is sure not to be delinquent, without today's assessment."""
        terms = self.terms(bill)
        return day <= terms.last_day and not terms.on_plan and not bill.has_fee_events

    def owes_more(self, bill: LedgerBill, money: Decimal) -> bool:
        """Return whether the money is sure to fall short, without today's assessment."""
        if bill.total is not None:
            return money < bill.total - bill.paid
        short = bill.amount - bill.paid - money
        return short > 0 and short > self.terms(bill).most_discount

    def owed(self, bill: LedgerBill, day: date, offer: Decimal) -> Decimal:
        """Return what is unpaid of the total. Paying the `offer` may itself earn a discount."""
        if bill.total is not None:
            if bill.total_is_final is None:
                at_the_end = self._ask(bill.debt(self._as_of), self._trial_rates)
                bill.total_is_final = bill.total_by(at_the_end) == bill.total
            if bill.total_is_final:
                return max(ZERO, bill.total - bill.paid)
        return max(ZERO, bill.total_by(self.offered(bill, day, offer)) - bill.paid)

    def offered(self, bill: LedgerBill, day: date, offer: Decimal) -> Assessed:
        """Return the bill as it would stand if the offer were paid on the day."""
        last = bill.last_offer
        if last is not None and last.day == day and last.amount == offer:
            return last.assessed
        assessed = self._clear_to_the_end(bill, day, offer)
        if assessed is None:
            assessed = self._ask(bill.debt(day, Payment(day, offer)), self._rates)
            self._learn_grace(bill.entry, assessed)
            if offer and not assessed.discount:
                self._narrow_discount(bill, day)
        bill.last_offer = Offer(day, offer, assessed)
        return assessed

    def _clear_to_the_end(self, bill: LedgerBill, day: date, offer: Decimal) -> Assessed | None:
        """Return the statement's own answer, if the offer settles the bill with no line ever.

        Most bills are paid in full and in time. With no line at the end they have none today, so
        one question serves for both. The guess at the last day only decides whether to try.
        """
        entry = bill.entry
        if entry.due_date:
            likely_last_day = entry.due_date
        elif entry.on_tax_roll:
            likely_last_day = entry.date
        else:
            likely_last_day = entry.date + self._usual_grace
        if day > likely_last_day or offer != bill.amount - bill.paid or bill.has_fee_events:
            return None
        at_the_end = self._ask(bill.debt(self._as_of, Payment(day, offer)), self._rates)
        if at_the_end.lines or at_the_end.agreed:
            return None
        at_the_end.is_clear_to_the_end = True
        return at_the_end

    def _learn_grace(self, entry: LedgerEntry, assessed: Assessed) -> None:
        if not (entry.due_date or entry.on_tax_roll or assessed.shows_plan):
            self._usual_grace = assessed.assessment.last_day - entry.date

    def _narrow_discount(self, bill: LedgerBill, day: date) -> None:
        """Lower the largest discount to what paying in full would earn today: often nothing."""
        if bill.terms and bill.terms.most_discount:
            in_full = self._ask(bill.debt(day, Payment(day, bill.amount)), self._trial_rates)
            bill.terms = bill.terms._replace(most_discount=in_full.discount)

    def as_it_is(self, bill: LedgerBill, day: date) -> Assessed:
        """Return the district's answer for the day, with no further payment."""
        if bill.final:
            return bill.final
        if bill.is_fixed:
            last_day = self.terms(bill).last_day
            status: Status = "delinquent" if day > last_day else "current"
            return Assessed(Assessment(last_day, status), status, [], [], [], [])
        return self._ask(bill.debt(day), self._rates)

    def standing(self, bill: LedgerBill, day: date, *, fees_apart: bool) -> Assessed:
        """Return the bill on a day, with the status that its fees give it.

        The district dates a fee from its bill. Here it is as old as its own day, if `fees_apart`
        or if nothing else is owed on the bill.
        """
        assessed = self.as_it_is(bill, day)
        if bill.final or not bill.fees_charged:
            return assessed
        only_fees_are_owed = bill.total_by(assessed) <= bill.paid
        if only_fees_are_owed:
            # Asked with the fees paid too, the district says nothing of arrears on the bill.
            everything = bill.paid + bill.off_total + bill.fees_charged
            rest = Payment(day, everything - bill.debt(day).paid_by(day))
            cleared = self._ask(bill.debt(day, rest), self._rates)
            assessed.status = "current"
            assessed.working, assessed.notes = cleared.working, cleared.notes
        for fee in bill.fees:
            fee.last_day = None
            if only_fees_are_owed or fees_apart:
                self._age_fee(fee, day, assessed)
        return assessed

    def _age_fee(self, fee: Fee, day: date, assessed: Assessed) -> None:
        """Add to `assessed` what time has done to the fee, as if it were a bill by itself."""
        alone = empty_bill(fee.bill.number, fee.entry)
        alone.add_fee_event(fee.entry)
        when_new = self._ask(alone.debt(fee.entry.date), self._rates)
        today = self._ask(alone.debt(day), self._rates)
        fee.last_day = today.assessment.last_day
        assessed.status = graver(assessed.status, today.status)
        assessed.notes += [note for note in today.notes if note not in when_new.notes]

    def pay(self, bill: LedgerBill, day: date, amount: Decimal) -> None:
        """Put money on the bill. A sum that could pay the charge was always offered first."""
        offer, bill.last_offer = bill.last_offer, None
        payments = bill.payments
        if bill.terms and bill.terms.on_plan and payments and payments[-1].day == day:
            # A plan is assessed at each payment, so it is shown one sum a day.
            payments[-1] = Payment(day, payments[-1].amount + amount)
        else:
            payments.append(Payment(day, amount))
        bill.paid += amount
        if bill.total_is_final or offer is None or offer.day != day:
            return
        assessed = offer.assessed
        if assessed.is_clear_to_the_end and offer.amount == amount:
            bill.total, bill.total_is_final = bill.amount, True
            bill.final = assessed
            return
        charge = bill.charge_by(assessed)
        if bill.paid >= charge:
            if bill.total is None and bill.off_total:
                # Shown any sooner, the district would have taken the waivers for the charge.
                payments.append(Payment(day, bill.off_total))
            bill.charge, bill.total = charge, bill.total_by(assessed)

    def waive(self, bill: LedgerBill, day: date, amount: Decimal, assessed: Assessed) -> None:
        """Take unpaid penalties off the total. `assessed` is the bill as it is on the day."""
        waiver = Payment(day, amount)
        bill.waivers += (waiver,)
        bill.off_total += amount
        bill.last_offer = None
        if bill.total is not None:
            bill.payments.append(waiver)
            bill.total = bill.total_by(assessed)

    def add_fee(self, bill: LedgerBill, event: LedgerEntry) -> Fee:
        """Put a returned payment or rebilling on the bill. Its fee is whatever that adds."""
        before = self.offered(bill, event.date, ZERO).added
        bill.add_fee_event(event)
        bill.last_offer = bill.final = bill.total_is_final = None
        after = self.offered(bill, event.date, ZERO).added
        fee = Fee(bill, event, max(ZERO, after - before))
        if fee.unpaid:
            bill.fees_charged += fee.unpaid
            bill.fees += (fee,)
        return fee

    def lower_fee(self, fee: Fee, day: date, amount: Decimal, *, district_sees: bool) -> None:
        """Pay or forgive some of a fee. The district must not take the money for the charge."""
        bill = fee.bill
        fee.unpaid -= amount
        bill.fees = tuple(other for other in bill.fees if other.unpaid)
        bill.last_offer = None
        if district_sees:
            bill.payments.append(Payment(day, amount))

    def freeze(self, bill: LedgerBill, assessed: Assessed) -> None:
        """Keep the bill's penalties and status as they are, whatever days pass."""
        bill.final = assessed
        bill.total, bill.total_is_final = bill.total_by(assessed), True

    def _first_day_terms(self, bill: LedgerBill) -> Terms:
        assessed = self._on_first_day(bill, bill.amount)
        discount = assessed.discount
        if discount:
            # Earning the discount hides a plan, which a token payment shows.
            assessed = self._on_first_day(bill, CENT)
        return Terms(assessed.assessment.last_day, discount, assessed.shows_plan)

    def _fixed_terms(self, bill: LedgerBill) -> Terms:
        last_day = bill.entry.due_date
        if last_day is None:
            try:
                last_day = self._on_first_day(bill).assessment.last_day
            except InputError:  # an opening balance may well be older than the first schedule
                last_day = bill.entry.date
        return Terms(last_day, ZERO, on_plan=False)

    def _on_first_day(self, bill: LedgerBill, paid: Decimal | None = None) -> Assessed:
        """Return the bill as it would stand on its own date, with that payment and no other."""
        day = bill.entry.date
        payments = () if paid is None else (Payment(day, paid),)
        debt = Debt(bill=bill.entry, amount=bill.amount, as_of=day, payments=payments)
        return self._ask(debt, self._trial_rates)

    def _ask(self, debt: Debt[LedgerEntry], rates: Rates) -> Assessed:
        try:
            result = expect(self._hook({"debt": debt, "rates": rates}), Assessment)
            if result.status not in _STATUSES:
                raise ContractError(f"the status {result.status!r} is not one of {_STATUSES}")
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
