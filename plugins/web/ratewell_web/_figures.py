"""What to call each figure of the rates on the page."""

import re
from collections import defaultdict

import ratewell
from ratewell import Tariff

_PART = re.compile(r'"(?:[^"\\]|\\.)*"|[^.]+')


def figure_descriptions(tariff: Tariff) -> dict[str, str]:
    """Return each figure's description, by name. The figures of one table also name their row."""
    if tariff.district.load_rates is not None:
        return {}
    names_by_meaning = defaultdict[str, list[str]](list)
    for row in ratewell.rate_rows(tariff):
        names_by_meaning[row.meaning].append(row.figure)

    descriptions = {}
    for meaning, names in names_by_meaning.items():
        common = set.intersection(*(set(enumerate(_parts(name))) for name in names))
        for name in names:
            own = [part for at, part in enumerate(_parts(name)) if (at, part) not in common]
            if not meaning:
                descriptions[name] = ", ".join(_parts(name))
            elif own:
                descriptions[name] = f"{meaning} ({', '.join(own)})"
            else:
                descriptions[name] = meaning
    return descriptions


def _parts(name: str) -> list[str]:
    """Split `service_charge."5/8"` into `service charge` and `5/8`."""
    return [
        part.removeprefix('"').removesuffix('"').replace('\\"', '"').replace("_", " ")
        for part in _PART.findall(name)
    ]
