"""What is understood of a table, without a result being made from it."""

from collections.abc import Iterator, Sequence

from ratewell._engine.loaded_district import LoadedDistrict
from ratewell._inputs.cells import nearest
from ratewell._inputs.headers import Likeness, likely_columns, squeezed
from ratewell._inputs.options import ReadOptions, stated
from ratewell._reading.formats.detection import Source, open_table
from ratewell._reading.formats.raw import RawTable, cell_name
from ratewell._reading.headers import ExpectedColumns, recognise, unit_header
from ratewell._reading.reader import Reader
from ratewell._records.columns import Column
from ratewell._records.errors import InputError, RatewellError
from ratewell._records.messages import Message, distinct_messages
from ratewell._records.units import find_unit
from ratewell._running.inspection.examining import Examination
from ratewell._running.inspection.kinds import expected_by_kind, kind_of
from ratewell._running.inspection.report import FileKind, Header, How, Inspection, UseUnit

_ROWS_SHOWN, _LONGEST_CELL_SHOWN = 8, 200
_HOW: dict[Likeness | None, How] = {
    None: "chosen",
    Likeness.EXACT: "name",
    Likeness.NAME: "name",
    Likeness.VALUES: "values",
}


def inspect_table(
    loaded: LoadedDistrict,
    source: Source,
    kind: FileKind | None,
    read: ReadOptions,
    keep: Sequence[str | Column] = (),
    *,
    has_readings: bool = False,
) -> Inspection:
    kinds = expected_by_kind(loaded, tuple(keep), has_readings=has_readings)
    if kind == "readings":
        loaded.check_takes_readings()
    if kind is not None and kind not in kinds:
        raise InputError(f"kind must be one of {', '.join(kinds)}{nearest(kind, kinds)}")
    scores = [each.score(read) for name, each in kinds.items() if kind in (None, name)]
    with open_table(
        source, read, lambda row: max(s(row) for s in scores), kind or "the table"
    ) as table:
        kind = kind or kind_of(table.headers, kinds, read)
        found = Examination(loaded, table, kinds[kind], read)
        try:
            found.examine()
        except RatewellError as error:
            found.advice.problems.append(Message(str(error), error.code or "cannot_run"))
            stopped, found.warnings = True, list(table.warnings)
        else:
            stopped = False
        advice, reader = found.advice, found.reader
        return Inspection(
            file=table.name,
            kind=kind,
            format=table.format,
            sheet=table.sheet,
            sheets=tuple(table.sheets),
            header_row=table.header_row,
            shape=reader.shape.name if reader else "rows",
            rows=(reader and reader.shape.name == "rows" and reader.rows_read)
            or sum(map(len, table.chunks())),
            headers=tuple(_headers(table, kinds[kind], reader, read, advice.blanks)),
            columns=tuple({each.name: each for each in kinds[kind].columns}.values()),
            unit=_unit(found, reader)
            if reader and "usage_unit" not in advice.blanks.defaults
            else None,
            unknown_codes=tuple(found.unknown_codes),
            missing=tuple(advice.missing),
            problems=distinct_messages(advice.problems),
            warnings=distinct_messages([*loaded.warnings, *found.warnings]),
            suggested=advice.suggested,
            ready=not (stopped or stated(advice.blanks) or found.needs_rates),
            blanks=advice.blanks,
            needs_rates=found.needs_rates,
        )


def _headers(
    table: RawTable,
    expected: ExpectedColumns,
    reader: Reader | None,
    read: ReadOptions,
    blanks: ReadOptions,
) -> Iterator[Header]:
    headers = [header.strip() for header in table.headers]
    taken = (
        _taken(table, reader)
        if reader
        else {
            at: (name, _HOW.get(Likeness.WORDS, "synonym"))
            for name, at in likely_columns(headers, expected.columns).items()
        }
    )
    first = next(table.chunks(), None)
    ignored, given = (
        set(map(squeezed, read.ignore)),
        {squeezed(str(h)) for h in read.columns.values()},
    )
    for at, header in enumerate(headers):
        name, how = taken.get(at, (None, "ignored" if squeezed(header) in ignored else "unread"))
        if name is None and read.sum_by and squeezed(read.sum_by) == squeezed(header):
            name, how, given = "sum_by", "chosen", given | {squeezed(header)}
        is_guess = how == "chosen" and squeezed(header) not in given
        cells = [] if first is None else first[cell_name(at)].head(_ROWS_SHOWN).fill_null("")
        yield Header(
            header=header,
            column=None if is_guess else name,
            how="unread" if is_guess else how,
            suggested=name if is_guess and name not in blanks.columns else None,
            cells=tuple(cell[:_LONGEST_CELL_SHOWN] for cell in cells),
        )


def _taken(table: RawTable, reader: Reader) -> dict[int, tuple[str | None, How]]:
    """By the file's own places, which a shape may have moved."""
    seen, shape = recognise(reader.table, reader.expected, reader.options), reader.shape
    taken: dict[int, tuple[str | None, How]] = {
        at: (name, "name") for at, name in shape.taken.items()
    }
    places = dict(seen.found)
    places |= {} if seen.year is None else {"year": seen.year}
    for name, at in places.items():
        header = reader.table.headers[at]
        if reader.table is table or header in table.headers:
            how = "synonym" if name == "year" else _HOW.get(seen.likeness.get(name), "synonym")
            taken.setdefault(
                at if reader.table is table else table.headers.index(header), (name, how)
            )
    return taken


def _unit(found: Examination, reader: Reader) -> UseUnit | None:
    layout, mapping = reader.expected.layout, reader.mapping
    headers = [header.strip() for header in reader.table.headers]
    named = [
        each for each in reader.given if each.name.startswith("usage_") and find_unit(each.unit)
    ]
    named = [each for each in named if each.name in mapping.places]
    if named and (named[0] is layout.volume or "usage" not in mapping.places):
        unit = find_unit(named[0].unit) or layout.unit
        return UseUnit(
            name=unit.name,
            source=f"the header {headers[mapping.places[named[0].name]]!r}",
            stated=True,
        )
    if not mapping.places.keys() & {"usage", "current_read"}:
        return None
    if "usage_unit" in mapping.places:
        tally = found.tallies.get("usage_unit")
        units = dict.fromkeys(str(each) for _, each in (tally.values() if tally else ()) if each)
        header = headers[mapping.places["usage_unit"]]
        source = f"the cells of {header!r}" if header in found.headers else "the headers"
        return UseUnit(name=", ".join(units) or "unknown", source=source, stated=True)
    if unit := find_unit(mapping.defaults.get("usage_unit", "")):
        header = unit_header(headers, mapping.places)
        return UseUnit(
            name=unit.name, source=f"the header {header!r}" if header else "--set", stated=True
        )
    return UseUnit(
        name=layout.unit.name, source="the district's own, since the file names none", stated=False
    )
