"""Which rows make one result: a bill, a parcel, an account's ledger, a claim."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import polars as pl

from ratewell._records.display import listing
from ratewell._records.errors import Problem
from ratewell._records.messages import Message
from ratewell_reading import FAULT, FAULT_COLUMN, FAULT_VALUE, ID, ROW, Reader
from ratewell_runs.row_periods import END, START

GROUP = "#group"
"""The `ROW` of the first row of a row's group."""
INDEX = "#index"
"""A row's place within its group, from 0."""

Problems: TypeAlias = dict[int, Sequence[Problem]]
"""Why each rejected group is rejected."""


def one_row_each(frame: pl.DataFrame) -> pl.DataFrame:
    """Make each row a group of its own."""
    return frame.with_columns(pl.col(ROW).alias(GROUP), pl.lit(0, pl.UInt32).alias(INDEX))


def by_id(frame: pl.DataFrame, *further_keys: pl.Expr) -> pl.DataFrame:
    """Group the rows that share an id and any further keys. A row with no id stands alone."""
    keys = frame.select(ROW, ID, *further_keys)
    has_id = pl.col(ID).str.len_bytes() > 0
    first_row = pl.col(ROW).first().over(keys.drop(ROW).columns)
    groups = keys.select(pl.when(has_id).then(first_row).otherwise(ROW).alias(GROUP))
    index = pl.int_range(pl.len(), dtype=pl.UInt32).over(GROUP)
    return frame.with_columns(groups).with_columns(index.alias(INDEX))


def by_id_and_period(frame: pl.DataFrame) -> pl.DataFrame:
    """Group the rows that share an id and a period.

    A row whose dates cannot be read might belong to any of its account's bills, so all the rows
    of that account make one group, and are rejected together.
    """
    all_readable = pl.col(START).is_not_null().all().over(ID)
    return by_id(frame, pl.when(all_readable).then(START), pl.when(all_readable).then(END))


def warn_of_lookalikes(names: pl.Series, reader: Reader) -> None:
    """Warn of names that are nearly the same: a slip in one would split a group in silence."""
    spellings = names.drop_nulls().unique(maintain_order=True)
    bare = spellings.str.to_lowercase().str.replace_all(r"^0+|\s", "")
    lookalikes = spellings.filter(bare.is_duplicated()).to_list()
    if lookalikes:
        reader.table.warn(
            "these differ only in case, spaces or leading zeros, and are kept apart: "
            + listing(lookalikes, 6)
        )


def early_problems(frame: pl.DataFrame) -> Problems:
    """Return what the reader found wrong, by group."""
    problems: dict[int, list[Problem]] = {}
    faults = frame.select(GROUP, INDEX, FAULT, FAULT_COLUMN, FAULT_VALUE).drop_nulls(FAULT)
    for group, index, cause, column, value in faults.rows():
        problem = Problem(cause, column or "", value or "", index)
        problems.setdefault(group, []).append(problem)
    return dict(problems)


def messages_with_remedies(problems: Iterable[Problem]) -> set[Message]:
    """Return the reasons that have remedies, so that those can be found again from a cell."""
    return {
        Message(problem.cause, problem.code, remedies=problem.remedies)
        for problem in problems
        if problem.remedies
    }
