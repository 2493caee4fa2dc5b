"""The notes that the engine left on a run's bills."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

import polars as pl

from ratewell import Figure, Message, Remedy, Run
from ratewell_reports._values import counted

SUPERSEDED = "superseded_rates"

_MOST_CLAUSES = 4
_MOST_NOTES = 6
_MORE = "there are more notes, which a run of the bills lists one by one"


def notes_with(run: Run, code: str) -> pl.DataFrame:
    """Return `row`, `period_end` and `note`, for each bill with a note of this code."""
    return run.results.select(run.rows, "period_end", note=run.notes_of(code)).drop_nulls("note")


def warnings_of_notes(runs: Mapping[str, Run]) -> list[str]:
    """Return a warning for each of the commonest notes. Each run is given by what its bills are."""
    warnings: dict[str, str] = {}
    for noun, run in runs.items():
        cells = _without_remedies(run)
        for note, times in _counted_notes(run, cells).items():
            if len(warnings) == _MOST_NOTES and note not in warnings:
                return [*warnings.values(), _MORE]
            cause = f"noted on {counted(times, noun)}: {note}"
            warnings.setdefault(note, Message(cause, remedies=_remedies_of(note, cells, run)))
    return list(warnings.values())


def _without_remedies(run: Run) -> pl.DataFrame:
    """Return the run's cells of notes with their causes alone as `note`, and in full as `cell`."""
    cells = run.notes["note"]
    may_have_one = cells.filter(cells.str.contains("--|`"))
    causes = {cell: run.message_of(cell).cause for cell in may_have_one}
    return run.notes.with_columns(pl.col("note").replace(causes), cell="note")


def _remedies_of(note: str, cells: pl.DataFrame, run: Run) -> Sequence[Remedy]:
    """Return the remedies of the shortest cell with a note, which has the fewest others'."""
    with_it = cells.filter(pl.col("note").str.contains(note, literal=True))["cell"]
    return run.message_of(min(with_it, key=len, default="")).remedies


def _counted_notes(run: Run, cells: pl.DataFrame) -> dict[str, int]:
    """Count the bills that have each note, the commonest first.

    A bill's notes are joined by semicolons, which a note may also hold. Clauses that always come
    together are therefore put together again. A report says for itself that rates are illustrative.
    """
    made_up, old_prices = (
        run.notes_of(code).drop_nulls().unique().str.split("; ")
        for code in ("illustrative", SUPERSEDED)
    )
    # The note on old prices ends with each bill's own list of them, which is for `bill` to show.
    lists = old_prices.filter(old_prices.list.len() > 1).list.last()
    left_out = pl.concat([made_up.explode(), lists])
    clauses = (
        cells.with_row_index("at")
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


def superseded_warnings(figures: Iterable[Figure], day: date) -> list[Message]:
    """Warn if a day's figures, which a report calls adopted, are known to have been replaced."""
    for figure in figures:
        for since, note in figure.notes:
            if since <= day and isinstance(note, Message) and note.code == SUPERSEDED:
                why = note.cause.partition("; ")[0]  # the figure's name follows
                cause = f"the adopted rates used for {day} are out of date: {why}"
                remedy = Remedy("use the present ones", "rates", "FILE")
                return [Message(cause, SUPERSEDED, remedies=[remedy])]
    return []


def why_superseded(run: Run) -> str:
    """Return why a run's prices may be out of date, without the list of figures; or nothing."""
    notes = run.notes_of(SUPERSEDED).drop_nulls()
    if notes.is_empty():
        return ""
    clause = run.message_of(notes[0]).cause.partition("; ")[0]
    words, _, names = clause.rpartition(": ")
    ends_with_figures = any(names.startswith(figure.name) for figure in run.figures)
    return words if words and ends_with_figures else clause
