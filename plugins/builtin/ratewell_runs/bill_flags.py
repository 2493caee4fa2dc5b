"""An account's bills that repeat, overlap or look like parts of one are billed, and flagged."""

from collections.abc import Iterator

import polars as pl

from ratewell._records.messages import NOTE_SEPARATOR, Message
from ratewell._records.periods import DAYS_IN_A_MONTH
from ratewell_reading import ID, LATER_THAN_ANY_DAY, NOTE
from ratewell_runs.periods import END, START
from ratewell_runs.pipeline import RunTables
from ratewell_writing.tables import SHARED, as_strings

_Noted = tuple[Message, pl.Series]
"""A note, and the positions of the bills that get it."""

_REPEAT = Message("repeated account and period", "repeated_period")
_OVERLAP = Message("overlaps another period of this account", "overlap")
_SHARED_DAY = Message(
    "shares a day with another period of this account: for read dates, give --read-to-read",
    "shared_read_date",
)
_PARTS = "may be part of a bill: --sum-by {} adds the parts up"
PARTS_BY = {way: Message(_PARTS.format(way), "parts_of_a_bill") for way in ("month", "period")}
_PARTS_BY_HEADER = Message(
    _PARTS.format("HEADER, with the header of a bill's number,"), "parts_of_a_bill"
)
_SHORTER_THAN_A_CYCLE = 25

# Of the bills or periods in order, and of the one before each.
_START, _END, _PERIOD = pl.col(START), pl.col(END), pl.col("period")
_EARLIER_START, _EARLIER_END = _START.shift(), _END.shift()
_DAYS = _END - _START + 1


def flag_bills(tables: RunTables, read_to_read: bool) -> None:
    for note, places in list(notes_on(tables.groups, read_to_read)):
        _add_note(tables, note, places)


def notes_on(bills: pl.DataFrame, read_to_read: bool) -> Iterator[_Noted]:
    """The reader's notes on the bills' rows, and then the notes on their periods."""
    for column in bills.select(pl.selectors.starts_with(NOTE)):
        noted = column.alias("note").to_frame().with_row_index().drop_nulls()
        for (text,), rows in noted.group_by("note", maintain_order=True):
            yield Message(str(text), column.name.removeprefix(NOTE)), rows["index"]
    yield from period_notes(bills, read_to_read)


def period_notes(bills: pl.DataFrame, read_to_read: bool) -> Iterator[_Noted]:
    """From `ID`, `START`, `END` and `SHARED`."""
    # Hashes show cheaply that each account has one bill, as in most large files.
    hashes = bills[ID].hash().sort()
    if bills[START].null_count() == bills.height or not (hashes == hashes.shift()).any():
        return
    del hashes
    again = ((_START == _EARLIER_START) & (_END == _EARLIER_END)).fill_null(False)
    spans = _in_order(bills).with_columns((~again).cum_sum().alias("period"))
    if spans["period"].last() != spans.height:
        yield from _repeat_notes(spans.filter(again | again.shift(-1)))
    periods = spans.filter(~again)
    for note, found in _checks(read_to_read):
        pairs = periods.select(later=_PERIOD, other=_PERIOD.shift(), found=found).filter("found")
        if pairs.height:
            noted = pl.concat([pairs["later"], pairs["other"]]).implode()
            yield note, spans.filter(_PERIOD.is_in(noted))["index"]


def _repeat_notes(repeated: pl.DataFrame) -> Iterator[_Noted]:
    """Bills that are the same throughout look like one given twice, and others like its parts."""
    yield _REPEAT, repeated["index"]
    differing = repeated.filter(pl.col(SHARED) != pl.col(SHARED).first().over(_PERIOD))
    if differing.height:
        parts = repeated.filter(_PERIOD.is_in(differing["period"].implode()))
        yield PARTS_BY["period"], parts["index"]


