"""An account billed twice for one period is billed, and flagged."""

import polars as pl

from ratewell._reading.ids import ID
from ratewell._records.messages import NOTE_SEPARATOR, Message
from ratewell._running.periods import END, START
from ratewell._running.pipeline import RunTables
from ratewell._writing.tables import SHARED, in_words

REPEAT_NOTE = Message("repeated account and period", "repeated_period")


def flag_repeats(tables: RunTables) -> None:
    bills = tables.groups.select(ID, START, END)
    if bills[START].null_count() == bills.height:
        return  # with no dates, an account's rows are simply its several bills
    # Hashes find the few candidates cheaply; the values themselves then decide.
    hashes = bills.hash_rows()
    ordered = hashes.sort()
    twice = ordered.filter(ordered == ordered.shift())
    if not twice.is_empty():
        places = hashes.is_in(twice.implode()).arg_true()
        add_note(tables, places.filter(bills[places].is_duplicated()), REPEAT_NOTE)


def add_note(tables: RunTables, places: pl.Series, note: Message) -> None:
    """Each of these groups moves to a copy of its result that carries the note."""
    groups, results = tables.groups, tables.results
    old = groups[SHARED].gather(places)
    copied = old.unique().sort()
    notes = pl.concat_str("notes", pl.lit(note), separator=NOTE_SEPARATOR, ignore_nulls=True)
    noted = in_words(results[copied]).with_columns(notes).cast(results.schema)
    tables.results = pl.concat([results, noted])
    tables.coded_notes.add(note)
    moved = copied.search_sorted(old) + results.height
    tables.groups = groups.with_columns(groups[SHARED].clone().scatter(places, moved))
    if tables.lines is not None:
        lines = tables.lines.filter(pl.col(SHARED).is_in(copied.implode()))
        renumbered = (copied.search_sorted(lines[SHARED]) + results.height).alias(SHARED)
        tables.lines = pl.concat([tables.lines, lines.with_columns(renumbered)])
