"""Exhibit A I to IV and VIII: the sewer service charge of each class."""

from collections.abc import Iterator
from decimal import Decimal

from ratewell import Line, Period, Rates, Step, Usage
from ratewell_oro_loma.account import OroLomaAccount
from ratewell_oro_loma.sampling import POLLUTANTS

_RESIDENTIAL, _TABLE_A_1 = "Exhibit A II", "Exhibit A, Table A-1"
_BY_VOLUME = {"commercial": "Exhibit A III", "school": "Exhibit A IV"}

Items = Iterator[Line | Step]


def service_charges(account: OroLomaAccount, days: Period, usage: Usage, rates: Rates) -> Items:
    """Yield the charges for some or all of the days served."""
    if ordinary := account.at_class_rates(days):
        if account.is_residential:
            yield from _residential(account, ordinary, usage, rates)
        else:
            yield from _metered(account, ordinary, usage, rates)
    if special := account.at_special_charge(days):
        yield from _special(account, special, rates)


def lift_station_charge(account: OroLomaAccount) -> Items:
    if annual := account.lift_station_charge:
        served, section = account.served, "Section 3 J"
        yield from _share_of_year(served)
        share = served.share_of_year
        yield Line.priced("lift_station", "Lift station charge", share, "years", annual, section)


def _residential(account: OroLomaAccount, days: Period, usage: Usage, rates: Rates) -> Items:
    figure = ("residential", account.customer_class)
    for part, schedule in rates.split(days, figure):
        yield from _share_of_year(part)
        quantity = (usage.quantity or 0) * part.share_of_year
        description = f"Residential sewer service{_label(account, part)}"
        yield Line.priced(
            "residential", description, quantity, "dwelling-years", schedule[figure], _RESIDENTIAL
        )


def _metered(account: OroLomaAccount, days: Period, usage: Usage, rates: Rates) -> Items:
    kind, served_days = account.customer_class, account.served.days
    figure = ("volume", kind) if kind in _BY_VOLUME else ("unit_cost", "flow")
    section = _BY_VOLUME.get(kind, _TABLE_A_1)
    for part, schedule in rates.split(days, figure if kind in _BY_VOLUME else "unit_cost"):
        label, share = _label(account, part), Decimal(part.days) / served_days
        if label:
            template = "{} takes {} of the {} days, and that share of what was measured"
            yield Step(section, template, part, part.days, served_days)
        hcf = (usage.quantity or 0) * share
        yield Line.priced("flow", f"Flow{label}", hcf, "HCF", schedule[figure], section)
        for pollutant, pounds in usage.parts.items():
            description, rate = POLLUTANTS[pollutant] + label, schedule["unit_cost", pollutant]
            yield Line.priced(pollutant, description, pounds * share, "lb", rate, section)


def _special(account: OroLomaAccount, days: Period, rates: Rates) -> Items:
    annual = account.special_charge or Decimal(0)
    section = "Section 10, Exhibit A VIII" if account.customer_class == "special" else "Section 10"
    template = "The Board set ${} a year; the minimum of ${} a year still applies"
    yield Step(section, template, annual, rates.on(days.start)["minimum_charge"])
    yield from _share_of_year(days)
    description = f"Special service charge{_label(account, days)}"
    yield Line.priced("special", description, days.share_of_year, "years", annual, section)


def _share_of_year(days: Period) -> Iterator[Step]:
    for part in days.by_fiscal_year():
        year = Period.fiscal_year_of(part.start)
        if part != year:
            template = "{} is {} of the fiscal year's {} days"
            yield Step("Section 12", template, part, part.days, year.days)


def _label(account: OroLomaAccount, part: Period) -> str:
    return "" if part == account.served else f", {part}"
