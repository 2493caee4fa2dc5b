"""The tax roll in a county's own layout."""

from collections.abc import Mapping
from decimal import Decimal

import attrs
import polars as pl

from ratewell._engine.batches import BatchSettings
from ratewell._engine.loaded_district import LoadedDistrict
from ratewell._reading.file_rows import as_in_file
from ratewell._reading.ids import ID
from ratewell._reading.rejected_rows import with_reasons
from ratewell._records.display import listing, with_plurals
from ratewell._records.errors import InputError
from ratewell._records.money import ZERO, exact_arithmetic
from ratewell._running.bill_runs import assemble_bills
from ratewell._running.pipeline import Pipeline, RunTables
from ratewell._running.repeats import flag_bills
from ratewell._running.row_groups import GROUP
from ratewell._running.run import Run, lines_of
from ratewell._running.run_options import RunOptions
from ratewell._running.tax_roll import as_tax_roll
from ratewell._writing.destinations import AnyPath
from ratewell._writing.outputs import Outputs
from ratewell._writing.roll_layout import RollLayout
from ratewell._writing.tables import Table


@attrs.frozen
class Cover:
    """The figures that go to the county with its file."""

    total: Decimal
    count: int
    highest: Decimal
    lowest: Decimal


@attrs.frozen(kw_only=True, slots=False, eq=False, repr=False)
class CountyRoll(Run):
    """A tax roll with a layout. `text` is the county's file, with a line for each result."""

    text: str
    cover: Cover

    def write(
        self,
        path: AnyPath,
        *,
        lines: AnyPath | None = None,
        rejects: AnyPath | None = None,
        bom: bool = False,
    ) -> None:
        """Write the county's file, whatever the path's extension. `bom` is for the other files."""
        with Outputs(self._read_paths, bom=bom) as outputs:
            with outputs.file(path) as file:
                file.write(self.text.encode())
            if lines:
                outputs.table(lines, lines_of(self))
            if rejects:
                outputs.table(rejects, Table(self.rejects))


def run_county_roll(
    loaded: LoadedDistrict,
    options: RunOptions,
    settings: BatchSettings,
    layout: RollLayout,
    constants: Mapping[str, str],
    *,
    even_cents: bool,
) -> CountyRoll:
    """A parcel that does not fit the layout is rejected, with all its rows."""
    histories, read = options.histories(loaded), list[pl.DataFrame]()
    # The file stays open: a sum that does not fit is read again for its rows.
    with options.reader(loaded, settings) as reader:
        pipeline = Pipeline(loaded, reader, settings, histories, options.progress)
        tables = pipeline.run(lambda rows, _: read.append(rows))
        flag_bills(tables, read_to_read=options.read.read_to_read)

        def roll_of(tables: RunTables) -> Run:
            billed = assemble_bills(attrs.evolve(tables), reader, loaded, options, histories)
            return as_tax_roll(billed, even_cents=even_cents)

        roll = roll_of(tables)
        lines, misfits = _lines(roll.results, layout, constants)
        if misfits:
            fallen = tables.groups.filter(pl.col(ID).is_in(list(misfits)))[GROUP]
            rows = pl.concat(read).filter(pl.col(GROUP).is_in(fallen.to_list()))
            why = [("account", parcel, misfits[parcel]) for parcel in rows[ID]]
            tables.rejects.append(as_in_file(reader, with_reasons(rows, why)))
            tables.groups = tables.groups.filter(~pl.col(ID).is_in(list(misfits)))
            roll = roll_of(tables)
            lines, _ = _lines(roll.results, layout, constants)
    totals = roll.results["total"].to_list()
    cover = Cover(roll.total, len(totals), max(totals, default=ZERO), min(totals, default=ZERO))
    same = {str(each.alias): getattr(roll, each.name) for each in attrs.fields(Run)}
    return CountyRoll(**same, text=layout.text(lines), cover=cover)


def _lines(
    parcels: pl.DataFrame, layout: RollLayout, constants: Mapping[str, str]
) -> tuple[list[list[str]], dict[str, str]]:
    """The cells of each parcel that fits, and why each of the others does not."""
    parcels = parcels.with_columns(parcel=pl.col("account"))
    values = {field.value: field.name for field in layout.field if field.value}
    for value in values.keys() - set(parcels.columns):
        raise InputError(
            f"the layout's field {values[value]} wants {value!r}, which the roll does not have: "
            f'give --keep "{value}", or one of {listing(parcels.columns, 20)}'
        )
    years = parcels["fiscal_year"].unique().sort().to_list()
    if len(years) > 1 and "fiscal_year" not in values:
        raise InputError(
            f"the roll has several fiscal years ({listing(years)}), and the layout has no field "
            "to tell them apart; give the accounts of one year"
        )
    lines, misfits = [], {}
    with exact_arithmetic():
        for parcel in parcels.select(pl.selectors.by_name(*values)).iter_rows(named=True):
            try:
                lines.append(layout.cells(parcel, constants))
            except ValueError as error:
                misfits[parcel["parcel"]] = with_plurals(str(error))
    return lines, misfits
