"""A read date and a number of days, in place of a period's two dates."""

from collections.abc import Iterable, Iterator
from datetime import timedelta

import attrs
import polars as pl

from ratewell._records.columns import Column
from ratewell._records.inputs import LONGEST_PERIOD_DAYS
from ratewell_reading.faults import with_parsed
from ratewell_reading.formats.raw import cell_name
from ratewell_reading.shape import Shape
from ratewell_reading.shapes.search import HeaderSearch, as_view, with_days
from ratewell_reading.spellings import spelling_of
from ratewell_text.cells import Spelling
from ratewell_text.layout import PERIOD_COLUMNS

_END = Column(
    name="period_end",
    kind="date",
    required=True,
    aliases=("read_date", "date_read", "meter_read_date", "service_date", "usage_date"),
)
_DAYS = Column(
    name="days",
    kind="whole",
    required=True,
    minimum=1,
    maximum=LONGEST_PERIOD_DAYS,
    aliases=(
        *("number_of_days", "no_days", "days_of_service", "service_days", "days_in_period"),
        *("billing_days", "days_billed", "billed_days", "read_days", "usage_days", "dos"),
    ),
)


def without_days_of_service(search: HeaderSearch) -> Shape:
    """Take the rows as they are. A rejects file has its periods, and is given the old options."""
    columns = search.options.columns
    if search.table.holds_rejects and set(PERIOD_COLUMNS) <= set(search.headers):
        columns = search.other_columns(_END, _DAYS)
    return Shape(table=search.table, options=attrs.evolve(search.options, columns=columns))


def as_days_of_service(search: HeaderSearch) -> Shape | None:
    """End each period on its read date, or read to read on the day before."""
    if not search.expected.layout.dated or search.gives("period_start", "month", "fiscal_year"):
        return None
    end_at, days_at = search.place_of(_END), search.place_of(_DAYS)
    if end_at is None or days_at is None:
        return None
    table, options = search.table, search.options
    kept = [at for at in range(len(table.headers)) if at not in (end_at, days_at)]

    def reshape(frames: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        ends = (chunk[cell_name(end_at)] for chunk in table.chunks())
        spelling = spelling_of(_END, ends, table, options)
        for frame in frames:
            frame, end = with_days(frame, frame[cell_name(end_at)], _END, spelling, table)
            frame, days = with_parsed(frame, frame[cell_name(days_at)], _DAYS, Spelling())
            days_back = days.cast(pl.Int64) if options.read_to_read else days.cast(pl.Int64) - 1
            start = end - days_back * timedelta(days=1)
            dates = [pl.lit(day.cast(pl.Date).cast(pl.String)) for day in (start, end)]
            yield as_view(frame, kept, dates)

    days, end = table.headers[days_at], table.headers[end_at]
    search.describe(f"each period is taken as its {days!r}, up to its {end!r}", "days_of_service")
    return Shape(
        table=search.view(kept, PERIOD_COLUMNS, reshape),
        options=attrs.evolve(options, columns=search.other_columns(_END, _DAYS)),
        taken={end_at: _END.name, days_at: _DAYS.name},
        made={len(kept): repr(days), len(kept) + 1: repr(end)},
    )
