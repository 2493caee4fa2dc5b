"""A readings file, reduced to one history for each account."""

import attrs
import polars as pl

from ratewell._engine.setup import Setup
from ratewell._files.distinct import distinct_rows
from ratewell._files.formats.detection import Source
from ratewell._files.formats.raw import FAULT, FAULT_COLUMN, FAULT_VALUE, ROW
from ratewell._files.labels import ID, with_faults
from ratewell._files.matching import Wanted
from ratewell._files.reader import open_reader
from ratewell._inputs.layout import ACCOUNT
from ratewell._inputs.options import ReadOptions
from ratewell._inputs.rows import RowReader
from ratewell._records.display import count, listing
from ratewell._records.errors import InputError
from ratewell._records.inputs import Reading
from ratewell._records.money import exact_arithmetic

HISTORY = "#history"

_BAD = "#bad_reading"


@attrs.frozen
class Histories:
    """`accounts` has a row for each id: its `HISTORY` as text, or what is wrong with it."""

    name: str
    accounts: pl.DataFrame
    warnings: list[str]

    def joined_to(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The accounts with their histories. One with a bad reading is at fault, never billed.

        Give the whole file: readings whose id no account in it has are strays, and get a warning.
        """
        frame = frame.join(self.accounts, on=ID, how="left", maintain_order="left")
        strays = self.accounts.select(ID).filter(~pl.col(ID).is_in(frame[ID].implode()))
        if strays.height:
            self.warnings.append(
                f"{self.name}: readings for {count(strays.height, 'id')} match no account: "
                + listing(strays[ID].to_list(), 5)
            )
            frame = self._with_lookalikes(frame, strays)
        bad = frame[_BAD]
        return with_faults(frame.drop(_BAD), bad.is_not_null(), "readings", bad, None)

    def as_rows(self) -> pl.DataFrame:
        usable = self.accounts.filter(pl.col(_BAD).is_null())
        each = usable.select(pl.col(ID).alias("account"), pl.col(HISTORY).str.split(";"))
        cells = pl.col(HISTORY).str.split_exact(",", 2)
        names = ["period_start", "period_end", "usage_hcf"]
        rows = each.explode(HISTORY).with_columns(cells.struct.rename_fields(names)).unnest(HISTORY)
        # Gallons leave more places than a cell may have.
        return rows.with_columns(pl.col("usage_hcf").str.replace(r"(\.\d{20})\d+", "${1}"))

    def _with_lookalikes(self, frame: pl.DataFrame, strays: pl.DataFrame) -> pl.DataFrame:
        """A spreadsheet that drops zeros from one file's ids would leave them with no history."""
        bare = pl.col(ID).str.strip_chars_start("0")
        spelt = dict(strays.select(bare.alias("bare"), ID).iter_rows())
        twin = bare.replace_strict(spelt, default=None, return_dtype=pl.String)
        cause = pl.format(
            "{} has some under the id {}, which differs only in leading zeros",
            pl.lit(self.name),
            twin,
        )
        lacking = pl.col(_BAD).is_null()
        return frame.with_columns(pl.when(lacking).then(cause).otherwise(_BAD).alias(_BAD))


def read_histories(setup: Setup, source: Source, options: ReadOptions) -> Histories:
    setup.check_takes_readings()
    wanted = Wanted(role="readings", layout=setup.layout(Reading), id=ACCOUNT)
    with open_reader(source, wanted, options) as reader:
        frame, table = reader.whole(), reader.table
    if frame is None:
        table.warn("has no readings")
        schema = dict.fromkeys((ID, HISTORY, _BAD), pl.String)
        return Histories(table.name, pl.DataFrame(schema=schema), table.warnings)
    distinct, places = distinct_rows(frame.select(reader.names))
    row_reader = RowReader(wanted.layout, reader.names, reader.spellings)
    with exact_arithmetic():
        read = [_read(row_reader, cells) for cells in distinct.iter_rows()]
    texts = pl.DataFrame(read, schema=dict.fromkeys((HISTORY, _BAD), pl.String), orient="row")
    frame = frame.hstack(texts[places])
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
        .agg(pl.col(HISTORY).sort().str.join(";"), pl.col(_BAD).drop_nulls().first())
    )
    return Histories(table.name, accounts, table.warnings)


def _read(reader: RowReader, cells: tuple[str | None, ...]) -> tuple[str | None, str | None]:
    try:
        reading = reader.read(cells)
    except InputError as error:
        return None, str(error)
    return f"{reading.period_start},{reading.period_end},{reading.usage_hcf:f}", None
