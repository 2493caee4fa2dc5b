"""Puts a pipeline's tables together as a `Run`."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import attrs
import polars as pl

from ratewell._records.display import count
from ratewell._records.messages import Message, distinct_messages
from ratewell_pricing.batches import LINE_COLUMNS
from ratewell_reading import ID, ROW, Reader, rejects_table
from ratewell_runs.pipeline import KEPT, Pipeline, RunTables
from ratewell_runs.row_groups import GROUP
from ratewell_runs.row_periods import END, START
from ratewell_runs.run import Run, sum_of_money
from ratewell_writing.destinations import AnyPath
from ratewell_writing.tables import MONEY, SHARED, Table, without_categories

_TIMES = "#times"
_SLICE_ROWS = 2_000_000
_STATEMENT_SUMS = ("billed", "paid", "penalties", "discounts", "balance")
_RARER_SUMS = ("refunds", "waived", "deposit")


class _Summary(NamedTuple):
    """How one kind of run is summed up."""

    grouped_by: Sequence[str]
    counted_as: str
    sums: Sequence[str]
    total: str
    """The one of the sums that is the run's total."""


_BILL_SUMMARY = _Summary(["customer_class"], "bills", ["total"], "total")
_SUMMARIES = {
    "bill": _BILL_SUMMARY,
    "tax_roll": _BILL_SUMMARY,
    "statement": _Summary(
        ["status"],
        "accounts",
        ["credits", "penalties_posted", *_RARER_SUMS, *_STATEMENT_SUMS],
        "balance",
    ),
    "refund": _Summary([], "claims", ["refund", "interest", "total"], "total"),
}


def assemble(tables: RunTables, pipeline: Pipeline, read_paths: Sequence[AnyPath]) -> Run:
    """Return the run. `read_paths` are the files that it must never be written over."""
    reader, histories = pipeline.reader, pipeline.histories
    groups = _numbered_as_in_file(tables.groups, reader)
    inputs = readings = None
    if tables.inputs is not None:
        inputs = _inputs_table(_numbered_as_in_file(tables.inputs, reader), pipeline)
        if histories:
            readings = histories.as_rows()
    plan = _SUMMARIES[pipeline.settings.kind]
    counted = _counted(tables, [*plan.grouped_by, "notes"], plan.sums)
    summary = _summary_table(counted, plan)
    run = Run(
        source=reader.table.name,
        rows_read=reader.rows_read,
        verdicts=reader.verdicts,
        rejects=rejects_table(tables.rejects, reader),
        summary=summary,
        total=sum_of_money(summary[plan.total]),
        warnings=_warnings(tables, pipeline),
        notes=_notes_table(counted),
        figures=tables.figures,
        rows=groups[GROUP].alias("row"),
        inputs=inputs,
        readings=readings,
        results=_results_table(groups, tables.results, pipeline),
        lines=None if tables.lines is None else _lines_table(groups, tables.lines, pipeline),
        coded_notes=tables.coded_notes,
        with_remedies=_messages_with_remedies(tables, pipeline),
        currency=pipeline.loaded.district.currency,
        read_paths=read_paths,
    )
    if pipeline.settings.kind == "statement":
        return _with_posted_penalties(run)
    return run


