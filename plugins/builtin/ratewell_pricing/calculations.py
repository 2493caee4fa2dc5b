"""One fee, or another named calculation."""

from collections.abc import Iterable
from functools import partial

import attrs

from ratewell._engine.collecting import collect
from ratewell._engine.plugins import blamed_on
from ratewell._hooks.declarations import Calculation, District
from ratewell._records.columns import Column
from ratewell._records.display import did_you_mean
from ratewell._records.errors import InputError, Problem
from ratewell._records.items import Finding, Line, Step
from ratewell._records.results import Answer
from ratewell_ledger import statement_for_calculation
from ratewell_pricing.loaded_district import LoadedDistrict
from ratewell_text.cells import as_text
from ratewell_text.mappings import Row, by_column
from ratewell_text.rows import RowReader

_MOST_PROBLEMS = 20


def find_calculation(district: District, name: str) -> Calculation:
    """Return a district's fee or other calculation, by name."""
    offered = {
        calculation.name: calculation for calculation in (*district.fees, *district.calculations)
    }
    tidy = name.strip().lower().replace("_", "-")
    if found := offered.get(name) or offered.get(tidy):
        return found
    hint = did_you_mean(name, offered, 0.6)
    raise InputError(
        f"{district.name} has no fee or calculation called {name!r}{hint}. "
        f"It has: {', '.join(offered) or 'none'}",
        code="unknown_fee",
    )


def calculate(loaded: LoadedDistrict, name: str, values: Row) -> Answer:
    """Work out a fee or other calculation from its values."""
    calculation = find_calculation(loaded.district, name)
    layout = loaded.layout(calculation.record)
    lines: list[Line] = []
    findings: list[Finding] = []
    working: list[Step] = []
    with loaded.calculating() as trail:
        given = by_column(values, layout.accepted)
        tables = {
            column.name: _table(loaded, column, given.pop(column.name, None))
            for column in layout.columns
            if column.kind == "table"
        }
        reader, cells = RowReader(layout, list(given)), list(map(as_text, given.values()))
        notes = trail.notes = list(loaded.standing_notes)
        with blamed_on(loaded.plugin.name, calculation.name):
            request = reader.read(cells, tables)
            collect(reader.remarks(cells), None, working, notes)
            rates = loaded.rates(trail, "on", partial(statement_for_calculation, loaded, trail))
            outcome = calculation.compute(request, rates)
            collect(outcome, lines, working, notes, findings)
    return Answer(
        lines=tuple(lines),
        findings=tuple(findings),
        working=tuple(working),
        notes=notes,
        figures=loaded.figures(trail),
    )


def read_records(
    loaded: LoadedDistrict,
    record: type,
    rows: Iterable[Row],
    name: str,
    ignored: Iterable[str] = (),
) -> tuple[object, ...]:
    """Read a table's rows into records. A problem says which table and row it is in."""
    layout, rows = loaded.layout(record), list(rows)
    if all(isinstance(row, record) for row in rows):
        return tuple(rows)
    readers: dict[tuple[str, ...], RowReader] = {}
    records, problems = [], list[Problem]()
    for index, row in enumerate(rows):
        try:
            given = by_column(row, layout.accepted, [*ignored])
            names = tuple(given)
            if names not in readers:
                readers[names] = RowReader(layout, names)
            records.append(readers[names].read(list(map(as_text, given.values()))))
        except InputError as error:
            problems += [
                attrs.evolve(problem, index=index, table=name) for problem in error.problems
            ]
    if problems:
        raise InputError.of(problems[:_MOST_PROBLEMS])
    return tuple(records)


def _table(loaded: LoadedDistrict, column: Column, rows: object) -> object:
    assert column.row_record is not None
    if rows is None or rows == "" or rows in ([], ()):
        if column.required:
            raise InputError(f"is needed ({column.help})", column.name)
        return column.default
    if isinstance(rows, str | bytes) or not isinstance(rows, Iterable):
        raise InputError("must be a list of rows", column.name)
    return read_records(loaded, column.row_record, rows, column.name, ["account"])
