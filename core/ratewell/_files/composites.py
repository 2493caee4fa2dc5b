"""Composite bills: members are priced apart and sent as one bill under their group's name."""

from collections.abc import Sequence

import polars as pl

from ratewell._engine.batches import NOTE_SEPARATOR
from ratewell._files.labels import ID
from ratewell._files.pipeline import CASE, KEPT, Solved, in_words
from ratewell._files.reader import Reader
from ratewell._files.units import UNIT, periods, warn_of_twins
from ratewell._records.errors import Problem

MIXED_CLASS = "composite"

_NEW = "#new_case"


def reject_whole_groups(
    column: str, reader: Reader, frame: pl.DataFrame, problems: dict[int, Sequence[Problem]]
) -> None:
    """A composite that lacked a member would look complete, so its members fall together."""
    warn_of_twins(frame[column], reader)
    frame = frame.filter(pl.col(column).is_not_null())
    members = frame.select(UNIT, column, periods(frame, reader).str.tail(10).alias("#end")).rows()
    fallen = {(group, end): unit for unit, group, end in reversed(members) if unit in problems}
    for unit, group, end in members:
        culprit = fallen.get((group, end)) or fallen.get((group, None))
        if culprit and unit not in problems:
            cause = f"shares a bill with row {culprit}, which is rejected"
            problems[unit] = [Problem(cause, column, group)]


def merge_composites(solved: Solved, column: str) -> None:
    """Members whose periods end on the same day make one bill, where the first of them stood."""
    group = pl.col(KEPT + column)
    members = solved.units.filter(group.is_not_null())
    if members.is_empty():
        return
    solved.cases = in_words(solved.cases)
    members = members.hstack(solved.cases[members[CASE]])
    members = members.with_columns(pl.col(UNIT).first().over(group, "period_end").alias("#head"))
    members = members.with_columns(
        (pl.col("#head").rank("dense") + solved.cases.height - 1).alias(_NEW)
    )
    one_unit = pl.col("usage_unit").drop_nulls().n_unique() == 1
    classes = pl.col("customer_class")
    heading = pl.format("composite bill for {}", pl.col(ID).str.join(", "))
    notes = (
        pl.col("notes")
        .drop_nulls()
        .str.split(NOTE_SEPARATOR)
        .explode()
        .unique(maintain_order=True)
        .str.join(NOTE_SEPARATOR)
    )
    merged = members.group_by(_NEW, maintain_order=True).agg(
        pl.col("period_start").min(),
        pl.col("period_end").first(),
        pl.when(classes.n_unique() == 1).then(classes.first()).otherwise(pl.lit(MIXED_CLASS)),
        pl.when(one_unit).then(pl.col("usage").sum()),
        pl.when(one_unit).then(pl.col("usage_unit").drop_nulls().first()),
        pl.col("total").sum(),
        pl.concat_str(
            heading, notes.replace("", None), separator=NOTE_SEPARATOR, ignore_nulls=True
        ).alias("notes"),
    )
    solved.cases = pl.concat([solved.cases, merged.select(solved.cases.columns)])
    if solved.lines is not None:
        lines = members.select(CASE, ID, _NEW).join(
            solved.lines, on=CASE, maintain_order="left_right"
        )
        named = pl.format("{}: {}", ID, "description").alias("description")
        lines = lines.with_columns(named, pl.col(_NEW).alias(CASE)).select(solved.lines.columns)
        solved.lines = pl.concat([solved.lines, lines])
    kept = [name for name in solved.units.columns if name.startswith(KEPT)]
    heads = members.group_by(_NEW, maintain_order=True).agg(
        pl.col(UNIT).first(), group.first().alias(ID), pl.col(kept).drop_nulls().first()
    )
    heads = heads.rename({_NEW: CASE}).select(solved.units.columns)
    solved.units = pl.concat([solved.units.filter(group.is_null()), heads]).sort(UNIT)
    if solved.inputs is not None:
        head_of = pl.col(UNIT).replace(members[UNIT], members["#head"])
        solved.inputs = solved.inputs.with_columns(head_of)
