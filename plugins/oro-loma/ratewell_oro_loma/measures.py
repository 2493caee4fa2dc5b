"""What a charge is measured by: dwelling units, water, and pounds of BOD and solids."""

from decimal import Decimal

from ratewell import InputError, Note, Remark, Step, Usage
from ratewell_oro_loma.account import OroLomaAccount
from ratewell_oro_loma.sampling import POLLUTANTS, pounds_at, strength_remarks


def dwelling_units(account: OroLomaAccount) -> Usage:
    kind, units = account.customer_class, account.dwelling_units
    working: list[Remark] = []
    if units == 0:
        cause = "must be at least 1 for a home; mark premises off the sewer as disconnected"
        raise InputError(cause, "dwelling_units", units)
    if units is None:
        if kind == "multi_family":
            raise InputError("is needed for multi_family", "dwelling_units")
        if kind == "mobile_home":
            working.append(Note("dwelling_units is empty: billed as one mobile home"))
        units = 1
    if kind == "single_family" and units > 1:
        working.append(Note("single_family with several dwelling units: each one is billed"))
    if kind == "multi_family" and units == 1:
        working.append(Note("multi_family with one dwelling unit: section 3 N expects two or more"))
    working.append(Step("Exhibit A II", "{} dwelling unit(s)", units))
    return Usage(Decimal(units), "dwelling units", working)


def water_used(account: OroLomaAccount) -> Usage:
    hcf = account.usage_hcf
    if hcf is None:
        raise InputError("is needed: give the water used, or 0", "usage_hcf")
    working: list[Remark] = [Step("Section 3 G", "Flow is the water used: {} HCF", hcf)]
    if account.customer_class != "significant_industrial":
        return Usage(hcf, "HCF", working)
    pounds = {
        "bod": _pounds("bod", account.bod_lb, account.bod_mg_l, hcf, working),
        "ss": _pounds("ss", account.ss_lb, account.ss_mg_l, hcf, working),
    }
    return Usage(hcf, "HCF", working, pounds)


def _pounds(
    pollutant: str, given: Decimal | None, mg_l: Decimal | None, hcf: Decimal, working: list[Remark]
) -> Decimal:
    if given is not None:
        working.append(Step("Section 5 A", "{}: {} lb, as given", POLLUTANTS[pollutant], given))
        if mg_l is not None:
            working.append(Note(f"billed on {pollutant}_lb; {pollutant}_mg_l is not used"))
        return given
    if mg_l is None:
        cause = f"is needed for significant_industrial: give it, or {pollutant}_mg_l"
        raise InputError(cause, f"{pollutant}_lb")
    pounds, step = pounds_at(pollutant, mg_l, hcf)
    working += (step, *strength_remarks(pollutant, mg_l))
    return pounds
