"""53.12: when a bill must be paid, and what lateness and a returned payment cost."""

from datetime import date, timedelta

from ratewell import (
    Assessment,
    Calculation,
    Debt,
    Finding,
    LedgerEntry,
    Line,
    Note,
    Outcome,
    Rates,
    Step,
    column,
    fixed_fee,
    record,
)

LATE_CHARGE = "late_charge"
_GUIDE = "the district's bill guide"


@record
class Mailing:
    mailed: date = column(
        "The day the statement was mailed or presented", aliases=["bill_date"], example="2016-03-01"
    )


def late_charges(debt: Debt[LedgerEntry], rates: Rates) -> Assessment:
    bill, schedule = debt.bill, rates.on(debt.bill.date)
    items: list[Line | Step | Note] = []
    days = schedule.whole("days_to_pay")
    last_day, earliest = debt.last_day(days), bill.date + timedelta(days=days)
    if last_day < earliest:
        last_day = earliest
        items.append(Note(f"a due_date is extended to the {days} days that 53.12 C guarantees"))
    if debt.as_of > last_day and (unpaid := debt.unpaid_after(last_day)):
        percent = schedule["late_charge_percent"]
        template = "${} was unpaid after the final payment date, {}: {}% is added, once"
        items.append(Step(_GUIDE, template, unpaid, last_day, percent))
        items.append(Line.priced(LATE_CHARGE, "Late charge", unpaid, "$", percent / 100, _GUIDE))
    for day in debt.returned_payments:
        charge = rates.on(day)["returned_payment_charge"]
        items.append(Line.flat("returned_payment", f"Payment returned on {day}", charge, "53.12 E"))
    if debt.rebillings:
        items.append(Note("section 53 sets no fee for a rebilling"))
    if bill.on_tax_roll:
        items.append(Note("on_tax_roll is not used: section 53 puts no bill on the tax roll"))
    return Assessment(last_day, "delinquent" if debt.as_of > last_day else "current", items)


def _final_payment_date(request: Mailing, rates: Rates) -> Outcome:
    mailed = request.mailed
    days = rates.on(mailed, column="mailed").whole("days_to_pay")
    template = "A statement mailed on {} is due that day, and must allow at least {} days to pay"
    yield Step("53.12 C", template, mailed, days)
    yield Finding("due_date", "Due and payable", mailed, "53.12 B")
    final = mailed + timedelta(days=days)
    yield Finding("final_payment_date", "Earliest final payment date", final, "53.12 C")


FINAL_PAYMENT_DATE = Calculation(
    name="final-payment-date",
    title="Due date and final payment date of a statement",
    section="53.12",
    record=Mailing,
    compute=_final_payment_date,
)
RETURNED_PAYMENT = fixed_fee(
    "returned-payment", "Returned payment charge", "53.12 E", "returned_payment_charge"
)
