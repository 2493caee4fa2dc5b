"""The tax roll in a county's own layout."""

import os
from collections.abc import Mapping
from decimal import Decimal

import attrs
import polars as pl

from ratewell._records.display import listing, with_plurals
from ratewell._records.errors import InputError
from ratewell._records.money import ZERO, exact_arithmetic
from ratewell._records.remedies import Remedy
from ratewell_reading import ID, Reader, as_in_file, with_reasons
from ratewell_runs.assembly import assemble
from ratewell_runs.bill_flags import flag_bills
from ratewell_runs.pipeline import RunTables
from ratewell_runs.requests import RunRequest
from ratewell_runs.row_groups import GROUP, Problems
from ratewell_runs.run import Run
from ratewell_runs.tax_roll import as_tax_roll
from ratewell_writing.roll_layout import RollLayout
from ratewell_writing.roll_layout_file import LayoutSource, constant_cells, read_layout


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

    def _content(self, title: str) -> str:
        return self.text


def run_county_roll(
    request: RunRequest, source: LayoutSource, fields: Mapping[str, object], *, even_cents: bool
) -> CountyRoll:
    """Make the roll in a layout. A parcel that does not fit it is rejected, with all its rows."""
    layout = read_layout(source)
    constants = constant_cells(layout, fields)
    even_cents = even_cents or layout.even_cents
    read_paths = request.paths
    if isinstance(source, str | os.PathLike):
        read_paths.append(source)
    file_rows = []

    def keep_rows(frame: pl.DataFrame, _: Problems) -> None:
        file_rows.append(frame)

    # The file stays open: a sum that does not fit is read again for its rows.
    with request.pipeline() as pipeline:
        tables = pipeline.run(keep_rows)
        flag_bills(tables, pipeline.reader.options.read_to_read)
        while True:
            roll = as_tax_roll(assemble(tables, pipeline, read_paths), even_cents=even_cents)
            lines, misfits = _laid_out(roll.results, layout, constants)
            if not misfits:
                return _with_county_file(roll, layout.text(lines))
            _reject(misfits, tables, pl.concat(file_rows), pipeline.reader)


def _with_county_file(roll: Run, text: str) -> CountyRoll:
    charges = roll.results["total"].to_list()
    cover = Cover(
        total=roll.total,
        count=len(charges),
        highest=max(charges, default=ZERO),
        lowest=min(charges, default=ZERO),
    )
    arguments = {str(field.alias): getattr(roll, field.name) for field in attrs.fields(Run)}
    return CountyRoll(**arguments, text=text, cover=cover)


def _reject(
    misfits: Mapping[str, str], tables: RunTables, file_rows: pl.DataFrame, reader: Reader
) -> None:
    """Move these parcels' rows from the results to the rejects, each with its parcel's reason."""
    is_misfit = pl.col(ID).is_in(list(misfits))
    groups = tables.groups.filter(is_misfit)[GROUP].to_list()
    rows = file_rows.filter(pl.col(GROUP).is_in(groups))
    reasons = [("account", parcel, misfits[parcel]) for parcel in rows[ID]]
    tables.rejects.append(as_in_file(reader, with_reasons(rows, reasons)))
    tables.groups = tables.groups.filter(~is_misfit)


def _laid_out(
    roll: pl.DataFrame, layout: RollLayout, constants: Mapping[str, str]
) -> tuple[list[list[str]], dict[str, str]]:
    """Return the cells of each parcel that fits, and why each of the others does not."""
    roll = roll.with_columns(parcel=pl.col("account"))
    _check_layout_suits(roll, layout)
    wanted = dict.fromkeys(field.value for field in layout.field if field.value)
    lines = []
    misfits = {}
    with exact_arithmetic():
        for row in roll.select(pl.selectors.by_name(*wanted)).iter_rows(named=True):
            try:
                lines.append(layout.cells(row, constants))
            except ValueError as error:
                misfits[row["parcel"]] = with_plurals(str(error))
    return lines, misfits


def _check_layout_suits(roll: pl.DataFrame, layout: RollLayout) -> None:
    for field in layout.field:
        if field.value and field.value not in roll.columns:
            raise InputError(
                f"the layout's field {field.name} wants {field.value!r}, which the roll does not "
                f"have; it has {listing(roll.columns, 20)}",
                remedies=[Remedy("carry that column from the accounts", "keep", field.value)],
            )
    years = roll["fiscal_year"].unique().sort().to_list()
    shows_the_year = any(field.value == "fiscal_year" for field in layout.field)
    if len(years) > 1 and not shows_the_year:
        raise InputError(
            f"the roll has several fiscal years ({listing(years)}), and the layout has no field "
            "to tell them apart; give the accounts of one year"
        )
