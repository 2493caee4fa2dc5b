"""Each read of a meter with the one before it, and the pairs that cannot be trusted."""

import polars as pl

from ratewell._records.messages import Message
from ratewell._records.remedies import Remedy
from ratewell._records.units import find_unit
from ratewell_reading.faults import with_faults
from ratewell_reading.formats.raw import FAULT, ROW
from ratewell_reading.ids import ID
from ratewell_text.cells import Spelling

METER, WHEN, TIME, READ = "#meter", "#when", "#time", "#read"
UNIT, MULTIPLIER = "#unit", "#multiplier"
"""The row's cells, which are empty where the file has no such column."""
DAY = "#day"
SINCE, BEFORE = "#since", "#before"
"""The day and the cell of the read before."""
AGAIN = pl.col("#again")
"""The read before is the same one."""

_CLOCK, _NUMBER, _SERIES = "#clock", "#number", "#series"
_CLOCK_TIME = r"(?i)(?:^|[T\s])(2[0-4]|[01]?\d)(?::(\d\d)(?::(\d\d))?|$|\s)[^ap]*([ap])?"
_HOUR, _WHOLE_DAY, _SUNDAY = 3600, 86_400, 7
_A_JUMP = 10
"""A step of the register that is this many times the usual one."""
_DOUBT = Message(
    "has different reads of one meter; keep one, or give each its time of day",
    remedies=[Remedy("tell the meters apart", "column", "meter_id=HEADER")],
)
OF_ONE_DAY = Message("so no day lies between", remedies=[Remedy("add up hours", "sum_by", "month")])
WITH_REMEDIES = (_DOUBT, OF_ONE_DAY)
_SAME_DAY = "is the day of the read in row {}, " + OF_ONE_DAY
_OUT_OF_LINE = "is paired with a read that is out of line with those on either side, in row {}"
_RESCALED = "is not in the unit or multiplier of the read in row {}; a new meter needs a meter_id"


def paired(frame: pl.DataFrame, spelling: Spelling, *, summed: bool) -> pl.DataFrame:
    """Pair each sound read with the one before. Two may share a day only if they are summed."""
    frame = _in_order(frame, spelling)
    day, clock, read, number, row = map(pl.col, (DAY, _CLOCK, READ, _NUMBER, ROW))
    same_day = day == _earlier(day)
    same_time = same_day & (clock == _earlier(clock)) & ~_hour_may_repeat()
    same_read = (read == _earlier(read)) | (number == _earlier(number)).fill_null(False)
    frame = frame.with_columns(
        _earlier(day).alias(SINCE),
        _earlier(read).alias(BEFORE),
        (same_time & same_read).fill_null(False).alias("#again"),
        (same_time & ~same_read).fill_null(False).alias("#clash"),
        (~same_time.fill_null(False)).cum_sum().alias("#moment"),
    )
    in_doubt = pl.col("#moment").is_in(pl.col("#moment").filter("#clash").implode())
    # A new meter or a rollover stays low. A misread is passed again by the next read.
    around_it_rise = _earlier(number) <= _earlier(number, -1)
    too_low = around_it_rise & (number < _earlier(number))
    too_high = around_it_rise & (number > _earlier(number, -1))
    rescaled = [pl.col(name) != _earlier(pl.col(name)) for name in (UNIT, MULTIPLIER)]
    checks = [
        (WHEN, in_doubt, _DOUBT, None),
        (WHEN, AGAIN & (not summed), "repeats the read in row {}", _earlier(row)),
        (WHEN, same_day & (not summed), _SAME_DAY, _earlier(row)),
        (WHEN, _earlier(in_doubt), "follows a doubtful read, in row {}", _earlier(row)),
        (READ, _earlier(too_low), _OUT_OF_LINE, _earlier(row)),
        (READ, too_high & (number > _earlier(number)), _OUT_OF_LINE, row),
        (READ, pl.any_horizontal(rescaled), _RESCALED, _earlier(row)),
    ]
    for cell, test, text, other_row in checks:
        wrong = frame.select(test.fill_null(False)).to_series()
        if wrong.any():
            why = text if other_row is None else frame.select(pl.format(text, other_row))[:, 0]
            column = "read_date" if cell == WHEN else "reading"
            frame = with_faults(frame, wrong, column, why, frame[cell])
    return frame.sort(ROW)


