"""Sections 2 and 3: the customer's class, and which of a row's columns it uses."""

from collections.abc import Iterator

from ratewell import Classification, InputError, Note, Remark, Step
from ratewell_oro_loma.account import CLASSES, RESIDENTIAL, OroLomaAccount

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
        unused = [each for each in _MEASURES if each not in measures and getattr(account, each)]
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
