"""The unit of a use, or of a meter's reads, where it has no column of its own."""

from collections.abc import Mapping, Sequence

from ratewell._inputs.alternatives import USAGE_UNIT, split_quantity
from ratewell._inputs.header_words import without_unit
from ratewell._inputs.shell import shell_word
from ratewell._reading.formats.raw import RawTable
from ratewell._reading.recognition import MOST, Recognition
from ratewell._reading.samples import share
from ratewell._records.errors import FileError
from ratewell._records.units import find_unit, same_size


def has_units_in_cells(seen: Recognition) -> bool:
    """Whether the use is written as `12 CCF`."""
    if "usage" not in seen.found or USAGE_UNIT.name in seen.found:
        return False
    return (
        share(seen.values(seen.found["usage"]), lambda cell: bool(split_quantity(cell)[1])) >= MOST
    )


def unit_header(headers: Sequence[str], places: Mapping[str, int]) -> str | None:
    """The header of bare use or of a read, if it names a unit: `Flow (kgal)`."""
    has_use = any(name.startswith("usage") and name != USAGE_UNIT.name for name in places)
    names = ("usage",) if has_use else ("current_read", "previous_read")
    bare = (headers[places[name]].strip() for name in names if name in places)
    return next((header for header in bare if without_unit(header)[1]), None)


def with_unit_of_header(
    table: RawTable, seen: Recognition, values: dict[str, str]
) -> dict[str, str]:
    """The values that are set for every row, with the unit that a header names."""
    header = unit_header(table.headers, seen.found)
    if header is None or (unit := without_unit(header)[1]) is None:
        return values
    if USAGE_UNIT.name in seen.likeness:
        place = seen.found[USAGE_UNIT.name]
        others = (find_unit(cell) for cell in seen.values(place))
        if other := next((each for each in others if each and not same_size(each, unit)), None):
            rival = table.headers[place].strip()
            raise FileError(
                f"{table.name}: {header!r} names {unit.words}, but {rival!r} has {other.words}. "
                f"Choose with --ignore {shell_word(rival)} or "
                f"--column {shell_word(f'usage_unit={rival}')}",
                code="rival_headers",
            )
    told = find_unit(values.get(USAGE_UNIT.name, unit.name))
    if told and not same_size(told, unit):
        table.warn(
            f"{header!r} names {unit.words}, but is read as {told.words}, as --set says",
            "unit_in_doubt",
        )
    return {USAGE_UNIT.name: unit.name} | values
