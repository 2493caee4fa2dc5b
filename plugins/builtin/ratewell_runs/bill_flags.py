"""Flags an account's bills that repeat, overlap or look like parts of one. All are still billed."""

from collections.abc import Iterator
from typing import TypeAlias

import polars as pl

from ratewell._records.messages import NOTE_SEPARATOR, Message
from ratewell._records.periods import DAYS_IN_A_MONTH
from ratewell._records.remedies import Remedy
from ratewell_reading import ID, LATER_THAN_ANY_DAY, NOTE
from ratewell_runs.pipeline import RunTables
from ratewell_runs.row_periods import END, START
from ratewell_writing.tables import SHARED, without_categories

_Flag: TypeAlias = tuple[Message, pl.Series]
"""A note, and the positions of the bills that get it."""

_REPEAT = Message("repeated account and period", "repeated_period")
_OVERLAP = Message("overlaps another period of this account", "overlap")
_SHARED_DAY = Message(
    "shares a day with another period of this account",
    "shared_read_date",
    remedies=[Remedy("take the ends for read dates", "read_to_read")],
)
_PARTS = Message("may be part of a bill", "parts_of_a_bill")
PARTS_BY = {
    way: Message(_PARTS, _PARTS.code, remedies=[Remedy("add the parts up", "sum_by", way)])
    for way in ("month", "period")
}
_PARTS_BY_HEADER = Message(
    _PARTS,
    _PARTS.code,
    remedies=[Remedy("add the parts up by the column of a bill's number", "sum_by", "HEADER")],
)
_SHORTER_THAN_A_CYCLE = 25

# These are read of bills in the order of `_in_order`, so "earlier" is the row before.
_START, _END = pl.col(START), pl.col(END)
_EARLIER_START, _EARLIER_END = _START.shift(), _END.shift()
_DAYS = _END - _START + 1
_SHORTER_OF_THE_TWO = pl.min_horizontal(_DAYS, _DAYS.shift())
_PERIOD_NUMBER = pl.col("period_number")


def flag_bills(tables: RunTables, read_to_read: bool) -> None:
    """Add to the results the notes that come from a bill's rows and from its neighbours."""
    flags = list(notes_on(tables.groups, read_to_read))
    for note, positions in flags:
        _add_note(tables, note, positions)


def notes_on(bills: pl.DataFrame, read_to_read: bool) -> Iterator[_Flag]:
    """Yield the reader's notes on the bills' rows, and then the notes on their periods."""
    for column in bills.select(pl.selectors.starts_with(NOTE)):
        code = column.name.removeprefix(NOTE)
        noted = column.alias("note").to_frame().with_row_index("position").drop_nulls()
        for (text,), rows in noted.group_by("note", maintain_order=True):
            yield Message(str(text), code), rows["position"]
    yield from period_notes(bills, read_to_read)


def period_notes(bills: pl.DataFrame, read_to_read: bool) -> Iterator[_Flag]:
    """Yield the notes on bills' periods. It reads `ID`, `START`, `END` and `SHARED`."""
    if bills[START].null_count() == bills.height or not _may_repeat(bills[ID]):
        return
    same_dates = (_START == _EARLIER_START) & (_END == _EARLIER_END)
    is_repeat = same_dates.fill_null(False)
    ordered = _in_order(bills).with_columns(period_number=(~is_repeat).cum_sum())
    periods = ordered.filter(~is_repeat)
    if periods.height < ordered.height:
        is_repeated = is_repeat.shift(-1)
        yield from _repeat_notes(ordered.filter(is_repeat | is_repeated))
    for note, is_earned in [*_overlap_checks(read_to_read), *_parts_checks()]:
        pairs = periods.select(
            later=_PERIOD_NUMBER, earlier=_PERIOD_NUMBER.shift(), is_earned=is_earned
        ).filter("is_earned")
        if pairs.height:
            flagged = pl.concat([pairs["later"], pairs["earlier"]]).implode()
            yield note, ordered.filter(_PERIOD_NUMBER.is_in(flagged))["position"]


def joined_notes(*notes: pl.Expr | str) -> pl.Expr:
    """Return the `notes` column, from several that may be null."""
    joined = pl.concat_str(*notes, separator=NOTE_SEPARATOR, ignore_nulls=True)
    return joined.replace("", None).alias("notes")


def distinct_notes(notes: pl.Expr) -> pl.Expr:
    """Return the notes of a group's rows in one cell, each once."""
    distinct = notes.drop_nulls().unique(maintain_order=True)
    return distinct.str.join(NOTE_SEPARATOR).replace("", None)


def _may_repeat(ids: pl.Series) -> bool:
    """Tell cheaply, by hashes, whether any account may have two bills. In most files none has."""
    hashes = ids.hash().sort()
    return (hashes == hashes.shift()).any()


