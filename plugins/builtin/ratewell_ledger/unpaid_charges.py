"""The direct bills whose charge is unpaid, found by amount or by last day without a search."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from heapq import heappop, heappush
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from ratewell._records.money import ZERO
from ratewell_ledger.assessor import Assessor
from ratewell_ledger.bills import LedgerBill

ChargeDue: TypeAlias = tuple[LedgerBill, Decimal | None]
"""A bill; and for an instalment, what must have been paid on the bill in all to keep it."""


class _Instalment(NamedTuple):
    last_day: date
    bill_number: int
    needed: Decimal | None
    """What must have been paid on the bill in all; None once the whole bill has fallen due."""


class UnpaidCharges:
    """Two indexes of the unpaid charges.

    Nothing is taken out of a heap when a bill is paid or moves. Instead every entry is checked
    against its bill as it reaches the top, so a stale one can do no harm.
    """

    def __init__(self, assessor: Assessor) -> None:
        self._assessor = assessor
        self._bills: dict[int, LedgerBill] = {}
        self._by_amount: dict[Decimal, list[int]] = {}
        """For each sum, a heap of the numbers of the bills that have had just that unpaid."""
        self._by_last_day: list[tuple[date, int]] = []
        """A heap of last days and numbers, for the bills that are on no plan."""
        self._terms_unknown: list[LedgerBill] = []
        """Most bills are paid in full before anyone needs their terms."""
        self._plans: list[LedgerBill] = []
        self._discounted: list[LedgerBill] = []
        """These two lists have the bills whose charge may differ from day to day."""

    def add(self, bill: LedgerBill) -> None:
        """Index a new bill. Its number is the highest yet, so appending keeps a heap."""
        self._bills[bill.number] = bill
        self._terms_unknown.append(bill)
        self._by_amount.setdefault(bill.charge, []).append(bill.number)

    def part_paid(self, bill: LedgerBill) -> None:
        """Index a bill under what is now left of its charge."""
        if bill.number in self._bills:
            heappush(self._by_amount.setdefault(bill.charge - bill.paid, []), bill.number)

    def oldest_of(self, money: Decimal, day: date) -> LedgerBill | None:
        """Return the oldest bill with this unpaid charge: as billed, net, or in instalments."""
        found = self._oldest_as_billed(money)
        self._learn_terms(older_than=found)
        for bill in (*self._discounted, *self._plans):
            is_older = found is None or bill.number < found.number
            if is_older and self._comes_to(bill, money, day):
                found = bill
        return found

    def by_last_day(self, day: date) -> Iterator[ChargeDue]:
        """Yield each charge in its turn. Ask for the next only when this one is paid."""
        self._learn_terms(older_than=None)
        instalments = []
        for bill in self._plans:
            instalments += self._instalments(bill, day)
        instalments.sort(key=attrgetter("last_day", "bill_number"))
        for last_day, number, needed in instalments:
            yield from self._due_before((last_day, number))
            if _is_unpaid(self._bills[number]):
                yield self._bills[number], needed
        yield from self._due_before(None)

    def begun(self, bill: LedgerBill, day: date) -> Decimal:
        """Return what is unpaid of the instalments whose period has begun."""
        payable = self._assessor.as_it_is(bill, day).assessment.payable or ()
        called_for = sum((instalment.amount for instalment in payable), ZERO)
        return max(ZERO, called_for - bill.paid)

    def _oldest_as_billed(self, money: Decimal) -> LedgerBill | None:
        numbers = self._by_amount.get(money)
        while numbers:
            bill = self._bills[numbers[0]]
            if bill.charge - bill.paid == money and not bill.with_county:
                return bill
            heappop(numbers)
        return None

    def _due_before(self, limit: tuple[date, int] | None) -> Iterator[ChargeDue]:
        heap = self._by_last_day
        while heap and (limit is None or heap[0] < limit):
            _, number = heap[0]
            if _is_unpaid(self._bills[number]):
                yield self._bills[number], None
            heappop(heap)

    def _instalments(self, bill: LedgerBill, day: date) -> list[_Instalment]:
        assessment = self._assessor.as_it_is(bill, day).assessment
        if assessment.payable is None:
            return [_Instalment(assessment.last_day, bill.number, None)]
        instalments = []
        needed = ZERO
        for payable in assessment.payable:
            needed += payable.amount
            # The latest keeps its turn even when paid, since more money might earn a discount.
            if needed > bill.paid or payable is assessment.payable[-1]:
                instalments.append(_Instalment(payable.last_day, bill.number, needed))
        return instalments

    def _comes_to(self, bill: LedgerBill, money: Decimal, day: date) -> bool:
        if not self._assessor.on_plan(bill) and self._assessor.owes_more(bill, money):
            return False
        assessed = self._assessor.offered(bill, day, money)
        if assessed.assessment.payable is not None and money == self.begun(bill, day):
            return True
        return money == bill.charge_by(assessed) - bill.paid

    def _learn_terms(self, older_than: LedgerBill | None) -> None:
        """Index the bills by their terms: all of them, or only those older than one."""
        if self._plans or self._discounted:
            self._plans = [bill for bill in self._plans if _is_unpaid(bill)]
            self._discounted = [
                bill
                for bill in self._discounted
                if _is_unpaid(bill) and self._assessor.terms(bill).most_discount
            ]
        learnt = 0
        for bill in self._terms_unknown:
            if older_than and bill.number >= older_than.number:
                break
            learnt += 1
            if not _is_unpaid(bill):
                continue
            terms = self._assessor.terms(bill)
            if terms.on_plan:
                self._plans.append(bill)
                continue
            heappush(self._by_last_day, (terms.last_day, bill.number))
            if terms.most_discount:
                self._discounted.append(bill)
        del self._terms_unknown[:learnt]


def _is_unpaid(bill: LedgerBill) -> bool:
    if bill.with_county:
        return False
    if bill.is_fixed:
        return bill.paid < bill.charge
    return bill.total is None