def marks_new_meters(frame: pl.DataFrame, cells: pl.Expr) -> bool:
    """Say whether these cells are ids of each account's own, which change where its reads jump."""
    # Only the size of a step matters here, so a float serves.
    number = pl.col(READ).str.replace_all(",", "").cast(pl.Float64, strict=False)
    rows = frame.select(ID, DAY, ROW, cell=cells, number=number).drop_nulls()
    cell = pl.col("cell")
    ids, uses = rows["cell"].n_unique(), rows.select(ID, cell).n_unique()
    are_ids = rows["cell"].str.contains(r"\d").all() and ids == uses
    if not are_ids or ids == rows[ID].n_unique() or ids == rows.height:
        return False
    steps = rows.sort(ID, DAY, ROW).select(
        step=pl.col("number").diff(),
        changes=cell != cell.shift(),
        own=pl.col(ID) == pl.col(ID).shift(),
    )
    step, changes = pl.col("step"), pl.col("changes")
    usual = step.filter(~changes & (step > 0)).median().fill_null(0)
    jumps = (step < 0) | (step > _A_JUMP * usual)
    return bool(steps.filter("own").select(jumps.filter(changes).mean() >= 1 / 2).item())


def _earlier(value: pl.Expr, by: int = 1) -> pl.Expr:
    """Return that of the same meter's read before, or with -1 of the one after."""
    return pl.when(pl.col(_SERIES) == pl.col(_SERIES).shift(by)).then(value.shift(by))


def _in_order(frame: pl.DataFrame, spelling: Spelling) -> pl.DataFrame:
    """Sort meter by meter and by time, with cells in a form that can be compared."""
    units = {cell: find_unit(cell) for cell in frame[UNIT].unique()}
    names = {cell: unit.name.replace("ccf", "hcf") for cell, unit in units.items() if unit}
    first_of_meter = pl.col(ROW).first().over(ID, METER)
    frame = frame.with_columns(
        _seconds(frame[TIME].zip_with(frame[TIME] != "", _time_in(frame[WHEN]))).alias(_CLOCK),
        _as_number(READ, spelling).alias(_NUMBER),
        _as_number(MULTIPLIER, spelling),
        pl.col(UNIT).replace_strict(names, default=None, return_dtype=pl.String),
        pl.when(pl.col(FAULT).is_null()).then(first_of_meter).alias(_SERIES),
    )
    # 24:00 is the start of the next day.
    next_day = pl.duration(days=pl.col(_CLOCK) // _WHOLE_DAY)
    frame = frame.with_columns(pl.col(DAY) + next_day, pl.col(_CLOCK) % _WHOLE_DAY)
    clock = pl.when(_hour_may_repeat()).then(_HOUR).otherwise(_CLOCK)
    return frame.with_columns(clock.alias(_CLOCK)).sort(_SERIES, DAY, _CLOCK, _NUMBER, ROW)


def _hour_may_repeat() -> pl.Expr:
    """Tell when clocks may have gone back, early on a Sunday, so that the reads give the order."""
    return (pl.col(DAY).dt.weekday() == _SUNDAY) & pl.col(_CLOCK).is_between(_HOUR, 3 * _HOUR - 1)


def _as_number(name: str, spelling: Spelling) -> pl.Expr:
    """Return a number to compare with: null where the file leaves its decimal mark in doubt."""
    cell = pl.col(name)
    if spelling.decimal == "comma":
        cell = cell.str.replace_many({".": "", ",": "."})
    elif spelling.decimal in (None, "point"):
        cell = cell.str.replace_all(",", "", literal=True)
    return cell.cast(pl.Decimal(38, 12), strict=False)


def _time_in(dates: pl.Series) -> pl.Series:
    return dates.str.extract(r"[T\s](\d{1,2}:\d\d.*)").fill_null("")


def _seconds(times: pl.Series) -> pl.Series:
    """Count from midnight to `13:30`, `1330`, `1:30:15 PM` or an hour alone; otherwise 0."""
    distinct = times.unique()
    with_colon = distinct.str.replace(r"^(\d{1,2})(\d\d)$", "${1}:${2}")
    parts = with_colon.str.extract_groups(_CLOCK_TIME).struct.unnest()
    hour, minute, second = (pl.col(group).cast(pl.Int64).fill_null(0) for group in "123")
    half = pl.col("4").str.to_lowercase()
    hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + 12 * (half == "p"))
    seconds = parts.select(hour * _HOUR + minute * 60 + second).to_series()
    return times.replace_strict(distinct, seconds, return_dtype=pl.Int64)
