"""The order of payments and five districts' late charges, worked the slow way in fractions.

It shares no code with the product, and works everything out afresh at each step.
"""

import calendar
from dataclasses import dataclass, field
from datetime import date, timedelta
from fractions import Fraction
from functools import cache
from itertools import pairwise, takewhile
from math import floor

DAY = timedelta(days=1)
GRACE = {"rowland": 17, "oro-loma": 30, "otay": 20, "newhall-ranch": 45, "division-vi": 60}
NEVER_ASSESSED = ("balance_forward", "refund")
BILLING = ("bill", "fee", "adjustment", "balance_forward")
AGES = {"late_1_30": 30, "late_31_60": 60, "late_61_90": 90, "late_over_90": 10**6}
HAS_ROLL = ("oro-loma", "newhall-ranch")
PRIME = {2020: "3.25", 2021: "3.25", 2022: "4.75", 2023: "8.25", 2024: "8.5", 2025: "7.5"}
FEES = {
    ("otay", "returned_payment"): 25,
    ("newhall-ranch", "returned_payment"): 25,
    ("division-vi", "returned_payment"): 25,
    ("division-vi", "rebilling"): 10,
}


def cents(amount):
    return Fraction(floor(amount * 100 + Fraction(1, 2)), 100)


@cache
def months_on(day, months):
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


