"""Decides a claim: a refund (3.05), or a rebate whose recalculated charge is given (3.06)."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

from ratewell import (
    Decision,
    InputError,
    Line,
    Note,
    Payment,
    Rates,
    Remark,
    Schedule,
    Step,
    within_years,
)
from ratewell_newhall_ranch.account import REBATE_GROUNDS, NewhallClaim
from ratewell_newhall_ranch.interest import rebate_interest, refund_interest
from ratewell_newhall_ranch.rebates import (
    NO_ACCESS,
    REDUCED_ALREADY,
    STARTS_REDUCED_CHARGE,
    WRONG_YEAR,
    overpayment_remarks,
    rebate_items,
    rebate_year,
)

_NOTHING = Decimal("0.00")
_NEEDS_INSPECTION = ("category", "units", *REBATE_GROUNDS)


def decide(claim: NewhallClaim, payments: Sequence[NewhallClaim], rates: Rates) -> Decision:
    for index, payment in enumerate(payments):
        if payment.correct_amount is None and claim.ground != "not_connected":
            cause = f"is needed for the ground {claim.ground}: this payment's share of the charge"
            raise InputError(cause, "correct_amount", index=index)
    if claim.access_refused and claim.ground in _NEEDS_INSPECTION:
        return Decision([Note(f"denied: {NO_ACCESS}")])
    if claim.had_reduced_charge and claim.ground == "low_water":
        return Decision([Note(f"denied: {REDUCED_ALREADY}")])
    schedule = rates.on(claim.claim_date)
    items: list[Line | Remark] = [*_remarks(claim, payments, schedule)]
    of_the_year = _rows_of_the_year(claim, payments) if claim.ground in REBATE_GROUNDS else []
    counted = []
    bars = set()
    for payment in sorted(payments, key=_by_day_paid):
        if bar := _bar(payment, of_the_year, schedule):
            bars.add(bar)
            template = "The payment of ${} on {} is left out: {}"
            section = "3.06(2)" if claim.ground in REBATE_GROUNDS else "3.05"
            items.append(Step(section, template, payment.paid, payment.paid_date, bar))
        else:
            counted.append(payment)
    verdict = "some payments are left out" if counted else "denied"
    items += [Note(f"{verdict}: {bar}") for bar in sorted(bars)]
    if not counted:
        return Decision(items)
    until = claim.decision_date or claim.claim_date
    if claim.decision_date is None:
        items.append(Note("no decision_date: any interest is counted only to the claim date"))
    if claim.ground in REBATE_GROUNDS:
        rebate = _claimed_rebate(of_the_year, schedule, items)
        interest = rebate_interest(rebate, claim.claim_date, until, rates) if rebate else ()
        return Decision(items, interest)
    if claim.ground == "not_connected":
        overpaid = _everything(counted, items)
    else:
        outstanding = sum((row.outstanding or _NOTHING for row in payments), _NOTHING)
        overpaid = _netted(counted, outstanding, items)
    if not overpaid:
        return Decision([*items, Note("no refund: no more was paid than is owed")])
    return Decision(items, refund_interest(overpaid, until, rates))


def _bar(
    payment: NewhallClaim, of_the_year: Sequence[NewhallClaim], schedule: Schedule
) -> str | None:
    """Return why the claim does not reach this payment."""
    if _paid_after_decision(payment):
        return "paid after the decision, when a corrected bill is due instead"
    if payment.ground in REBATE_GROUNDS:
        if payment not in of_the_year:
            return WRONG_YEAR
    elif payment.ground != "not_connected":
        due = payment.due_date or payment.paid_date
        years = schedule.whole("claim_years")
        if not within_years(min(due, payment.paid_date), payment.claim_date, years):
            return f"claimed over {years} years after the earlier of due and paid (3.05(2))"
    return None


def _remarks(
    claim: NewhallClaim, payments: Sequence[NewhallClaim], schedule: Schedule
) -> Iterator[Note]:
    is_rebate, in_full = claim.ground in REBATE_GROUNDS, claim.ground == "not_connected"
    if not in_full and any(row.due_date is None for row in payments):
        yield Note("no due_date: the day of payment stands in for it")
    if in_full and any(row.correct_amount for row in payments):
        yield Note("correct_amount is not used: a parcel that is not connected owes nothing")
    if (in_full or is_rebate) and any(row.outstanding for row in payments):
        why = "3.06 takes no delinquencies from a rebate" if is_rebate else "all is refunded"
        yield Note(f"outstanding is not netted on this ground: {why}")
    if claim.decision_date and not is_rebate:
        yield from _late_decision(claim.claim_date, claim.decision_date, schedule)


def _late_decision(received: date, decided: date, schedule: Schedule) -> Iterator[Note]:
    days = schedule.whole("decision_days")
    longest = days + schedule.whole("decision_extension_days")
    if decided > received + timedelta(days=longest):
        yield Note(f"decided after {longest} days, when 3.05(2) already deems a claim denied")
    elif decided > received + timedelta(days=days):
        yield Note(f"decided after {days} days: this needs a written extension (3.05(2))")


def _everything(payments: Sequence[NewhallClaim], items: list[Line | Remark]) -> list[Payment]:
    section = "3.05(4)(b)"
    items.append(Step(section, "With nothing connected, every payment is refunded, however old"))
    for row in payments:
        items.append(Line.flat("refund", f"Paid on {row.paid_date}", row.paid, section))
    return [Payment(row.paid_date, row.paid) for row in payments if row.paid]


def _netted(
    payments: Sequence[NewhallClaim], outstanding: Decimal, items: list[Line | Remark]
) -> list[Payment]:
    """Return what is left of each overpayment. A debt comes off its own, then the oldest."""
    section = "3.05(4)(a)"
    gross, owed = _NOTHING, outstanding
    left: list[Payment] = []
    for payment in payments:
        day, charge = payment.paid_date, payment.correct_amount
        excess = payment.paid - (charge or _NOTHING)
        template = "${} paid on {}, less the revised charge of ${}, is ${}"
        items.append(Step(section, template, payment.paid, day, charge, excess))
        if excess <= 0:
            owed -= excess
            continue
        items.append(Line.flat("refund", f"Overpaid on {day}", excess, section))
        taken = min(excess, payment.outstanding or _NOTHING)
        gross += excess
        owed -= taken
        left.append(Payment(day, excess - taken))
    overpaid = []
    for rest in left:
        taken = min(owed, rest.amount)
        owed -= taken
        if rest.amount > taken:
            overpaid.append(Payment(rest.day, rest.amount - taken))
    if netted := gross - sum(rest.amount for rest in overpaid):
        items.append(Line.flat("outstanding", "Less what is outstanding", -netted, section))
    if owed:
        items.append(Note(f"${owed:,} is still owed to the district"))
    return overpaid


def _by_day_paid(payment: NewhallClaim) -> tuple[date, str]:
    """Return a sort key. A tie is broken by the rows' cells, never by their order in the file."""
    return payment.paid_date, repr(payment)


