"""What each header, and the unit, were taken for."""

from collections.abc import Iterator

from ratewell._records.read_options import ReadOptions, squeezed
from ratewell._records.units import find_unit
from ratewell_reading.formats.raw import RawTable, cell_name
from ratewell_reading.headers.units import unit_header
from ratewell_reading.reader import Reader
from ratewell_runs.inspection.examining import Examination
from ratewell_runs.inspection.report import Header, How, UseUnit
from ratewell_text.headers import Likeness, likely_columns

_ROWS_SHOWN, _LONGEST_CELL_SHOWN = 8, 200
_HOW: dict[Likeness | None, How] = {
    None: "chosen",
    Likeness.EXACT: "name",
    Likeness.NAME: "name",
    Likeness.VALUES: "values",
}


def headers_of(table: RawTable, found: Examination, read: ReadOptions) -> Iterator[Header]:
    """`read` is what the user gave. A column that only the advice names is a suggestion."""
    headers, advice = table.headers, found.advice
    taken: dict[int, tuple[str, How]] = {}
    if found.reader:
        taken = _taken(table, found.reader)
    else:
        likely = likely_columns(headers, advice.expected.columns)
        taken = {at: (name, "synonym") for name, at in likely.items()}
    first = next(table.chunks(), None)
    ignored = set(map(squeezed, read.ignore))
    given = {squeezed(str(header)) for header in read.columns.values()}
    for at, header in enumerate(headers):
        unread: How = "ignored" if squeezed(header) in ignored else "unread"
        name, how = taken.get(at) or (None, unread)
        is_guess = how == "chosen" and squeezed(header) not in given
        if name is None and read.sum_by and squeezed(read.sum_by) == squeezed(header):
            name, how = "sum_by", "chosen"
        cells = [] if first is None else list(first[cell_name(at)].head(_ROWS_SHOWN).fill_null(""))
        yield Header(
            header=header,
            column=None if is_guess else name,
            how="unread" if is_guess else how,
            suggested=name if is_guess and name not in advice.blanks.columns else None,
            cells=tuple(cell[:_LONGEST_CELL_SHOWN] for cell in cells),
        )


def _taken(table: RawTable, reader: Reader) -> dict[int, tuple[str, How]]:
    """By the file's own places, which a shape may have moved."""
    seen = reader.mapping.seen
    in_view: dict[int, tuple[str, How]] = {
        at: (name, _HOW.get(seen.likeness.get(name), "synonym")) for name, at in seen.found.items()
    }
    if seen.year is not None:
        in_view[seen.year] = ("year", "synonym")
    if (at := seen.found.get("period_start")) is not None and at == seen.found.get("period_end"):
        in_view[at] = ("date", "synonym")
    if reader.table is table:
        return in_view
    moved = {reader.table.headers[at]: each for at, each in in_view.items()}
    taken = {at: moved[header] for at, header in enumerate(table.headers) if header in moved}
    return taken | {at: (name, "synonym") for at, name in reader.shape.taken.items()}


def unit_of(table: RawTable, found: Examination) -> UseUnit | None:
    reader, blanks = found.reader, found.advice.blanks
    if reader is None or "usage_unit" in {*blanks.columns, *blanks.defaults}:
        return None
    layout, places = reader.expected.layout, reader.mapping.places
    headers = reader.table.headers
    for column in (
        each for each in reader.given if each.name in places and each.name.startswith("usage_")
    ):
        unit = find_unit(column.unit)
        if unit and (column is layout.volume or "usage" not in places):
            return UseUnit(unit.name, f"the header {headers[places[column.name]]!r}")
    if not places.keys() & {"usage", "current_read"}:
        return None
    if tally := found.tallies.get("usage_unit"):
        codes = found.advice.suggested.map.get("usage_unit", {})
        units = dict.fromkeys(
            str(value or codes.get(code, "unknown")) for code, value in tally.values()
        )
        header = reader.table.headers[places["usage_unit"]]
        source = f"the cells of {header.strip()!r}" if header in table.headers else "the headers"
        return UseUnit(", ".join(units) or "unknown", source)
    if unit := find_unit(reader.mapping.defaults.get("usage_unit", "")):
        named_in = unit_header(headers, places)
        return UseUnit(unit.name, f"the header {named_in!r}" if named_in else "--set")
    return UseUnit(layout.unit.name, "the district, since the file names none", stated=False)