@dataclass(eq=False)
class Bill:
    district: str
    row: dict
    amount: Fraction
    payments: list = field(default_factory=list)
    fees: list = field(default_factory=list)
    moved: date | None = None
    owed_when_moved: Fraction = Fraction(0)
    waivers: list = field(default_factory=list)
    """Of penalties that were still unpaid."""
    forgiven: Fraction = Fraction(0)
    """Of any late charge, paid or not."""

    @property
    def day(self):
        return self.row["date"]

    @property
    def county(self):
        return bool(self.moved or (self.row.get("on_tax_roll") and self.district in HAS_ROLL))

    @property
    def plain(self):
        """It draws no penalty and no discount."""
        return self.row["kind"] in NEVER_ASSESSED or (self.county and not self.moved)

    @property
    def is_annual(self):
        return self.district == "division-vi" and (self.day.month, self.day.day) == (7, 1)

    def paid(self, by=date.max):
        return sum(amount for day, amount in self.payments if day <= by)

    def waived(self, by=date.max):
        return sum(amount for day, amount in self.waivers if day <= by)

    def late_charges(self, today):
        """Penalties and fees, whether paid, waived or neither."""
        payments = self.payments
        if self.moved:
            self.payments = payments[: self.payments_when_moved]
        penalties, self.payments = self.on(today)[3], payments
        return penalties + sum(fee["amount"] for fee in self.fees)

    def unpaid(self, by):
        return max(0, self.amount - self.paid(by))

    def discount(self):
        if self.plain or not self.is_annual:
            return 0
        discount, paid = cents(self.amount / 50), self.paid(date(self.day.year, 7, 31))
        return discount if paid and paid >= self.amount - discount else 0

    def plan(self, today):
        """Interest and fees so far; those in instalments kept; the last day; each (due, sum)."""
        count, apart = self.row["plan_instalments"], self.row["plan_months_apart"]
        part = Fraction(floor(self.amount * 100 / count), 100)
        agreed, kept, begun = 0, 0, []

        def charges(number, through):
            starts = [months_on(self.day, number * apart + n) for n in range(apart + 1)]

            def balance(start, end):
                reached = through >= end or any(start <= day <= end for day, _ in self.payments)
                return max(0, self.amount + kept - self.paid(start - DAY)) if reached else 0

            owing = sum(balance(starts[n], starts[n + 1] - DAY) for n in range(apart))
            return cents(owing / Fraction(100)) + 10 * bool(balance(starts[0], starts[-1] - DAY))

        for number in range(count):
            due = months_on(self.day, (number + 1) * apart) - DAY
            principal = part if number < count - 1 else self.amount - part * (count - 1)
            agreed += charges(number, today)
            begun.append((due, principal + charges(number, due)))
            if today <= due:
                break
            if self.paid(due) < sum(amount for _, amount in begun):
                return agreed, kept, due, None
            kept = agreed
        return agreed, kept, due, begun

    def on(self, today):
        """Agreed charges, the last day, the instalments begun (or None), and the penalties."""
        today = min(today, self.moved or today)
        last = self.row.get("due_date") or self.day + GRACE[self.district] * DAY
        if self.is_annual and not self.row.get("due_date"):
            last = date(self.day.year, 8, 31)
        if self.plain or self.discount():
            return 0, last, None, 0
        if self.district == "otay":
            last = max(last, self.day + 20 * DAY)
        agreed, kept, begun = 0, 0, None
        if self.row.get("plan_instalments"):
            agreed, kept, last, begun = self.plan(today)
        return agreed, last, begun, self.penalties(today, last, kept) if today > last else 0

    def penalties(self, today, last, kept):
        late = self.unpaid(last)
        ends = takewhile(lambda end: end <= today, (months_on(last, n) for n in range(1, 999)))
        ends = ends if self.district in ("oro-loma", "division-vi") else ()
        monthly = sum(max(0, self.amount + kept - self.paid(end - DAY)) for end in ends)
        if self.district == "division-vi":
            return cents(monthly / Fraction(100))
        if not late:
            return 0
        if self.district == "rowland":
            return max(10, cents(late * Fraction(15, 1000)))
        if self.district == "otay":
            return cents(late / 20)
        if self.district == "oro-loma":
            return cents(late * Fraction(15, 100)) + cents(monthly * Fraction(15, 1000))
        days = [last + n * DAY for n in range(1, min(10, (today - last).days) + 1)]
        penalty = late * sum(bool(self.unpaid(day - DAY)) for day in days) / 100
        rate = (Fraction(PRIME[self.day.year - (self.day.month < 7)]) + 3) / 100
        turns = sorted({last + 10 * DAY, today, *(day for day, _ in self.payments + self.waivers)})
        dollar_days = 0
        for start, end in pairwise(turns):
            owing = self.amount + max(0, penalty - self.waived(start)) - self.paid(start)
            if last + 10 * DAY <= start and end <= today and cents(owing) > 0:
                dollar_days += owing * (end - start).days
        return cents(penalty) + cents(dollar_days * rate / 365)

    def owes(self, today, offer=0):
        """The unpaid charge, and that with penalties, if the offer were paid today."""
        paid, payments = self.paid(), self.payments
        self.payments = [*payments, (today, offer)] if offer else payments
        if self.moved:
            self.payments = payments[: self.payments_when_moved]
        agreed, _, _, penalties = self.on(today)
        charge = self.amount + agreed - self.discount()
        earns, self.payments = self.discount(), payments
        self.earns = bool(earns)
        return max(0, charge - paid), max(0, charge + penalties - self.waived() - paid)

    def instalments_unpaid(self, today):
        begun = self.on(today)[2]
        return None if begun is None else max(0, sum(amount for _, amount in begun) - self.paid())

    def owes_today(self, today, offer):
        owed, begun = self.owes(today, offer)[1], self.instalments_unpaid(today)
        return owed if begun is None or self.earns else min(owed, begun)

    def fees_unpaid(self):
        return sum(fee["unpaid"] for fee in self.fees)


