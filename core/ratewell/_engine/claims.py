"""One refund claim."""

from collections.abc import Sequence

from ratewell._engine.collecting import collect, expect
from ratewell._engine.plugins import blamed_on
from ratewell._engine.rated_district import RatedDistrict
from ratewell._rates.lookup import Trail
from ratewell._records.errors import InputError
from ratewell._records.inputs import Claim
from ratewell._records.items import Decision, Line, Step
from ratewell._records.messages import Message
from ratewell._records.results import Refund, total_of

REFUND_COLUMNS = ("refund", "interest", "total", "notes")


class ClaimDecider:
    """Decides claims. Use it inside `exact_arithmetic`."""

    def __init__(self, loaded: RatedDistrict, trail: Trail) -> None:
        self._loaded, self._trail = loaded, trail
        self._rates = loaded.rates(trail, "claim_date")

    def refund(self, payments: Sequence[Claim]) -> Refund:
        """Decide one claim, from a record for each of its payments."""
        claim, plugin = payments[0], self._loaded.plugin
        if claim.decision_date and claim.decision_date < claim.claim_date:
            cause = f"is before claim_date ({claim.claim_date})"
            raise InputError(cause, "decision_date", claim.decision_date)
        refund: list[Line] = []
        interest: list[Line] = []
        working: list[Step] = []
        notes = self._trail.notes = list(self._loaded.standing_notes)
        if len(set(payments)) < len(payments):
            notes.append(Message("repeated payment rows: each one is counted", "repeated_rows"))
        arguments = {"claim": claim, "payments": tuple(payments), "rates": self._rates}
        with blamed_on(plugin.name, "refund_policy"):
            decision = expect(plugin.hooks["refund_policy"](arguments), Decision)
            collect(decision.refund, refund, working, notes)
            collect(decision.interest, interest, working, notes)
        return Refund(
            refund=total_of(refund),
            interest=total_of(interest),
            lines=(*refund, *interest),
            working=tuple(working),
            notes=notes,
            figures=self._loaded.figures(self._trail),
        )
