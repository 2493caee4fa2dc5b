"""Composite bills: members are priced apart and sent as one bill under one name."""

import polars as pl

from ratewell._records.errors import Problem
from ratewell._records.messages import NOTE_SEPARATOR
from ratewell_reading import ID
from ratewell_runs.bill_flags import distinct_notes, joined_notes
from ratewell_runs.periods import END, START
from ratewell_runs.pipeline import FIRST_KEPT_CELLS, KEPT, Pipeline, Problems, RunTables
from ratewell_runs.row_groups import GROUP, warn_of_lookalikes
from ratewell_writing.tables import SHARED, as_strings

_MIXED_CLASS = "composite"
_NEW = "#new_result"


def reject_whole_composites(pipeline: Pipeline, frame: pl.DataFrame, problems: Problems) -> None:
    """A composite that lacked a member would look complete, so its members fall together."""
    column = str(pipeline.composite_column)
    warn_of_lookalikes(frame[column], pipeline.reader)
    members = frame.select(GROUP, column, END).drop_nulls(column).rows()
    fallen = {(name, end): group for group, name, end in reversed(members) if group in problems}
    for group, name, end in members:
        culprit = fallen.get((name, end)) or fallen.get((name, None))
        if culprit and group not in problems:
            cause = f"shares a bill with row {culprit}, which is rejected"
            problems[group] = [Problem(cause, column, name)]


def merge_composites(tables: RunTables, column: str) -> None:
    """Members whose periods end on the same day make one bill, where the first of them stood."""
    name = pl.col(KEPT + column)
    members = tables.groups.filter(name.is_not_null())
    if members.is_empty():
        return
    tables.results = as_strings(tables.results)
    members = members.hstack(tables.results[members[SHARED]])
    members = members.with_columns(pl.col(GROUP).first().over(name, END).alias("#head"))
    members = members.with_columns(
        (pl.col("#head").rank("dense") + tables.results.height - 1).alias(_NEW)
    )
    one_unit = pl.col("usage_unit").drop_nulls().n_unique() == 1
    classes = pl.col("customer_class")
    heading = pl.format("composite bill for {}", pl.col(ID).str.join(", "))
    every_note = pl.col("notes").drop_nulls().str.split(NOTE_SEPARATOR).explode()
    merged = members.group_by(_NEW, maintain_order=True).agg(
        pl.when(classes.n_unique() == 1).then(classes.first()).otherwise(pl.lit(_MIXED_CLASS)),
        pl.when(one_unit).then(pl.col("usage").sum()),
        pl.when(one_unit).then(pl.col("usage_unit").drop_nulls().first()),
        pl.col("total").sum(),
        joined_notes(heading, distinct_notes(every_note)),
    )
    tables.results = pl.concat([tables.results, merged.select(tables.results.columns)])
    if tables.lines is not None:
        lines = members.select(SHARED, ID, _NEW).join(
            tables.lines, on=SHARED, maintain_order="left_right"
        )
        named = pl.format("{}: {}", ID, "description").alias("description")
        lines = lines.with_columns(named, pl.col(_NEW).alias(SHARED)).select(tables.lines.columns)
        tables.lines = pl.concat([tables.lines, lines])
    heads = members.group_by(_NEW, maintain_order=True).agg(
        pl.col(GROUP, END).first(),
        pl.col(START).min(),
        name.first().alias(ID),
        FIRST_KEPT_CELLS,
    )
    others = tables.groups.filter(name.is_null())
    tables.groups = pl.concat([others, heads.rename({_NEW: SHARED})], how="diagonal").sort(GROUP)
    if tables.inputs is not None:
        head_of = pl.col(GROUP).replace(members[GROUP], members["#head"])
        tables.inputs = tables.inputs.with_columns(head_of)
