"""Puts a pipeline's pieces together as a `Run`."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from ratewell._engine.batches import LINE_COLUMNS
from ratewell._files.formats.raw import ROW
from ratewell._files.pipeline import CASE, KEPT, MONEY, Solved
from ratewell._files.reader import ID, Reader
from ratewell._files.rejects import rejects_table
from ratewell._files.run import Run
from ratewell._files.tables import Table
from ratewell._files.units import UNIT
from ratewell._records.money import ZERO

_TIMES = "#times"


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
    counted = _with_counts(solved)
    totals = [(pl.col(name) * pl.col(_TIMES)).sum().cast(MONEY) for name in sums]
    aggregates = [pl.col(_TIMES).sum().alias(counted_as), *totals]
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
            shown = f"input_{name}" if name in taken else name
            carried[shown] = (cells.cast(MONEY) if name in money else cells).alias(shown)
    return carried


def _with_counts(solved: Solved) -> pl.DataFrame:
    """The cases that are in use, each with the number of results that share it."""
    times = solved.units[CASE].value_counts(name=_TIMES)
    wanted = solved.cases.select(pl.selectors.string() | pl.selectors.decimal())
    wanted = wanted.drop("usage", "usage_unit", strict=False)
    return wanted[times[CASE]].with_columns(times[_TIMES])


def _note_counts(counted: pl.DataFrame) -> pl.DataFrame:
    notes = counted.filter(pl.col("notes").is_not_null()).group_by(pl.col("notes").alias("note"))
    totals = notes.agg(pl.col(_TIMES).sum().alias("count"))
    return totals.sort("count", "note", descending=[True, False])
