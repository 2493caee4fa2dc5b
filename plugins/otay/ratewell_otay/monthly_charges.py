"""The lines of a sewer bill: each is a monthly amount times the months billed."""

from decimal import Decimal

from ratewell import Charges, InputError, Line, Note, Remark, Schedule, Step
from ratewell_otay.account import OtayAccount
from ratewell_otay.strength import strength_of

_BILLED_EARLY = Note("bill_date is before the period, and still picks the rates and the history")
_BEFORE_RATES = Note("the period starts before the first day of service that these rates cover")


def months_billed(account: OtayAccount, schedule: Schedule, working: list[Remark]) -> Decimal:
    period, day, months = account.period, account.billed_on, account.months
    if months is None:
        months = Decimal(period.months)
        template = "Billed at the rates of {}; {} days count as {} month(s)"
    else:
        template = "Billed at the rates of {}; {} days are billed as {} month(s), as given"
    working.append(Step("53.12 A", template, day, period.days, months))
    start = period.start
    if day < start:
        working.append(_BILLED_EARLY)
    elif start.year < day.year and start.isoformat() < schedule.text("earliest_service_day"):
        working.append(_BEFORE_RATES)
    return months


def residential(
    account: OtayAccount, average: Decimal | None, months: Decimal, schedule: Schedule
) -> Charges:
    fee = schedule["residential_system_fee"]
    yield Line.priced("system_fee", "System fee, residential", months, "months", fee, "53.10 A.2")
    if average is None:
        fee, description = schedule["no_history_fee", "residential"], "Usage fee, no history"
        yield Line.priced("usage_fee", description, months, "months", fee, "53.10 A.4")
    else:
        yield winter_usage_fee("residential", average * months, schedule)


def multi_residential(
    account: OtayAccount, average: Decimal | None, months: Decimal, schedule: Schedule
) -> Charges:
    yield _system_fee(account, months, schedule, "53.10 B.2")
    if average is not None:
        yield winter_usage_fee("multi_residential", average * months, schedule)
        return
    homes = account.dwelling_units
    if not homes:
        cause = "must be 1 or more for a complex with no winter history (53.10 B.3)"
        raise InputError(cause, "dwelling_units", homes)
    fee = schedule["no_history_fee", "multi_residential"]
    units = "dwelling units" if homes > 1 else "dwelling unit"
    description = f"Usage fee, no history, {homes} {units}"
    yield Line.priced("usage_fee", description, homes * months, "unit-months", fee, "53.10 B.3")


def commercial(
    account: OtayAccount, average: Decimal | None, months: Decimal, schedule: Schedule
) -> Charges:
    assert average is not None
    yield _system_fee(account, months, schedule, "53.11 A.1")
    strength, working = strength_of(account, schedule)
    yield from working
    fee, description = schedule["usage_fee", strength], f"Usage fee, {strength} strength"
    yield Line.priced("usage_fee", description, average * months, "HCF", fee, "53.11 A.1")


def industrial(
    account: OtayAccount, average: Decimal | None, months: Decimal, schedule: Schedule
) -> Charges:
    charge = account.board_charge
    if charge is None:
        cause = "is needed for an industrial account: give the monthly charge that the Board set"
        raise InputError(cause, "board_charge")
    yield Line.priced(
        "board_charge", "Charge set by the Board", months, "months", charge, "53.11 B.1"
    )


CHARGES_BY_CLASS = {
    "residential": residential,
    "multi_residential": multi_residential,
    "commercial": commercial,
    "industrial": industrial,
}


def russell_square_charge(months: Decimal, schedule: Schedule) -> Line:
    charge, description = schedule["russell_square_charge"], "Russell Square pump station"
    return Line.priced("russell_square", description, months, "months", charge, "53.03 B.2")


def winter_usage_fee(customer_class: str, hcf: Decimal, schedule: Schedule) -> Line:
    fee = schedule["usage_fee", customer_class]
    section = "53.10 A.2" if customer_class == "residential" else "53.10 B.2"
    return Line.priced("usage_fee", "Usage fee, winter average", hcf, "HCF", fee, section)


def _system_fee(account: OtayAccount, months: Decimal, schedule: Schedule, section: str) -> Line:
    size = account.meter_size
    fee = schedule.row("system_fee", size, column="meter_size")
    return Line.priced("system_fee", f'System fee, {size}" meter', months, "months", fee, section)
