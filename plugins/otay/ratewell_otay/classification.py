"""An account's class, and the values on its row that the class has no use for."""

from ratewell import Classification, Note, Remark, Step
from ratewell_otay.account import CLASSES, OtayAccount

_SECTIONS = {
    "residential": "53.10 A",
    "multi_residential": "53.10 B",
    "commercial": "53.11 A",
    "industrial": "53.11 B",
}
_COMMERCIAL_ONLY = ("strength", "business_type", "assumed_usage_hcf")
_UNUSED = {
    "residential": (*_COMMERCIAL_ONLY, "board_charge"),
    "multi_residential": (*_COMMERCIAL_ONLY, "board_charge"),
    "commercial": ("unmetered", "board_charge"),
    "industrial": _COMMERCIAL_ONLY,
}
_STEPS = {name: Step(_SECTIONS[name], "{}: {}", name, pays) for name, pays in CLASSES.items()}
_SEVERAL_HOMES = Note("billed as one household; homes on a master meter are multi_residential")


def classification_of(account: OtayAccount) -> Classification:
    name, homes = account.customer_class, account.dwelling_units
    working: list[Remark] = [_STEPS[name]]
    for unused in _UNUSED[name]:
        if getattr(account, unused):
            working.append(Note(f"{unused} is not used for {name} accounts"))
    if name == "residential":
        if homes and homes > 1:
            working.append(_SEVERAL_HOMES)
        return Classification(name, working, 1)
    return Classification(name, working, homes if name == "multi_residential" else None)
