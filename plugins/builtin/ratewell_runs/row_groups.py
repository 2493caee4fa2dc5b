"""Which rows make one result: a bill, a parcel, an account's ledger, a claim."""

import polars as pl

from ratewell._records.display import listing
from ratewell._records.errors import Problem
from ratewell_reading import FAULT, FAULT_COLUMN, FAULT_VALUE, ID, ROW, Reader
from ratewell_runs.periods import END, START

GROUP, INDEX = "#group", "#index"
"""A row's group is named by the group's first row; its index counts from 0 within the group."""


def one_row_each(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.with_columns(pl.col(ROW).alias(GROUP), pl.lit(0, pl.UInt32).alias(INDEX))


def by_id(frame: pl.DataFrame, *further: pl.Expr) -> pl.DataFrame:
    """Rows with no id belong to nothing, so each stands alone."""
    named = pl.col(ID).str.len_bytes() > 0
    keys = frame.select(ROW, ID, *further)
    group = pl.when(named).then(pl.col(ROW).first().over(keys.columns[1:])).otherwise(ROW)
    index = pl.int_range(pl.len(), dtype=pl.UInt32).over(GROUP)
    return frame.with_columns(keys.select(group.alias(GROUP))).with_columns(index.alias(INDEX))


def by_id_and_period(frame: pl.DataFrame) -> pl.DataFrame:
    """A row whose dates cannot be read might belong to any of its account's bills: all fall."""
    readable = pl.col(START).is_not_null().all().over(ID)
    return by_id(frame, pl.when(readable).then(START), pl.when(readable).then(END))


def warn_of_lookalikes(names: pl.Series, reader: Reader) -> None:
    """Rows are put together by these names, and a slip in one would split them in silence."""
    spelt = names.drop_nulls().unique(maintain_order=True)
    bare = spelt.str.to_lowercase().str.replace_all(r"^0+|\s", "")
    if alike := spelt.filter(bare.is_duplicated()).to_list():
        reader.table.warn(
            "these differ only in case, spaces or leading zeros, and are kept apart: "
            + listing(alike, 6)
        )


def early_problems(frame: pl.DataFrame) -> dict[int, list[Problem]]:
    """What the reader found wrong, by group."""
    problems: dict[int, list[Problem]] = {}
    faults = frame.select(GROUP, INDEX, FAULT, FAULT_COLUMN, FAULT_VALUE).drop_nulls(FAULT)
    for group, index, cause, column, value in faults.rows():
        problems.setdefault(group, []).append(Problem(cause, column or "", value or "", index))
    return problems
