"""The tax roll, as a table and in a county's own layout."""

from typing import IO

from pydantic import BaseModel, Field

import ratewell
from ratewell import InputError, Tariff
from ratewell.cli import pairs
from ratewell_web._file_responses import Roll
from ratewell_web._forms import LayoutForm, RollForm
from ratewell_web._read_options import accounts_of
from ratewell_web._runs import results_of, with_rejects
from ratewell_web._tables import download, name_for, table_file
from ratewell_web._worker import progress


class Layout(BaseModel):
    fields: list[str] = Field(description="The names that `field` must give a value.")


def tax_roll(tariff: Tariff, form: RollForm) -> Roll:
    """Make the county's tax roll. `total` is its control total."""
    run = ratewell.tax_roll(
        tariff,
        **accounts_of(form),
        layout=_layout(form),
        fields=pairs(form.field),
        even_cents=form.even_cents,
        keep=form.keep,
        progress=progress,
    )
    assert run.off_roll is not None
    apart = {"off the roll": run.off_roll}
    sheets = with_rejects({"tax roll": run.results, **apart}, run, form)
    roll = Roll(
        **results_of(run, form, off_roll=run.off_roll),
        parcels=run.rows.len(),
        roll_file=table_file(run.source, sheets, form.format),
        off_roll_file=table_file(run.source, apart, form.format),
    )
    if isinstance(run, ratewell.CountyRoll) and roll.parcels:
        roll.county_file = download(name_for(run.source, "county", "txt"), run.text.encode())
        roll.highest = f"{run.cover.highest:.2f}"
        roll.lowest = f"{run.cover.lowest:.2f}"
    return roll


def roll_layout(tariff: Tariff, form: LayoutForm) -> Layout:
    """List the values that a county's layout asks for."""
    layout = _layout(form)
    return Layout(fields=list(ratewell.layout_fields(layout)) if layout else [])


def _layout(form: LayoutForm) -> str | IO[bytes] | None:
    if form.layout and form.layout_file:
        raise InputError("give layout or layout_file, not both")
    if form.layout_file:
        return form.layout_file.open()
    # Any other text would be opened as a path.
    if form.layout and form.layout not in (known := ratewell.roll_layouts()):
        raise InputError(f"must be one of {', '.join(known)}", "layout", form.layout)
    return form.layout or None