def _rows_of_the_year(claim: NewhallClaim, payments: Sequence[NewhallClaim]) -> list[NewhallClaim]:
    """Return the rows that fell due in the year of the rebate, whenever they were paid.

    A row with no due date that was paid after that year is a late instalment of it, if it was
    paid after the decision, or if the year has only one other row.
    """
    year = rebate_year(claim.claim_date)
    rows = [row for row in payments if (row.due_date or row.paid_date) in year]
    later = (row for row in payments if row.due_date is None and row.paid_date > year.end)
    for row in sorted(later, key=_by_day_paid):
        if len(rows) == 1 or (rows and _paid_after_decision(row)):
            rows.append(row)
    return rows


def _paid_after_decision(payment: NewhallClaim) -> bool:
    return payment.decision_date is not None and payment.paid_date > payment.decision_date


def _claimed_rebate(
    rows: Sequence[NewhallClaim], schedule: Schedule, items: list[Line | Remark]
) -> Decimal:
    """Return what was paid by the decision, less the whole year's charge."""
    paid = sum((row.paid for row in rows if not _paid_after_decision(row)), _NOTHING)
    charge = sum((row.correct_amount or _NOTHING for row in rows), _NOTHING)
    items += (*rebate_items(paid, charge), *_assumptions(rows))
    if rows[0].ground == "low_water":
        # The file does not describe the parcel, but the lowest factor bounds its full charge.
        bands = schedule.rows("factor_band")
        if lowest := min(schedule["factor_band", band, "factor"] for band in bands):
            items += overpayment_remarks(paid, charge / lowest, "at most ")
        items.append(STARTS_REDUCED_CHARGE)
    return max(_NOTHING, paid - charge)


def _assumptions(rows: Sequence[NewhallClaim]) -> Iterator[Note]:
    year = rebate_year(rows[0].claim_date)
    if len(rows) == 1:
        yield Note(
            "correct_amount is taken as the whole year's charge; "
            "give an unpaid instalment a row of its own, with paid 0"
        )
    for row in rows:
        if row.due_date is None and row.paid_date not in year:
            yield Note(
                f"the payment of {row.paid_date} is taken as a late one for {year}; "
                "give its due_date if it is not"
            )