def _in_order(bills: pl.DataFrame) -> pl.DataFrame:
    """Sort the dated bills by account and date, each with its `position` among all the bills.

    Days become numbers, and each account's are put far after the last's, so that none meet.
    """
    dated = bills.select(ID, START, END, SHARED).with_row_index("position").drop_nulls(START)
    offset = pl.col("position").first().over(ID).cast(pl.Int64) * LATER_THAN_ANY_DAY
    month = _END.dt.month_start()
    dated = dated.with_columns(
        pl.col(START, END).cast(pl.Int64) + offset,
        month=month,
        is_whole_month=(month == _START) & (_END.dt.month_end() == _END),
    )
    return dated.drop(ID).sort(START, END)


def _repeat_notes(repeated: pl.DataFrame) -> Iterator[_Flag]:
    """Flag bills of one period. If they differ, they may be its parts, and not one given twice."""
    yield _REPEAT, repeated["position"]
    differing = repeated.filter(pl.col(SHARED) != pl.col(SHARED).first().over(_PERIOD_NUMBER))
    if differing.height:
        parts = repeated.filter(_PERIOD_NUMBER.is_in(differing["period_number"].implode()))
        yield PARTS_BY["period"], parts["position"]


def _overlap_checks(read_to_read: bool) -> list[tuple[Message, pl.Expr]]:
    """Return each note on overlaps, and whether a period earns it for itself and the one before."""
    starts_on_the_last_day = (_START == _EARLIER_END) & (_SHORTER_OF_THE_TWO > 1)
    # In a read-to-read file the shared day has been taken off already, so this is an overlap.
    shares_a_day = pl.lit(False) if read_to_read else starts_on_the_last_day
    covered_to = _END.cum_max().shift()
    within_an_older_one = (covered_to.shift() >= _START).fill_null(False)
    overlaps = (covered_to >= _START) & (within_an_older_one | ~shares_a_day)
    return [(_SHARED_DAY, shares_a_day), (_OVERLAP, overlaps)]


def _parts_checks() -> list[tuple[Message, pl.Expr]]:
    """Return each note on parts of a bill, and whether a period and the one before earn it.

    They look like parts if one is short, and they pay more fixed charges apart than together.
    """
    months_apart = _months(_DAYS) + _months(_DAYS.shift())
    months_together = _months(_END - _EARLIER_START + 1)
    is_short = _SHORTER_OF_THE_TWO < _SHORTER_THAN_A_CYCLE
    follows = _START >= _EARLIER_END
    in_parts = is_short & follows & (months_together < months_apart)

    in_one_month = pl.col("month") == pl.col("month").shift()
    parts_of_a_month = (in_parts & in_one_month).fill_null(False)
    near_parts_of_a_month = (
        parts_of_a_month
        | parts_of_a_month.shift(1, fill_value=False)
        | parts_of_a_month.shift(-1, fill_value=False)
    )
    # Where a calendar month is one bill, a short period beside it is a first or a final bill.
    beside_a_whole_month = pl.col("is_whole_month") | pl.col("is_whole_month").shift()
    has_no_gap = _START <= _EARLIER_END + 1
    other_parts = in_parts & has_no_gap & ~near_parts_of_a_month & ~beside_a_whole_month
    return [(PARTS_BY["month"], parts_of_a_month), (_PARTS_BY_HEADER, other_parts)]


def _months(days: pl.Expr) -> pl.Expr:
    """Return `Period.months` for a column of days."""
    return (days / DAYS_IN_A_MONTH).round().clip(lower_bound=1)


def _add_note(tables: RunTables, note: Message, positions: pl.Series) -> None:
    """Move each of these groups to a copy of its result that carries the note.

    The result itself may be shared with bills that have not earned the note.
    """
    positions = positions.sort()
    old_numbers = tables.groups[SHARED].gather(positions)
    originals = old_numbers.unique().sort()
    first_copy = tables.results.height

    def numbers_of_copies(numbers: pl.Series) -> pl.Series:
        return (originals.search_sorted(numbers) + first_copy).alias(SHARED)

    copies = without_categories(tables.results[originals])
    copies = copies.with_columns(joined_notes("notes", pl.lit(str(note))))
    tables.results = pl.concat([tables.results, copies.cast(tables.results.schema)])
    tables.coded_notes.add(note)
    numbers = tables.groups[SHARED].clone().scatter(positions, numbers_of_copies(old_numbers))
    tables.groups = tables.groups.with_columns(numbers)
    if tables.lines is not None:
        lines = tables.lines.filter(pl.col(SHARED).is_in(originals.implode()))
        copied_lines = lines.with_columns(numbers_of_copies(lines[SHARED]))
        tables.lines = pl.concat([tables.lines, copied_lines])
