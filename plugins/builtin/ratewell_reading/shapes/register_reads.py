"""One read of a meter's register in each row. Each pair of reads becomes a row."""

from collections.abc import Iterable, Iterator, Mapping

import attrs
import polars as pl

from ratewell._records.columns import Column
from ratewell._records.display import count
from ratewell._records.periods import ONE_DAY
from ratewell._records.read_options import ReadOptions
from ratewell._records.remedies import Remedy
from ratewell_reading.faults import with_fault_columns
from ratewell_reading.formats.raw import FAULT, ROW, RawTable, cell_name, rows_named
from ratewell_reading.ids import ID, with_ids
from ratewell_reading.shape import Shape
from ratewell_reading.shapes import read_pairs
from ratewell_reading.shapes.period_headers import split_at_unit
from ratewell_reading.shapes.search import TIME_OF_DAY, HeaderSearch, as_view, with_days
from ratewell_reading.spellings import spelling_of
from ratewell_text.cells import NOTHING, PADDING, Spelling
from ratewell_text.header_words import phrase_of

_READ_DATE = Column(
    name="read_date",
    kind="date",
    required=True,
    aliases=(
        *("reading_date", "date_read", "meter_read_date", "read_on", "date", "read_time"),
        *("datetime", "timestamp", "read_date_time", "read_timestamp", "current_read_date"),
    ),
)
_READ_TIME = Column(name="read_time", kind="text", aliases=("time", "hour", "time_of_day"))
_READING = Column(
    name="reading",
    kind="number",
    aliases=(
        *("read", "meter_reading", "meter_read", "register", "register_read", "register_reading"),
        *("read_value", "reading_value", "current_read", "current_reading", "cumulative_read"),
    ),
)
_METER = Column(
    name="meter_id",
    kind="text",
    aliases=("meter_no", "meter_number", "meter_serial", "serial", "serial_no", "serial_number"),
)
_OWN_COLUMNS = (_READ_DATE, _READ_TIME, _READING, _METER)
_ANY_SIZE = Column(name="meter_size", kind="meter_size", choices=tuple(map(str, range(1, 17))))
_PAIR_DATES = {"period_start": "previous_read_date", "period_end": "current_read_date"}
_PAIR_HEADERS = (*_PAIR_DATES.values(), "previous_read", "current_read")
_ACCOUNTS_LOOKED_AT = 20


