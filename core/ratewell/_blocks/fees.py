"""The fees that most ordinances have."""

from decimal import Decimal

from ratewell._hooks.declarations import Calculation
from ratewell._rates.lookup import Name, Rates
from ratewell._records.columns import column, record
from ratewell._records.inputs import Request
from ratewell._records.items import Decision, Finding, Line, Note, Outcome, Step
from ratewell._records.money import ZERO


@record
class _Counted(Request):
    count: int = column("How many are charged", default=1, minimum=1, maximum=1_000_000)


@record
class _ActualCost:
    actual_cost: Decimal = column("What the work cost the district", unit="$", example="1800")
    deposit: Decimal = column("What was paid in advance", unit="$", default=ZERO)


def fixed_fee(name: str, title: str, section: str, figure: Name, unit: str = "each") -> Calculation:
    """Declare a fee that is one figure from the rates, times an optional `count`."""

    def compute(request: _Counted, rates: Rates) -> Outcome:
        rate = rates.on(request.on)[figure]
        yield Step(section, "On {} the fee is ${}", request.on, rate)
        yield Line.priced(name.replace("-", "_"), title, request.count, unit, rate, section)

    return Calculation(name=name, title=title, section=section, record=_Counted, compute=compute)


def actual_cost_fee(name: str, title: str, section: str, *, refundable: bool = True) -> Calculation:
    """Declare work that is charged at its actual cost, less any deposit.

    What is left of a refundable deposit is owed to the customer: the total is then negative.
    """

    def compute(request: _ActualCost, rates: Rates) -> Outcome:
        cost, deposit = request.actual_cost, request.deposit
        yield Line.flat("actual_cost", title, cost, section)
        if not deposit:
            return
        credited = deposit if refundable else min(deposit, cost)
        yield Step(section, "The work cost ${} against a deposit of ${}", cost, deposit)
        yield Line.flat("deposit", "Less the deposit", -credited, section)
        yield Finding("refund", "Refund to the customer", max(ZERO, credited - cost), section, "$")
        if credited < deposit:
            yield Note(f"the other ${deposit - credited:,} of the deposit is not refundable")

    return Calculation(name=name, title=title, section=section, record=_ActualCost, compute=compute)


def no_refund_rule(ordinance: str) -> Decision:
    """Give the answer of a district whose ordinance is silent on refunds."""
    text = f"no refund computed: {ordinance} gives no refund rule; staff decide"
    return Decision([Note(text, "no_refund_rule")])
