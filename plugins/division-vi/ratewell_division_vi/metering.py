"""6.10 C.2 and D: the units and the water on which a bill is based."""

from datetime import timedelta
from decimal import Decimal

from ratewell import (
    InputError,
    Note,
    Period,
    Reading,
    Remark,
    Step,
    Usage,
    add_months,
    use_in_window,
)
from ratewell_division_vi.account import DivisionAccount

_SECTION = "6.10 D"
_MANAGER_CHARGE_UNUSED = "is only for a commercial or industrial meter that failed with no record"


def measure(account: DivisionAccount, readings: tuple[Reading, ...]) -> Usage:
    """Return a domestic user's unit value, or any other's water. `parts` has the units."""
    units, working = _units(account)
    quantity: Decimal | None
    if account.customer_class == "domestic":
        quantity, unit = units, "units"
        if account.usage_hcf or account.meter_failed:
            working.append(Note("water use does not affect a domestic bill (6.10 C.1)"))
    elif account.meter_failed:
        quantity, unit = _estimated_use(account, readings, working), "HCF"
    elif account.usage_hcf is None:
        cause = "is needed: give the water used, or 0, or set meter_failed to yes"
        raise InputError(cause, "usage_hcf")
    else:
        quantity, unit = account.usage_hcf, "HCF"
        working.append(Step(_SECTION, "Metered use is {} HCF", quantity))
    if quantity is None:
        return Usage(None, "", working)
    if account.manager_charge is not None:
        raise InputError(_MANAGER_CHARGE_UNUSED, "manager_charge", account.manager_charge)
    return Usage(quantity, unit, working, {"units": units})


def _units(account: DivisionAccount) -> tuple[Decimal, list[Remark]]:
    section = "6.10 C.2" if account.customer_class == "domestic" else "6.10 B.3"
    value, dwellings = account.unit_value, account.dwelling_units
    if value is not None:
        working: list[Remark] = [Step(section, "The premises count as {} unit(s), as given", value)]
        if dwellings and dwellings != value:
            working.append(Note("billed on unit_value, which differs from dwelling_units"))
        return value, working
    if dwellings:
        return Decimal(dwellings), [Step(section, "{} dwelling(s), at one unit each", dwellings)]
    if dwellings == 0 and account.customer_class == "domestic":
        cause = "must be at least 1 for a domestic user: no service is free (6.10 E.2)"
        raise InputError(cause, "dwelling_units", dwellings)
    return Decimal(1), [Step(section, "No unit value is given, so the premises count as 1 unit")]


def _estimated_use(
    account: DivisionAccount, readings: tuple[Reading, ...], working: list[Remark]
) -> Decimal | None:
    """Return the preceding year's daily average over this period; None if there is no record."""
    period = account.period
    year = Period(add_months(period.start, -12), period.start - timedelta(days=1))
    record = use_in_window(readings, year)
    if account.usage_hcf:
        working.append(Note("usage_hcf is not billed, because the meter failed"))
    if not record.days:
        if account.manager_charge is None:
            raise InputError(
                f"is needed: the meter failed and no reading covers any of {year}. Give that "
                "year's readings, or the total charge that the Manager has set (6.10 D)",
                "manager_charge",
            )
        working.append(Step(_SECTION, "The meter failed, and there is no record for {}", year))
        working.append(Note("failed meter with no record: the Manager set the charge (6.10 D)"))
        return None
    hcf = record.hcf * period.days / record.days
    template = "The meter failed. In the year before ({}), {} HCF were read over {} days"
    working.append(Step(_SECTION, template, year, record.hcf, record.days))
    template = "At that daily average, this period's {} days come to {} HCF"
    working.append(Step(_SECTION, template, period.days, hcf))
    working.append(Note("failed meter: use is estimated from the year before (6.10 D)"))
    if not record.complete:
        working.append(Note("the readings cover only part of the year before"))
    return hcf
