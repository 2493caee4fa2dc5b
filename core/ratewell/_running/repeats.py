"""An account's bills that repeat, overlap or look like parts of one are billed, and flagged."""

from collections.abc import Iterator

import polars as pl

from ratewell._reading.ids import ID
from ratewell._reading.shapes.parts import NOTE
from ratewell._records.messages import NOTE_SEPARATOR, Message
from ratewell._running.periods import END, START
from ratewell._running.pipeline import RunTables
from ratewell._writing.tables import SHARED, in_words

_REPEAT = Message("repeated account and period", "repeated_period")
_OVERLAP = Message("overlaps another period of this account", "overlap")
_SHARED_DAY = Message(
    "shares a day with another period of this account: for read dates, give --read-to-read",
    "shared_read_date",
)
_SHORTER_THAN_A_CYCLE = 25
_LATER_THAN_ANY_DAY = 10**6


def flag_bills(tables: RunTables, *, read_to_read: bool = False) -> None:
    """Give the results the reader's notes on their rows, and the notes on their periods."""
    for note, places in [*rows_notes(tables.groups), *period_notes(tables.groups, read_to_read)]:
        _add_note(tables, note, places)


def rows_notes(bills: pl.DataFrame) -> Iterator[tuple[Message, pl.Series]]:
    """Each note that the reader made, and the positions of its bills."""
    for column in bills.select(pl.selectors.starts_with(NOTE)):
        noted = column.alias("note").to_frame().with_row_index().drop_nulls()
        for (text,), rows in noted.group_by("note", maintain_order=True):
            yield Message(str(text), column.name.removeprefix(NOTE)), rows["index"]


def period_notes(
    bills: pl.DataFrame, read_to_read: bool = False
) -> Iterator[tuple[Message, pl.Series]]:
    """The same, from `ID`, `START`, `END` and, if it is there, `SHARED`."""
    # Hashes show cheaply that each account has one bill, as in most large files.
    hashes = bills[ID].hash().sort()
    if bills[START].null_count() == bills.height or not (hashes == hashes.shift()).any():
        return
    del hashes
    spans = _in_order(bills)
    start, end, earlier_start, earlier_end = (
        pl.col(name).shift(back) for back in (0, 1) for name in (START, END)
    )
    again = (start == earlier_start) & (end == earlier_end)
    spans = spans.with_columns((~again.fill_null(False)).cum_sum().alias("period"))
    if spans["period"].last() != spans.height:
        repeated = spans.filter(again | again.shift(-1))
        yield _REPEAT, repeated["index"]
        if SHARED in spans.columns:
            differing = repeated.filter(pl.col(SHARED) != pl.col(SHARED).first().over("period"))
            parts = repeated.filter(pl.col("period").is_in(differing["period"].implode()))
            yield _parts_note("period"), parts["index"]
    periods = spans.filter(~again.fill_null(False))
    days, earlier_days = end - start + 1, earlier_end - earlier_start + 1
    shares_a_day = (start == earlier_end) & (days > 1) & (earlier_days > 1) & (not read_to_read)
    reach = end.cum_max().shift()
    overlaps = (start <= reach) & ~(
        shares_a_day & (earlier_end.cum_max().shift() < start).fill_null(True)
    )
    short = pl.min_horizontal(days, earlier_days) < _SHORTER_THAN_A_CYCLE
    in_parts = short & (_months(end - earlier_start + 1) < _months(days) + _months(earlier_days))
    in_parts &= start >= earlier_end
    one_month = pl.col("month") == pl.col("month").shift()
    by_month = (in_parts & one_month).fill_null(False)
    left_over = (
        ~by_month & ~by_month.shift(1, fill_value=False) & ~by_month.shift(-1, fill_value=False)
    )
    for note, found in (
        (_SHARED_DAY, shares_a_day),
        (_OVERLAP, overlaps),
        (_parts_note("month"), by_month),
        (
            _parts_note("HEADER, with the header of a bill's number,"),
            in_parts & left_over & (start <= earlier_end + 1),
        ),
    ):
        found = found.fill_null(False)
        # The other of the pair is the one before; for an overlap, the one that reaches furthest.
        other = (
            pl.when(end == end.cum_max()).then("period").forward_fill()
            if note is _OVERLAP
            else pl.col("period")
        )
        pairs = periods.select(later="period", other=other.shift(), found=found).filter("found")
        if pairs.height:
            noted = pl.concat([pairs["later"], pairs["other"]]).implode()
            yield note, spans.filter(pl.col("period").is_in(noted))["index"]


def _parts_note(way: str) -> Message:
    return Message(f"may be part of a bill: --sum-by {way} adds the parts up", "parts_of_a_bill")


def _in_order(bills: pl.DataFrame) -> pl.DataFrame:
    """Days as numbers, with each account's after all of the account's before."""
    spans = bills.select(pl.selectors.by_name(ID, START, END, SHARED, require_all=False))
    spans = spans.with_row_index().drop_nulls(START)
    offset = pl.col("index").first().over(ID).cast(pl.Int64) * _LATER_THAN_ANY_DAY
    spans = spans.with_columns(offset.alias(ID), month=pl.col(END).dt.month_start())
    return (
        spans.with_columns(pl.col(START, END).cast(pl.Int64) + pl.col(ID)).drop(ID).sort(START, END)
    )


def _months(days: pl.Expr) -> pl.Expr:
    """`Period.months`."""
    return ((days * 32 + 487) // 974).clip(1)


def _add_note(tables: RunTables, note: Message, places: pl.Series) -> None:
    """Each of these groups moves to a copy of its result that carries the note."""
    if places.is_empty():
        return
    groups, results, places = tables.groups, tables.results, places.sort()
    old = groups[SHARED].gather(places)
    copied = old.unique().sort()
    notes = pl.concat_str("notes", pl.lit(str(note)), separator=NOTE_SEPARATOR, ignore_nulls=True)
    noted = in_words(results[copied]).with_columns(notes).cast(results.schema)
    tables.results = pl.concat([results, noted])
    tables.coded_notes.add(note)
    moved = copied.search_sorted(old) + results.height
    tables.groups = groups.with_columns(groups[SHARED].clone().scatter(places, moved))
    if tables.lines is not None:
        lines = tables.lines.filter(pl.col(SHARED).is_in(copied.implode()))
        renumbered = (copied.search_sorted(lines[SHARED]) + results.height).alias(SHARED)
        tables.lines = pl.concat([tables.lines, lines.with_columns(renumbered)])
