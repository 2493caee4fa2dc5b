"""An invented district that keeps every contract, in ways that a careless check would refuse.

It has a minimum made up by a further line, a discount rounded apart from its charge, a discount for
early payment, a payment plan with a fee, parcels of several rows, readings and a tax roll.
"""

from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Literal

from ratewell import (
    Account,
    Assessment,
    Calculation,
    Classification,
    Decision,
    District,
    Finding,
    InputError,
    Instalment,
    LedgerEntry,
    Line,
    Note,
    OffRoll,
    OnRoll,
    Period,
    Request,
    Step,
    Usage,
    column,
    hookimpl,
    monthly_late_charge,
    record,
    total_of,
)


@record
class ToyAccount(Account):
    customer_class: Literal["home", "shop"] = column("The kind of customer")
    usage_hcf: Decimal | None = column("Water used", unit="HCF", default=None, use=True)
    senior: bool = column("Gets the discount", default=False, shared=True)


@record
class ToyLedgerEntry(LedgerEntry):
    plan: bool = column("The bill is on a payment plan", default=False)


@record
class Room:
    seats: int = column("Seats in the room")


@record
class Connection(Request):
    rooms: tuple[Room, ...] = column("The rooms")


def connection(request, rates):
    units = Decimal(sum(room.seats for room in request.rooms)) / 6
    yield Finding("units", "Units", units, "7")
    yield Finding("large", "A large user", units > 10, "7")
    yield Finding("expires", "The permit expires", request.on + timedelta(30), "7")
    yield Line.priced("connection", "Connection", units, "units", rates.on(request.on)["unit"], "7")


@hookimpl
def declare_district():
    fee = Calculation(
        name="connection", title="Connection", section="7", record=Connection, compute=connection
    )
    return District(
        name="toy",
        title="Toy District",
        ordinance="An invented ordinance",
        record=ToyAccount,
        ledger_record=ToyLedgerEntry,
        classes={"home": "A home", "shop": "A shop"},
        rates=Path(__file__).with_name("rates.toml"),
        cases=Path(__file__).with_name("cases.toml"),
        example=Path(__file__).with_name("accounts.csv"),
        fees=[fee],
        groups_rows=True,
        uses_readings=True,
    )


@hookimpl
def classify(rows):
    return Classification(max(row.customer_class for row in rows))


@hookimpl
def measure_usage(rows, readings):
    given = [row.usage_hcf for row in rows if row.usage_hcf is not None]
    if given:
        return Usage(sum(given), "HCF")
    if not readings:
        raise InputError("is needed, or else readings", "usage_hcf")
    average = sum(reading.usage_hcf for reading in readings) / len(readings)
    return Usage(average, "HCF", [Step("2", "The average is {} HCF", average), Note("estimated")])


@hookimpl
def compute_base_charge(account, usage, rates):
    rate = rates.on(account.period_start)["water"]
    yield Line.priced("water", "Water", usage.quantity, "HCF", rate, "3")
    if account.senior:
        yield Line.priced("discount", "Discount", usage.quantity, "HCF", -rate * 9 / 10, "4")


@hookimpl
def apply_adjustments(account, lines, rates):
    short = rates.on(account.period_start)["minimum"] - total_of(lines)
    if short > 0 and not account.senior:
        yield Line.flat("minimum", "Up to the minimum", short, "5")


@hookimpl
def standard_period(period, rates):
    return rates.standard_period(period)


@hookimpl
def assess_penalty(debt, rates):
    schedule = rates.on(debt.bill.date)
    last_day = debt.last_day(schedule.whole("grace_days"))
    items = list(monthly_late_charge(debt, last_day, Decimal("0.01"), "interest", "Interest", "8"))
    if debt.bill.plan:
        items.append(Line.flat("plan", "Plan fee", Decimal(5), "9"))
    if debt.amount > 1 and debt.paid_by(debt.bill.date) >= debt.amount - 1:
        items.append(Line.flat("prompt", "Paid at once", Decimal(-1), "9"))
    return Assessment(last_day, "delinquent" if debt.as_of > last_day else "current", items)


@hookimpl
def refund_policy(payments):
    excess = sum(max(0, payment.paid - (payment.correct_amount or 0)) for payment in payments)
    return Decision(
        [Line.flat("refund", "Overpaid", excess, "10")],
        [Line.priced("interest", "Interest", excess, "$", Decimal("0.03"), "10")],
    )


@hookimpl
def place_on_tax_roll(account, classification):
    if classification.name == "shop":
        return OffRoll("shops are billed directly", "11")
    year = Period.fiscal_year_of(account.period_start).start.year
    first = Instalment(date(year, 11, 1), date(year, 12, 10))
    return OnRoll(first, Instalment(date(year + 1, 2, 1), date(year + 1, 4, 10)), "11")
