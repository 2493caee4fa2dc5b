"""The late fee. The ordinance has none; this is the one that the district publishes."""

from ratewell import Assessment, Debt, Line, Note, Rates, Step
from ratewell_rowland.account import RowlandLedgerEntry

_SOURCE = "rwd.org, other billing information"


def late_fee(debt: Debt[RowlandLedgerEntry], rates: Rates) -> Assessment:
    schedule = rates.on(debt.bill.date)
    cycle = "monthly" if debt.bill.months == 1 else "every_two_months"
    last_day = debt.last_day(schedule.whole("grace_days", cycle))
    items: list[Line | Step | Note] = []
    if debt.returned_payments or debt.rebillings:
        items.append(Note("the ordinance sets no fee for a returned payment or a rebilling"))
    if debt.bill.on_tax_roll:
        items.append(Note("on_tax_roll changes nothing: the ordinance has no tax roll"))
    if debt.as_of <= last_day:
        return Assessment(last_day, "current", items)
    if unpaid := debt.unpaid_after(last_day):
        rate, least = schedule.fraction("late_fee_percent"), schedule["late_fee_minimum"]
        template = "${} was unpaid after {}: the fee is the greater of ${} and {}%, once"
        items.append(Step(_SOURCE, template, unpaid, last_day, least, schedule["late_fee_percent"]))
        if unpaid * rate > least:
            items.append(Line.priced("late_fee", "Late fee", unpaid, "$", rate, _SOURCE))
        else:
            items.append(Line.flat("late_fee", "Late fee, the minimum", least, _SOURCE))
        items.append(Note("the late fee is published by the district, and is not in the ordinance"))
    return Assessment(last_day, "delinquent", items)