class Account:
    def __init__(self, district, order):
        self.district, self.order = district, order
        self.bills, self.credit, self.today = [], 0, None

    def put(self, bill, money, limit):
        if amount := max(0, min(money, limit)):
            bill.payments.append((self.today, amount))
        return money - amount

    def put_on_fee(self, fee, money):
        amount = min(money, fee["unpaid"])
        fee["unpaid"] -= amount
        return money - amount

    def settle(self, bill, money, whole=True):
        if bill.fees and self.order == "charges-first":
            money = self.put(bill, money, bill.owes_today(self.today, money))
        else:
            limit = bill.owes(self.today, money)[1] if whole else bill.owes_today(self.today, money)
            money = self.put(bill, money, limit)
        for fee in bill.fees:
            money = self.put_on_fee(fee, money)
        return self.put(bill, money, bill.owes(self.today, money)[1]) if whole else money

    @property
    def direct(self):
        return [bill for bill in self.bills if not bill.county]

    def exactly(self, money):
        left = money
        for count, bill in enumerate(self.direct, 1):
            left -= bill.owes_today(self.today, left) + bill.fees_unpaid()
            if left == 0:
                for older in self.direct[:count]:
                    money = self.settle(older, money, whole=False)
                return money
            if left < 0:
                break
        for bill in self.direct:
            if bill.row["kind"] == "refund":
                continue
            net = bill.owes(self.today, money)[0]
            if net and money in (
                net,
                bill.amount - bill.paid(),
                bill.instalments_unpaid(self.today),
            ):
                return self.put(bill, money, net)
        return money

    def spread(self, money):
        today = self.today
        if self.order == "charges-first":
            turns = []
            for age, bill in enumerate(self.direct):
                if bill.row["kind"] == "refund":
                    continue  # it draws no late charge, so it waits with the penalties
                _, last, begun, _ = bill.on(today)
                for n, (due, _) in enumerate(begun or ()):
                    turns.append((due, age, sum(amount for _, amount in begun[: n + 1]), bill))
                turns += [(last, age, None, bill)] * (begun is None)
            for _, _, needed, bill in sorted(turns, key=lambda turn: turn[:2]):
                charge = bill.owes(today, money)[0]
                if needed is not None and not bill.earns:
                    charge = min(charge, needed - bill.paid())
                money = self.put(bill, money, charge)
            aged = [(bill.day, 0, bill) for bill in self.direct if bill.on(today)[2] is None]
            aged += [(fee["day"], fee["nth"], fee) for bill in self.direct for fee in bill.fees]
            for _, is_fee, debt in sorted(aged, key=lambda item: item[:2]):
                if is_fee:
                    money = self.put_on_fee(debt, money)
                else:
                    money = self.put(debt, money, debt.owes(today, money)[1])
        in_turn = self.direct if self.order == "charges-first" else []
        for bill in in_turn + self.bills:
            money = money and self.settle(bill, money)
        return money

    def receive(self, row, money, named):
        if named:
            money = self.settle(named, money)
        elif self.order == "oldest-bill":
            pass
        elif row.get("on_tax_roll") and self.district in HAS_ROLL:
            for bill in self.bills:
                money = self.settle(bill, money) if bill.county else money
        else:
            money = self.exactly(money)
        self.credit += self.spread(money)

    def refund(self, row):
        uncovered = max(0, row["amount"] - self.credit)
        self.credit -= row["amount"] - uncovered
        if uncovered:
            self.bills.append(Bill(self.district, row, uncovered))

    def waive(self, money, named):
        """Unpaid late charges, oldest first; then paid ones, whose money is applied again."""
        bills = [named] if named else self.bills
        aged = [(bill.day, 0, bill, None) for bill in bills]
        aged += [(fee["day"], fee["nth"], bill, fee) for bill in bills for fee in bill.fees]
        for _, _, bill, fee in sorted(aged, key=lambda item: item[:2]):
            if fee:
                amount = min(money, fee["unpaid"])
                fee["unpaid"] -= amount
            else:
                charge, with_penalties = bill.owes(self.today)
                amount = min(money, with_penalties - charge)
                bill.waivers.append((self.today, amount))
            bill.forgiven += amount
            money -= amount
        freed = 0
        for bill in bills:
            amount = min(money - freed, bill.late_charges(self.today) - bill.forgiven)
            bill.forgiven += amount
            freed += amount
        self.credit += self.spread(freed)

    def ages(self):
        """What is owed, by the days past its last day."""
        sums = dict.fromkeys(AGES, 0)
        for bill in self.bills:
            day = bill.moved or self.today
            last, owed = bill.on(day)[1], bill.owes(self.today)[1]
            parts = [(last, owed)]
            for fee in bill.fees:
                alone = Bill(self.district, {"date": fee["day"], "kind": "bill"}, Fraction(0))
                with_its_bill = self.order == "oldest-bill" and (owed or bill.owed_when_moved)
                parts.append((last if with_its_bill else alone.on(day)[1], fee["unpaid"]))
            for last, amount in parts:
                if self.today > last:
                    days = (self.today - last).days
                    sums[next(name for name, most in AGES.items() if days <= most)] += amount
        return sums

    def add_fee(self, row, nth):
        able = [b for b in self.bills if b.row["kind"] not in NEVER_ASSESSED and not b.moved]
        if self.order == "charges-first" and any(not b.county or b.moved for b in self.bills):
            able = [bill for bill in able if not bill.county]
        owing = [bill for bill in able if bill.owes(self.today)[1] or bill.fees_unpaid()]
        if not able:
            able = [Bill(self.district, {"date": self.today, "kind": "bill"}, Fraction(0))]
            self.bills += able
        bill = owing[0] if owing else able[-1]
        amount = 0 if bill.county else FEES.get((self.district, row["kind"]), 0)
        bill.fees.append({"day": self.today, "amount": amount, "unpaid": amount, "nth": nth})
        self.credit = self.spread(self.credit)

    def is_late(self, bill):
        last, owed = bill.on(self.today)[1], bill.owes(self.today)[1]
        ages = [fee["day"] + GRACE[self.district] * DAY for fee in bill.fees if fee["unpaid"]]
        if owed and self.order == "oldest-bill":
            ages = []
        return any(self.today > day for day in ages + [last] * bool(owed))


