"""What each header, and the unit, were taken for."""

from collections.abc import Iterator

from ratewell._records.read_options import ReadOptions, squeezed
from ratewell._records.units import find_unit
from ratewell_reading.formats.raw import RawTable, cell_name
from ratewell_reading.reader import Reader
from ratewell_runs.inspection.examining import Examination
from ratewell_runs.inspection.report import Header, How, UseUnit
from ratewell_text.alternatives import is_use_name
from ratewell_text.headers import Likeness, likely_columns, names_the_unit

_ROWS_SHOWN, _LONGEST_CELL_SHOWN = 8, 200
_HOW: dict[Likeness, How] = {
    Likeness.EXACT: "name",
    Likeness.NAME: "name",
    Likeness.VALUES: "values",
}


def headers_of(table: RawTable, found: Examination, read: ReadOptions) -> Iterator[Header]:
    """Yield what a run with `read`, the user's own options, would take each header for."""
    advice = found.advice
    taken: dict[int, tuple[str, How]]
    if found.reader:
        taken = _taken(table, found.reader)
    else:
        likely = likely_columns(table.headers, advice.expected.columns)
        taken = {at: (name, "synonym") for name, at in likely.items()}
    first = next(table.chunks(), None)
    ignored = set(map(squeezed, read.ignore))
    given = {squeezed(str(header)) for header in read.columns.values()}
    suggested = {squeezed(str(theirs)): ours for ours, theirs in advice.suggested.columns.items()}
    in_question = {h for verdict in advice.asked for way in verdict.candidates for h in way.headers}
    for place, header in enumerate(table.headers):
        form = squeezed(header)
        name, how = taken.get(place) or (None, "ignored" if form in ignored else "unread")
        is_in_question = header in in_question and how != "name" and form not in given
        if form not in given and (form in suggested or how == "chosen" or is_in_question):
            name, how = None, "unread"
        if name is None and read.sum_by and squeezed(read.sum_by) == form:
            name, how = "sum_by", "chosen"
        cells = [] if first is None else list(first[cell_name(place)].head(_ROWS_SHOWN))
        yield Header(
            header=header,
            column=name,
            how=how,
            suggested=None if form in given else suggested.get(form),
            cells=tuple((cell or "")[:_LONGEST_CELL_SHOWN] for cell in cells),
        )


def _taken(table: RawTable, reader: Reader) -> dict[int, tuple[str, How]]:
    """Return the columns by the file's own places, which a shape may have moved."""
    seen = reader.mapping.seen
    stated = {squeezed(str(header)) for header in reader.options.columns.values()}
    in_view: dict[int, tuple[str, How]] = {}
    for name, place in seen.found.items():
        if name in seen.likeness:
            in_view[place] = name, _HOW.get(seen.likeness[name], "synonym")
        else:
            is_stated = squeezed(reader.table.headers[place]) in stated
            in_view[place] = name, "chosen" if is_stated else "values"
    if seen.year is not None:
        in_view[seen.year] = ("year", "synonym")
    if (at := seen.found.get("period_start")) is not None and at == seen.found.get("period_end"):
        in_view[at] = ("date", "synonym")
    if reader.table is table:
        return in_view
    moved = {reader.table.headers[at]: column for at, column in in_view.items()}
    taken = {at: moved[header] for at, header in enumerate(table.headers) if header in moved}
    return taken | {at: (name, "synonym") for at, name in reader.shape.taken.items()}


def unit_of(table: RawTable, found: Examination) -> UseUnit | None:
    """Return the unit of the use, and where it comes from. None while either is open."""
    reader = found.reader
    if reader is None or any(v.subject in ("use", "unit") for v in found.advice.asked):
        return None
    seen, layout = reader.mapping.seen, reader.expected.layout
    place = seen.bare_use_place()
    if place is None:
        name = next(filter(is_use_name, seen.found), None)
        unit = seen.unit_of_the_use()
        return (
            UseUnit(unit.name, f"the header {seen.called(seen.found[name])}")
            if name and unit
            else None
        )
    if tally := found.tallies.get("usage_unit"):
        codes = found.advice.suggested.map.get("usage_unit", {})
        units = [str(value or codes.get(code, "unknown")) for code, value in tally.values()]
        header = reader.table.headers[reader.mapping.places["usage_unit"]]
        source = f"the cells of {header!r}" if header in table.headers else "the headers"
        return UseUnit(", ".join(dict.fromkeys(units)) or "unknown", source)
    if unit := find_unit(reader.mapping.defaults.get("usage_unit", "")):
        if unit is seen.unit_in_header():
            return UseUnit(unit.name, f"the header {seen.called(place)}")
        is_set = any(map(names_the_unit, reader.options.defaults))
        return UseUnit(unit.name, "the value that is set" if is_set else "the trial bills")
    return UseUnit(layout.unit.name, "the district, since the file names none", stated=False)
