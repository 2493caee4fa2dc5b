"""Files that do not have one row for each bill, turned into ones that do."""

import attrs

from ratewell._records.columns import Column
from ratewell._records.errors import FileError
from ratewell._records.read_options import ReadOptions
from ratewell._records.remedies import Remedy
from ratewell_reading.formats.raw import RawTable
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_reading.shape import Shape
from ratewell_reading.shapes.days_of_service import as_days_of_service, without_days_of_service
from ratewell_reading.shapes.period_columns import as_period_columns
from ratewell_reading.shapes.register_reads import (
    as_read_pairs,
    as_register_reads,
    holds_read_pairs,
)
from ratewell_reading.shapes.search import DATE, HeaderSearch
from ratewell_text.header_words import words_of
from ratewell_text.layout import PERIOD_COLUMNS, PERIOD_NAMES


def reshaped(table: RawTable, expected: ExpectedColumns, options: ReadOptions) -> Shape:
    """Return the file as ordinary rows. One with a period of its own is taken row by row."""
    shape = _shape_of(HeaderSearch(table, expected, options))
    shape.file_headers = table.headers
    return shape


def _shape_of(search: HeaderSearch) -> Shape:
    layout = search.expected.layout
    if holds_read_pairs(search):
        return as_read_pairs(search)
    if layout.volume and _may_be_reshaped(search, layout.volume):
        # Beside one of the period's dates, a column of use makes the file an ordinary one.
        is_ordinary = search.gives(*PERIOD_COLUMNS) and search.use_places
        if not is_ordinary and (shape := as_register_reads(search) or as_period_columns(search)):
            return shape
    if shape := as_days_of_service(search):
        return shape
    if layout.dated and (shape := _as_days(search)):
        return shape
    return without_days_of_service(search)


def _may_be_reshaped(search: HeaderSearch, use: Column) -> bool:
    if not search.expected.layout.dated:
        return not search.use_places and not search.gives(use.name, "usage", "previous_read")
    has_both_dates = all(map(search.gives, PERIOD_COLUMNS))
    return not has_both_dates and not search.gives("month", "fiscal_year")


def _as_days(search: HeaderSearch) -> Shape | None:
    """Take each row for one day, if the user says so or adds up rows that have only a date."""
    table, options = search.table, search.options
    place = search.chosen_place(DATE)
    if any(column.name == DATE.name for column in search.expected.columns):
        place = None
    if place is None and options.sum_by and not search.gives(*PERIOD_NAMES):
        place = search.place_of(DATE)
    if place is None:
        return None
    header = table.headers[place]
    if not options.sum_by:
        raise FileError(
            f"{table.name}: with {header!r} as the date, each row is only a day's use",
            code="sum_by_needed",
            remedies=[Remedy("make one bill a month", "sum_by", "month")],
        )
    columns = search.other_columns(DATE) | dict.fromkeys(PERIOD_COLUMNS, header)
    options = attrs.evolve(options, columns=columns, read_to_read=False)
    return Shape(table=table, options=options, stamps_ends="end" in words_of(header))
