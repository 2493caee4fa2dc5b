"""Files that do not have one row for each bill, turned into ones that do."""

import attrs

from ratewell._inputs.layout import PERIOD_COLUMNS, PERIOD_NAMES
from ratewell._inputs.options import ReadOptions
from ratewell._reading.formats.raw import RawTable
from ratewell._reading.headers import ExpectedColumns
from ratewell._reading.shapes.days_of_service import as_days_of_service
from ratewell._reading.shapes.period_columns import as_period_columns
from ratewell._reading.shapes.register_reads import as_register_reads
from ratewell._reading.shapes.shape import HeaderSearch, Shape
from ratewell._records.columns import Column
from ratewell._records.errors import FileError

_DATE = Column(
    name="date",
    kind="date",
    aliases=(
        *("day", "datetime", "date_time", "timestamp", "time_stamp", "usage_date", "read_date"),
        *("reading_date", "read_time", "interval_start", "start_time", "hour"),
    ),
)


def reshaped(table: RawTable, expected: ExpectedColumns, options: ReadOptions) -> Shape:
    """A file with a period of its own is always taken row by row."""
    search = HeaderSearch(table, expected, options)
    if not expected.layout.dated or search.gives(*PERIOD_NAMES):
        return as_days_of_service(search) or Shape(table=table, options=options)
    if expected.layout.volume and (shape := as_register_reads(search) or as_period_columns(search)):
        return shape
    if shape := as_days_of_service(search):
        return shape
    place = search.place_of(_DATE)
    if place is None:
        return Shape(table=table, options=options)
    header = table.headers[place].strip()
    if not options.sum_by:
        raise FileError(
            f"{table.name}: has {header!r}, but no column for period_start and period_end. If each "
            "row is a day's or an hour's use, give --sum-by month. If not, name the columns with "
            f'--column period_end="{header}" and so on, or --column month=HEADER',
            code="sum_by_needed",
        )
    columns = search.other_columns(_DATE) | dict.fromkeys(PERIOD_COLUMNS, header)
    options = attrs.evolve(options, columns=columns, read_to_read=False)
    return Shape(table=table, options=options, has_days=True)
