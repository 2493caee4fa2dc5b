"""One read of a meter's register in each row. Each pair of reads becomes a row."""

from collections.abc import Iterable, Iterator

import attrs
import polars as pl

from ratewell._inputs.cells import PADDING, Spelling, cell_error, cell_parser
from ratewell._inputs.layout import PERIOD_COLUMNS
from ratewell._reading.formats.day_numbers import with_days_from_1904
from ratewell._reading.formats.raw import FAULT, FAULT_COLUMN, FAULT_VALUE, ROW, cell_name
from ratewell._reading.ids import ID, with_faults, with_ids
from ratewell._reading.shapes.shape import HeaderSearch, Shape, as_view, split_at_unit
from ratewell._reading.spellings import survey
from ratewell._records.columns import Column
from ratewell._records.display import count, listing
from ratewell._records.periods import ONE_DAY

_READ_DATE = Column(
    name="read_date",
    kind="date",
    aliases=("reading_date", "date_read", "meter_read_date", "read_on", "read_dt", "date"),
)
_READING = Column(
    name="reading",
    kind="number",
    aliases=(
        *("read", "meter_reading", "meter_read", "register", "register_read", "register_reading"),
        *("read_value", "reading_value", "current_read", "current_reading"),
    ),
)
_METER = Column(
    name="meter_id",
    kind="text",
    aliases=("meter_no", "meter_number", "meter_serial", "serial", "serial_no", "serial_number"),
)
_DAY, _READ, _METER_ID, _SINCE, _BEFORE = "#day", "#read", "#meter", "#since", "#before"


def as_register_reads(search: HeaderSearch) -> Shape | None:
    bare = [split_at_unit(header) for header in search.headers]
    day_at = search.place_of(_READ_DATE)
    read_at = search.place_of(_READING, [text for text, _ in bare])
    if day_at is None or read_at is None or search.gives("previous_read"):
        return None
    uses = (name for name in search.found if name.startswith("usage") and name != "usage_unit")
    if search.options.sum_by and any(uses) and "reading" not in search.options.columns:
        return None  # each day's own use is given, so no read need be lost as a first one
    table, unit, set_aside = search.table, bare[read_at][1], [0]
    kept = [at for at in range(len(table.headers)) if at not in (day_at, read_at)]
    units = [unit.name] if unit and "usage_unit" not in search.found else []
    sources = {
        ID: search.found.get(search.expected.id.name if search.expected.id else "account"),
        _METER_ID: search.place_of(_METER),
        _READ_DATE.name: day_at,
        _READ: read_at,
    }

    def reshape(frames: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        frame = pl.concat([*frames, pl.DataFrame()], how="diagonal")
        if frame.is_empty():
            return
        absent = [name for name in (FAULT, FAULT_COLUMN, FAULT_VALUE) if name not in frame.columns]
        frame = frame.with_columns(
            **dict.fromkeys(absent, pl.lit(None, pl.String)),
            **{name: _text(at) for name, at in sources.items()},
        )
        if sources[ID] is not None:
            frame = with_ids(frame.rename({ID: "account"}), "account")
        frame = _paired(_with_days(frame, search))
        is_first = pl.col(_SINCE).is_null() & pl.col(FAULT).is_null()
        firsts = frame.filter(is_first)[ROW]
        set_aside[0] = firsts.len()
        if firsts.len():
            table.warn(
                f"has a read in each row; each pair makes a bill. {count(len(firsts), 'read')}"
                f" with none before, and so no bill: row {listing(list(map(str, firsts)), 5)}"
            )
        # The day of a read belongs to the period that it opens.
        days = [pl.col(_SINCE).cast(pl.String), (pl.col(_DAY) - ONE_DAY).cast(pl.String)]
        added = [*days, pl.col(_BEFORE), pl.col(_READ), *map(pl.lit, units)]
        yield as_view(frame.filter(~is_first), kept, added)

    added = [*PERIOD_COLUMNS, "previous_read", "current_read", *["usage_unit"] * len(units)]
    columns = search.other_columns(_READ_DATE, _READING, _METER)
    return Shape(
        name="register reads",
        table=search.view(kept, added, reshape),
        options=attrs.evolve(search.options, columns=columns, read_to_read=False),
        taken={day_at: _READ_DATE.name, read_at: _READING.name}
        | {at: _METER.name for at in [sources[_METER_ID]] if at is not None},
        rows_set_aside=set_aside,
    )


def _text(place: int | None) -> pl.Expr:
    return pl.lit("") if place is None else pl.col(cell_name(place)).str.strip_chars(PADDING)


def _with_days(frame: pl.DataFrame, search: HeaderSearch) -> pl.DataFrame:
    name = _READ_DATE.name
    frame = with_days_from_1904(frame, [name], search.table)
    spelling = survey([frame.select(name)], [_READ_DATE], search.table, search.options)
    parse, cells = (
        cell_parser(_READ_DATE, spelling.get(name, Spelling())),
        frame[name].fill_null(""),
    )
    days, causes = dict[str, object](), dict[str, str]()
    for cell in cells.unique():
        try:
            days[cell] = parse(cell)
        except ValueError as error:
            causes[cell] = cell_error(error, name, cell, in_file=True).problems[0].cause
    why = cells.replace_strict(causes, default=None, return_dtype=pl.String)
    frame = with_faults(frame, why.is_not_null(), name, why, cells)
    return frame.with_columns(
        cells.replace_strict(days, default=None, return_dtype=pl.Date).alias(_DAY)
    )


def _paired(frame: pl.DataFrame) -> pl.DataFrame:
    """Each read with the one before it on the same meter. A faulty row is in no pair."""
    faulty = pl.col(FAULT).is_not_null()
    meter = [pl.col(ID), pl.col(_METER_ID).fill_null(""), faulty]
    in_doubt = pl.col(_READ).n_unique().over(*meter, _DAY) > 1
    frame = frame.sort(_DAY, ROW).with_columns(in_doubt.alias("#doubt"))
    frame = frame.with_columns(
        pl.col(_DAY).shift().over(meter).alias(_SINCE),
        pl.col(_READ).shift().over(meter).alias(_BEFORE),
        pl.col(ROW).shift().over(meter).alias("#earlier"),
        pl.col("#doubt").shift().over(meter).alias("#after_doubt"),
    ).sort(ROW)
    twice = "is a day with different reads of one meter; keep one, or give a meter_id column"
    for wrong, cause in (
        (pl.col("#doubt"), pl.lit(twice)),
        (pl.col(_SINCE) == pl.col(_DAY), pl.format("repeats the read in row {}", "#earlier")),
        (pl.col("#after_doubt"), pl.format("follows a doubtful read, in row {}", "#earlier")),
    ):
        found = frame.select(wrong=wrong, cause=cause)
        name = _READ_DATE.name
        frame = with_faults(
            frame, found["wrong"].fill_null(False), name, found["cause"], frame[name]
        )
    return frame
