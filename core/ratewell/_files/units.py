"""Which rows make one result: a bill, a parcel, an account's ledger, a claim."""

from collections.abc import Iterator, Sequence

import attrs
import polars as pl

from ratewell._engine.batches import Job
from ratewell._files.distinct import distinct_rows
from ratewell._files.formats.raw import FAULT, FAULT_COLUMN, FAULT_VALUE, ROW
from ratewell._files.labels import ID
from ratewell._files.reader import Reader
from ratewell._files.readings import HISTORY
from ratewell._inputs.layout import PERIOD_NAMES
from ratewell._inputs.rows import RowReader
from ratewell._records.display import listing
from ratewell._records.errors import Problem

UNIT, INDEX = "#unit", "#index"
"""A row's unit is named by the unit's first row; its index counts from 0 within the unit."""

_PERIOD, _CELLS = "#period", "#cells"
_BATCH = 2500


def one_row_each(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.with_columns(pl.col(ROW).alias(UNIT), pl.lit(0, pl.UInt32).alias(INDEX))


def by_id(frame: pl.DataFrame, *further: str) -> pl.DataFrame:
    """Rows with no id belong to nothing, so each stands alone."""
    named = pl.col(ID).str.len_bytes() > 0
    unit = pl.when(named).then(pl.col(ROW).first().over(ID, *further)).otherwise(ROW)
    index = pl.int_range(pl.len(), dtype=pl.UInt32).over(UNIT)
    return frame.with_columns(unit.alias(UNIT)).with_columns(index.alias(INDEX))


def by_id_and_period(frame: pl.DataFrame, reader: Reader) -> pl.DataFrame:
    """A row whose dates cannot be read might belong to any of its account's bills: all fall."""
    frame = frame.with_columns(periods(frame, reader).alias(_PERIOD))
    readable = pl.col(_PERIOD).is_not_null().all().over(ID)
    return by_id(frame.with_columns(pl.when(readable).then(_PERIOD)), _PERIOD).drop(_PERIOD)


def periods(frame: pl.DataFrame, reader: Reader) -> pl.Series:
    """Each row's two dates as `START END`, or null where they cannot be read."""
    names = [name for name in reader.names if name in PERIOD_NAMES]
    if not names:
        return pl.repeat(None, frame.height, dtype=pl.String, eager=True)
    dates = RowReader(
        reader.wanted.layout, names, reader.spellings, read_to_read=reader.options.read_to_read
    )
    spelt, places = distinct_rows(frame.select(names))
    texts = [(p := dates.period(cells)) and f"{p[0]} {p[1]}" for cells in spelt.iter_rows()]
    return pl.Series(texts, dtype=pl.String).gather(places)


def warn_of_twins(names: pl.Series, reader: Reader) -> None:
    """Rows are put together by these names, and a slip in one would split them in silence."""
    spelt = names.drop_nulls().unique(maintain_order=True)
    bare = spelt.str.to_lowercase().str.replace_all(r"^0+|\s", "")
    if twins := spelt.filter(bare.is_duplicated()).to_list():
        reader.table.warn(
            "these differ only in case, spaces or leading zeros, and are kept apart: "
            + listing(twins, 6)
        )


def early_problems(frame: pl.DataFrame) -> dict[int, list[Problem]]:
    """What the reader found wrong, by unit."""
    problems: dict[int, list[Problem]] = {}
    faulty = frame.filter(pl.col(FAULT).is_not_null())
    for unit, index, *fault in faulty.select(UNIT, INDEX, FAULT, FAULT_COLUMN, FAULT_VALUE).rows():
        cause, column, value = fault
        problems.setdefault(unit, []).append(Problem(cause, column or "", value or "", index))
    return problems


@attrs.frozen
class Distinct:
    """`keys` has a row for each distinct case; `case_of_unit` gives each unit's place in it."""

    keys: pl.DataFrame
    case_of_unit: pl.Series
    row_cells: list[tuple[str | None, ...]] | None

    def jobs(self, keys: pl.DataFrame) -> Iterator[Sequence[Job]]:
        """Some of the keys, as batches of work."""
        for part in keys.iter_slices(_BATCH):
            histories = part[HISTORY].to_list() if HISTORY in part.columns else [None] * part.height
            cells = part.drop(HISTORY, strict=False)
            if self.row_cells is None:
                rows = [(each,) for each in cells.rows()] if cells.width else [((),)] * part.height
                yield list(zip(rows, histories, strict=True))
            else:
                groups = ([self.row_cells[at] for at in each] for each in cells[_CELLS].to_list())
                yield list(zip(groups, histories, strict=True))


def distinct_cases(frame: pl.DataFrame, names: Sequence[str], *, grouped: bool) -> Distinct:
    """The units are taken in the order of their first rows."""
    history = [HISTORY] if HISTORY in frame.columns else []
    if not grouped:
        keys, places = distinct_rows(frame.select(*names, *history))
        return Distinct(keys, places, None)
    cells, places = distinct_rows(frame.select(names))
    units = frame.select(UNIT, *history, places.alias(_CELLS)).group_by(UNIT, maintain_order=True)
    keys, places = distinct_rows(units.agg(_CELLS, pl.col(history).first()).drop(UNIT))
    return Distinct(keys, places, cells.rows())
