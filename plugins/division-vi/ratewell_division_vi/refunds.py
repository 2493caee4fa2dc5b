"""Claims: the payments that Division VI gives back, and those that it says it keeps."""

from decimal import Decimal

from ratewell import (
    Charges,
    Claim,
    Decision,
    InputError,
    Line,
    Note,
    Rates,
    Step,
    column,
    no_refund_rule,
    record,
)
from ratewell_division_vi.deposits import creditable_from

_RETURNED = {"service_ended": "6.13 E", "no_longer_required": "6.13 F", "lateral_test": "6.11 E"}
_KEPT = {
    "plan_check_deposit": "a plan checking deposit is not refundable (6.01)",
    "application_fee": "an application fee is never refunded or credited (6.06 B)",
    "unit_reduction": "connection charges are not reimbursed when units are reduced (6.12 J)",
}


@record
class DivisionClaim(Claim):
    ground: str = column(
        "Why a refund is claimed; the ordinance has no rule for any other ground",
        choices=[*_RETURNED, *_KEPT],
        other_values=True,
        shared=True,
    )
    correct_amount: Decimal | None = column(
        "What the district keeps: the part of a deposit used, or a lateral test's actual cost",
        unit="$",
        default=None,
    )


def decide(claim: DivisionClaim, payments: tuple[DivisionClaim, ...], rates: Rates) -> Decision:
    if claim.ground in _KEPT:
        return Decision([Note(f"denied: {_KEPT[claim.ground]}")])
    if claim.ground in _RETURNED:
        return Decision(_unused_deposit(claim, payments, rates))
    silent = no_refund_rule("for this ground, Division VI")
    return Decision([*silent.refund, Note(f"refunds are computed for {', '.join(_RETURNED)}")])


def _unused_deposit(
    claim: DivisionClaim, payments: tuple[DivisionClaim, ...], rates: Rates
) -> Charges:
    section, day = _RETURNED[claim.ground], claim.decision_date or claim.claim_date
    paid = kept = Decimal("0.00")
    for index, payment in enumerate(payments):
        if payment.correct_amount is None:
            cause = "is needed: give what the district keeps of this payment, or 0"
            raise InputError(cause, "correct_amount", index=index)
        if payment.paid_date > day:
            cause = f"is after the claim's date ({day})"
            raise InputError(cause, "paid_date", payment.paid_date, index=index)
        paid += payment.paid
        kept += payment.correct_amount
    if claim.ground == "no_longer_required":
        first_day = creditable_from(min(row.paid_date for row in payments), rates.on(day))
        if day < first_day:
            yield Note(f"denied: the deposit cannot be credited until {first_day} (6.13 F)")
            return
        yield Note("this is credited to the account, not paid out (6.13 F)")
    yield Step(section, "${} was deposited, and the district's charges come to ${}", paid, kept)
    if paid > kept:
        yield Line.flat("unused_deposit", "Unused deposit", paid - kept, section)
    elif paid == kept:
        yield Note("nothing to refund: the whole deposit was used")
    else:
        yield Note(f"nothing to refund: the customer still owes ${kept - paid:,}")
