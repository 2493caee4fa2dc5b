"""6.12 I: the discount for paying the annual bill by July 31."""

from datetime import date, timedelta
from decimal import Decimal

from ratewell import (
    Charges,
    Debt,
    Finding,
    InputError,
    Line,
    Note,
    Outcome,
    Period,
    Rates,
    Remedy,
    Schedule,
    Step,
    column,
    record,
)
from ratewell_division_vi.account import DivisionLedgerEntry
from ratewell_division_vi.annual_bill import is_mailed_ahead, last_day_to_pay, year_billed

_SECTION = "6.12 I.1"


@record
class Prepayment:
    annual_charge: Decimal = column(
        "The annual bill", unit="$", aliases=["amount"], example="600.00"
    )
    paid_date: date = column(
        "When the district receives the payment", today=True, aliases=["on", "date"]
    )
    bill_date: date | None = column(
        "The bill's date; if empty, the July 1 on or before the payment", default=None
    )


def prepayment(request: Prepayment, rates: Rates) -> Outcome:
    charge, paid = request.annual_charge, request.paid_date
    billed = request.bill_date or Period.fiscal_year_of(paid).start
    schedule = rates.on(_start(billed), column="bill_date" if request.bill_date else "paid_date")
    deadline = _deadline(billed, schedule)
    if billed > deadline:
        raise InputError("must be in July, or in June if mailed ahead", "bill_date", billed)
    yield Line.flat("annual_charge", "Annual service charge", charge, "6.12 I")
    template = "The bill of {} is paid on {}; the discount is allowed through {}"
    yield Step(_SECTION, template, billed, paid, deadline)
    if paid <= deadline:
        yield _discount(charge, schedule)
    elif paid > last_day_to_pay(billed, schedule, annual=True):
        command = "ratewell statement division-vi LEDGER --as-of DATE"
        remedy = Remedy("work them out", command=command)
        yield Note("late charges are not included", remedies=[remedy])
    if request.bill_date is None and is_mailed_ahead(paid):
        yield Note("if this pays the coming year's bill, give its bill_date: it earns the discount")
    yield Finding("eligible", "The discount is allowed", paid <= deadline, _SECTION)
    yield Finding("pay_by", "Last day to earn the discount", deadline, _SECTION)


def earned_discount(debt: Debt[DivisionLedgerEntry], rates: Rates) -> Charges:
    """Yield a line if the bill, less its discount, was paid in time; or else any reason why not."""
    bill = debt.bill
    if bill.annual is False:
        return
    if bill.annual is None and is_mailed_ahead(bill.date):
        yield Note("a bill of June earns the discount for July 1 only if its `annual` is yes")
        return
    schedule = rates.on(_start(bill.date))
    deadline = _deadline(bill.date, schedule)
    if bill.annual and bill.date > deadline:
        yield Note("no discount on a bill dated after July 31; one mailed ahead is dated in June")
    paid = debt.paid_by(deadline)
    if not paid:
        return
    if not bill.is_annual:
        yield Note("no discount on a bill not dated July 1, unless its `annual` column is yes")
        return
    line = _discount(debt.amount, schedule)
    needed = debt.amount + line.amount
    template = "Paying ${} by {} earns the discount and settles the bill; ${} was paid in time"
    yield Step(_SECTION, template, needed, deadline, paid)
    if paid >= needed:
        yield line


def _start(billed: date) -> date:
    """Return the day whose discount applies: July 1 for a bill that is mailed ahead."""
    return year_billed(billed).start if is_mailed_ahead(billed) else billed


def _deadline(billed: date, schedule: Schedule) -> date:
    days = schedule.whole("prepayment_days")
    return year_billed(billed).start + timedelta(days=days - 1)


def _discount(charge: Decimal, schedule: Schedule) -> Line:
    rate = -schedule.fraction("prepayment_discount_percent")
    return Line.priced("prepayment_discount", "Prepayment discount", charge, "$", rate, _SECTION)
