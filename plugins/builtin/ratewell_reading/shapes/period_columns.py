"""A column for each month or day. Each filled cell becomes a row."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

import attrs
import polars as pl

from ratewell._records.columns import Column
from ratewell._records.display import count, listing
from ratewell._records.errors import FileError
from ratewell._records.periods import Period
from ratewell._records.remedies import Remedy
from ratewell._records.units import Unit
from ratewell_reading.formats.raw import FAULT, ROW, cell_name
from ratewell_reading.headers.given_options import year_given
from ratewell_reading.shape import Shape
from ratewell_reading.shapes.period_headers import (
    bare_header,
    looks_like_use_in_a_period,
    months_with_no_year,
    periods_named,
)
from ratewell_reading.shapes.search import HeaderSearch, as_view
from ratewell_text.cells import NOTHING, PADDING
from ratewell_text.layout import PERIOD_COLUMNS

_TOTALS = re.compile(r"(?i)\b(?:totals?|sum|ytd|annual|average|avg|mean)\b")
_YEAR = Column(name="year", kind="whole", aliases=("calendar_year",))


def as_period_columns(search: HeaderSearch) -> Shape | None:
    table = search.table
    bare = {at: bare_header(header) for at, header in enumerate(search.headers) if header}
    texts = {at: text for at, (text, _) in bare.items()}
    periods = periods_named(texts, search.options.dates, table.name)
    has_days = any(period.days == 1 for period in periods.values())
    year_at = None if periods else search.place_of(_YEAR)
    dates = _dates(periods, has_days) or _dates_in_year(search, texts, year_at)
    if not dates:
        return None
    _refuse_twins(search, periods)
    totals = _totals(search, dates)
    _describe(search, periods, has_days, {*dates, *totals})
    if totals:
        named = listing([search.headers[at] for at in totals])
        search.describe(f"skipped totals: the column {named}", "totals_column")
    # A lone date, such as the day that service started, is not the period's.
    used_up = {*dates, *totals, year_at, *map(search.found.get, PERIOD_COLUMNS)}
    added = [*(PERIOD_COLUMNS if has_days else ["month"]), "usage"]
    units = {at: unit for at in dates if (unit := bare[at][1])}
    unit_cells: dict[int, list[pl.Expr]] = {at: [] for at in dates}
    if units:
        unit_at = search.found.get("usage_unit")
        unit_cells = {at: [_unit_cell(units.get(at), unit_at)] for at in dates}
        used_up.add(unit_at)
        added.append("usage_unit")
    kept = [at for at in range(len(table.headers)) if at not in used_up]
    width = len(table.headers)

    def reshape(frames: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        shape.rows_set_aside = 0
        for frame in frames:
            filled = {at: _is_filled(frame[cell_name(at)]) for at in dates}
            if FAULT in frame.columns:  # so that a faulty row is rejected, even with no use
                filled[min(dates)] |= frame[FAULT].is_not_null()
            parts = []
            for at in dates:
                rows = frame.filter(filled[at]).with_columns(pl.col(ROW) * width + at)
                cells = [*dates[at], pl.col(cell_name(at)), *unit_cells[at]]
                parts.append(as_view(rows, kept, cells))
            shape.rows_set_aside += frame.filter(~pl.any_horizontal(filled.values())).height
            yield pl.concat(parts).sort(ROW)
        if shape.rows_set_aside:
            table.warn(
                f"no bill for {count(shape.rows_set_aside, 'row')} with no use in any column"
            )

    taken = dict.fromkeys(dates, "usage")
    if year_at is not None:
        taken[year_at] = _YEAR.name
    called = "the columns " + listing([repr(table.headers[at]) for at in dates], 2)
    shape = Shape(
        name="column for each period",
        table=search.view(kept, added, reshape, summed=list(dates)),
        options=attrs.evolve(
            search.options, columns=search.other_columns(_YEAR), read_to_read=False
        ),
        rows_in_a_row=width,
        taken=taken,
        made=dict.fromkeys(range(len(kept), len(kept) + len(added)), called),
        needs_unit=len(units) < len(dates) and not search.gives("usage_unit"),
    )
    return shape


def _dates(periods: Mapping[int, Period], has_days: bool) -> dict[int, list[pl.Expr]]:
    """Return for each column its two dates or its month."""
    if has_days:
        return {at: [pl.lit(str(day.start))] * 2 for at, day in periods.items()}
    return {at: [pl.lit(f"{month.start:%Y-%m}")] for at, month in periods.items()}


def _dates_in_year(
    search: HeaderSearch, texts: Mapping[int, str], year_at: int | None
) -> dict[int, list[pl.Expr]]:
    """Return the month of each column that names only that, if something gives the year."""
    if year_at is not None:
        year = pl.col(cell_name(year_at)).str.strip_chars(PADDING)
    elif given := year_given(search.options, search.expected.columns):
        year = pl.lit(given)
    else:
        return {}
    return {at: [year + f"-{month:02}"] for at, month in months_with_no_year(texts).items()}


def _unit_cell(unit: Unit | None, unit_at: int | None) -> pl.Expr:
    if unit is None and unit_at is not None:
        return pl.col(cell_name(unit_at))
    return pl.lit(unit and unit.name, pl.String)


def _is_filled(cells: pl.Series) -> pl.Series:
    return ~cells.str.strip_chars(PADDING).str.to_lowercase().fill_null("").is_in(["", *NOTHING])


def _totals(search: HeaderSearch, dated: Iterable[int]) -> list[int]:
    """Find the totals. Beside the periods' own columns, any other of use can only be one."""
    unread = (at for at in range(len(search.headers)) if at not in search.found.values())
    named = (at for at in unread if _TOTALS.search(search.headers[at].replace("_", " ")))
    return sorted({*search.use_places, *named} - set(dated))


def _refuse_twins(search: HeaderSearch, periods: Mapping[int, Period]) -> None:
    times = Counter(periods.values())
    twins = [search.headers[at] for at, period in periods.items() if times[period] > 1]
    if twins and not search.options.sum_by:
        raise FileError(
            f"{search.table.name}: the columns {listing(twins, 4)} repeat a period",
            remedies=[
                Remedy("leave one unread", "ignore", "HEADER"),
                Remedy("add them up", "sum_by", "month"),
            ],
        )


def _describe(
    search: HeaderSearch, periods: Mapping[int, Period], has_days: bool, used: set[int]
) -> None:
    ordered = sorted(periods.values())
    span = f", from {ordered[0].start} to {ordered[-1].end}" if ordered else ""
    kind, example = ("day", "2024-03-24") if has_days else ("month", "2024-03")
    search.describe(
        f"has a column for each {kind}{span}; each filled cell counts as a row", "period_columns"
    )
    used = {*used, *search.found.values()}
    unread = (header for at, header in enumerate(search.headers) if at not in used)
    if missed := list(filter(looks_like_use_in_a_period, unread)):
        search.table.warn(
            f"the column {listing(missed)} is not billed, since its header is not a {kind} such "
            f"as {example}",
            "period_unread",
            [Remedy(f"leave {header!r} unread", "ignore", header) for header in missed[:3]],
        )