def _numbered_as_in_file(frame: pl.DataFrame, reader: Reader) -> pl.DataFrame:
    """Undo the numbering of a shape that makes several rows of each of the file's."""
    numbers = pl.selectors.by_name(ROW, GROUP, require_all=False)
    return frame.with_columns(numbers // reader.shape.rows_in_a_row)


def _leading_columns(groups: pl.DataFrame, id_name: str) -> dict[str, pl.Expr]:
    """Return the columns that say whose result it is: the id, and a bill's dates."""
    columns = {id_name: pl.col(ID)}
    if START in groups.columns:
        columns["period_start"] = pl.col(START)
        columns["period_end"] = pl.col(END)
    return columns


def _results_table(groups: pl.DataFrame, results: pl.DataFrame, pipeline: Pipeline) -> Table:
    leading = _leading_columns(groups, pipeline.id_name)
    ours = (*leading, *results.columns)
    composite = pipeline.composite_column
    if composite and composite not in pipeline.reader.mapping.kept:
        groups = groups.drop(KEPT + composite)  # it was read for our sake, not the user's
    kept = _kept_columns(groups, pipeline.reader, ours)
    rows = groups.select(SHARED, *_aliased(leading), *_aliased(kept))
    return Table(rows, shared=results, order=(*ours, *kept))


def _lines_table(groups: pl.DataFrame, lines: pl.DataFrame, pipeline: Pipeline) -> Table:
    leading = _leading_columns(groups, pipeline.id_name)
    order = [*leading, *(name for name in LINE_COLUMNS if name != "service"), "row"]
    if lines["service"].is_not_null().any():
        order.append("service")
    rows = groups.select(SHARED, *_aliased(leading), row=GROUP)
    return Table(rows, order=tuple(order), lines=lines)


def _inputs_table(inputs: pl.DataFrame, pipeline: Pipeline) -> pl.DataFrame:
    leading = {"row": pl.col(GROUP), "input_row": pl.col(ROW), pipeline.id_name: pl.col(ID)}
    understood = [name for name in inputs.columns if not name.startswith("#")]
    kept = _kept_columns(inputs, pipeline.reader, [*leading, *understood])
    return inputs.select(*_aliased(leading), *understood, *_aliased(kept))


def _aliased(columns: dict[str, pl.Expr]) -> list[pl.Expr]:
    return [cells.alias(name) for name, cells in columns.items()]


def _kept_columns(frame: pl.DataFrame, reader: Reader, ours: Collection[str]) -> dict[str, pl.Expr]:
    """Return each kept column under its own name, or `input_NAME` where that is one of ours."""
    money = {column.name for column in reader.also_read if column.unit == "$"}
    kept = {}
    for column in frame.columns:
        if not column.startswith(KEPT):
            continue
        name = column.removeprefix(KEPT)
        cells = pl.selectors.by_name(column).as_expr()
        if name in money:
            cells = cells.cast(MONEY)
        # Our working columns start with #, and Polars takes a name with ^ for a pattern.
        if name in ours or name.startswith(("#", "^")):
            name = f"input_{name}"
        kept[name] = cells
    return kept


def _warnings(tables: RunTables, pipeline: Pipeline) -> tuple[Message, ...]:
    loaded = pipeline.loaded
    warnings = [*pipeline.reader.table.warnings, *loaded.warnings]
    warnings += loaded.unused_rates(tables.figures)
    if pipeline.histories:
        warnings += pipeline.histories.warnings
    return distinct_messages(warnings)


def _messages_with_remedies(tables: RunTables, pipeline: Pipeline) -> list[Message]:
    """Return those that a cell may hold, the longest first: one may hold another."""
    messages = [*pipeline.reader.table.messages, *tables.coded_notes]
    if pipeline.histories:
        messages += pipeline.histories.table.messages
    return sorted((message for message in messages if message.remedies), key=len, reverse=True)


def _counted(tables: RunTables, grouped_by: Sequence[str], sums: Sequence[str]) -> pl.DataFrame:
    """Count and sum the results, a slice at a time. A key may appear once for each slice."""
    results = tables.results.select(*grouped_by, *sums)
    totals = (pl.col(sums) * pl.col(_TIMES)).sum().cast(MONEY)
    parts = []
    # The + 1 makes one empty slice of a run with no result, so that the table has its columns.
    for start in range(0, tables.groups.height + 1, _SLICE_ROWS):
        times = tables.groups[SHARED].slice(start, _SLICE_ROWS).value_counts(name=_TIMES)
        used = results[times[SHARED]].with_columns(times[_TIMES])
        parts.append(used.group_by(grouped_by).agg(pl.col(_TIMES).sum(), totals))
    return without_categories(pl.concat(parts))


def _summary_table(counted: pl.DataFrame, plan: _Summary) -> pl.DataFrame:
    totals = [pl.col(_TIMES).sum().alias(plan.counted_as), pl.col(plan.sums).sum()]
    if not plan.grouped_by:
        return counted.select(totals)
    return counted.group_by(plan.grouped_by).agg(totals).sort(plan.grouped_by)


def _notes_table(counted: pl.DataFrame) -> pl.DataFrame:
    notes = counted.drop_nulls("notes").group_by(note="notes").agg(count=pl.col(_TIMES).sum())
    return notes.sort("count", "note", descending=[True, False])


def _with_posted_penalties(run: Run) -> Run:
    """Show the rarer sums only where the ledger has them, and compare the posted penalties."""
    overcharge = pl.col("penalties_posted") - pl.col("penalties")
    warnings = []
    if run.rows.len():
        differing = run.results.filter(run.notes_of("posted_penalties").is_not_null())
        if differing.height:
            warnings.append(_warning_of(differing.select(overcharge).to_series(), run._currency))
    columns = [pl.col("status", "accounts", *_STATEMENT_SUMS)]
    if run.summary["credits"].sum():
        columns.append(pl.col("credits"))
    if warnings or run.summary["penalties_posted"].sum():
        columns += [pl.col("penalties_posted"), overcharge.alias("posted_difference")]
    columns += [pl.col(name) for name in _RARER_SUMS if run.summary[name].sum()]
    summary = run.summary.select(columns)
    return attrs.evolve(run, summary=summary, warnings=(*run.warnings, *warnings))


def _warning_of(overcharges: pl.Series, currency: str) -> Message:
    differences = {
        "more": overcharges.filter(overcharges > 0),
        "less": -overcharges.filter(overcharges < 0),
    }
    parts = []
    for direction, amounts in differences.items():
        if amounts.len():
            accounts = count(amounts.len(), "account")
            parts.append(f"{currency}{sum_of_money(amounts):,} {direction} on {accounts}")
    text = f"the penalties posted differ from the ordinance's: {', and '.join(parts)}"
    return Message(text, "posted_penalties")
