"""The mistakes that the engine itself refuses: the check that each belongs to, and its cure."""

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

_CHECK_FOR_CODE = {
    "not_cents": "cents",
    "float": "cents",
    "no_section": "citations",
    "wrong_type": "hooks",
}


def refused_under(error: PluginError) -> str | None:
    return _CHECK_FOR_CODE.get(error.code)


def cure_for(error: PluginError) -> str | None:
    if error.code == "unknown_figure":
        return "Mend the name, or declare it in [figures] and give it a value in a [[schedule]]."
    return ADVICE.get(refused_under(error) or "")
