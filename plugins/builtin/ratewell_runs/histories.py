"""A readings file, reduced to one history for each account."""

import attrs
import polars as pl

from ratewell._records.display import count, listing
from ratewell._records.errors import InputError
from ratewell._records.inputs import Reading
from ratewell._records.money import exact_arithmetic
from ratewell._records.units import HCF, Unit, same_size
from ratewell_pricing.batches import canonical_text
from ratewell_reading import (
    FAULT,
    FAULT_COLUMN,
    FAULT_VALUE,
    ID,
    ROW,
    Reader,
    distinct_rows,
    with_faults,
)
from ratewell_text.layout import PERIOD_COLUMNS
from ratewell_text.rows import RowReader

HISTORY = "#history"
"""An account's readings, as their positions in `Histories.readings`."""

_BAD = "#bad_reading"


@attrs.frozen
class Histories:
    """`accounts` has a row for each id: its `HISTORY`, or what is wrong with it."""

    name: str
    accounts: pl.DataFrame
    readings: list[Reading]
    unit: Unit
    warnings: list[str]

    def of(self, frame: pl.DataFrame) -> list[list[Reading]]:
        """The readings of each row that `joined_to` gave."""
        readings = self.readings
        return [[readings[at] for at in each or ()] for each in frame[HISTORY].to_list()]

    def joined_to(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The accounts with their histories. One with a bad reading is at fault, never billed.

        Give the whole file: readings whose id no account in it has get a warning.
        """
        frame = frame.join(self.accounts, on=ID, how="left", maintain_order="left")
        unmatched = self.accounts.select(ID).filter(~pl.col(ID).is_in(frame[ID].implode()))
        if unmatched.height:
            self.warnings.append(
                f"{self.name}: readings for {count(unmatched.height, 'id')} match no account: "
                + listing(unmatched[ID].to_list(), 5)
            )
            frame = self._with_lookalikes(frame, unmatched)
        bad = frame[_BAD]
        return with_faults(frame.drop(_BAD), bad.is_not_null(), "readings", bad, None)

    def as_rows(self) -> pl.DataFrame:
        """In HCF, and in the district's own unit too, since only that is exact."""
        units = [HCF] if same_size(self.unit, HCF) else [HCF, self.unit]
        names = [*PERIOD_COLUMNS, *(f"usage_{unit.name}" for unit in units)]
        texts = [
            (
                *map(str, (each.period_start, each.period_end)),
                *(canonical_text(each.use_in(unit)) for unit in units),
            )
            for each in self.readings
        ]
        distinct = pl.DataFrame(texts, dict.fromkeys(names, pl.String), orient="row")
        rows = self.accounts.filter(pl.col(_BAD).is_null()).explode(HISTORY)
        return rows.select(pl.col(ID).alias("account")).hstack(distinct[rows[HISTORY]])

    def _with_lookalikes(self, frame: pl.DataFrame, unmatched: pl.DataFrame) -> pl.DataFrame:
        """A spreadsheet that drops zeros from one file's ids would leave them with no history."""
        bare = pl.col(ID).str.strip_chars_start("0")
        spelt = dict(unmatched.select(bare.alias("bare"), ID).iter_rows())
        lookalike = bare.replace_strict(spelt, default=None, return_dtype=pl.String)
        text = "{} has some under the id {}, which differs only in leading zeros"
        cause = pl.format(text, pl.lit(self.name), lookalike)
        return frame.with_columns(pl.col(_BAD).fill_null(cause))


def read_histories(reader: Reader) -> Histories:
    frame, table, layout = reader.whole(), reader.table, reader.expected.layout
    readings: list[Reading] = []
    schema = pl.Schema({HISTORY: pl.UInt32, _BAD: pl.String})
    if frame is None:
        table.warn("has no readings")
        nothing = schema.to_frame().with_columns(pl.lit("").alias(ID)).group_by(ID, _BAD).all()
        return Histories(table.name, nothing, readings, layout.unit, table.warnings)
    distinct, places = distinct_rows(frame.select(reader.names))
    # Readings that share a boundary day are read to read whatever the options say.
    row_reader = RowReader(layout, reader.names, reader.spellings)
    read: list[tuple[int | None, str | None]] = []
    with exact_arithmetic():
        for cells in distinct.iter_rows():
            try:
                readings.append(row_reader.read(cells))
                read.append((len(readings) - 1, None))
            except InputError as error:
                read.append((None, str(error)))
    frame = frame.hstack(pl.DataFrame(read, schema, orient="row")[places])
    nameless = frame.filter(pl.col(ID).fill_null("") == "")
    if nameless.height:
        rows = listing([str(row) for row in nameless[ROW]], 5)
        table.warn(
            f"{count(nameless.height, 'reading')} with no account cannot be used: row {rows}"
        )
    split_fault = pl.concat_str(FAULT_COLUMN, FAULT_VALUE, FAULT, separator=" ", ignore_nulls=True)
    cause = pl.when(pl.col(FAULT).is_null()).then(_BAD).otherwise(split_fault)
    accounts = (
        frame.filter(pl.col(ID) != "")
        .with_columns(pl.format("{} row {}: {}", pl.lit(table.name), ROW, cause).alias(_BAD))
        .group_by(ID, maintain_order=True)
        .agg(pl.col(HISTORY).sort(), pl.col(_BAD).drop_nulls().first())
    )
    return Histories(table.name, accounts, readings, layout.unit, table.warnings)
