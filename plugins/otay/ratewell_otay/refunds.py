"""53.05: fees may be refunded when the connection cannot be made. There is no other ground."""

from ratewell import Claim, Decision, Line, Note, Step, column, record

_GROUND = "connection_not_made"
_SECTION = "53.05"


@record
class OtayClaim(Claim):
    ground: str = column(
        "Why a refund is claimed; section 53 has one ground",
        choices=[_GROUND],
        other_values=True,
        synonyms=dict.fromkeys(("not_connected", "no_connection", "cannot_connect"), _GROUND),
        shared=True,
    )
    approved: bool = column(
        "The General Manager has approved the refund", default=False, shared=True
    )


def connection_refund(claim: OtayClaim, payments: tuple[OtayClaim, ...]) -> Decision:
    if claim.ground != _GROUND:
        reason = f"no refund computed: section 53 has a rule only for {_GROUND}; staff decide"
        return Decision([Note(reason)])
    if not claim.approved:
        return Decision([Note("denied: 53.05 needs the General Manager's approval (`approved`)")])
    items: list[Line | Step | Note] = []
    for payment in payments:
        kept = payment.correct_amount or 0
        template = "${} was paid on {} for a connection that cannot be made; the district keeps ${}"
        items.append(Step(_SECTION, template, payment.paid, payment.paid_date, kept))
        if payment.paid > kept:
            description = f"Fee paid on {payment.paid_date}"
            items.append(Line.flat("refund", description, payment.paid - kept, _SECTION))
        else:
            items.append(Note("nothing is refunded on a payment no larger than its correct_amount"))
    return Decision(items)
