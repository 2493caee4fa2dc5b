"""Sections 7 C, 12 and 17: what the county collects, and when."""

from datetime import date

from ratewell import Instalment, OffRoll, OnRoll, Period, Rates, add_months
from ratewell_oro_loma.account import OroLomaAccount

_ON_WATER_BILL = OffRoll("charges on water used go on the EBMUD water bill", "Section 18")
_COLLECTED_OTHERWISE = {
    "commercial": _ON_WATER_BILL,
    "school": _ON_WATER_BILL,
    "significant_industrial": OffRoll("the district invoices it each quarter", "Section 2 D"),
    "special": OffRoll("only residential charges go on the roll", "Section 17"),
}


def placement(account: OroLomaAccount, rates: Rates) -> OnRoll | OffRoll:
    if account.tax_exempt:
        return OffRoll("a public or untaxed parcel is billed directly", "Section 17")
    year = Period.fiscal_year_of(account.period_start)
    if account.period_end > year.end:
        return OffRoll("the period crosses July 1: give a row for each fiscal year", "Section 17")
    if not account.owes_service_charge:
        if not account.delinquent_balance:
            return OffRoll("the premises are disconnected", "Section 8")
        return OnRoll(*instalments(year, rates), "Section 7 C")
    if refusal := _refusal(account, year):
        if account.delinquent_balance:
            advice = "; for the roll, put delinquent_balance on a row without this charge"
            return OffRoll(refusal.reason + advice, refusal.section)
        return refusal
    return OnRoll(*instalments(year, rates), "Section 17")


def instalments(year: Period, rates: Rates) -> tuple[Instalment, Instalment]:
    schedule = rates.on(year.start)

    def day(name: str) -> date:
        in_july = year.start.replace(day=schedule.whole("tax_roll", name, "day"))
        months_later = (schedule.whole("tax_roll", name, "month") - in_july.month) % 12
        return add_months(in_july, months_later)

    return (
        Instalment(day("first_due"), day("first_last_day")),
        Instalment(day("second_due"), day("second_last_day")),
    )


def _refusal(account: OroLomaAccount, year: Period) -> OffRoll | None:
    if not account.is_residential:
        return _COLLECTED_OTHERWISE[account.customer_class]
    if account.service_start and account.service_start in year:
        return OffRoll("a new connection pays its first year with the sewer permit", "Section 12")
    if account.period != year:
        return OffRoll("a part year is billed directly: the roll takes whole years", "Section 17")
    return None
