"""Which of the declared columns are water, and in which unit."""

from collections.abc import Collection, Mapping, Sequence

import attrs

from ratewell import Unit, find_unit
from ratewell_rulebook.rules import Column

_WORDS_FOR_WATER = {
    *("water", "use", "usage", "flow", "volume", "meter", "irrigation", "deduct", "recycled"),
    *("reclaimed", "budget", "allocation", "allotment", "indoor", "outdoor"),
}
_SHORT_UNITS = ("m3", "kl", "cf")


def with_volumes(
    columns: Mapping[str, Column],
    compared: Sequence[tuple[str, str]],
    factors: Collection[str],
    unit: Unit | None,
) -> dict[str, Column]:
    """Give a volume to each column of the kind `use` that is water.

    It is water if its unit or name states a volume, or a rule sets it against water. Failing
    that, its name may say so, unless it is one of the `factors` of a budget. Being water changes
    no bill until a file states another unit for it.
    """
    uses = {name: column for name, column in columns.items() if column.kind == "use"}
    volumes: dict[str, Unit] = {}
    for name, column in uses.items():
        stated = find_unit(column.unit) if column.unit else _unit_in_name(name)
        if volume := column.volume or stated:
            volumes[name] = volume
    pairs = [pair for pair in compared if set(pair) <= uses.keys()]
    _spread(volumes, pairs)
    for name, column in uses.items():
        is_open = not column.unit and name not in volumes and name not in factors
        if unit and is_open and name.split("_")[-1] in _WORDS_FOR_WATER:
            volumes[name] = unit
    _spread(volumes, pairs)
    return {
        name: attrs.evolve(column, volume=volumes.get(name)) for name, column in columns.items()
    }


def _unit_in_name(name: str) -> Unit | None:
    """Return the unit of a column such as `irrigation_gallons`."""
    words = name.split("_")
    for start in range(len(words)):
        ending = "_".join(words[start:])
        if (len(ending) > 2 or ending in _SHORT_UNITS) and (unit := find_unit(ending)):
            return unit
    return None


def _spread(volumes: dict[str, Unit], pairs: Sequence[tuple[str, str]]) -> None:
    """Give a column that has no volume that of one which it is set against."""
    known = -1
    while len(volumes) > known:
        known = len(volumes)
        for first, second in pairs:
            if first in volumes:
                volumes.setdefault(second, volumes[first])
            elif second in volumes:
                volumes[first] = volumes[second]