def with_lines_added(rows):
    joined = []
    for row in rows:
        if row["kind"] == "bill" and joined and {**joined[-1], "amount": row["amount"]} == row:
            joined[-1]["amount"] += row["amount"]
        else:
            joined.append(row)
    return joined


def statement(district, rows, as_of, order):
    """The rows are in order, and only the lines of one bill share a day. Names are references."""
    rows = [{**row, "amount": Fraction(row.get("amount") or 0)} for row in rows]
    rows = with_lines_added(row for row in rows if row["date"] <= as_of)
    for returned in [row for row in rows if row["kind"] == "returned_payment" and row["amount"]]:
        earlier = [row for row in rows if row["date"] < returned["date"]]
        same = [r for r in earlier if (r["kind"], r["amount"]) == ("payment", returned["amount"])]
        rows.remove(same[-1])
    for row in rows:
        if row["amount"] < 0:
            row.update(kind="credit", amount=-row["amount"])
    bills = [Bill(district, row, row["amount"]) for row in rows if row["kind"] in BILLING]
    named = {bill.row["reference"]: bill for bill in bills}
    for row in rows:
        if row["kind"] == "credit" and (bill := named.get(row.get("applies_to"))):
            row["excess"] = max(0, row["amount"] - bill.amount)
            bill.amount = max(Fraction(0), bill.amount - row["amount"])
    account = Account(district, order)
    for nth, row in enumerate(rows, 1):
        account.today = row["date"]
        if row["kind"] in BILLING:
            account.bills.append(named[row["reference"]])
            account.credit = account.spread(account.credit)
        elif "excess" in row:
            account.credit += account.spread(row["excess"])
        elif row["kind"] in ("payment", "credit", "write_off", "deposit_applied"):
            account.receive(row, row["amount"], named.get(row.get("applies_to")))
        elif row["kind"] == "waiver":
            account.waive(row["amount"], named.get(row.get("applies_to")))
        elif row["kind"] == "refund":
            account.refund(row)
        elif row["kind"] == "to_tax_roll":
            for bill in filter(account.is_late, account.direct):
                bill.owed_when_moved = bill.owes(row["date"])[1]
                bill.moved, bill.payments_when_moved = row["date"], len(bill.payments)
        elif row["kind"] in ("returned_payment", "rebilling"):
            account.add_fee(row, nth)
    account.today = as_of

    def total(*kinds):
        return sum(row["amount"] for row in rows if row["kind"] in kinds)

    late = any(map(account.is_late, account.direct)) or any(
        bill.moved and (bill.owes(as_of)[1] or bill.fees_unpaid()) for bill in account.bills
    )
    ages = account.ages()
    waived = sum(bill.forgiven for bill in account.bills)
    for bill in account.bills:
        bill.payments = bill.payments[: bill.payments_when_moved] if bill.moved else bill.payments
    fees = sum(fee["amount"] for bill in account.bills for fee in bill.fees)
    return {
        "billed": total(*BILLING) + sum(bill.on(as_of)[0] for bill in account.bills),
        "penalties": fees + sum(bill.on(as_of)[3] for bill in account.bills) - waived,
        "discounts": sum(bill.discount() for bill in account.bills),
        "paid": total("payment", "deposit_applied"),
        "credits": total("credit", "write_off"),
        "penalties_posted": max(0, total("penalty") - waived),
        "refunds": total("refund"),
        "waived": waived,
        "deposit": total("deposit") - total("deposit_applied"),
        "ages": ages,
        "late": late,
    }
