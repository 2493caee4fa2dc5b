"""Puts a pipeline's pieces together as a `Run`."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from ratewell._engine.batches import LINE_COLUMNS
from ratewell._reading.formats.raw import ROW
from ratewell._reading.ids import ID
from ratewell._reading.reader import Reader
from ratewell._reading.rejected_rows import rejects_table
from ratewell._records.messages import distinct_messages
from ratewell._records.money import ZERO
from ratewell._running.periods import END, START
from ratewell._running.pipeline import KEPT, RunTables
from ratewell._running.row_groups import GROUP
from ratewell._running.run import Run
from ratewell._writing.tables import MONEY, SHARED, Table, in_words

_TIMES = "#times"
_SLICE_ROWS = 2_000_000


def assemble(
    tables: RunTables,
    reader: Reader,
    *,
    by: str | None,
    counted_as: str,
    sums: Sequence[str],
    warnings: Sequence[str],
    hidden: Sequence[str] = (),
    **further: Any,
) -> Run:
    """The summary is grouped `by` a column, and the last of `sums` gives the run's total."""
    assert reader.expected.id is not None
    in_file = pl.selectors.by_name(ROW, GROUP, require_all=False) // reader.shape.rows_in_a_row
    tables.groups = tables.groups.with_columns(in_file)
    id_name, results = reader.expected.id.name, tables.results
    dates = {"period_start": START, "period_end": END} if START in tables.groups.columns else {}
    carried = _carried(tables.groups, reader, {id_name, *dates, *results.columns}, hidden)
    leading = [pl.col(ID).alias(id_name), SHARED, *(pl.col(d).alias(n) for n, d in dates.items())]
    rows = tables.groups.select(*leading, *carried.values())
    counted = _counted(tables, [*filter(None, [by]), "notes"], sums)
    aggregates = [pl.col(_TIMES).sum().alias(counted_as), *(pl.col(name).sum() for name in sums)]
    summary = counted.group_by(by).agg(aggregates).sort(by) if by else counted.select(aggregates)
    lines = None
    if tables.lines is not None:
        services = ["service"] * tables.lines["service"].is_not_null().any()
        order = (id_name, *dates, *LINE_COLUMNS[:-1], "row", *services)
        numbered = tables.groups.select(*leading, pl.col(GROUP).alias("row"))
        lines = Table(numbered, None, order, tables.lines)
    inputs = tables.inputs
    if inputs is not None:
        inputs = inputs.with_columns(in_file)
        own = [name for name in inputs.columns if not name.startswith("#")]
        extra = _carried(inputs, reader, {id_name, "row", "input_row", *own}, ())
        numbers = pl.col(GROUP).alias("row"), pl.col(ROW).alias("input_row")
        inputs = inputs.select(*numbers, pl.col(ID).alias(id_name), *own, *extra.values())
    return Run(
        source=reader.table.name,
        rows_read=reader.rows_read,
        rejects=rejects_table(tables.rejects, reader),
        summary=summary,
        total=summary[sums[-1]].sum() or ZERO,  # type: ignore[arg-type]
        warnings=distinct_messages([*reader.table.warnings, *warnings]),
        notes=_note_counts(counted),
        figures=tables.figures,
        rows=tables.groups[GROUP].alias("row"),
        inputs=inputs,
        results=Table(rows, results, (id_name, *dates, *results.columns, *carried)),
        coded_notes=tables.coded_notes,
        lines=lines,
        **further,
    )


def _carried(
    frame: pl.DataFrame, reader: Reader, taken: set[str], hidden: Sequence[str]
) -> dict[str, pl.Expr]:
    """The kept columns under their own names, or `input_NAME` where that is one of ours."""
    money = {each.name for each in reader.also_read if each.unit == "$"}
    carried = {}
    for column in frame.columns:
        name = column.removeprefix(KEPT)
        if column.startswith(KEPT) and name not in hidden:
            cells = pl.selectors.by_name(column).as_expr()
            shown = f"input_{name}" if name in taken or name.startswith(("#", "^")) else name
            carried[shown] = (cells.cast(MONEY) if name in money else cells).alias(shown)
    return carried


def _counted(tables: RunTables, by: Sequence[str], sums: Sequence[str]) -> pl.DataFrame:
    """Counts and sums of the results, a slice at a time. A group may appear more than once."""
    results, parts = tables.results.select(*by, *sums), []
    totals = [(pl.col(name) * pl.col(_TIMES)).sum().cast(MONEY) for name in sums]
    for start in range(0, tables.groups.height + 1, _SLICE_ROWS):
        times = tables.groups[SHARED].slice(start, _SLICE_ROWS).value_counts(name=_TIMES)
        used = results[times[SHARED]].with_columns(times[_TIMES])
        parts.append(used.group_by(by).agg(pl.col(_TIMES).sum(), *totals))
    return in_words(pl.concat(parts))


def _note_counts(counted: pl.DataFrame) -> pl.DataFrame:
    notes = counted.filter(pl.col("notes").is_not_null()).group_by(pl.col("notes").alias("note"))
    totals = notes.agg(pl.col(_TIMES).sum().alias("count"))
    return totals.sort("count", "note", descending=[True, False])
