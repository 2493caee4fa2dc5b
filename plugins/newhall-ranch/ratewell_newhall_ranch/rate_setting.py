"""The service charge rate that a year's budget calls for (3.03(1) and (2))."""

from decimal import Decimal

from ratewell import (
    Calculation,
    Finding,
    InputError,
    Note,
    Outcome,
    Rates,
    Step,
    cents,
    column,
    record,
)

_LARGEST_BUDGET = 10**12
_NOTHING = Decimal("0.00")


@record
class Budget:
    expenses: tuple[Decimal, ...] = column(
        "Operation, maintenance, capital, debt, contingency and six months' cash flow",
        unit="$",
        maximum=_LARGEST_BUDGET,
        example="5000000",
    )
    revenues: tuple[Decimal, ...] = column(
        "All other funds, with outside parcels' charges, opening cash and transfers from reserves",
        unit="$",
        maximum=_LARGEST_BUDGET,
        example="1500000",
    )
    inside_units: Decimal = column(
        "Sewage units charged within the district", minimum=Decimal("0.001"), example="5000"
    )
    outside_units: Decimal = column("Sewage units charged outside it", default=Decimal(0))
    inside_only_revenues: Decimal = column(
        "The part of the revenues that only owners within the district contribute",
        unit="$",
        default=_NOTHING,
        maximum=_LARGEST_BUDGET,
    )


def service_rate(budget: Budget, rates: Rates) -> Outcome:
    expenses, revenues = sum(budget.expenses, _NOTHING), sum(budget.revenues, _NOTHING)
    theirs = budget.inside_only_revenues
    if theirs > revenues:
        raise InputError(
            f"is more than the revenues (${revenues:,})", "inside_only_revenues", theirs
        )
    yield from _rate("inside", "3.03(1)", expenses, revenues, budget.inside_units)
    if theirs or budget.outside_units:
        template = "Adjusted revenues are ${} less the ${} that only inside owners contribute"
        yield Step("3.03(2)", template, revenues, theirs)
        units = budget.inside_units + budget.outside_units
        yield from _rate("outside", "3.03(2)", expenses, revenues - theirs, units)
        yield Note('3.03(2) calls the outside rate the "Operational Component", and names no other')


def _rate(
    where: str, section: str, expenses: Decimal, revenues: Decimal, units: Decimal
) -> Outcome:
    required = max(_NOTHING, expenses - revenues)
    template = "Expenses of ${} less revenues of ${} leave ${} to raise from {} sewage units"
    yield Step(section, template, expenses, revenues, required, units)
    yield Finding(f"{where}_required", f"Revenue required, {where} rate", required, section, "$")
    rate = cents(required / units)
    yield Finding(
        f"{where}_rate", f"Rate per sewage unit, {where} the district", rate, section, "$"
    )
    if revenues > expenses:
        yield Note(f"revenues exceed expenses, so the {where} rate is 0")


SERVICE_RATE = Calculation(
    name="service-rate",
    title="The rate per sewage unit that a budget calls for, inside and outside the district",
    section="3.03",
    record=Budget,
    compute=service_rate,
)
