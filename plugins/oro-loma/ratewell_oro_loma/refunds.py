"""Sections 8 and 9, and Exhibit A X: refunds."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from ratewell import (
    Calculation,
    Charges,
    Claim,
    Decision,
    Finding,
    InputError,
    Line,
    Note,
    Outcome,
    Rates,
    Request,
    Step,
    add_months,
    column,
    record,
    within_years,
)

_SECTION = "Section 9"


@record
class OroLomaClaim(Claim):
    ground: str = column(
        "Why a refund is claimed; vacancy is always denied",
        choices=["error", "disconnected", "board_action", "vacancy"],
        synonyms={
            "billing_error": "error",
            "disconnection": "disconnected",
            "board": "board_action",
            "vacant": "vacancy",
        },
        shared=True,
    )


@record
class Overpayment(Request):
    paid_date: date = column("The day of the payment", example="2008-12-10")


def decide(claim: OroLomaClaim, payments: Sequence[OroLomaClaim], rates: Rates) -> Decision:
    if claim.ground == "vacancy":
        why = "denied: vacancy earns no refund unless the premises are disconnected (section 8)"
        return Decision([Step("Section 8", "The premises were vacant, but connected"), Note(why)])
    years = rates.on(claim.claim_date).whole("refund_years")
    template = "A claim of {} reaches payments made in the {} years before it"
    items: list[Line | Step | Note] = [Step(_SECTION, template, claim.claim_date, years)]
    reasons = []
    for index, payment in enumerate(payments):
        if reason := _why_not(payment, index, years):
            template = "Nothing for the ${} paid on {}: it was {}"
            items.append(Step(_SECTION, template, payment.paid, payment.paid_date, reason))
            reasons.append(reason)
        else:
            items += _overpayment(payment)
    verdict = "denied" if len(reasons) == len(payments) else "denied in part"
    items += [Note(f"{verdict}: {reason} (section 9)") for reason in reasons]
    return Decision(items, [Step("Section 9, Exhibit A X", "The district pays no interest")])


def _why_not(payment: OroLomaClaim, index: int, years: int) -> str | None:
    if payment.paid_date > payment.claim_date:
        return "paid after the claim, and needs a new one"
    if not within_years(payment.paid_date, payment.claim_date, years):
        return f"paid more than {years} years before the claim"
    if payment.correct_amount is None and payment.ground != "disconnected":
        raise InputError(
            "is needed: give what was really owed, or 0", "correct_amount", index=index
        )
    owed = _owed(payment)
    if payment.paid < owed:
        return "underpaid, and the shortfall is not deducted"
    return "not overpaid" if payment.paid == owed else None


def _owed(payment: OroLomaClaim) -> Decimal:
    """Return what was really owed: nothing on disconnected premises, unless the row says so."""
    return payment.correct_amount or Decimal("0.00")


def _overpayment(payment: OroLomaClaim) -> Charges:
    section = "Sections 8 and 9" if payment.ground == "disconnected" else _SECTION
    owed, day = _owed(payment), payment.paid_date
    yield Step(section, "${} was paid on {}, and ${} was owed", payment.paid, day, owed)
    yield Line.flat("refund", f"Overpayment of {day}", payment.paid - owed, section)


def refund_deadline(request: Overpayment, rates: Rates) -> Outcome:
    paid = request.paid_date
    years = rates.on(request.on).whole("refund_years")
    yield Step(_SECTION, "A claim is in time for {} years from the payment of {}", years, paid)
    yield Finding("last_day", "Last day to claim", add_months(paid, 12 * years), _SECTION)


REFUND_DEADLINE = Calculation(
    name="refund-deadline",
    title="The last day to claim a refund of a payment",
    section=_SECTION,
    record=Overpayment,
    compute=refund_deadline,
)
