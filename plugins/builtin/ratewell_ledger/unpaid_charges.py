"""The direct bills whose charge is unpaid, found by amount or by last day without a search."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from heapq import heappop, heappush
from itertools import accumulate
from typing import TypeAlias

from ratewell._records.money import ZERO
from ratewell_ledger.assessor import Assessor
from ratewell_ledger.bills import LedgerBill

ChargeDue: TypeAlias = tuple[LedgerBill, Decimal | None]
"""A bill; and for an instalment, what must have been paid on the bill in all to keep it."""


class UnpaidCharges:
    """A bill that is paid or has moved stays in these heaps until it reaches the top."""

    def __init__(self, assessor: Assessor) -> None:
        self._assessor = assessor
        self._bills: dict[int, LedgerBill] = {}
        self._by_amount: dict[Decimal, list[int]] = {}
        self._by_last_day: list[tuple[date, int]] = []
        self._unsorted: list[LedgerBill] = []
        """Most bills are paid in full before anyone needs their terms."""
        self._plans: list[LedgerBill] = []
        self._discounted: list[LedgerBill] = []

    def add(self, bill: LedgerBill) -> None:
        self._bills[bill.number] = bill
        self._unsorted.append(bill)
        self._by_amount.setdefault(bill.charge, []).append(bill.number)  # the highest yet

    def part_paid(self, bill: LedgerBill) -> None:
        if bill.number in self._bills:
            heappush(self._by_amount.setdefault(bill.charge - bill.paid, []), bill.number)

    def oldest_of(self, money: Decimal, day: date) -> LedgerBill | None:
        """The oldest bill whose unpaid charge is this sum: as billed, net, or in instalments."""
        numbers, found = self._by_amount.get(money), None
        while numbers and not found:
            bill = self._bills[numbers[0]]
            if bill.charge - bill.paid == money and not bill.with_county:
                found = bill
            else:
                heappop(numbers)
        self._learn_terms(before=found)
        for bill in (*self._discounted, *self._plans):
            if (not found or bill.number < found.number) and self._comes_to(bill, money, day):
                found = bill
        return found

    def by_last_day(self, day: date) -> Iterator[ChargeDue]:
        """Each charge in its turn. Ask for the next only when this one is paid."""
        self._learn_terms(before=None)
        instalments = sorted(
            (each for bill in self._plans for each in self._instalments(bill, day)),
            key=lambda each: each[:2],
        )
        for last_day, number, needed in instalments:
            yield from self._ahead_of((last_day, number))
            if self._is_unpaid(self._bills[number]):
                yield self._bills[number], needed
        yield from self._ahead_of(None)

    def begun(self, bill: LedgerBill, day: date) -> Decimal:
        """What is unpaid of the instalments whose period has begun."""
        payable = self._assessor.scheduled(bill, day).payable or ()
        return max(ZERO, sum((each.amount for each in payable), -bill.paid))

    def _ahead_of(self, limit: tuple[date, int] | None) -> Iterator[ChargeDue]:
        heap = self._by_last_day
        while heap and (limit is None or heap[0] < limit):
            bill = self._bills[heap[0][1]]
            if self._is_unpaid(bill):
                yield bill, None
            heappop(heap)

    def _instalments(self, bill: LedgerBill, day: date) -> list[tuple[date, int, Decimal | None]]:
        assessment = self._assessor.scheduled(bill, day)
        if (payable := assessment.payable) is None:
            return [(assessment.last_day, bill.number, None)]
        sums = accumulate(each.amount for each in payable)
        return [
            (each.last_day, bill.number, needed)
            for each, needed in zip(payable, sums, strict=True)
            if needed > bill.paid or each is payable[-1]
        ]

    def _comes_to(self, bill: LedgerBill, money: Decimal, day: date) -> bool:
        if not self._assessor.on_plan(bill) and self._assessor.owes_more(bill, money):
            return False
        assessed = self._assessor.offered(bill, day, money)
        if assessed.assessment.payable is not None and money == self.begun(bill, day):
            return True
        return money == bill.charge_by(assessed) - bill.paid

    def _learn_terms(self, before: LedgerBill | None) -> None:
        """Of all the bills, or of those older than one."""
        if self._plans or self._discounted:
            self._plans = list(filter(self._is_unpaid, self._plans))
            unpaid = filter(self._is_unpaid, self._discounted)
            self._discounted = [bill for bill in unpaid if self._assessor.terms(bill).most_discount]
        unsorted, count = self._unsorted, 0
        for bill in unsorted:
            if before and bill.number >= before.number:
                break
            count += 1
            if not self._is_unpaid(bill):
                continue
            terms = self._assessor.terms(bill)
            if terms.on_plan:
                self._plans.append(bill)
                continue
            heappush(self._by_last_day, (terms.last_day, bill.number))
            if terms.most_discount:
                self._discounted.append(bill)
        del unsorted[:count]

    def _is_unpaid(self, bill: LedgerBill) -> bool:
        if bill.with_county:
            return False
        return bill.paid < bill.charge if bill.brought_forward else bill.total is None
