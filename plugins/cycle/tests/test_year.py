"""A seeded year of cycles, with all that goes wrong in one. The identities hold in every month."""

import random
from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import pytest

import ratewell

TOWN = Path(__file__).parents[1] / "examples/alder-creek.toml"
DISTRICTS = {
    "rowland": ("rowland", 2023, "customer_class,meter_size,zone", "single_family,5/8,2"),
    "rulebook": (TOWN, 2024, "meter_size", "5/8"),
    "otay": ("otay", 2015, "customer_class", "residential"),
    "oro-loma": ("oro-loma", 2008, "customer_class", "commercial"),
    "division-vi": ("division-vi", 2020, "customer_class", "commercial"),
}
ACCOUNTS = [f"{number:03}" for number in range(1, 13)]
MOVES_IN, MOVES_OUT = ACCOUNTS[-1], ACCOUNTS[-2]
ONE_DAY = timedelta(days=1)


class Year:
    """Makes each month's files, and keeps its own record of the water and the money."""

    def __init__(self, seed, start):
        self.chance = random.Random(seed)
        self.opened, self.closed = start + timedelta(days=101), start + timedelta(days=200)
        self.registers = dict.fromkeys(ACCOUNTS, 1000)
        self.paid = defaultdict(Decimal)
        self.last_bills = {}
        self._entered_late, self._to_correct = [], []

    def customers(self, columns, values):
        dates = {MOVES_IN: f"{self.opened},", MOVES_OUT: f",{self.closed}"}
        rows = [f"{account},{values},{dates.get(account, ',')}" for account in ACCOUNTS]
        return "\n".join([f"account,{columns},opened,closed", *rows])

    def reads(self, month, is_first, is_last):
        rows, self._to_correct = self._to_correct, []
        for account in ACCOUNTS:
            day, is_sure = month.end + ONE_DAY, is_last
            if account == MOVES_IN and self.opened > month.end:
                continue
            if account == MOVES_IN and self.opened in month:
                rows.append(f"{account},{self.opened},1000")
            elif is_first:
                rows.append(f"{account},{month.start},1000")
            if account == MOVES_OUT and self.closed < month.start:
                continue
            if account == MOVES_OUT and self.closed in month:
                day, is_sure = self.closed, True
            self.registers[account] += self.chance.randint(3, 30)
            true_read = f"{account},{day},{self.registers[account]}"
            luck = 1 if is_sure else self.chance.random()
            if luck < 0.05:
                rows.append(f"{account},{day},7")
            elif luck < 0.15:
                rows.append(
                    f"{account},{day},{self.registers[account] + self.chance.choice([-2, 2])}"
                )
                self._to_correct.append(true_read)
            elif luck > 0.27:
                rows.append(true_read)
        return " ".join(rows)

    def postings(self, month, is_last):
        payments, self._entered_late = self._entered_late, []
        ledger = [f"{MOVES_OUT},{month.start},deposit,30"] if month.end < self.closed else []
        for account, bill in self.last_bills.items():
            day = month.start + timedelta(days=self.chance.randint(4, 26))
            amount = round(bill["amount_due"] * self.chance.choice([0, 2, 4, 4, 4, 5]) / 4, 2)
            luck = self.chance.random()
            if amount > 0:
                is_slow = luck < 0.1 and not is_last
                (self._entered_late if is_slow else payments).append(f"{account},{day},{amount}")
                if luck > 0.93:
                    ledger.append(f"{account},{month.end},returned_payment,{amount}")
                else:
                    self.paid[account] += amount
            if self.chance.random() < 0.25:
                kind = self.chance.choice(["fee", "credit", "waiver", "write_off", "refund"])
                ledger.append(f"{account},{day},{kind},{self.chance.randint(1, 30)}")
        return {"payments": " ".join(payments), "ledger": " ".join(ledger)}


@pytest.mark.parametrize("seed", [23])
@pytest.mark.parametrize("name", DISTRICTS)
def test_a_year_of_cycles(desk, name, seed):
    district, first_year, columns, values = DISTRICTS[name]
    start = date(first_year, 7, 1)
    year = Year(f"{name} {seed}", start)
    town = desk(district, year.customers(columns, values), example_rates=True)
    shown_paid = defaultdict(Decimal)
    billed_through = {}
    for number in range(12):
        month = ratewell.Period.month_of(ratewell.add_months(start, number))
        done = town.run(
            month,
            month.end + timedelta(days=3),
            reads=year.reads(month, number == 0, number == 11),
            estimate=number % 3 == 1,
            **year.postings(month, number == 11),
        )
        assert done.rejects.is_empty()
        everyone = [*done.bills["account"], *done.held["account"], *done.not_due["account"]]
        assert sorted(everyone) == ACCOUNTS
        for bill in done.bills.iter_rows(named=True):
            account = bill["account"]
            last = year.last_bills.get(account, {"amount_due": 0})
            assert bill["previous_balance"] == last["amount_due"]
            year.last_bills[account] = bill
            shown_paid[account] += bill["payments"]
            if bill["period_start"]:
                first_day = year.opened if account == MOVES_IN else start
                assert bill["period_start"] == billed_through.get(account, first_day)
                billed_through[account] = bill["period_end"] + ONE_DAY
    assert done.held.is_empty()
    for account in done.bills["account"]:
        assert shown_paid[account] == year.paid[account]
    check_water_and_charges(town, year, is_metered=name != "otay")


def check_water_and_charges(town, year, is_metered):
    """Estimates and corrections wash out: all the water is billed once, and all that is posted."""
    water, charged, posted = defaultdict(Decimal), defaultdict(Decimal), defaultdict(Decimal)
    for charge in town.rows("carried/charges.csv"):
        water[charge["account"]] += Decimal(charge["use"] or 0)
        charged[charge["account"]] += Decimal(charge["amount"])
    for row in town.rows("ledger.csv"):
        if row["kind"] == "bill" or row["applies_to"]:
            posted[row["account"]] += Decimal(row["amount"]) * (
                -1 if row["kind"] == "credit" else 1
            )
    assert posted == charged
    if is_metered:
        used = {account: register - 1000 for account, register in year.registers.items()}
        assert {account: round(use, 9) for account, use in water.items()} == used
