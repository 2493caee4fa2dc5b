"""Which rows make one bill."""

import attrs
import polars as pl

from ratewell._records.columns import Column
from ratewell._records.errors import FileError
from ratewell._records.remedies import Remedy
from ratewell_reading.distinct import distinct_rows
from ratewell_reading.formats.raw import ROW, cell_name
from ratewell_reading.ids import ID
from ratewell_reading.rows import FileRows
from ratewell_reading.shapes.search import DATE, LATER_THAN_ANY_DAY, TIME_OF_DAY, HeaderSearch
from ratewell_text.dates import DateOrder, date_orders_shown, parse_month
from ratewell_text.layout import PERIOD_COLUMNS, PERIOD_NAMES

HEAD = "#head"
"""The first of the rows that make a bill, by which their sum is numbered."""
KEY, ALONE, FROM, TO = "#key", "#alone", "#from", "#to"
BILL = (ID, ALONE, KEY)
"""What a bill's rows share. A row with no id or key stands alone, under its own number."""

_MIDNIGHT = r"(?i)[T\s](?:0?0:00(?::00)?|12:00(?::00)?\s*am)(?:$|[^:\d])"
_PERIOD_OF_UNDATED = attrs.evolve(DATE, aliases=(*DATE.aliases, *PERIOD_NAMES[1:], "bill_date"))


class Grouping:
    def __init__(self, reader: FileRows, by: str) -> None:
        self._reader, self._by, dated = reader, by.strip().lower(), reader.expected.layout.dated
        self.dates = [name for name in reader.names if name in PERIOD_NAMES and dated]
        self._header = None
        if self._by not in ("period", "month", "account"):
            self._header = _place_of_header(reader, by)
        elif self._by != "account" and not dated:
            self._header = _place_of_a_date(reader, self._by)

    def keyed(self, chunk: pl.DataFrame) -> pl.DataFrame:
        """Add each row's days, and the `KEY` that it shares with the rest of its bill."""
        schema = pl.Schema({FROM: pl.Date, TO: pl.Date})
        days = schema.to_frame().clear(chunk.height)
        if self.dates and chunk.height:
            timed, places = distinct_rows(chunk.select(self.dates))
            spelt, day_of = distinct_rows(timed.select(pl.all().str.replace(TIME_OF_DAY, "")))
            period = self._reader.row_reader(self.dates).period
            read = [period(cells) or (None, None) for cells in spelt.iter_rows()]
            days = pl.DataFrame(read, schema, orient="row")[day_of]
            days = _ending_by_midnight(days, timed, self._reader.shape.stamps_ends)[places]
        alone = pl.col(ID).fill_null("") == ""
        if self._header is not None:
            key = pl.col(cell_name(self._header)).str.strip_chars().fill_null("")
            alone |= key == ""
            if self._by == "month":
                key = key.replace(self._months_of(chunk.select(key).to_series()))
        elif self._by == "period":
            key = day_number(FROM) * LATER_THAN_ANY_DAY + day_number(TO)
        else:
            key = pl.col(TO).dt.month_start() if self._by == "month" else pl.lit(0)
        return chunk.hstack(days).with_columns(
            key.alias(KEY), pl.when(alone).then(ROW).alias(ALONE)
        )

    def _months_of(self, cells: pl.Series) -> dict[str, str]:
        dates, months = cells.unique().to_list(), {}
        order: DateOrder | None = self._reader.options.dates
        order = order or ("day-first" if "day-first" in date_orders_shown(dates) else None)
        for cell in filter(None, dates):
            try:
                months[cell] = str(parse_month(cell, order, any_day=True).start)
            except ValueError as error:
                raise FileError(
                    f"{self._reader.table.name}: cannot add up by month: {cell[:40]!r} {error}"
                ) from None
        return months


def _place_of_header(reader: FileRows, header: str) -> int:
    table, search = reader.table, HeaderSearch(reader.table, reader.expected, reader.options)
    place = search.place_of(Column(name=header, kind="text"), table.headers)
    place = reader.mapping.places.get(header) if place is None else place
    if place is None:
        raise FileError(
            f"{table.name}: has no column {header!r}. Rows are added up by period, month, "
            f"account, or one of its headers: {', '.join(filter(None, table.headers))}",
            remedies=[Remedy("choose one", "sum_by", "WHAT")],
        )
    return place


def _place_of_a_date(reader: FileRows, by: str) -> int:
    """Find a date to sum by, for a district that bills on none."""
    search = HeaderSearch(reader.table, reader.expected, reader.options)
    for column in (Column(name=by, kind="text"), _PERIOD_OF_UNDATED):
        if (place := search.place_of(column)) is not None:
            return place
    raise FileError(
        f"{reader.table.name}: these rows have no dates",
        remedies=[
            Remedy("add up each account's", "sum_by", "account"),
            Remedy("add them up by a bill's number", "sum_by", "HEADER"),
        ],
    )


def _ending_by_midnight(days: pl.DataFrame, cells: pl.DataFrame, stamps_ends: bool) -> pl.DataFrame:
    """Keep an hour that ends at midnight in its own day: it has nothing of the next in it."""
    if not set(PERIOD_COLUMNS) <= set(cells.columns):
        return days
    start, end = (cells[name] for name in PERIOD_COLUMNS)
    late_start = start.str.contains(TIME_OF_DAY) & ~start.str.contains(_MIDNIGHT)
    if stamps_ends and late_start.any():
        is_midnight = end.str.contains(_MIDNIGHT)
        return days.select(pl.all() - pl.duration(days=pl.lit(is_midnight).cast(pl.Int8)))
    next_day = day_number(TO) == day_number(FROM) + 1
    within = next_day & late_start & end.str.contains(_MIDNIGHT)
    return days.with_columns(pl.when(within).then(FROM).otherwise(TO).alias(TO))


def day_number(name: str) -> pl.Expr:
    return pl.col(name).cast(pl.Int64)
