"""An account billed twice for one period is billed, and flagged."""

import polars as pl

from ratewell._engine.batches import NOTE_SEPARATOR
from ratewell._files.labels import ID
from ratewell._files.pipeline import CASE, Solved, in_words

REPEAT_NOTE = "repeated account and period"


def flag_repeats(solved: Solved) -> None:
    """Each repeated bill moves to a copy of its case that carries the note."""
    units, cases = solved.units, solved.cases
    if cases["period_start"].null_count() == cases.height:
        return  # with no dates, an account's rows are simply its several bills
    dates = cases.select("period_start", "period_end")
    # Hashes find the few candidates cheaply; the values themselves then decide.
    hashes = units[ID].hash() ^ dates.hash_rows().gather(units[CASE])
    ordered = hashes.sort()
    twice = ordered.filter(ordered == ordered.shift())
    if twice.is_empty():
        return
    places = hashes.is_in(twice.implode()).arg_true()
    candidates = units[places]
    places = places.filter(dates[candidates[CASE]].with_columns(candidates[ID]).is_duplicated())
    old = units[CASE].gather(places)
    copied = old.unique().sort()
    note = pl.concat_str("notes", pl.lit(REPEAT_NOTE), separator=NOTE_SEPARATOR, ignore_nulls=True)
    flagged = in_words(cases[copied]).with_columns(note).cast(cases.schema)
    solved.cases = pl.concat([cases, flagged])
    moved = copied.search_sorted(old) + cases.height
    solved.units = units.with_columns(units[CASE].clone().scatter(places, moved))
    if solved.lines is not None:
        lines = solved.lines.filter(pl.col(CASE).is_in(copied.implode()))
        renumbered = (copied.search_sorted(lines[CASE]) + cases.height).alias(CASE)
        solved.lines = pl.concat([solved.lines, lines.with_columns(renumbered)])
