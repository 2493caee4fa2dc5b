"""A few accounts put through the rules, to learn what the whole file will need."""

from collections import Counter
from collections.abc import Collection
from datetime import date
from typing import Any

import attrs
import polars as pl

from ratewell._engine.batches import BatchSettings
from ratewell._engine.loaded_district import LoadedDistrict
from ratewell._reading.formats.raw import ROW, RawTable, cell_name
from ratewell._reading.ids import ID
from ratewell._reading.reader import Reader
from ratewell._reading.rejected_rows import WHY
from ratewell._records.messages import Message
from ratewell._running.inspection.kinds import RUNS
from ratewell._running.pipeline import Pipeline
from ratewell._running.repeats import period_notes

MOST_ROWS = 3000
MANY = 0.25
"""The share of the rows at which a fault is the file's, and not a few accounts'."""
_ORDER = "#order"


@attrs.frozen(kw_only=True)
class Trial:
    results: int = 0
    accounts: int = 0
    rejects: pl.DataFrame = attrs.field(factory=lambda: _no_rejects())
    """`ROW` and `WHY`."""
    notes: Counter[Message] = attrs.field(factory=Counter)
    """How many bills have each note on their periods."""

    def rejected_for(self, column: str) -> list[str]:
        """The value in each row that this column fails."""
        return self.rejects.filter(pl.col(WHY[0]) == column)[WHY[1]].fill_null("").to_list()


def _no_rejects() -> pl.DataFrame:
    return pl.DataFrame(schema={ROW: pl.UInt32, **dict.fromkeys(WHY, pl.String)})


def some_accounts(
    table: RawTable, id_place: int | None, rows: Collection[int] = ()
) -> pl.DataFrame:
    """Whole accounts from all over the file, or all of a small one; and these rows in any case."""
    ids = pl.col(ROW) if id_place is None else pl.col(cell_name(id_place)).hash() // 2 + 1
    order = pl.when(pl.col(ROW).is_in(list(rows))).then(0).otherwise(ids).alias(_ORDER)
    kept, height = list[pl.DataFrame](), 0
    for chunk in table.chunks():
        height += chunk.height
        kept.append(chunk.with_columns(order).bottom_k(MOST_ROWS, by=[_ORDER, ROW]))
    if not kept:
        return pl.DataFrame()
    frame = pl.concat(kept, how="diagonal").bottom_k(MOST_ROWS, by=[_ORDER, ROW])
    if height > MOST_ROWS and frame[_ORDER].n_unique() > 1:
        frame = frame.filter(pl.col(_ORDER) < pl.col(_ORDER).max())  # the last is cut short
    return frame.drop(_ORDER).sort(ROW)


def as_table(table: RawTable, rows: pl.DataFrame) -> RawTable:
    return attrs.evolve(table, chunks=lambda: iter([rows] if rows.width else []), warnings=[])


def try_out(loaded: LoadedDistrict, reader: Reader) -> Trial:
    """Raises what a run would. Readings are not priced, so they have no trial."""
    kind: Any = {str(role): run for role, run in RUNS.items()}.get(reader.expected.role)
    if kind is None:
        return Trial()
    settings = BatchSettings(kind=kind, statement_options={"as_of": date.today()})
    tables = Pipeline(loaded, reader, settings).run()
    notes = Counter[Message]()
    if settings.makes_bills:
        for note, places in period_notes(tables.groups, reader.options.read_to_read):
            notes[note] += places.len()
    rejects = pl.concat(
        [_no_rejects(), *(each.select(ROW, *WHY) for each in tables.rejects)],
        how="vertical_relaxed",
    )
    return Trial(
        results=tables.groups.height,
        accounts=tables.groups[ID].n_unique(),
        rejects=rejects.sort(ROW),
        notes=notes,
    )
