"""An account's open bills, paid so that no late charge arises because money went elsewhere.

The steps are those of "Where a payment goes" in docs/ledgers.md.
"""

from collections import OrderedDict
from datetime import date
from decimal import Decimal
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from ratewell._records.items import Step
from ratewell._records.money import ZERO
from ratewell_ledger.assessor import Assessor
from ratewell_ledger.bills import Fee, LedgerBill
from ratewell_ledger.events import Event
from ratewell_ledger.open_bills import BillsByNumber, OpenBills, put_in_order
from ratewell_ledger.unpaid_charges import UnpaidCharges

_FROM_COUNTY = "it is marked on_tax_roll"
_ALL_OWED = "it is exactly what is owed, from the oldest bill on"
_EXACT_CHARGE = "it is exactly that unpaid charge"
_CHARGES = "charges come before penalties, the earliest last day first"
_ONLY_BILL = "no other direct bill is owed"
_PENALTIES = "every charge that is due is paid, and the oldest penalty or fee comes next"
_TO_COME = "only instalments still to come are left"
_COUNTY = "only what the county collects is left"


class _QueuedFee(NamedTuple):
    day: date
    serial: int
    fee: Fee


class ChargesFirst(OpenBills):
    """Applies money under `charges-first`. Here `_open` holds the direct bills alone."""

    fees_apart = True

    def __init__(self, assessor: Assessor, working: list[Step] | None) -> None:
        super().__init__(assessor, working)
        self._on_roll: BillsByNumber = OrderedDict()
        self._charges = UnpaidCharges(assessor)
        self._fees: list[_QueuedFee] = []
        """A heap, oldest first. A fee that is paid or has moved stays until it reaches the top."""
        self._serials = count()

    def _add(self, bill: LedgerBill) -> None:
        if bill.with_county:
            self._on_roll[bill.number] = bill
        else:
            self._open[bill.number] = bill
            self._charges.add(bill)

    def _close(self, bill: LedgerBill) -> None:
        if not self._open.pop(bill.number, None):
            self._on_roll.pop(bill.number, None)

    def _reopen(self, bill: LedgerBill, fee: Fee) -> None:
        put_in_order(self._on_roll if bill.with_county else self._open, bill)
        heappush(self._fees, _QueuedFee(fee.entry.date, next(self._serials), fee))

    def _moved(self, bill: LedgerBill) -> None:
        self._close(bill)
        put_in_order(self._on_roll, bill)

    def _bill_for_fee(self) -> LedgerBill | None:
        """Return a direct bill; or the county's, if the account never had another."""
        if oldest_unpaid := self._first_to_take_fee(self._open.values()):
            return oldest_unpaid
        latest_first = (bill for bill in reversed(self.bills) if not bill.with_county)
        if latest := self._first_to_take_fee(latest_first):
            return latest
        if any(bill.moved_on or not bill.with_county for bill in self.bills):
            return None
        return self._first_to_take_fee(reversed(self.bills))

    def _to_likely_bills(self, event: Event, money: Decimal) -> Decimal:
        """Take steps 1 and 2: the county's payment to the roll, and an exact sum to its bills."""
        if event.entry.on_tax_roll and (self._on_roll or self._assessor.has_tax_roll):
            return self._settle_in_turn(self._on_roll, money, _FROM_COUNTY)
        if len(self._open) == 1:
            # Every step would send a part payment to the only bill, so none need be tried.
            (bill,) = self._open.values()
            if not bill.fees and self._assessor.owes_more(bill, money):
                self._pay(bill, money, _ONLY_BILL)
                return ZERO
        if shares := self._shares_if_exact(money):
            self._pay_shares(shares)
            return ZERO
        if bill_of_that_sum := self._charges.oldest_of(money, self._day):
            return self._pay_charge(bill_of_that_sum, money, _EXACT_CHARGE)
        return money

    def _shares_if_exact(self, money: Decimal) -> list[tuple[LedgerBill, Decimal, bool]]:
        """Return the oldest bills, if the money is exactly what they owe today; or else none.

        With each comes what it owes today without its fees, and whether that is all it owes.
        """
        shares = []
        left = money
        for bill in self._open.values():
            if bill.total_is_final and bill.total is not None:
                owed = due = bill.total - bill.paid
            elif self._falls_short(bill, left, money):
                return []
            else:
                owed = self._assessor.owed(bill, self._day, left)
                due = self._due_today(bill, left, owed)
            shares.append((bill, due, due == owed))
            left -= due + bill.fees_unpaid
            if left <= 0:
                break
        return shares if left == 0 else []

    def _pay_shares(self, shares: list[tuple[LedgerBill, Decimal, bool]]) -> None:
        for bill, due, in_full in shares:
            self._pay(bill, due, _ALL_OWED)
            for fee in bill.fees:
                self._pay_fee(fee, fee.unpaid, _ALL_OWED, district_sees=in_full)
            if in_full:
                self._close(bill)

    def _falls_short(self, bill: LedgerBill, left: Decimal, payment: Decimal) -> bool:
        """Return whether what is left of a payment cannot be what the bill owes today."""
        is_its_unpaid_charge = bill.total is None and payment == bill.amount - bill.paid
        if is_its_unpaid_charge and left < payment:
            # The usual case after a late fee. The whole payment is about to be offered to this
            # bill anyway, and that answer spares asking for its terms.
            assessed = self._assessor.offered(bill, self._day, payment)
            if not assessed.discount and assessed.assessment.payable is None:
                return True
        return self._assessor.owes_more(bill, left) and not self._assessor.on_plan(bill)

    def _due_today(self, bill: LedgerBill, money: Decimal, owed: Decimal) -> Decimal:
        """Return what it owes, less any instalments still to come."""
        if bill.total is not None:
            return owed
        if self._assessor.offered(bill, self._day, money).assessment.payable is None:
            return owed
        return min(owed, self._charges.begun(bill, self._day))

    def _spread(self, money: Decimal) -> Decimal:
        """Take steps 3 to 5."""
        if not money:
            return money
        for bill, needed in self._charges.by_last_day(self._day):
            money = self._pay_charge(bill, money, _CHARGES, needed)
            if not money:
                return ZERO
        money = self._pay_penalties(money)
        money = self._settle_in_turn(self._open, money, _TO_COME)
        return self._settle_in_turn(self._on_roll, money, _COUNTY)

    def _pay_charge(
        self, bill: LedgerBill, money: Decimal, why: str, needed: Decimal | None = None
    ) -> Decimal:
        """Pay the charge, net of any discount earned. On a plan, stop once `needed` is paid."""
        unpaid_charge = unpaid_total = bill.charge - bill.paid
        is_part_payment = needed is None and self._assessor.owes_more(bill, money)
        if not is_part_payment and not bill.is_fixed:
            assessed = self._assessor.offered(bill, self._day, money)
            unpaid_total = bill.total_by(assessed) - bill.paid
            unpaid_charge = bill.charge_by(assessed) - bill.paid
            if needed is not None and not assessed.discount:
                unpaid_charge = min(unpaid_charge, needed - bill.paid)
        amount = max(ZERO, min(money, unpaid_charge))
        self._pay(bill, amount, why)
        if amount >= unpaid_total and not bill.fees:
            self._close(bill)
        return money - amount

    def _pay_penalties(self, money: Decimal) -> Decimal:
        """Pay the oldest first. A penalty is as old as its bill, and a fee as its own day."""
        paid_off = []
        for bill in self._open.values():
            money = self._pay_fees(money, before=bill.entry.date)
            if not money:
                break
            if not self._assessor.on_plan(bill):
                money, in_full = self._pay_total(bill, money, _PENALTIES)
                if in_full:
                    paid_off.append(bill)
        money = self._pay_fees(money, before=date.max)
        for bill in paid_off:
            if not bill.fees:
                self._close(bill)
        return money

    def _pay_fees(self, money: Decimal, before: date) -> Decimal:
        while money and self._fees and self._fees[0].day < before:
            fee = self._fees[0].fee
            if not fee.bill.with_county:
                # On a plan the district would take the money for an instalment.
                district_sees = not self._assessor.on_plan(fee.bill)
                money = self._pay_fee(fee, money, _PENALTIES, district_sees=district_sees)
            if not fee.unpaid or fee.bill.with_county:
                heappop(self._fees)
        return money

    def _settle(self, bill: LedgerBill, money: Decimal, why: str) -> Decimal:
        """Pay a whole bill. A plan's fees come before its instalments still to come."""
        if bill.fees and self._assessor.on_plan(bill):
            owed = self._assessor.owed(bill, self._day, money)
            due = min(money, self._due_today(bill, money, owed))
            self._pay(bill, due, why)
            money -= due
            for fee in bill.fees:
                money = self._pay_fee(fee, money, why, district_sees=due == owed)
        if not money:
            return money
        return super()._settle(bill, money, why)

    def _pay(self, bill: LedgerBill, amount: Decimal, why: str) -> None:
        super()._pay(bill, amount, why)
        if bill.paid < bill.charge:
            self._charges.part_paid(bill)
