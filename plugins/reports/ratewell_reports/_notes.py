"""The notes that the engine left on a run's bills."""

import polars as pl

from ratewell import Run


def notes_with(run: Run, code: str) -> pl.DataFrame:
    """`row` and `note`, for each bill with a note of this code."""
    return pl.DataFrame([run.rows, run.notes_of(code).alias("note")]).drop_nulls()


def counted_notes(run: Run) -> dict[str, int]:
    """Each note on its own, with its number of bills, the commonest first.

    A bill's notes are joined by semicolons, which a note may also hold. Clauses that always come
    together are therefore put together again. A report says for itself that rates are illustrative.
    """
    made_up = run.notes_of("illustrative").drop_nulls().unique().str.split("; ").explode()
    clauses = (
        run.notes.with_row_index("at")
        .with_columns(pl.col("note").str.split("; ").list.unique(maintain_order=True))
        .explode("note")
        .filter(~pl.col("note").is_in(made_up.implode()))
        .group_by("note", maintain_order=True)
        .agg("at", pl.sum("count"))
    )
    notes = clauses.group_by("at", maintain_order=True).agg(
        pl.col("note").str.join("; "), pl.first("count")
    )
    return dict(notes.sort("count", descending=True, maintain_order=True).drop("at").iter_rows())
