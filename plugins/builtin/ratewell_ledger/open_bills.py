"""An account's open bills, each paid with its penalties before the next."""

from collections import OrderedDict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from ratewell._records.debts import Payment
from ratewell._records.display import show
from ratewell._records.errors import InputError
from ratewell._records.items import Step
from ratewell._records.money import ZERO
from ratewell_ledger.assessor import Assessor
from ratewell_ledger.bills import Fee, LedgerBill, empty_bill
from ratewell_ledger.events import SECTION, Event

_NAMED = "it names that bill"
_OLDEST = "the oldest bill is paid first, with its penalties"


class OpenBills:
    """Pays the oldest bill first; `ChargesFirst` refines it. `working` gets where each sum went."""

    fees_apart = False
    """Whether a fee has a turn and an age of its own, apart from its bill's."""

    def __init__(self, assessor: Assessor, working: list[Step] | None) -> None:
        self._assessor, self._working = assessor, working
        self.bills: list[LedgerBill] = []
        self._open: OrderedDict[int, LedgerBill] = OrderedDict()
        self._held: dict[int, Decimal] = {}
        self._credit = ZERO
        self._day = date.min
        self._source: Event | None = None
        """The payment or credit in hand; None for money that came earlier."""

    def issue(self, bills: Sequence[LedgerBill]) -> None:
        """A day's bills. Money that was waiting meets them."""
        for bill in bills:
            self.bills.append(bill)
            if bill.total != 0:  # a credit may have cancelled it
                self._add(bill)
        if self._held or self._credit:
            self._day, self._source = bills[0].entry.date, None
            for bill in bills:
                if held := self._held.pop(bill.number, None):
                    self._credit += self._settle(bill, held, _NAMED)
            self._credit = self._spread(self._credit)

    def receive(
        self, event: Event, money: Decimal, named: Sequence[LedgerBill], *, is_excess: bool = False
    ) -> None:
        """A payment or credit; or the excess of a credit over the bill that it corrected."""
        self._day, self._source, left = event.day, event, money
        if money and not is_excess:
            left = self._to_named(money, named) if named else self._undirected(event, money)
        if left and (left := self._spread(left)):
            self._credit += left
            self._say(left, "is kept as a credit", "nothing else is owed")

    def charge_fee(self, number: int, event: Event, named: Sequence[LedgerBill]) -> None:
        """A returned payment or rebilling falls to the oldest unpaid bill, or else the latest."""
        if not self.bills:
            cause = f"has a {event.entry.kind} before the account's first bill"
            raise InputError(cause, "date", event.day)
        self._day, self._source = event.day, None
        bill = next((each for each in named if _takes_fees(each, event.day)), None)
        bill = bill or self._bill_for_fee()
        if bill is None:
            bill = empty_bill(number, event.entry)
            self.bills.append(bill)
        self._reopen(bill, self._assessor.add_fee(bill, event.entry))
        self._credit = self._spread(self._credit)

    def move_to_roll(
        self, day: date, named: Sequence[LedgerBill]
    ) -> list[tuple[LedgerBill, Decimal]]:
        """Each bill that is delinquent on the day, with what it owes. Its penalties stop."""
        moved = []
        for bill in [each for each in named or self._open.values() if each.entry.date <= day]:
            if bill.with_county or bill.moved_on or self._assessor.is_in_time(bill, day):
                continue
            assessed = self._assessor.standing(bill, day, fees_apart=self.fees_apart)
            total = bill.total_by(assessed)
            owed = total - bill.paid + bill.fees_unpaid
            if owed > 0 and assessed.status != "current":
                bill.closed, bill.total, bill.total_is_final = assessed, total, True
                bill.moved_on = day
                self._moved(bill)
                moved.append((bill, owed))
        return moved

    def _add(self, bill: LedgerBill) -> None:
        self._open[bill.number] = bill

    def _close(self, bill: LedgerBill) -> None:
        self._open.pop(bill.number, None)

    def _reopen(self, bill: LedgerBill, fee: Fee) -> None:
        put_in_order(self._open, bill)

    def _moved(self, bill: LedgerBill) -> None:
        """It keeps its turn."""

    def _bill_for_fee(self) -> LedgerBill | None:
        return self._first_to_take_fee(self._open.values(), reversed(self.bills))

    def _first_to_take_fee(self, *choices: Iterable[LedgerBill]) -> LedgerBill | None:
        return next((b for bills in choices for b in bills if _takes_fees(b, self._day)), None)

    def _undirected(self, event: Event, money: Decimal) -> Decimal:
        return money

    def _spread(self, money: Decimal) -> Decimal:
        return self._settle_in_turn(self._open, money, _OLDEST)

    def _settle_in_turn(
        self, bills: OrderedDict[int, LedgerBill], money: Decimal, why: str
    ) -> Decimal:
        while money and bills:
            money = self._settle(next(iter(bills.values())), money, why)
        return money

    def _to_named(self, money: Decimal, named: Sequence[LedgerBill]) -> Decimal:
        named = sorted(named, key=lambda bill: (bill.charge - bill.paid != money, bill.with_county))
        for bill in named:
            if bill.entry.date > self._day and money:
                self._held[bill.number] = self._held.get(bill.number, ZERO) + money
                self._say(money, f"is kept for the {bill.title}", _NAMED)
                return ZERO
            money = money and self._settle(bill, money, _NAMED)
        return money

    def _settle(self, bill: LedgerBill, money: Decimal, why: str) -> Decimal:
        """Pay the charge, the penalties and the fees. Money is left only if the bill is closed."""
        money, in_full = self._pay_what_is_owed(bill, money, why)
        for fee in bill.fees:
            money = self._pay_fee(fee, money, why)
        if in_full and not bill.fees:
            self._close(bill)
        return money

    def _pay_what_is_owed(self, bill: LedgerBill, money: Decimal, why: str) -> tuple[Decimal, bool]:
        """The money left, and whether the charge and penalties are paid in full."""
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
            self._say(to_penalties, f"goes to the penalties on the {bill.title}", why)

    def _pay_fee(
        self, fee: Fee, money: Decimal, why: str, *, district_sees: bool = True
    ) -> Decimal:
        amount, bill = min(money, fee.unpaid), fee.bill
        if amount:
            fee.unpaid -= amount
            bill.fees, bill.latest = tuple(each for each in bill.fees if each.unpaid), None
            if district_sees:
                bill.payments.append(Payment(self._day, amount))
            what = fee.entry.kind.replace("_", " ")
            self._say(amount, f"goes to the fee for the {what} of {fee.entry.date}", why)
        return money - amount

    def _say(self, amount: Decimal, where: str, why: str) -> None:
        if self._working is None or not amount:
            return
        if self._source is None:
            source = "from money in hand"
        else:
            what = "payment" if self._source.entry.kind == "payment" else "credit"
            source = f"{what} of ${show(self._source.amount)}"
        self._working.append(
            Step(SECTION, "{}, {}: ${} {}; {}", self._day, source, amount, where, why)
        )


def put_in_order(bills: OrderedDict[int, LedgerBill], bill: LedgerBill) -> None:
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


def _takes_fees(bill: LedgerBill, day: date) -> bool:
    """The district is asked nothing about a balance brought forward, or a bill that has moved."""
    return not bill.brought_forward and not bill.moved_on and bill.entry.date <= day
