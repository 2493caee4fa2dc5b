"""Files that do not have one row for each bill, turned into ones that do."""

import attrs

from ratewell._records.columns import Column
from ratewell._records.errors import FileError
from ratewell._records.read_options import ReadOptions
from ratewell_reading.formats.raw import RawTable
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_reading.shapes.days_of_service import as_days_of_service, without_days_of_service
from ratewell_reading.shapes.period_columns import as_period_columns
from ratewell_reading.shapes.register_reads import (
    as_read_pairs,
    as_register_reads,
    holds_read_pairs,
)
from ratewell_reading.shapes.shape import DATE, HeaderSearch, Shape
from ratewell_text.layout import PERIOD_COLUMNS, PERIOD_NAMES


def reshaped(table: RawTable, expected: ExpectedColumns, options: ReadOptions) -> Shape:
    """A file with a period of its own is always taken row by row."""
    search, layout = HeaderSearch(table, expected, options), expected.layout
    if holds_read_pairs(search):
        return as_read_pairs(search)
    if layout.volume and _may_be_reshaped(search, layout.volume):
        # Beside one of the period's dates, a column of use makes the file an ordinary one.
        ordinary = search.gives(*PERIOD_COLUMNS) and search.use_places
        if not ordinary and (shape := as_register_reads(search) or as_period_columns(search)):
            return shape
    if shape := as_days_of_service(search):
        return shape
    if not layout.dated or search.gives(*PERIOD_NAMES):
        return without_days_of_service(search)
    return _as_days(search)


def _may_be_reshaped(search: HeaderSearch, use: Column) -> bool:
    if not search.expected.layout.dated:
        return not search.use_places and not search.gives(use.name, "usage", "previous_read")
    has_both_dates = all(map(search.gives, PERIOD_COLUMNS))
    return not has_both_dates and not search.gives("month", "fiscal_year")


def _as_days(search: HeaderSearch) -> Shape:
    table, options, place = search.table, search.options, search.place_of(DATE)
    if place is None:
        return Shape(table=table, options=options)
    header = table.headers[place]
    if not options.sum_by:
        raise FileError(
            f"{table.name}: has {header!r}, but no column for period_start and period_end. If each "
            "row is a day's or an hour's use, give --sum-by month. If not, name the columns with "
            f'--column period_end="{header}" and so on, or --column month=HEADER',
            code="sum_by_needed",
        )
    columns = search.other_columns(DATE) | dict.fromkeys(PERIOD_COLUMNS, header)
    options = attrs.evolve(options, columns=columns, read_to_read=False)
    return Shape(table=table, options=options)
