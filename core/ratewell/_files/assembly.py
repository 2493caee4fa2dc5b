"""Puts a pipeline's pieces together as a `Run`."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from ratewell._engine.batches import LINE_COLUMNS
from ratewell._files.formats.raw import ROW
from ratewell._files.labels import ID
from ratewell._files.pipeline import CASE, KEPT, MONEY, Solved, in_words
from ratewell._files.reader import Reader
from ratewell._files.rejects import rejects_table
from ratewell._files.run import Run
from ratewell._files.tables import Table
from ratewell._files.units import UNIT
from ratewell._records.money import ZERO

_TIMES = "#times"
_SLICE_ROWS = 2_000_000


def assemble(
    solved: Solved,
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
    assert reader.wanted.id is not None
    id_name, cases = reader.wanted.id.name, solved.cases
    carried = _carried(solved.units, reader, {id_name, *cases.columns}, hidden)
    rows = solved.units.select(pl.col(ID).alias(id_name), CASE, *carried.values())
    counted = _counted(solved, [*filter(None, [by]), "notes"], sums)
    aggregates = [pl.col(_TIMES).sum().alias(counted_as), *(pl.col(name).sum() for name in sums)]
    summary = counted.group_by(by).agg(aggregates).sort(by) if by else counted.select(aggregates)
    lines = None
    if solved.lines is not None:
        dates = [name for name in ("period_start", "period_end") if name in cases.columns]
        lines = Table(
            solved.units.select(pl.col(ID).alias(id_name), pl.col(UNIT).alias("row"), CASE),
            cases.select(dates or pl.col("notes")),
            (id_name, *dates, *LINE_COLUMNS, "row"),
            solved.lines,
        )
    inputs = solved.inputs
    if inputs is not None:
        own = [name for name in inputs.columns if not name.startswith("#")]
        extra = _carried(inputs, reader, {id_name, "row", "input_row", *own}, ())
        numbers = pl.col(UNIT).alias("row"), pl.col(ROW).alias("input_row")
        inputs = inputs.select(*numbers, pl.col(ID).alias(id_name), *own, *extra.values())
    return Run(
        source=reader.table.name,
        rows_read=reader.rows_read,
        rejects=rejects_table(solved.rejects, reader),
        summary=summary,
        total=summary[sums[-1]].sum() or ZERO,  # type: ignore[arg-type]
        warnings=tuple(dict.fromkeys([*reader.table.warnings, *warnings])),
        notes=_note_counts(counted),
        figures=solved.figures,
        rows=solved.units[UNIT].alias("row"),
        inputs=inputs,
        results=Table(rows, cases, (id_name, *cases.columns, *carried)),
        lines=lines,
        **further,
    )


def _carried(
    frame: pl.DataFrame, reader: Reader, taken: set[str], hidden: Sequence[str]
) -> dict[str, pl.Expr]:
    """The kept columns under their own names, or `input_NAME` where that is one of ours."""
    money = {label.name for label in reader.labels if label.unit == "$"}
    carried = {}
    for column in frame.columns:
        name = column.removeprefix(KEPT)
        if column.startswith(KEPT) and name not in hidden:
            cells = pl.selectors.by_name(column).as_expr()
            shown = f"input_{name}" if name in taken or name.startswith(("#", "^")) else name
            carried[shown] = (cells.cast(MONEY) if name in money else cells).alias(shown)
    return carried


def _counted(solved: Solved, by: Sequence[str], sums: Sequence[str]) -> pl.DataFrame:
    """Counts and sums of the results, a slice at a time. A group may appear more than once."""
    cases, parts = solved.cases.select(*by, *sums), []
    totals = [(pl.col(name) * pl.col(_TIMES)).sum().cast(MONEY) for name in sums]
    for start in range(0, solved.units.height + 1, _SLICE_ROWS):
        times = solved.units[CASE].slice(start, _SLICE_ROWS).value_counts(name=_TIMES)
        used = cases[times[CASE]].with_columns(times[_TIMES])
        parts.append(used.group_by(by).agg(pl.col(_TIMES).sum(), *totals))
    return in_words(pl.concat(parts))


def _note_counts(counted: pl.DataFrame) -> pl.DataFrame:
    notes = counted.filter(pl.col("notes").is_not_null()).group_by(pl.col("notes").alias("note"))
    totals = notes.agg(pl.col(_TIMES).sum().alias("count"))
    return totals.sort("count", "note", descending=[True, False])
