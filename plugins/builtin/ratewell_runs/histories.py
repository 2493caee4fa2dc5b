"""Reduces a readings file to one history for each account."""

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
from ratewell_reading.formats.raw import RawTable
from ratewell_runs.row_groups import messages_with_remedies
from ratewell_text.layout import PERIOD_COLUMNS
from ratewell_text.rows import RowReader

HISTORY = "#history"
"""An account's readings, as their positions in `Histories.readings`."""

_BAD_READING = "#bad_reading"
"""Why an account's history cannot be used, or null."""
_MOST_LISTED = 5


@attrs.frozen
class Histories:
    """Every account's readings."""

    accounts: pl.DataFrame
    """`ID`, `HISTORY` and `_BAD_READING`."""
    readings: list[Reading]
    """Each distinct reading, once."""
    unit: Unit
    table: RawTable
    """The file, with what was said of it."""

    @property
    def warnings(self) -> list[str]:
        return self.table.warnings

    def of(self, frame: pl.DataFrame) -> list[list[Reading]]:
        """Return the readings of each row that `joined_to` gave."""
        readings = self.readings
        histories = []
        for positions in frame[HISTORY].to_list():
            histories.append([readings[position] for position in positions or ()])
        return histories

    def joined_to(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Return the accounts with their histories. One with a bad reading is never billed.

        Give the whole file: readings whose id no account in it has get a warning.
        """
        frame = frame.join(self.accounts, on=ID, how="left", maintain_order="left")
        unmatched = self.accounts.filter(~pl.col(ID).is_in(frame[ID].implode()))[ID]
        if unmatched.len():
            self.table.warn(
                f"readings for {count(unmatched.len(), 'id')} match no account: "
                + listing(unmatched.to_list(), _MOST_LISTED)
            )
            frame = self._with_lookalikes_at_fault(frame, unmatched)
        causes = frame[_BAD_READING]
        return with_faults(frame.drop(_BAD_READING), causes.is_not_null(), "readings", causes, None)

    def as_rows(self) -> pl.DataFrame:
        """Return the usable readings: in HCF, and in the district's unit, which alone is exact."""
        units = [HCF] if same_size(self.unit, HCF) else [HCF, self.unit]
        names = [*PERIOD_COLUMNS, *(f"usage_{unit.name}" for unit in units)]
        texts = []
        for reading in self.readings:
            uses = [canonical_text(reading.use_in(unit)) for unit in units]
            texts.append((str(reading.period_start), str(reading.period_end), *uses))
        distinct = pl.DataFrame(texts, dict.fromkeys(names, pl.String), orient="row")
        rows = self.accounts.filter(pl.col(_BAD_READING).is_null()).explode(HISTORY)
        return rows.select(pl.col(ID).alias("account")).hstack(distinct[rows[HISTORY]])

    def _with_lookalikes_at_fault(self, frame: pl.DataFrame, unmatched: pl.Series) -> pl.DataFrame:
        """Fault an account whose readings stand under its id with other leading zeros.

        A spreadsheet that drops the zeros from one file's ids would leave it with no history.
        """
        by_bare_id = dict(zip(unmatched.str.strip_chars_start("0"), unmatched, strict=True))
        bare_id = pl.col(ID).str.strip_chars_start("0")
        lookalike = bare_id.replace_strict(by_bare_id, default=None, return_dtype=pl.String)
        wording = "{} has some under the id {}, which differs only in leading zeros"
        cause = pl.format(wording, pl.lit(self.table.name), lookalike)
        return frame.with_columns(pl.col(_BAD_READING).fill_null(cause))


def read_histories(reader: Reader) -> Histories:
    """Read a whole readings file."""
    frame = reader.whole()
    table, unit = reader.table, reader.expected.layout.unit
    if frame is None:
        table.warn("has no readings")
        accounts = pl.DataFrame(
            schema={ID: pl.String(), _BAD_READING: pl.String(), HISTORY: pl.List(pl.UInt32)}
        )
        return Histories(accounts, [], unit, table)
    frame, readings = _with_readings(frame, reader)
    nameless = frame.filter(pl.col(ID).fill_null("") == "")
    if nameless.height:
        rows = listing([str(row) for row in nameless[ROW]], _MOST_LISTED)
        table.warn(
            f"{count(nameless.height, 'reading')} with no account cannot be used: row {rows}"
        )
    return Histories(_by_account(frame, table.name), readings, unit, table)


def _with_readings(frame: pl.DataFrame, reader: Reader) -> tuple[pl.DataFrame, list[Reading]]:
    """Read each distinct row. Give each row its reading's position, or the cause of having none."""
    distinct, positions = distinct_rows(frame.select(reader.names))
    # Readings that share a boundary day are read to read whatever the options say.
    row_reader = RowReader(reader.expected.layout, reader.names, reader.spellings)
    readings: list[Reading] = []
    outcomes: list[tuple[int | None, str | None]] = []
    with exact_arithmetic():
        for cells in distinct.iter_rows():
            try:
                reading = row_reader.read(cells)
            except InputError as error:
                outcomes.append((None, str(error)))
                reader.table.messages |= messages_with_remedies(error.problems)
            else:
                outcomes.append((len(readings), None))
                readings.append(reading)
    schema = pl.Schema({HISTORY: pl.UInt32, _BAD_READING: pl.String})
    return frame.hstack(pl.DataFrame(outcomes, schema, orient="row")[positions]), readings


def _by_account(frame: pl.DataFrame, file_name: str) -> pl.DataFrame:
    early_fault = pl.concat_str(FAULT_COLUMN, FAULT_VALUE, FAULT, separator=" ", ignore_nulls=True)
    cause = pl.when(pl.col(FAULT).is_null()).then(_BAD_READING).otherwise(early_fault)
    placed_cause = pl.format("{} row {}: {}", pl.lit(file_name), ROW, cause)
    return (
        frame.filter(pl.col(ID) != "")
        .with_columns(placed_cause.alias(_BAD_READING))
        .group_by(ID, maintain_order=True)
        .agg(pl.col(HISTORY).sort(), pl.col(_BAD_READING).drop_nulls().first())
    )