def as_register_reads(search: HeaderSearch) -> Shape | None:
    bare = [split_at_unit(header) for header in search.headers]
    day_at = search.place_of(_READ_DATE)
    read_at = search.place_of(_READING, [text for text, _ in bare])
    if day_at is None or read_at is None or search.gives("previous_read", "period_start"):
        return None
    time_at = search.place_of(_READ_TIME)
    sources = {
        ID: search.found.get(search.expected.id_name or "account"),
        read_pairs.METER: _meter_place(search),
        read_pairs.WHEN: day_at,
        read_pairs.TIME: None if time_at == day_at else time_at,
        read_pairs.READ: read_at,
        read_pairs.UNIT: search.found.get("usage_unit"),
        read_pairs.MULTIPLIER: search.found.get("multiplier"),
    }
    if read_at in search.use_places or _has_each_days_use(search, sources):
        return None
    table, options = search.table, search.options
    kept = [at for at in range(len(table.headers)) if at not in (day_at, read_at)]
    _, unit = bare[read_at]
    units = {"usage_unit": pl.lit(unit.name)} if unit and "usage_unit" not in search.found else {}
    shape = as_read_pairs(search)

    def reshape(frames: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        frame = pl.concat([*frames, pl.DataFrame()], how="diagonal")
        if frame.is_empty():
            return
        frame = _reads(frame, sources, table, options)
        if sources[read_pairs.METER] is None:
            frame = _with_meters_told_apart(frame, search, sources)
        spelling = spelling_of(_READING, [frame[read_pairs.READ]], _quiet(table), options)
        pairs = _pairs(frame, spelling, table, options)
        shape.rows_set_aside = frame.height - pairs.height
        yield as_view(pairs, kept, [*_pair(shape.options.read_to_read), *units.values()])

    places = (day_at, sources[read_pairs.TIME], read_at, sources[read_pairs.METER])
    shape.name, shape.pairs_rows = "register reads", True
    shape.table = search.view(kept, [*_PAIR_HEADERS, *units], reshape)
    shape.taken = {
        at: column.name for at, column in zip(places, _OWN_COLUMNS, strict=True) if at is not None
    }
    origins = (day_at, day_at, read_at, read_at, *(read_at for _ in units))
    shape.made = {len(kept) + n: repr(table.headers[at]) for n, at in enumerate(origins)}
    return shape


def _pairs(
    frame: pl.DataFrame, spelling: Spelling, table: RawTable, options: ReadOptions
) -> pl.DataFrame:
    """Return the rows that close a pair, or are at fault, and say what became of the others."""
    is_sound = pl.col(FAULT).is_null()
    is_blank = pl.col(read_pairs.READ).str.to_lowercase().is_in(["", *NOTHING])
    if frame.select(is_blank.any()).item():
        last_read = pl.col(read_pairs.DAY).filter(~is_blank).max().over(ID, read_pairs.METER)
        is_missed = (is_sound & is_blank & (pl.col(read_pairs.DAY) < last_read)).fill_null(False)
        if missed := frame.filter(is_missed)[ROW].to_list():
            table.warn(
                f"no read in {rows_named(missed)}, so the next bill covers that time too",
                "missed_read",
            )
            frame = frame.filter(~is_missed)
    table.messages.update(read_pairs.WITH_REMEDIES)
    frame = read_pairs.paired(frame, spelling, summed=bool(options.sum_by))
    is_first = is_sound & pl.col(read_pairs.SINCE).is_null()
    is_again = is_sound & read_pairs.AGAIN
    firsts, again = frame.filter(is_first)[ROW], frame.filter(is_again)[ROW]
    if len(firsts):
        table.warn(
            f"has a read in each row; each pair makes a bill. {count(len(firsts), 'read')}"
            f" with none before, and so no bill: {rows_named(firsts)}"
        )
    if len(again):
        table.warn(f"{count(len(again), 'repeated read')} counted once: {rows_named(again)}")
    return frame.filter(~is_first & ~is_again)


def _with_meters_told_apart(
    frame: pl.DataFrame, search: HeaderSearch, sources: Mapping[str, int | None]
) -> pl.DataFrame:
    """Take for the meter's id an unread column that changes where the register jumps."""
    taken = {*search.found.values(), *sources.values()}
    for place, header in enumerate(search.headers):
        if header and place not in taken and read_pairs.marks_new_meters(frame, _text(place)):
            search.table.warn(
                f"the reads jump where {header!r} changes, so it is read as the meter's id",
                "settled_by_values",
                [Remedy("confirm it", "column", f"meter_id={header}")],
            )
            return frame.with_columns(_text(place).alias(read_pairs.METER))
    return frame


def holds_read_pairs(search: HeaderSearch) -> bool:
    """Say whether this is the rejects file of a file of reads."""
    return search.table.holds_rejects and set(_PAIR_HEADERS) <= set(search.table.headers)


def as_read_pairs(search: HeaderSearch) -> Shape:
    expected = search.expected
    wanted = {column.name for column in expected.also_read}  # as `audit` wants meter_id
    columns = search.other_columns(*(own for own in _OWN_COLUMNS if own.name not in wanted))
    if expected.layout.dated:
        columns |= _PAIR_DATES
    # Readings are never read with that option, so theirs end on the day before the read.
    read_to_read = expected.role != "readings"
    options = attrs.evolve(search.options, columns=columns, read_to_read=read_to_read)
    return Shape(table=search.table, options=options)


def _pair(read_to_read: bool) -> list[pl.Expr]:
    """Return the cells under `_PAIR_HEADERS`."""
    since, day = pl.col(read_pairs.SINCE), pl.col(read_pairs.DAY)
    # The day of a read belongs to the period that it opens, so two on one day cover that day.
    until = pl.when(day == since).then(day + ONE_DAY).otherwise(day)
    end = (until if read_to_read else until - ONE_DAY).cast(pl.String)
    reads = map(pl.col, (read_pairs.BEFORE, read_pairs.READ))
    return [since.cast(pl.String), pl.coalesce(end, read_pairs.WHEN), *reads]


def _meter_place(search: HeaderSearch) -> int | None:
    """Find the meter's id. A header that says only `Meter` is that, unless it holds sizes."""
    if (place := search.place_of(_METER)) is not None:
        return place
    bare = (at for at, header in enumerate(search.headers) if phrase_of(header) == "meter")
    return next((at for at in bare if not search.holds(at, _ANY_SIZE)), None)


def _has_each_days_use(search: HeaderSearch, sources: Mapping[str, int | None]) -> bool:
    """Say whether rows are days with their own use. Summed as they are, they lose no first day."""
    reads_were_chosen = search.chosen_place(_READING) is not None
    if not search.options.sum_by or not search.use_places or reads_were_chosen:
        return False
    frame = next(search.table.chunks(), pl.DataFrame())
    if frame.is_empty():
        return True
    account = _text(sources[ID])
    some = account.is_in(account.unique(maintain_order=True).head(_ACCOUNTS_LOOKED_AT).implode())
    reads = _reads(frame.filter(some), sources, _quiet(search.table), search.options)
    steps = reads.sort(read_pairs.DAY).select(pl.col(read_pairs.DAY).diff().over(ID)).to_series()
    return (steps <= ONE_DAY).sum() >= (steps > ONE_DAY).sum()


def _quiet(table: RawTable) -> RawTable:
    """Return the table for a look at cells that are read, and warned of, later."""
    return attrs.evolve(table, warnings=[])


def _reads(
    frame: pl.DataFrame, sources: Mapping[str, int | None], table: RawTable, options: ReadOptions
) -> pl.DataFrame:
    """Add the columns that `read_pairs.paired` takes."""
    frame = with_fault_columns(frame).with_columns(**{n: _text(at) for n, at in sources.items()})
    if sources[ID] is not None:
        frame = with_ids(frame.rename({ID: "account"}), "account")
    dates = frame[read_pairs.WHEN].str.replace(TIME_OF_DAY, "")
    spelling = spelling_of(_READ_DATE, [dates], table, options)
    frame, days = with_days(frame, dates, _READ_DATE, spelling, table)
    return frame.with_columns(days.alias(read_pairs.DAY))


def _text(place: int | None) -> pl.Expr:
    if place is None:
        return pl.repeat("", pl.len())
    return pl.col(cell_name(place)).str.strip_chars(PADDING).fill_null("")
