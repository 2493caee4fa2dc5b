"""An account's bills that repeat, overlap or look like parts of one are billed, and flagged."""

from collections.abc import Iterator

import polars as pl

from ratewell._reading.ids import ID
from ratewell._reading.shapes.parts import NOTE
from ratewell._reading.shapes.shape import LATER_THAN_ANY_DAY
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
_BY_HEADER = "HEADER, with the header of a bill's number,"

# Of the bills or periods in order, and of the one before each.
_START, _END, _PERIOD = pl.col(START), pl.col(END), pl.col("period")
_EARLIER_START, _EARLIER_END = _START.shift(), _END.shift()
_DAYS = _END - _START + 1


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


def _repeat_notes(repeated: pl.DataFrame) -> Iterator[tuple[Message, pl.Series]]:
    """Bills that are the same throughout look like one given twice, and others like its parts."""
    yield _REPEAT, repeated["index"]
    if SHARED in repeated.columns:
        differing = repeated.filter(pl.col(SHARED) != pl.col(SHARED).first().over(_PERIOD))
        if differing.height:
            parts = repeated.filter(_PERIOD.is_in(differing["period"].implode()))
            yield _parts_note("period"), parts["index"]


def _checks(read_to_read: bool) -> list[tuple[Message, pl.Expr]]:
    """Each note, and whether a period earns it for itself and the one before."""
    shortest = pl.min_horizontal(_DAYS, _DAYS.shift())
    shares_a_day = (_START == _EARLIER_END) & (shortest > 1) & (not read_to_read)
    reach = _END.cum_max().shift()
    within_an_older_one = (reach.shift() >= _START).fill_null(False)
    overlaps = (reach >= _START) & (within_an_older_one | ~shares_a_day)

    billed_apart = _months(_DAYS) + _months(_DAYS.shift())
    fewer_months_together = _months(_END - _EARLIER_START + 1) < billed_apart
    in_parts = (shortest < _SHORTER_THAN_A_CYCLE) & fewer_months_together & (_START >= _EARLIER_END)
    by_month = (in_parts & (pl.col("month") == pl.col("month").shift())).fill_null(False)
    near_by_month = pl.any_horizontal(by_month.shift(by, fill_value=False) for by in (-1, 0, 1))
    # Where a calendar month is one bill, a short period beside it is a first or a final bill.
    beside_a_month = pl.col("whole_month") | pl.col("whole_month").shift()
    by_header = in_parts & (_START <= _EARLIER_END + 1) & ~near_by_month & ~beside_a_month
    return [
        (_SHARED_DAY, shares_a_day),
        (_OVERLAP, overlaps),
        (_parts_note("month"), by_month),
        (_parts_note(_BY_HEADER), by_header),
    ]


def _parts_note(way: str) -> Message:
    return Message(f"may be part of a bill: --sum-by {way} adds the parts up", "parts_of_a_bill")


def _in_order(bills: pl.DataFrame) -> pl.DataFrame:
    """Days as numbers, with each account's after all of the account's before."""
    spans = bills.select(pl.selectors.by_name(ID, START, END, SHARED, require_all=False))
    spans = spans.with_row_index().drop_nulls(START)
    offset = pl.col("index").first().over(ID).cast(pl.Int64) * LATER_THAN_ANY_DAY
    month = _END.dt.month_start()
    spans = spans.with_columns(
        pl.col(START, END).cast(pl.Int64) + offset,
        month=month,
        whole_month=(month == _START) & (_END.dt.month_end() == _END),
    )
    return spans.drop(ID).sort(START, END)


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
