"""The mistakes that the engine itself refuses: the check that each belongs to, and its cure."""

import re

from ratewell import PluginError

ADVICE = {
    "cents": (
        "Keep every number a Decimal: 0.5 is a float, and so is one int divided by another, so "
        "write Decimal(days) / total. Build lines with Line.priced or Line.flat."
    ),
    "citations": "Give each line and finding the section of the ordinance that calls for it.",
    "hooks": (
        "Return what the hook's specification names, with text as str and numbers as Decimal."
    ),
}

_REFUSALS = {
    "cents": re.compile(r"not whole cents|, not a Decimal|FloatOperation|\bfloat\b"),
    "citations": re.compile(r"cites no section"),
    "hooks": re.compile(r"ContractError"),
}


def refused_under(error: PluginError) -> str | None:
    return next((name for name, words in _REFUSALS.items() if words.search(str(error))), None)


def cure_for(error: PluginError) -> str | None:
    if "is not a figure of" in str(error):
        return "Mend the name, or declare it in [figures] and give it a value in a [[schedule]]."
    return ADVICE.get(refused_under(error) or "")
