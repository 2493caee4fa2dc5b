"""The two instalments on the county's tax roll (3.01), and the board's election of it (4.01)."""

import math
from datetime import date
from decimal import Decimal
from fractions import Fraction

from ratewell import (
    Calculation,
    Finding,
    InputError,
    Instalment,
    OnRoll,
    Outcome,
    Period,
    Rates,
    Request,
    Schedule,
    Step,
    add_months,
    cents,
    column,
    record,
)

_ELECTION = "4.01"


def due_dates(year: Period, schedule: Schedule) -> tuple[date, date]:
    def due(which: str) -> date:
        months = (schedule.whole("instalment", which, "month") - year.start.month) % 12
        in_july = year.start.replace(day=schedule.whole("instalment", which, "day"))
        return add_months(in_july, months)

    return due("first"), due("second")


def halves(charge: Decimal) -> tuple[Decimal, Decimal]:
    """Return the two instalments. The first takes an odd cent, as it does on the roll."""
    first = cents(charge / 2)
    return first, charge - first


def on_roll(year: Period, schedule: Schedule) -> OnRoll:
    first, second = due_dates(year, schedule)
    return OnRoll(Instalment(first, first), Instalment(second, second), "3.01, 4.01")


@record
class Election(Request):
    members: int = column("Members of the board, present or not", minimum=1, example="5")
    ayes: int = column("Votes for the tax roll", example="4")
    last_day: date | None = column("The end that the resolution names, if any", default=None)
    repealed: bool = column("The resolution has been repealed", default=False)
    rate_changed: bool = column("The service charge rate has changed since", default=False)


def election(request: Election, rates: Rates) -> Outcome:
    if request.ayes > request.members:
        raise InputError(f"is more than the {request.members} members", "ayes", request.ayes)
    schedule = rates.on(request.on)
    part, whole = schedule.whole("tax_roll_vote", "ayes"), schedule.whole("tax_roll_vote", "out_of")
    needed = math.ceil(Fraction(request.members * part, whole))
    template = "{}/{} of {} members takes {} votes; there were {}"
    yield Step(_ELECTION, template, part, whole, request.members, needed, request.ayes)
    if request.repealed:
        lapsed = True
        yield Step(_ELECTION, "The election has been repealed")
    elif request.last_day:
        lapsed = request.on > request.last_day
        yield Step(_ELECTION, "It runs through {}, whatever the rate does", request.last_day)
    else:
        lapsed = request.rate_changed
        yield Step(_ELECTION, "With no end named, it runs until it is repealed or the rate changes")
    authorized = request.ayes >= needed and not lapsed
    yield Finding("votes_needed", "Votes needed", needed, _ELECTION)
    yield Finding("authorized", "Charges may go on the tax roll", authorized, _ELECTION)


TAX_ROLL_ELECTION = Calculation(
    name="tax-roll-election",
    title="Whether the board's election of the tax roll holds",
    section=_ELECTION,
    record=Election,
    compute=election,
)
