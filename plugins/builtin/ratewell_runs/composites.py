"""Composite bills: members are priced apart and sent as one bill under one name."""

from datetime import date

import polars as pl

from ratewell._records.errors import Problem
from ratewell._records.messages import NOTE_SEPARATOR
from ratewell_reading import ID
from ratewell_runs.bill_flags import distinct_notes, joined_notes
from ratewell_runs.pipeline import FIRST_KEPT_CELLS, KEPT, Pipeline, RunTables
from ratewell_runs.row_groups import GROUP, Problems, warn_of_lookalikes
from ratewell_runs.row_periods import END, START
from ratewell_writing.tables import SHARED, without_categories

_MIXED_CLASS = "composite"
_FIRST_MEMBER = "#first_member"
"""The `GROUP` of the first member of a member's composite."""
_COMPOSITE = "#composite"
"""The `SHARED` that a member's composite will have."""


def reject_whole_composites(pipeline: Pipeline, frame: pl.DataFrame, problems: Problems) -> None:
    """Reject every member of a composite if one is: without it, the bill would look complete."""
    column = str(pipeline.composite_column)
    warn_of_lookalikes(frame[column], pipeline.reader)
    members = frame.select(GROUP, column, END).drop_nulls(column).rows()
    first_rejected: dict[tuple[str, date | None], int] = {}
    for group, name, end in members:
        if group in problems:
            first_rejected.setdefault((name, end), group)
    for group, name, end in members:
        # A member whose dates cannot be read might belong to any bill under its name.
        culprit = first_rejected.get((name, end)) or first_rejected.get((name, None))
        if culprit and group not in problems:
            cause = f"shares a bill with row {culprit}, which is rejected"
            problems[group] = [Problem(cause, column, name)]


def merge_composites(tables: RunTables, column: str) -> None:
    """Make one bill of the members whose periods end on one day, where the first of them stood."""
    name = pl.col(KEPT + column)
    members = tables.groups.filter(name.is_not_null())
    if members.is_empty():
        return
    results = without_categories(tables.results)
    members = members.hstack(results[members[SHARED]])
    members = members.with_columns(pl.col(GROUP).first().over(name, END).alias(_FIRST_MEMBER))
    rank = pl.col(_FIRST_MEMBER).rank("dense")
    members = members.with_columns((rank + results.height - 1).alias(_COMPOSITE))

    tables.results = pl.concat([results, _merged_results(members).select(results.columns)])
    if tables.lines is not None:
        tables.lines = pl.concat([tables.lines, _merged_lines(members, tables.lines)])
    others = tables.groups.filter(name.is_null())
    tables.groups = pl.concat([others, _merged_groups(members, name)], how="diagonal").sort(GROUP)
    if tables.inputs is not None:
        first_member = pl.col(GROUP).replace(members[GROUP], members[_FIRST_MEMBER])
        tables.inputs = tables.inputs.with_columns(first_member)


def _merged_results(members: pl.DataFrame) -> pl.DataFrame:
    classes = pl.col("customer_class")
    units = pl.col("usage_unit").drop_nulls()
    has_one_unit = units.n_unique() == 1
    heading = pl.format("composite bill for {}", pl.col(ID).str.join(", "))
    notes = pl.col("notes").drop_nulls().str.split(NOTE_SEPARATOR).explode()
    return members.group_by(_COMPOSITE, maintain_order=True).agg(
        pl.when(classes.n_unique() == 1).then(classes.first()).otherwise(pl.lit(_MIXED_CLASS)),
        pl.when(has_one_unit).then(pl.col("usage").sum()),
        pl.when(has_one_unit).then(units.first()),
        pl.col("total").sum(),
        joined_notes(heading, distinct_notes(notes)),
    )


def _merged_lines(members: pl.DataFrame, lines: pl.DataFrame) -> pl.DataFrame:
    """Return the members' lines as their composites', each described with its member's id."""
    joined = members.select(SHARED, ID, _COMPOSITE).join(
        lines, on=SHARED, maintain_order="left_right"
    )
    return joined.with_columns(
        pl.format("{}: {}", ID, "description").alias("description"),
        pl.col(_COMPOSITE).alias(SHARED),
    ).select(lines.columns)


def _merged_groups(members: pl.DataFrame, name: pl.Expr) -> pl.DataFrame:
    groups = members.group_by(_COMPOSITE, maintain_order=True).agg(
        pl.col(GROUP, END).first(),
        pl.col(START).min(),
        name.first().alias(ID),
        FIRST_KEPT_CELLS,
    )
    return groups.rename({_COMPOSITE: SHARED})
