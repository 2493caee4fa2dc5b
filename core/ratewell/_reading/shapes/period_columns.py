"""A column for each month or day. Each filled cell becomes a row."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from itertools import pairwise

import attrs
import polars as pl

from ratewell._inputs.alternatives import USE_WORDS
from ratewell._inputs.cells import NOTHING, PADDING
from ratewell._inputs.dates import DateOrder, date_orders_shown, parse_date, parse_month
from ratewell._inputs.layout import PERIOD_COLUMNS
from ratewell._reading.formats.raw import FAULT, ROW, cell_name
from ratewell._reading.shapes.shape import HeaderSearch, Shape, as_view, split_at_unit
from ratewell._records.display import count, listing
from ratewell._records.errors import FileError
from ratewell._records.periods import ONE_DAY, Period

_USE_WORD = re.compile(rf"^(?:{'|'.join(USE_WORDS)})[\s_]+|[\s_]+(?:{'|'.join(USE_WORDS)})$", re.I)
_TOTALS = re.compile(r"(?i)\b(?:totals?|sum|ytd|annual|average|avg|mean)\b")
_SHORT_YEAR = re.compile(r"(?i)[a-z]+\W*\d\d")


def as_period_columns(search: HeaderSearch) -> Shape | None:
    table = search.table
    bare = {at: split_at_unit(header) for at, header in enumerate(search.headers)}
    texts = {at: _USE_WORD.sub("", text) for at, (text, _) in bare.items() if text}
    periods = _periods(texts, search.options.dates, table.name)
    if not periods:
        return None
    units = {at: bare[at][1] for at in periods}
    if not all(units.values()) and not search.gives("usage_unit"):
        raise FileError(
            f"{table.name}: has a column for each period, and nothing says the unit of their use. "
            "Give it, as in --set usage_unit=gallons or --set usage_unit=hcf",
            code="unit_needed",
        )
    others = [at for at in range(len(table.headers)) if at not in periods]
    read = {at: name for name, at in search.found.items()}
    totals = [
        at
        for at in others
        if (read.get(at, "").startswith("usage") and read[at] != "usage_unit")
        or (at not in read and _TOTALS.search(search.headers[at].replace("_", " ")))
    ]
    named_units = all(units.values())
    dropped = [*totals, *[search.found.get("usage_unit")] * named_units]
    kept = [at for at in others if at not in dropped]
    width = len(table.headers)

    def reshape(frames: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        set_aside[0] = 0
        for frame in frames:
            parts, any_filled = [], pl.repeat(False, frame.height, eager=True)
            for at, period in periods.items():
                cell = frame[cell_name(at)].str.strip_chars(PADDING).str.to_lowercase()
                filled = ~cell.fill_null("").is_in(["", *NOTHING])
                if FAULT in frame.columns and at == min(periods):
                    filled |= frame[FAULT].is_not_null()
                any_filled |= filled
                added = [pl.lit(str(period.start)), pl.lit(str(period.end)), pl.col(cell_name(at))]
                added += [pl.lit(unit.name) for unit in [units[at]] if unit and named_units]
                rows = frame.filter(filled).with_columns(pl.col(ROW) * width + at)
                parts.append(as_view(rows, kept, added))
            set_aside[0] += int((~any_filled).sum())
            yield pl.concat(parts).sort(ROW)
        if set_aside[0]:
            table.warn(f"no bill for {count(set_aside[0], 'row')} with no use in any column")

    set_aside, first, last = [0], min(periods.values()), max(periods.values())
    has_days = first.days == 1
    table.warn(
        f"has a column for each {'day' if has_days else 'month'}, from {first.start} to "
        f"{last.end}; each filled cell counts as a row"
    )
    if totals:
        table.warn(f"skipped totals: the column {listing([search.headers[at] for at in totals])}")
    return Shape(
        name="column for each period",
        table=search.view(kept, [*PERIOD_COLUMNS, "usage", *["usage_unit"] * named_units], reshape),
        options=attrs.evolve(search.options, read_to_read=False),
        rows_in_a_row=width,
        taken=dict.fromkeys(periods, "usage"),
        has_days=has_days,
        rows_set_aside=set_aside,
    )


def _periods(texts: dict[int, str], order: DateOrder | None, name: str) -> dict[int, Period]:
    """The period of each header that names one."""
    shown = date_orders_shown(texts.values())
    order = order or (shown.pop() if len(shown) == 1 else None)
    months, days = dict[int, Period](), dict[int, date]()
    for at, text in texts.items():
        with suppress(ValueError):
            days[at] = parse_date(text, order)
        with suppress(ValueError):
            months[at] = parse_month(text, order)
    in_a_row = any(b - a == ONE_DAY for a, b in pairwise(sorted(days.values())))
    if days.keys() <= months.keys() and not in_a_row:
        one_month = len({each.start.month for each in months.values()}) == 1 < len(months)
        if one_month and all(_SHORT_YEAR.fullmatch(texts[at]) for at in months):
            raise FileError(
                f"{name}: the columns {listing([texts[at] for at in months], 3)} could be years or "
                "days; head them in full, as 2024-03 or 2024-03-24"
            )
        return months
    if in_a_row and months.keys() <= days.keys():
        return {at: Period(day, day) for at, day in days.items()}
    raise FileError(
        f"{name}: the columns {listing([texts[at] for at in sorted({*days, *months})], 4)} are "
        "neither all months nor days in a row. Head each month's column as 2024-03, or give "
        "--dates day-first if that is how they are written"
    )
