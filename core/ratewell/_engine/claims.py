"""One refund claim."""

from collections.abc import Sequence

from ratewell._engine.collecting import collect, distinct, expect
from ratewell._engine.plugins import failure
from ratewell._engine.setup import Setup
from ratewell._rates.lookup import Trail
from ratewell._records.errors import InputError
from ratewell._records.inputs import Claim
from ratewell._records.items import Decision, Line, Step
from ratewell._records.results import Refund, total_of


class Adjudicator:
    """Decides claims. Use it inside `exact_arithmetic`."""

    def __init__(self, setup: Setup, trail: Trail) -> None:
        self._setup, self._trail = setup, trail
        self._rates = setup.rates(trail, "claim_date")

    def refund(self, payments: Sequence[Claim]) -> Refund:
        claim, plugin = payments[0], self._setup.plugin
        _check_dates(payments)
        refund: list[Line] = []
        interest: list[Line] = []
        working: list[Step] = []
        notes = self._trail.notes = list(self._setup.standing_notes)
        if len(set(payments)) < len(payments):
            notes.append("repeated payment rows: each one is counted")
        arguments = {"claim": claim, "payments": tuple(payments), "rates": self._rates}
        try:
            decision = expect(plugin.hooks["refund_policy"](arguments), Decision)
            collect(decision.refund, refund, working, notes)
            collect(decision.interest, interest, working, notes)
        except InputError:
            raise
        except Exception as error:
            raise failure(plugin.name, "refund_policy", error) from error
        return Refund(
            refund=total_of(refund),
            interest=total_of(interest),
            lines=(*refund, *interest),
            working=tuple(working),
            notes=distinct(notes),
            figures=self._setup.figures(self._trail),
        )


def _check_dates(payments: Sequence[Claim]) -> None:
    claim = payments[0]
    if claim.decision_date and claim.decision_date < claim.claim_date:
        cause = f"is before claim_date ({claim.claim_date})"
        raise InputError(cause, "decision_date", claim.decision_date)
