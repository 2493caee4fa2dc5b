"""A read date and a number of days, in place of a period's two dates."""

from collections.abc import Iterable, Iterator
from datetime import timedelta

import attrs
import polars as pl

from ratewell._inputs.cells import PADDING, Spelling, cell_error, cell_parser
from ratewell._inputs.layout import PERIOD_COLUMNS
from ratewell._reading.formats.day_numbers import with_days_from_1904
from ratewell._reading.formats.raw import FAULT, FAULT_COLUMN, FAULT_VALUE, cell_name
from ratewell._reading.ids import with_faults
from ratewell._reading.shapes.shape import HeaderSearch, Shape, as_view
from ratewell._reading.spellings import survey
from ratewell._records.columns import Column
from ratewell._records.inputs import LONGEST_PERIOD_DAYS

_END = Column(
    name="period_end",
    kind="date",
    aliases=("read_date", "date_read", "meter_read_date", "service_date", "usage_date"),
)
_DAYS = Column(
    name="days",
    kind="whole",
    minimum=1,
    maximum=LONGEST_PERIOD_DAYS,
    aliases=(
        *("number_of_days", "no_days", "days_of_service", "service_days", "days_in_period"),
        *("billing_days", "days_billed", "billed_days", "read_days", "usage_days", "dos"),
    ),
)


def as_days_of_service(search: HeaderSearch) -> Shape | None:
    """The period ends on the read date, or with --read-to-read on the day before."""
    if not search.expected.layout.dated or search.gives("period_start", "month", "fiscal_year"):
        return None
    end_at, days_at = search.place_of(_END), search.place_of(_DAYS)
    if end_at is None or days_at is None:
        return None
    table, options = search.table, search.options
    kept = [at for at in range(len(table.headers)) if at not in (end_at, days_at)]

    def reshape(frames: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        ends = (chunk.select(period_end=cell_name(end_at)) for chunk in table.chunks())
        spelling = survey(ends, [_END], table, options)[_END.name]
        for frame in frames:
            absent = {FAULT, FAULT_COLUMN, FAULT_VALUE} - set(frame.columns)
            frame = frame.with_columns(**dict.fromkeys(sorted(absent), pl.lit(None, pl.String)))
            frame = with_days_from_1904(frame, [cell_name(end_at)], table)
            frame, end = _read(frame, end_at, _END, spelling)
            frame, days = _read(frame, days_at, _DAYS, Spelling())
            start = end - (days - int(not options.read_to_read)) * timedelta(days=1)
            dates = [pl.lit(each.cast(pl.Date).cast(pl.String)) for each in (start, end)]
            yield as_view(frame, kept, dates)

    days, end = (table.headers[at].strip() for at in (days_at, end_at))
    table.warn(f"each period is taken as its {days!r}, up to its {end!r}", "days_of_service")
    return Shape(
        table=search.view(kept, PERIOD_COLUMNS, reshape),
        options=attrs.evolve(options, columns=search.other_columns(_END, _DAYS)),
        taken={end_at: _END.name, days_at: _DAYS.name},
    )


def _read(
    frame: pl.DataFrame, place: int, column: Column, spelling: Spelling
) -> tuple[pl.DataFrame, pl.Series]:
    """The column's values, and the frame with a fault where there is none."""
    cells, parse = frame[cell_name(place)].fill_null(""), cell_parser(column, spelling)
    values, causes = dict[str, object](), dict[str, str]()
    for cell in cells.unique():
        try:
            values[cell] = parse(cell.strip(PADDING) or " ")
        except ValueError as error:
            causes[cell] = cell_error(error, column.name, cell, in_file=True).problems[0].cause
    why = cells.replace_strict(causes, default=None, return_dtype=pl.String)
    dtype = pl.Date if column.kind == "date" else pl.Int64
    read = cells.replace_strict(values, default=None, return_dtype=dtype)
    return with_faults(frame, why.is_not_null(), column.name, why, cells), read
