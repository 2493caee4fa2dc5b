"""The tax roll in a county's own layout."""

import os
from collections.abc import Mapping
from decimal import Decimal

import attrs
import polars as pl

from ratewell._records.display import listing, with_plurals
from ratewell._records.errors import InputError
from ratewell._records.money import ZERO, exact_arithmetic
from ratewell_reading import ID, as_in_file, with_reasons
from ratewell_runs.assembly import assemble
from ratewell_runs.bill_flags import flag_bills
from ratewell_runs.requests import RunRequest
from ratewell_runs.row_groups import GROUP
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
    """A parcel that does not fit the layout is rejected, with all its rows."""
    layout, read = read_layout(source), list[pl.DataFrame]()
    constants, even_cents = constant_cells(layout, fields), even_cents or layout.even_cents
    paths = [*request.paths, source] if isinstance(source, str | os.PathLike) else request.paths
    # The file stays open: a sum that does not fit is read again for its rows.
    with request.pipeline() as pipeline:
        tables = pipeline.run(lambda rows, _: read.append(rows))
        flag_bills(tables, pipeline.reader.options.read_to_read)
        while True:
            roll = as_tax_roll(assemble(tables, pipeline, paths), even_cents=even_cents)
            lines, misfits = _lines(roll.results, layout, constants)
            if not misfits:
                break
            is_misfit = pl.col(ID).is_in(list(misfits))
            fallen = tables.groups.filter(is_misfit)[GROUP]
            rows = pl.concat(read).filter(pl.col(GROUP).is_in(fallen.to_list()))
            why = [("account", parcel, misfits[parcel]) for parcel in rows[ID]]
            tables.rejects.append(as_in_file(pipeline.reader, with_reasons(rows, why)))
            tables.groups = tables.groups.filter(~is_misfit)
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
