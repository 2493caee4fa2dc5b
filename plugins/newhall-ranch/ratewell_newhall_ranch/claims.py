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
from ratewell_newhall_ranch.rebate_claims import (
    claimed_rebate,
    paid_after_decision,
    rows_of_the_year,
)
from ratewell_newhall_ranch.rebates import NO_ACCESS, REDUCED_ALREADY, WRONG_YEAR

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
    of_the_year = rows_of_the_year(claim, payments) if claim.ground in REBATE_GROUNDS else []
    counted = []
    bars = set()
    for payment in sorted(payments, key=lambda each: (each.paid_date, repr(each))):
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
        rebate = claimed_rebate(of_the_year, schedule, items)
        interest = rebate_interest(rebate, claim.claim_date, until, rates) if rebate else ()
        return Decision(items, interest)
    if claim.ground == "not_connected":
        overpaid = _everything(counted, items)
    else:
        outstanding = sum((each.outstanding or _NOTHING for each in payments), _NOTHING)
        overpaid = _netted(counted, outstanding, items)
    if not overpaid:
        return Decision([*items, Note("no refund: no more was paid than is owed")])
    return Decision(items, refund_interest(overpaid, until, rates))


def _bar(
    payment: NewhallClaim, of_the_year: Sequence[NewhallClaim], schedule: Schedule
) -> str | None:
    """Why the claim does not reach this payment."""
    if paid_after_decision(payment):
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
    if not in_full and any(each.due_date is None for each in payments):
        yield Note("no due_date: the day of payment stands in for it")
    if in_full and any(each.correct_amount for each in payments):
        yield Note("correct_amount is not used: a parcel that is not connected owes nothing")
    if (in_full or is_rebate) and any(each.outstanding for each in payments):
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
    items += [Line.flat("refund", f"Paid on {e.paid_date}", e.paid, section) for e in payments]
    return [Payment(each.paid_date, each.paid) for each in payments if each.paid]


def _netted(
    payments: Sequence[NewhallClaim], outstanding: Decimal, items: list[Line | Remark]
) -> list[Payment]:
    """What is left of each overpayment. A debt comes off its own payment, then the oldest."""
    section = "3.05(4)(a)"
    gross, owed = _NOTHING, outstanding
    left: list[Payment] = []
    for each in payments:
        excess = each.paid - (each.correct_amount or _NOTHING)
        template = "${} paid on {}, less the revised charge of ${}, is ${}"
        items.append(
            Step(section, template, each.paid, each.paid_date, each.correct_amount, excess)
        )
        if excess <= 0:
            owed -= excess
            continue
        items.append(Line.flat("refund", f"Overpaid on {each.paid_date}", excess, section))
        taken = min(excess, each.outstanding or _NOTHING)
        gross, owed = gross + excess, owed - taken
        left.append(Payment(each.paid_date, excess - taken))
    overpaid = []
    for payment in left:
        taken = min(owed, payment.amount)
        owed -= taken
        if payment.amount > taken:
            overpaid.append(Payment(payment.day, payment.amount - taken))
    if netted := gross - sum(each.amount for each in overpaid):
        items.append(Line.flat("outstanding", "Less what is outstanding", -netted, section))
    if owed:
        items.append(Note(f"${owed:,} is still owed to the district"))
    return overpaid
