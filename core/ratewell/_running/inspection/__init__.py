"""What is understood of a table, without a result being made from it."""

from collections.abc import Sequence

from ratewell._engine.loaded_district import LoadedDistrict
from ratewell._inputs.cells import nearest
from ratewell._inputs.options import ReadOptions, stated
from ratewell._reading.formats.detection import Source, open_table
from ratewell._reading.formats.raw import RawTable
from ratewell._reading.headers import ExpectedColumns
from ratewell._records.columns import Column
from ratewell._records.errors import InputError, RatewellError
from ratewell._records.messages import Message, distinct_messages
from ratewell._running.inspection.examining import Examination
from ratewell._running.inspection.kinds import expected_by_kind, kind_of
from ratewell._running.inspection.report import FileKind, Inspection
from ratewell._running.inspection.understood import headers_of, unit_of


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

    def score(cells: Sequence[str]) -> int:
        return max(each(cells) for each in scores)

    with open_table(source, read, score, kind or "the table") as table:
        kind = kind or kind_of(table.headers, kinds, read)
        return _inspected(loaded, table, kind, kinds[kind], read)


def _inspected(
    loaded: LoadedDistrict,
    table: RawTable,
    kind: FileKind,
    expected: ExpectedColumns,
    read: ReadOptions,
) -> Inspection:
    found, stopped = Examination(loaded, table, expected, read), False
    try:
        found.examine()
    except RatewellError as error:
        found.advice.problems.append(Message(str(error), error.code or "cannot_run"))
        stopped, found.warnings = True, list(table.warnings)
    advice, reader = found.advice, found.reader
    counted = reader.rows_read if reader and reader.table is table else 0
    return Inspection(
        file=table.name,
        kind=kind,
        format=table.format,
        sheet=table.sheet,
        sheets=tuple(table.sheets),
        header_row=table.header_row,
        shape=reader.shape.name if reader else "rows",
        rows=counted or sum(map(len, table.chunks())),
        headers=tuple(headers_of(table, found, read)),
        columns=tuple({each.name: each for each in expected.columns}.values()),
        unit=unit_of(table, found),
        unknown_codes=tuple(found.unknown_codes),
        missing=tuple(advice.missing),
        problems=distinct_messages(advice.problems),
        warnings=distinct_messages([*loaded.warnings, *found.warnings]),
        suggested=advice.suggested,
        ready=not (stopped or stated(advice.blanks) or found.needs_rates),
        blanks=advice.blanks,
        needs_rates=found.needs_rates,
    )
