"""How a file writes its dates and numbers, judged from the values that prove it."""

from collections.abc import Iterable, Mapping, Sequence

import attrs
import polars as pl

from ratewell._records.columns import Column
from ratewell._records.read_options import ReadOptions
from ratewell._records.remedies import Remedy
from ratewell_reading.formats.raw import RawTable
from ratewell_text.alternatives import QUANTITY
from ratewell_text.cells import Spelling
from ratewell_text.dates import DateOrder, date_orders_shown
from ratewell_text.numbers import DecimalMark, decimal_marks_shown

_COULD_PROVE_ORDER = r"\d{1,2}[-/.] ?\d{1,2}[-/.] ?\d\d"
_PLAIN_POINT = r"^\d+\.(?:\d{1,2}|\d{4,})$"
_PLAIN_COMMA = r"^\d+,(?:\d{1,2}|\d{4,})$"


def holds_dates(column: Column) -> bool:
    return column.kind == "date" or column.name == "month"


def survey(
    frames: Iterable[pl.DataFrame],
    columns: Sequence[Column],
    table: RawTable,
    options: ReadOptions,
    month_is_any_day: bool = False,
) -> dict[str, Spelling]:
    """Return a spelling for each of the columns that holds dates or numbers."""
    orders = {column.name: set[DateOrder]() for column in columns if holds_dates(column)}
    numbers = [column for column in columns if column.kind in ("number", "whole")]
    marks = {column.name: set[DecimalMark]() for column in numbers}
    either_way = None
    for frame in frames:
        for name in orders:
            values = frame[name].unique().drop_nulls()
            telling = values.filter(values.str.contains(_COULD_PROVE_ORDER))
            orders[name] |= date_orders_shown(telling)
            either_way = either_way or _either_way(values)
        if "fiscal_year" in frame.columns and not {"period_start", "month"} & set(frame.columns):
            _say_how_years_are_read(frame["fiscal_year"], table)
        for name in marks:
            marks[name] |= _marks_shown(frame[name].unique().drop_nulls())
    spellings = {name: Spelling(dates=options.dates or _order(name, orders)) for name in orders}
    for name in marks:
        spellings[name] = Spelling(decimal=options.decimal or _mark(name, marks, table.separator))
    if "month" in spellings and month_is_any_day:
        spellings["month"] = attrs.evolve(spellings["month"], days_for_months=True)
    if either_way and not options.dates and not any(orders.values()):
        table.warn(
            f"no date proves their order, so {either_way} is read month-first",
            "date_order",
            [
                Remedy("confirm it", "dates", "month-first"),
                Remedy("read the day first", "dates", "day-first"),
            ],
        )
    day_first = [name for name, spelling in spellings.items() if spelling.dates == "day-first"]
    if day_first and not options.dates:
        names = ", ".join(day_first)
        table.warn(f"dates are read day-first, as their values prove ({names})", "day_first")
    commas = [name for name, shown in marks.items() if shown == {"comma"}]
    if commas and not options.decimal:
        table.warn(f"numbers are read with a decimal comma ({', '.join(commas)})")
    return spellings


def spelling_of(
    column: Column, cells: Iterable[pl.Series], table: RawTable, options: ReadOptions
) -> Spelling:
    frames = (part.to_frame(column.name) for part in cells)
    return survey(frames, [column], table, options)[column.name]


def _either_way(values: pl.Series) -> str | None:
    """Return the first date that is another if its day and month change places."""
    parts = values.str.extract_groups(r"^\s*0?(\d{1,2})[-/] ?0?(\d{1,2})[-/] ?\d\d").struct.unnest()
    doubtful = values.filter(parts["1"] != parts["2"])
    return str(doubtful.min()).strip()[:40] if doubtful.len() else None


def _say_how_years_are_read(years: pl.Series, table: RawTable) -> None:
    if years.unique().str.contains(r"^\D*\d+\s*$").any():
        table.warn("a fiscal_year given as one year is the one that ends on June 30 of that year")


def _marks_shown(values: pl.Series) -> set[DecimalMark]:
    values = values.filter(values.str.contains("[.,]")).str.replace(QUANTITY, "${1}")
    points, commas = values.str.contains(_PLAIN_POINT), values.str.contains(_PLAIN_COMMA)
    shown = decimal_marks_shown(values.filter(~points & ~commas))
    return shown | decimal_marks_shown([*values.filter(points)[:1], *values.filter(commas)[:1]])


def _order(name: str, orders: Mapping[str, set[DateOrder]]) -> DateOrder | None:
    """Decide the order of dates. A file has one, so another column's proof or doubt counts."""
    shown = set().union(*orders.values())
    if len(shown) > 1 and len(orders[name]) == 1 and all(len(o) < 2 for o in orders.values()):
        shown = orders[name]
    return "unsure" if len(shown) > 1 else next(iter(shown), None)


def _mark(name: str, marks: Mapping[str, set[DecimalMark]], separator: str) -> DecimalMark | None:
    shown = marks[name] or set().union(*marks.values())
    if len(shown) > 1:
        return "mixed" if marks[name] else "unsure"
    if shown == {"point"}:
        return "point"
    # Semicolons come from places where the comma marks decimals. Elsewhere one may be a slip.
    if separator == ";":
        return "comma" if shown else "unsure"
    return "unsure" if shown else None
