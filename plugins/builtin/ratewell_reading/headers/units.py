"""The unit of a use, or of a meter's reads, where it has no column of its own."""

from collections.abc import Mapping, Sequence

from ratewell._records.errors import FileError
from ratewell._records.units import find_unit, same_size
from ratewell_reading.headers.recognition import Recognition
from ratewell_reading.headers.samples import MOST
from ratewell_text.alternatives import USAGE_UNIT, is_use_name, split_quantity
from ratewell_text.header_words import without_unit
from ratewell_text.shell import column_option, shell_word


def has_units_in_cells(seen: Recognition) -> bool:
    """Whether the use is written as `12 CCF`."""
    if "usage" not in seen.found or USAGE_UNIT.name in seen.found:
        return False
    return seen.share(seen.found["usage"], lambda cell: bool(split_quantity(cell)[1])) >= MOST


def unit_header(headers: Sequence[str], places: Mapping[str, int]) -> str | None:
    """The header of bare use or of a read, if it names a unit: `Flow (kgal)`."""
    names = ("usage",) if any(map(is_use_name, places)) else ("current_read", "previous_read")
    bare = (headers[places[name]] for name in names if name in places)
    return next((header for header in bare if without_unit(header)[1]), None)


def unit_in_header(seen: Recognition, defaults: Mapping[str, str]) -> dict[str, str]:
    """The unit that a header names, as a value to set for every row."""
    table = seen.table
    header = unit_header(table.headers, seen.found)
    if header is None or (unit := without_unit(header)[1]) is None:
        return {}
    if USAGE_UNIT.name in seen.likeness:
        place = seen.found[USAGE_UNIT.name]
        others = (find_unit(cell) for cell in seen.values(place))
        if other := next((each for each in others if each and not same_size(each, unit)), None):
            rival = table.headers[place]
            raise FileError(
                f"{table.name}: {header!r} names {unit.words}, but {rival!r} has {other.words}. "
                f"Choose with --ignore {shell_word(rival)} or {column_option('usage_unit', rival)}",
                code="rival_headers",
            )
    told = find_unit(defaults.get(USAGE_UNIT.name, unit.name))
    if told and not same_size(told, unit):
        table.warn(
            f"{header!r} names {unit.words}, but is read as {told.words}, as --set says",
            "unit_in_doubt",
        )
    return {USAGE_UNIT.name: unit.name}
