"""An account's open bills, paid so that no late charge arises because money went elsewhere."""

from collections import OrderedDict
from datetime import date
from decimal import Decimal
from heapq import heappop, heappush

from ratewell._records.items import Step
from ratewell._records.money import ZERO
from ratewell_ledger.assessor import Assessor
from ratewell_ledger.bills import Fee, LedgerBill
from ratewell_ledger.events import Event
from ratewell_ledger.open_bills import OpenBills, put_in_order
from ratewell_ledger.unpaid_charges import UnpaidCharges

_FROM_COUNTY = "it is marked on_tax_roll"
_ALL_OWED = "it is exactly what is owed, from the oldest bill on"
_EXACT_CHARGE = "it is exactly that unpaid charge"
_CHARGES = "charges come before penalties, the earliest last day first"
_ONLY_BILL = "no other direct bill is owed"
_PENALTIES = "every charge that is due is paid, and the oldest penalty or fee comes next"
_TO_COME = "only instalments still to come are left"
_COUNTY = "only what the county collects is left"


class ChargesFirst(OpenBills):
    """Here `_open` holds the direct bills alone."""

    fees_apart = True

    def __init__(self, assessor: Assessor, working: list[Step] | None) -> None:
        super().__init__(assessor, working)
        self._on_roll: OrderedDict[int, LedgerBill] = OrderedDict()
        self._charges = UnpaidCharges(assessor)
        self._fees: list[tuple[date, int, Fee]] = []
        self._fees_charged = 0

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
        self._fees_charged += 1
        heappush(self._fees, (fee.entry.date, self._fees_charged, fee))

    def _moved(self, bill: LedgerBill) -> None:
        self._close(bill)
        bill.with_county = True
        put_in_order(self._on_roll, bill)

    def _bill_for_fee(self) -> LedgerBill | None:
        direct = (bill for bill in reversed(self.bills) if not bill.with_county)
        if found := self._first_to_take_fee(self._open.values(), direct):
            return found
        has_direct = any(bill.moved_on or not bill.with_county for bill in self.bills)
        return None if has_direct else self._first_to_take_fee(reversed(self.bills))

    def _undirected(self, event: Event, money: Decimal) -> Decimal:
        if event.entry.on_tax_roll and (self._on_roll or self._assessor.has_tax_roll):
            return self._settle_in_turn(self._on_roll, money, _FROM_COUNTY)
        if len(self._open) == 1:
            bill = next(iter(self._open.values()))
            if not bill.fees and self._assessor.owes_more(bill, money):
                self._pay(bill, money, _ONLY_BILL)
                return ZERO
        if self._pays_the_oldest_exactly(money):
            return ZERO
        if exact := self._charges.oldest_of(money, self._day):
            return self._pay_charge(exact, money, _EXACT_CHARGE)
        return money

    def _pays_the_oldest_exactly(self, money: Decimal) -> bool:
        shares: list[tuple[LedgerBill, Decimal, bool]] = []
        whole = money
        for bill in self._open.values():
            if bill.total_is_final and bill.total is not None:
                owed = due = bill.total - bill.paid
            elif self._falls_short(bill, money, whole):
                return False
            else:
                owed = self._assessor.owed(bill, self._day, money)
                due = self._due_today(bill, money, owed)
            shares.append((bill, due, due == owed))
            money -= due + bill.fees_unpaid if bill.fees else due
            if money <= 0:
                break
        if money:
            return False
        for bill, due, in_full in shares:
            self._pay(bill, due, _ALL_OWED)
            for fee in bill.fees:
                self._pay_fee(fee, fee.unpaid, _ALL_OWED, district_sees=in_full)
            if in_full:
                self._close(bill)
        return True

    def _falls_short(self, bill: LedgerBill, left: Decimal, whole: Decimal) -> bool:
        """Whether what is left of the whole sum cannot be what the bill owes today."""
        if left < whole == bill.amount - bill.paid and bill.total is None:
            # The usual case. It needs this assessment next, which spares asking for the terms.
            assessed = self._assessor.offered(bill, self._day, whole)
            if not assessed.discount and assessed.assessment.payable is None:
                return True
        return self._assessor.owes_more(bill, left) and not self._assessor.on_plan(bill)

    def _due_today(self, bill: LedgerBill, money: Decimal, owed: Decimal) -> Decimal:
        """What it owes, less any instalments still to come."""
        if bill.total is not None:
            return owed
        if self._assessor.offered(bill, self._day, money).assessment.payable is None:
            return owed
        return min(owed, self._charges.begun(bill, self._day))

    def _spread(self, money: Decimal) -> Decimal:
        for bill, needed in self._charges.by_last_day(self._day) if money else ():
            if not (money := self._pay_charge(bill, money, _CHARGES, needed)):
                return ZERO
        money = money and self._pay_penalties(money)
        money = self._settle_in_turn(self._open, money, _TO_COME)
        return self._settle_in_turn(self._on_roll, money, _COUNTY)

    def _pay_charge(
        self, bill: LedgerBill, money: Decimal, why: str, needed: Decimal | None = None
    ) -> Decimal:
        """Net of any discount earned. On a plan, only until `needed` has been paid in all."""
        unpaid = owed = bill.charge - bill.paid
        is_part = needed is None and self._assessor.owes_more(bill, money)
        if not is_part and not bill.brought_forward:
            assessed = self._assessor.offered(bill, self._day, money)
            owed = bill.total_by(assessed) - bill.paid
            unpaid = bill.charge_by(assessed) - bill.paid
            if needed is not None and not assessed.discount:
                unpaid = min(unpaid, needed - bill.paid)
        amount = max(ZERO, min(money, unpaid))
        self._pay(bill, amount, why)
        if amount >= owed and not bill.fees:
            self._close(bill)
        return money - amount

    def _pay_penalties(self, money: Decimal) -> Decimal:
        """A bill's penalties are as old as the bill, and a fee as its own day."""
        done = []
        for bill in self._open.values():
            money = self._pay_fees(money, before=bill.entry.date)
            if not money:
                break
            if not self._assessor.on_plan(bill):
                money, in_full = self._pay_what_is_owed(bill, money, _PENALTIES)
                done += [bill] * in_full
        money = self._pay_fees(money, before=date.max)
        for bill in done:
            if not bill.fees:
                self._close(bill)
        return money

    def _pay_fees(self, money: Decimal, before: date) -> Decimal:
        while money and self._fees and self._fees[0][0] < before:
            fee = self._fees[0][2]
            if not fee.bill.with_county:
                # On a plan the district would take the money for an instalment.
                seen = not self._assessor.on_plan(fee.bill)
                money = self._pay_fee(fee, money, _PENALTIES, district_sees=seen)
            if not fee.unpaid or fee.bill.with_county:
                heappop(self._fees)
        return money

    def _settle(self, bill: LedgerBill, money: Decimal, why: str) -> Decimal:
        if bill.fees and self._assessor.on_plan(bill):
            owed = self._assessor.owed(bill, self._day, money)
            due = min(money, self._due_today(bill, money, owed))
            self._pay(bill, due, why)
            money -= due
            for fee in bill.fees:
                money = self._pay_fee(fee, money, why, district_sees=due == owed)
        return money and super()._settle(bill, money, why)

    def _pay(self, bill: LedgerBill, amount: Decimal, why: str) -> None:
        super()._pay(bill, amount, why)
        if bill.paid < bill.charge:
            self._charges.part_paid(bill)
