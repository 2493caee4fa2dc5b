"""The five-year lock-in of a commercial factor, and what reopens it (3.06(4)(c)2)."""

from datetime import date
from decimal import Decimal

from ratewell import (
    Calculation,
    Finding,
    InputError,
    Note,
    Outcome,
    Period,
    Rates,
    Request,
    Step,
    add_months,
    column,
    record,
    settled,
)
from ratewell_newhall_ranch.account import MOST_GPD

_SECTION = "3.06(4)(c)2"


def last_day_of_reduction(applied: date, years: int) -> date:
    """Return the end of so many fiscal years, counting that of the application as the first."""
    return add_months(Period.fiscal_year_of(applied).end, 12 * (years - 1))


@record
class History(Request):
    yearly_gpd: tuple[Decimal, ...] = column(
        "Average daily use in consecutive fiscal years, the latest last",
        unit="gpd",
        maximum=MOST_GPD,
        example="900;1000;1100",
    )
    opt_out: bool = column("The owner has chosen in writing to renew each year", default=False)


def lock_in(request: History, rates: Rates) -> Outcome:
    if not request.yearly_gpd:
        raise InputError("needs at least one year's use", "yearly_gpd")
    schedule = rates.on(request.on)
    needed = schedule.whole("lock_in_record_years")
    uses = request.yearly_gpd[-needed:]
    if len(request.yearly_gpd) > needed:
        yield Note(f"only the latest {needed} years count")
    average = settled(sum(uses, Decimal(0)) / len(uses))
    qualifies = False
    if len(uses) < needed:
        yield Step(f"{_SECTION}B", "{} year(s) of records are fewer than {}", len(uses), needed)
    else:
        allowed = schedule["lock_in_percent", "steady"]
        low = settled(average * (100 - allowed) / 100)
        high = settled(average * (100 + allowed) / 100)
        qualifies = all(low <= use <= high for use in uses)
        template = "The years average {} gpd; each must be within {}% of that, from {} to {} gpd"
        yield Step(f"{_SECTION}A", template, average, allowed, low, high)
        yield Finding("average_gpd", "Average of the years", average, f"{_SECTION}A", "gpd")
    locked = qualifies and not request.opt_out
    if qualifies and request.opt_out:
        yield Step(f"{_SECTION}E", "The parcel qualifies, but its owner has opted out")
    years = schedule.whole("reduction_years", "locked_in" if locked else "year_to_year")
    section = _SECTION + ("A" if locked else "B")
    yield Finding("locked_in", "Locked in", locked, section)
    yield Finding(
        "water_gpd", "Use for the factor", average if locked else uses[-1], section, "gpd"
    )
    yield Finding("years", "Fiscal years that a reduction lasts", years, section)
    yield Finding("last_day", "It lasts through", last_day_of_reduction(request.on, years), section)


@record
class Review(Request):
    average_gpd: Decimal = column(
        "The three-year average behind the locked-in factor",
        unit="gpd",
        minimum=Decimal("0.001"),
        maximum=MOST_GPD,
        example="1000",
    )
    water_gpd: Decimal = column(
        "Average daily use in the latest ended fiscal year",
        unit="gpd",
        maximum=MOST_GPD,
        example="700",
    )


def review(request: Review, rates: Rates) -> Outcome:
    schedule = rates.on(request.on)
    drop, rise = schedule["lock_in_percent", "drop"], schedule["lock_in_percent", "rise"]
    change = settled((request.water_gpd - request.average_gpd) * 100 / request.average_gpd)
    template = "From {} to {} gpd is {}%; it takes a drop of over {}% or a rise of over {}%"
    yield Step(_SECTION, template, request.average_gpd, request.water_gpd, change, drop, rise)
    yield Finding("change_percent", "Change in use", change, _SECTION, "%")
    fell, rose = change < -drop, change > rise
    yield Finding("owner_may_reopen", "The owner may seek a new factor", fell, f"{_SECTION}F")
    yield Finding("district_may_reopen", "The district may set a new one", rose, f"{_SECTION}G")
    if fell:
        years = schedule.whole("reduction_years", "year_to_year")
        yield Finding("years", "Fiscal years that the new factor lasts", years, f"{_SECTION}F")
        yield Note("the owner must show that a change in the business caused the drop")


LOCK_IN = Calculation(
    name="lock-in",
    title="Whether a commercial factor is locked in for five years",
    section=_SECTION,
    record=History,
    compute=lock_in,
)
LOCK_IN_REVIEW = Calculation(
    name="lock-in-review",
    title="Whether a change in use reopens a lock-in",
    section=f"{_SECTION}F, G",
    record=Review,
    compute=review,
)
