"""Puts a pipeline's pieces together as a `Run`."""

from collections.abc import Collection, Sequence
from decimal import Decimal

import attrs
import polars as pl

from ratewell._records.display import count
from ratewell._records.messages import Message, distinct_messages
from ratewell._records.money import ZERO
from ratewell_pricing.batches import LINE_COLUMNS
from ratewell_reading import ID, ROW, rejects_table
from ratewell_runs.periods import END, START
from ratewell_runs.pipeline import KEPT, Pipeline, RunTables
from ratewell_runs.row_groups import GROUP
from ratewell_runs.run import Run
from ratewell_writing.destinations import AnyPath
from ratewell_writing.tables import MONEY, SHARED, Table, as_strings

_TIMES = "#times"
_SLICE_ROWS = 2_000_000
_STATEMENT_SUMS = ("billed", "paid", "penalties", "discounts", "balance")
_SUMMARIES: dict[str, tuple[list[str], str, Sequence[str]]] = {
    "bill": (["customer_class"], "bills", ["total"]),
    "tax_roll": (["customer_class"], "bills", ["total"]),
    "statement": (["status"], "accounts", ["credits", "penalties_posted", *_STATEMENT_SUMS]),
    "refund": ([], "claims", ["refund", "interest", "total"]),
}
"""What a summary is grouped by, what it counts, and what it sums. The last sum is the total."""


def assemble(tables: RunTables, pipeline: Pipeline, read_paths: Sequence[AnyPath]) -> Run:
    reader, loaded, histories = pipeline.reader, pipeline.loaded, pipeline.histories
    in_file = pl.selectors.by_name(ROW, GROUP, require_all=False) // reader.shape.rows_in_a_row
    groups, id_name = tables.groups.with_columns(in_file), pipeline.id_name
    dates = {"period_start": START, "period_end": END} if START in groups.columns else {}
    leading = [pl.col(ID).alias(id_name), SHARED, *(pl.col(d).alias(n) for n, d in dates.items())]

    own = (id_name, *dates, *tables.results.columns)
    unasked = {pipeline.composite_column} - reader.mapping.kept.keys()
    kept = _kept_columns(groups, pipeline, own, hidden=unasked)
    results = Table(groups.select(*leading, *kept.values()), tables.results, (*own, *kept))
    lines = None
    if tables.lines is not None:
        services = ["service"] * tables.lines["service"].is_not_null().any()
        order = (id_name, *dates, *LINE_COLUMNS[:-1], "row", *services)
        lines = Table(groups.select(*leading, row=GROUP), None, order, tables.lines)
    inputs = tables.inputs
    if inputs is not None:
        understood = [name for name in inputs.columns if not name.startswith("#")]
        kept = _kept_columns(inputs, pipeline, {id_name, "row", "input_row", *understood})
        numbers = pl.col(GROUP).alias("row"), pl.col(ROW).alias("input_row")
        inputs = inputs.with_columns(in_file).select(
            *numbers, pl.col(ID).alias(id_name), *understood, *kept.values()
        )

    by, counted_as, sums = _SUMMARIES[pipeline.settings.kind]
    counted = _counted(tables, [*by, "notes"], sums)
    totals = [pl.col(_TIMES).sum().alias(counted_as), pl.col(sums).sum()]
    summary = counted.group_by(by).agg(totals).sort(by) if by else counted.select(totals)
    notes = counted.drop_nulls("notes").group_by(note="notes").agg(count=pl.col(_TIMES).sum())
    warnings = [*reader.table.warnings, *loaded.warnings, *loaded.unused_rates(tables.figures)]
    run = Run(
        source=reader.table.name,
        rows_read=reader.rows_read,
        rejects=rejects_table(tables.rejects, reader),
        summary=summary,
        total=summary[sums[-1]].sum() or ZERO,  # type: ignore[arg-type]
        warnings=distinct_messages([*warnings, *(histories.warnings if histories else ())]),
        notes=notes.sort("count", "note", descending=[True, False]),
        figures=tables.figures,
        rows=groups[GROUP].alias("row"),
        inputs=inputs,
        readings=histories.as_rows() if histories and inputs is not None else None,
        results=results,
        lines=lines,
        coded_notes=tables.coded_notes,
        read_paths=read_paths,
    )
    return _with_posted_penalties(run) if pipeline.settings.kind == "statement" else run


def _kept_columns(
    frame: pl.DataFrame, pipeline: Pipeline, ours: Collection[str], hidden: Collection[object] = ()
) -> dict[str, pl.Expr]:
    """Each under its own name, or `input_NAME` where that is one of ours."""
    money = {each.name for each in pipeline.reader.also_read if each.unit == "$"}
    kept = {}
    for column in frame.columns:
        name = column.removeprefix(KEPT)
        if column.startswith(KEPT) and name not in hidden:
            cells = pl.selectors.by_name(column).as_expr()
            shown = f"input_{name}" if name in ours or name.startswith(("#", "^")) else name
            kept[shown] = (cells.cast(MONEY) if name in money else cells).alias(shown)
    return kept


def _counted(tables: RunTables, by: Sequence[str], sums: Sequence[str]) -> pl.DataFrame:
    """Counts and sums of the results, a slice at a time. A group may appear more than once."""
    results, parts = tables.results.select(*by, *sums), []
    totals = (pl.col(sums) * pl.col(_TIMES)).sum().cast(MONEY)
    for start in range(0, tables.groups.height + 1, _SLICE_ROWS):
        times = tables.groups[SHARED].slice(start, _SLICE_ROWS).value_counts(name=_TIMES)
        used = results[times[SHARED]].with_columns(times[_TIMES])
        parts.append(used.group_by(by).agg(pl.col(_TIMES).sum(), totals))
    return as_strings(pl.concat(parts))


def _with_posted_penalties(run: Run) -> Run:
    """The summary has credits and posted penalties only where the ledger has them."""
    columns = [pl.col("status", "accounts", *_STATEMENT_SUMS)]
    if run.summary["credits"].sum():
        columns.append(pl.col("credits"))
    over, warnings = pl.col("penalties_posted") - pl.col("penalties"), list[Message]()
    if run.rows.len() and (differs := run.notes_of("posted_penalties").is_not_null()).any():
        warnings.append(_warning_of(run.results.filter(differs).select(over).to_series()))
    if warnings or run.summary["penalties_posted"].sum():
        columns += [pl.col("penalties_posted"), over.alias("posted_difference")]
    summary = run.summary.select(columns)
    return attrs.evolve(run, summary=summary, warnings=(*run.warnings, *warnings))


def _warning_of(overcharges: pl.Series) -> Message:
    more, less = overcharges.filter(overcharges > 0), -overcharges.filter(overcharges < 0)
    parts = [
        f"${Decimal(each.sum()):,} {way} on {count(each.len(), 'account')}"
        for way, each in (("more", more), ("less", less))
        if each.len()
    ]
    text = f"the penalties posted differ from the ordinance's: {', and '.join(parts)}"
    return Message(text, "posted_penalties")