def _checks(read_to_read: bool) -> list[tuple[Message, pl.Expr]]:
    """Each note, and whether a period earns it for itself and the one before."""
    shorter = pl.min_horizontal(_DAYS, _DAYS.shift())
    shares_a_day = (_START == _EARLIER_END) & (shorter > 1) & (not read_to_read)
    covered_to = _END.cum_max().shift()
    within_an_older_one = (covered_to.shift() >= _START).fill_null(False)
    overlaps = (covered_to >= _START) & (within_an_older_one | ~shares_a_day)

    # Parts of one bill: a short period, and more months of fixed charges apart than together.
    months_apart = _months(_DAYS) + _months(_DAYS.shift())
    months_together = _months(_END - _EARLIER_START + 1)
    is_short, follows = shorter < _SHORTER_THAN_A_CYCLE, _START >= _EARLIER_END
    in_parts = is_short & follows & (months_together < months_apart)
    by_month = (in_parts & (pl.col("month") == pl.col("month").shift())).fill_null(False)
    near_by_month = pl.any_horizontal(by_month.shift(by, fill_value=False) for by in (-1, 0, 1))
    # Where a calendar month is one bill, a short period beside it is a first or a final bill.
    beside_a_month = pl.col("whole_month") | pl.col("whole_month").shift()
    has_no_gap = _START <= _EARLIER_END + 1
    return [
        (_SHARED_DAY, shares_a_day),
        (_OVERLAP, overlaps),
        (PARTS_BY["month"], by_month),
        (_PARTS_BY_HEADER, in_parts & has_no_gap & ~near_by_month & ~beside_a_month),
    ]


def _in_order(bills: pl.DataFrame) -> pl.DataFrame:
    """Days as numbers. Each account's are put far after the last's, so that none meet."""
    spans = bills.select(ID, START, END, SHARED).with_row_index().drop_nulls(START)
    offset = pl.col("index").first().over(ID).cast(pl.Int64) * LATER_THAN_ANY_DAY
    month = _END.dt.month_start()
    spans = spans.with_columns(
        pl.col(START, END).cast(pl.Int64) + offset,
        month=month,
        whole_month=(month == _START) & (_END.dt.month_end() == _END),
    )
    return spans.drop(ID).sort(START, END)


def _months(days: pl.Expr) -> pl.Expr:
    """`Period.months`, for a column."""
    return (days / DAYS_IN_A_MONTH).round().clip(1)


def joined_notes(*notes: pl.Expr | str) -> pl.Expr:
    """The `notes` column, from several that may be null."""
    joined = pl.concat_str(*notes, separator=NOTE_SEPARATOR, ignore_nulls=True)
    return joined.replace("", None).alias("notes")


def distinct_notes(notes: pl.Expr) -> pl.Expr:
    """Those of a group's rows in one cell, each once."""
    distinct = notes.drop_nulls().unique(maintain_order=True)
    return distinct.str.join(NOTE_SEPARATOR).replace("", None)


def _add_note(tables: RunTables, note: Message, places: pl.Series) -> None:
    """Each of these groups moves to a copy of its result that carries the note."""
    groups, results, places = tables.groups, tables.results, places.sort()
    old = groups[SHARED].gather(places)
    copied = old.unique().sort()
    notes = joined_notes("notes", pl.lit(str(note)))
    noted = as_strings(results[copied]).with_columns(notes).cast(results.schema)
    tables.results = pl.concat([results, noted])
    tables.coded_notes.add(note)
    moved = copied.search_sorted(old) + results.height
    tables.groups = groups.with_columns(groups[SHARED].clone().scatter(places, moved))
    if tables.lines is not None:
        lines = tables.lines.filter(pl.col(SHARED).is_in(copied.implode()))
        renumbered = (copied.search_sorted(lines[SHARED]) + results.height).alias(SHARED)
        tables.lines = pl.concat([tables.lines, lines.with_columns(renumbered)])
