"""The notes that the engine left on a run's bills."""

from collections.abc import Iterator, Sequence

import polars as pl

from ratewell import Run
from ratewell_reports._values import counted

_MOST_CLAUSES = 4
_MOST_NOTES = 6


def notes_with(run: Run, code: str) -> pl.DataFrame:
    """Return `row`, `period_end` and `note`, for each bill with a note of this code."""
    return run.results.select(run.rows, "period_end", note=run.notes_of(code)).drop_nulls("note")


def counted_notes(run: Run) -> dict[str, int]:
    """Count the bills that have each note, the commonest first.

    A bill's notes are joined by semicolons, which a note may also hold. Clauses that always come
    together are therefore put together again. A report says for itself that rates are illustrative.
    """
    made_up, old_prices = (
        run.notes_of(code).drop_nulls().unique().str.split("; ")
        for code in ("illustrative", "superseded_rates")
    )
    # The note on old prices ends with each bill's own list of them, which is for `bill` to show.
    lists = old_prices.filter(old_prices.list.len() > 1).list.last()
    left_out = pl.concat([made_up.explode(), lists])
    clauses = (
        run.notes.with_row_index("at")
        .with_columns(pl.col("note").str.split("; ").list.unique(maintain_order=True))
        .explode("note")
        .filter(~pl.col("note").is_in(left_out.implode()))
        .group_by("note", maintain_order=True)
        .agg("at", pl.sum("count"))
    )
    notes = clauses.group_by("at", maintain_order=True).agg(
        pl.col("note").head(_MOST_CLAUSES).str.join("; "), pl.first("count")
    )
    return dict(notes.sort("count", descending=True, maintain_order=True).drop("at").iter_rows())


def notes_in_words(noted: Sequence[tuple[str, int, str]]) -> Iterator[str]:
    """Yield a warning for each of the first notes, given with its count and what it counts."""
    for note, times, noun in noted[:_MOST_NOTES]:
        yield f"noted on {counted(times, noun)}: {note}"
    if len(noted) > _MOST_NOTES:
        yield "there are more notes, which a run of the bills lists one by one"
