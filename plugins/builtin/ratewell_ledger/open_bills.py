"""An account's open bills, each paid with its penalties before the next."""

from collections import OrderedDict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import TypeAlias

from ratewell._records.errors import InputError
from ratewell._records.items import Step
from ratewell._records.money import ZERO
from ratewell_ledger.assessor import Assessor
from ratewell_ledger.bills import Fee, LedgerBill, empty_bill, new_bill
from ratewell_ledger.events import SECTION, Event, in_currency

BillsByNumber: TypeAlias = OrderedDict[int, LedgerBill]

_NAMED = "it names that bill"
_OLDEST = "the oldest bill is paid first, with its penalties"
_UNPAID_FIRST = "late charges still unpaid are forgiven first, from the oldest"
_SOURCES = {
    "payment": "payment",
    "deposit_applied": "deposit applied",
    "write_off": "write-off",
    "waiver": "waiver",
    "refund": "refund",
}


class OpenBills:
    """Applies money under `oldest-bill`, and is the base of `ChargesFirst`.

    A private method that takes `money` returns what is left of it. `working` is told where each sum
    went, and why.
    """

    fees_apart = False
    """Whether a fee has a turn and an age of its own, apart from its bill's."""

    def __init__(self, assessor: Assessor, working: list[Step] | None) -> None:
        self.bills: list[LedgerBill] = []
        """All that have been issued, paid or not, oldest first."""
        self._assessor = assessor
        self._working = working
        self._open: BillsByNumber = OrderedDict()
        self._kept_for: dict[int, Decimal] = {}
        """Money that waits for the later bill that it names, by the bill's number."""
        self._credit = ZERO
        self._day = date.min
        self._source: Event | None = None
        """The row whose money is in hand; None for money that came earlier."""

    def issue(self, bills: Sequence[LedgerBill]) -> None:
        """Open a day's bills, and meet them with any money that was waiting."""
        for bill in bills:
            self.bills.append(bill)
            if bill.total != 0:  # a credit may have cancelled it
                self._add(bill)
        if self._kept_for or self._credit:
            self._day, self._source = bills[0].entry.date, None
            for bill in bills:
                if kept := self._kept_for.pop(bill.number, None):
                    self._credit += self._settle(bill, kept, _NAMED)
            self._credit = self._spread(self._credit)

    def receive(self, event: Event, named: Sequence[LedgerBill]) -> Decimal:
        """Apply a payment, credit or write-off, and return what is left of it as a credit."""
        self._day, self._source = event.day, event
        money = event.amount
        if money and named:
            money = self._to_named(money, named)
        elif money:
            money = self._to_likely_bills(event, money)
        if not money:
            return ZERO
        return self.receive_excess(event, money)

    def receive_excess(self, event: Event, money: Decimal) -> Decimal:
        """Apply what is left of a row's money to whatever is owed, and return the rest."""
        self._day, self._source = event.day, event
        money = self._spread(money)
        self._credit += money
        self._say(money, "is kept as a credit", "nothing else is owed")
        return money

    def refund(self, number: int, event: Event) -> Decimal:
        """Take a refund from the money in hand, and return the rest, which is now owed."""
        self._day, self._source = event.day, event
        from_credit = min(event.amount, self._credit)
        self._credit -= from_credit
        owed = event.amount - from_credit
        for bill_number in sorted(self._kept_for, reverse=True):
            from_kept = min(owed, self._kept_for[bill_number])
            self._kept_for[bill_number] -= from_kept
            owed -= from_kept
        self._say(event.amount - owed, "comes out of the credit", "it was paid back")
        self._say(owed, "is owed, and draws no late charge", "no credit covers it")
        if owed:
            bill = new_bill(number, event.entry, owed, with_county=False)
            self.bills.append(bill)
            self._open[number] = bill
        return owed

    def waive(self, event: Event, named: Sequence[LedgerBill]) -> Decimal:
        """Forgive late charges, of the named bills or else of any, and return how much."""
        self._day, self._source = event.day, event
        bills = [bill for bill in named or self.bills if bill.entry.date <= event.day]
        money = event.amount
        for late_charge in _oldest_first(bills):
            if not money:
                break
            if isinstance(late_charge, Fee):
                money = self._waive_fee(late_charge, money)
            else:
                money = self._waive_penalties(late_charge, money)
        freed = ZERO
        for bill in bills:
            if not money:
                break
            not_yet_waived = self._assessor.as_it_is(bill, event.day).penalties - bill.waived
            amount = max(ZERO, min(money, not_yet_waived))
            bill.waived += amount
            freed += amount
            money -= amount
            where = f"forgives late charges already paid on the {bill.title}"
            self._say(amount, where, "that money is free again")
        if freed:
            self.receive_excess(event, freed)
        return event.amount - money

    def charge_fee(self, number: int, event: Event, named: Sequence[LedgerBill]) -> None:
        """Put a returned payment or rebilling on the oldest unpaid bill, or else the latest."""
        if not self.bills:
            cause = f"has a {event.entry.kind} before the account's first bill"
            raise InputError(cause, "date", event.day)
        self._day, self._source = event.day, None
        bill = self._first_to_take_fee(named) or self._bill_for_fee()
        if bill is None:
            bill = empty_bill(number, event.entry)
            self.bills.append(bill)
        fee = self._assessor.add_fee(bill, event.entry)
        self._reopen(bill, fee)
        self._credit = self._spread(self._credit)

    def move_to_roll(
        self, day: date, named: Sequence[LedgerBill]
    ) -> list[tuple[LedgerBill, Decimal]]:
        """Move each bill that is delinquent on the day, and return it with what it owes."""
        moved = []
        for bill in list(named or self._open.values()):
            if bill.entry.date > day or bill.with_county or self._assessor.is_in_time(bill, day):
                continue
            assessed = self._assessor.standing(bill, day, fees_apart=self.fees_apart)
            owed = bill.owed_by(assessed)
            if owed > 0 and assessed.status != "current":
                self._assessor.freeze(bill, assessed)
                bill.moved_on, bill.with_county = day, True
                self._moved(bill)
                moved.append((bill, owed))
        return moved

    # What an order of payments may do in its own way.

    def _add(self, bill: LedgerBill) -> None:
        self._open[bill.number] = bill

    def _close(self, bill: LedgerBill) -> None:
        self._open.pop(bill.number, None)

    def _reopen(self, bill: LedgerBill, fee: Fee) -> None:
        put_in_order(self._open, bill)

    def _moved(self, bill: LedgerBill) -> None:
        """Do nothing: in this order a bill on the roll keeps its turn."""

    def _bill_for_fee(self) -> LedgerBill | None:
        oldest_unpaid = self._first_to_take_fee(self._open.values())
        return oldest_unpaid or self._first_to_take_fee(reversed(self.bills))

    def _to_likely_bills(self, event: Event, money: Decimal) -> Decimal:
        """Pay what money that names no bill was plainly meant for. This order does not ask."""
        return money

    def _spread(self, money: Decimal) -> Decimal:
        return self._settle_in_turn(self._open, money, _OLDEST)

    # What every order shares.

    def _first_to_take_fee(self, bills: Iterable[LedgerBill]) -> LedgerBill | None:
        """Return the first of the bills about which the district can still be asked."""
        for bill in bills:
            if not bill.is_fixed and not bill.moved_on and bill.entry.date <= self._day:
                return bill
        return None

    def _to_named(self, money: Decimal, named: Sequence[LedgerBill]) -> Decimal:
        """Pay the named bills: first one whose unpaid charge is this sum, and the county's last."""

        def precedence(bill: LedgerBill) -> tuple[bool, bool]:
            return bill.charge - bill.paid != money, bill.with_county

        for bill in sorted(named, key=precedence):
            if not money:
                break
            if bill.entry.date > self._day:
                self._kept_for[bill.number] = self._kept_for.get(bill.number, ZERO) + money
                self._say(money, f"is kept for the {bill.title}", _NAMED)
                return ZERO
            money = self._settle(bill, money, _NAMED)
        return money

    def _settle_in_turn(self, bills: BillsByNumber, money: Decimal, why: str) -> Decimal:
        while money and bills:
            oldest = next(iter(bills.values()))
            money = self._settle(oldest, money, why)
        return money

    def _settle(self, bill: LedgerBill, money: Decimal, why: str) -> Decimal:
        """Pay the charge, the penalties and the fees. Money is left only if the bill is closed."""
        money, in_full = self._pay_total(bill, money, why)
        for fee in bill.fees:
            money = self._pay_fee(fee, money, why, district_sees=True)
        if in_full and not bill.fees:
            self._close(bill)
        return money

    def _pay_total(self, bill: LedgerBill, money: Decimal, why: str) -> tuple[Decimal, bool]:
        """Pay the charge and penalties. Return the money left, and whether they are paid off."""
        if not self._assessor.owes_more(bill, money):
            owed = self._assessor.owed(bill, self._day, money)
            if money >= owed:
                self._pay(bill, owed, why)
                return money - owed, True
        self._pay(bill, money, why)
        return ZERO, False

    def _pay(self, bill: LedgerBill, amount: Decimal, why: str) -> None:
        if amount <= 0:
            return
        self._assessor.pay(bill, self._day, amount)
        if self._working is not None:
            beyond_charge = ZERO if bill.total is None else bill.paid - bill.charge
            to_penalties = max(ZERO, min(amount, beyond_charge))
            self._say(amount - to_penalties, f"goes to the {bill.title}", why)
            if to_penalties:
                self._say(to_penalties, f"goes to the penalties on the {bill.title}", why)

    def _pay_fee(self, fee: Fee, money: Decimal, why: str, *, district_sees: bool) -> Decimal:
        amount = min(money, fee.unpaid)
        if amount:
            self._assessor.lower_fee(fee, self._day, amount, district_sees=district_sees)
            self._say(amount, f"goes to the {fee.title}", why)
        return money - amount

    def _waive_penalties(self, bill: LedgerBill, money: Decimal) -> Decimal:
        assessed = self._assessor.as_it_is(bill, self._day)
        unpaid = bill.total_by(assessed) - max(bill.paid, bill.charge_by(assessed))
        amount = min(money, unpaid)
        if amount <= 0:
            return money
        self._assessor.waive(bill, self._day, amount, assessed)
        bill.waived += amount
        self._say(amount, f"forgives penalties on the {bill.title}", _UNPAID_FIRST)
        if bill.owed_by(assessed) <= 0:
            self._close(bill)
        return money - amount

    def _waive_fee(self, fee: Fee, money: Decimal) -> Decimal:
        amount = min(money, fee.unpaid)
        bill = fee.bill
        self._assessor.lower_fee(fee, self._day, amount, district_sees=False)
        bill.waived += amount
        self._say(amount, f"forgives the {fee.title}", _UNPAID_FIRST)
        if bill.owed_by(self._assessor.as_it_is(bill, self._day)) <= 0:
            self._close(bill)
        return money - amount

    def _say(self, amount: Decimal, where: str, why: str) -> None:
        if self._working is None or not amount:
            return
        currency = self._assessor.currency
        if self._source is None:
            source = "from money in hand"
        else:
            what = _SOURCES.get(self._source.entry.kind, "credit")
            source = f"{what} of {in_currency(self._source.amount, currency)}"
        template = "{}, {}: {} {}; {}"
        part = in_currency(amount, currency)
        self._working.append(Step(SECTION, template, self._day, source, part, where, why))


def put_in_order(bills: BillsByNumber, bill: LedgerBill) -> None:
    """Add a bill, keeping the oldest first."""
    if bill.number in bills:
        return
    later = []
    for number in reversed(bills):
        if number < bill.number:
            break
        later.append(number)
    bills[bill.number] = bill
    for number in reversed(later):
        bills.move_to_end(number)


def _oldest_first(bills: Sequence[LedgerBill]) -> list[LedgerBill | Fee]:
    """Return the bills and their unpaid fees by date. On one day, bills come before fees."""
    fees = [fee for bill in bills for fee in bill.fees]
    both: list[LedgerBill | Fee] = [*bills, *fees]
    return sorted(both, key=lambda late_charge: late_charge.entry.date)
