"""Sections 2 and 3: the customer's class, and what its charge is measured by."""

from collections.abc import Iterator
from decimal import Decimal

from ratewell import Classification, InputError, Note, Remark, Step, Usage
from ratewell_oro_loma.account import CLASSES, RESIDENTIAL, OroLomaAccount
from ratewell_oro_loma.sampling import POLLUTANTS, pounds_at, strength_remarks

_STRENGTHS = ("bod_lb", "ss_lb", "bod_mg_l", "ss_mg_l")
_MEASURES = ("dwelling_units", "usage_hcf", *_STRENGTHS)
_SECTION_AND_MEASURES: dict[str, tuple[str, tuple[str, ...]]] = {
    **dict.fromkeys(RESIDENTIAL, ("Section 2 A", ("dwelling_units",))),
    "commercial": ("Section 2 B", ("usage_hcf",)),
    "school": ("Section 2 C", ("usage_hcf",)),
    "significant_industrial": ("Section 2 D", ("usage_hcf", *_STRENGTHS)),
    "special": ("Section 2 E", ()),
}


def classification_of(account: OroLomaAccount) -> Classification:
    _check_dates(account)
    name = account.customer_class
    section, measures = _SECTION_AND_MEASURES[name]
    working: list[Remark] = [Step(section, "{}. {}", name, CLASSES[name])]
    if account.disconnected:
        working.append(Note("disconnected from the sewer: no service charge (section 8)"))
    elif not account.owes_service_charge:
        working.append(Note("this row carries the delinquent balance alone"))
    else:
        _check_special_charge(account)
        working += _circumstances(account)
        unused = [
            column for column in _MEASURES if column not in measures and getattr(account, column)
        ]
        if unused:
            working.append(Note(f"not used for this class: {', '.join(unused)}"))
    homes = (account.dwelling_units or 1) if account.is_residential else None
    return Classification(name, working, homes)


def _check_dates(account: OroLomaAccount) -> None:
    if account.service_start and account.service_start > account.period_end:
        cause = f"is after period_end ({account.period_end}): nothing is charged before the permit"
        raise InputError(cause, "service_start", account.service_start)


def _check_special_charge(account: OroLomaAccount) -> None:
    is_special = account.customer_class == "special"
    if account.special_charge is None and (is_special or account.special_from):
        raise InputError("is needed: give the annual charge that the Board set", "special_charge")
    if is_special and account.at_class_rates(account.served):
        cause = "leaves earlier days without a rate: give their class as customer_class"
        raise InputError(cause, "special_from", account.special_from)


def _circumstances(account: OroLomaAccount) -> Iterator[Remark]:
    if account.vacant:
        yield Note("vacancy earns no credit unless the premises are disconnected (section 8)")
    if account.service_start and account.service_start > account.period_start:
        yield Note("charged from service_start, which is after period_start (section 11)")
    if account.special_charge is not None and account.customer_class != "special":
        if account.at_special_charge(account.served):
            yield Note("the special charge replaces the class's charge (section 10)")
        else:
            yield Note("the special charge is not used: special_from is after the period")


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
