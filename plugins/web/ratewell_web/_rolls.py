"""The tax roll, as a table and in a county's own layout."""

from typing import IO, Any

from pydantic import BaseModel, Field

import ratewell
from ratewell import InputError, Tariff
from ratewell.cli import pairs
from ratewell_web._file_responses import Roll
from ratewell_web._forms import LayoutForm, RollForm
from ratewell_web._read_options import accounts_of
from ratewell_web._runs import results_of
from ratewell_web._tables import download, name_for, table_file
from ratewell_web._worker import progress


class Layout(BaseModel):
    fields: list[str] = Field(description="The names that `field` must give a value.")


def tax_roll(tariff: Tariff, form: RollForm) -> Roll:
    """The county's tax roll. `total` is its control total."""
    layout = _layout(form)
    given: dict[str, Any] = {"even_cents": form.even_cents, "keep": form.keep, **accounts_of(form)}
    run = ratewell.tax_roll(
        tariff, **given, layout=layout, fields=pairs(form.field), progress=progress
    )
    assert run.off_roll is not None
    apart = {"off the roll": run.off_roll}
    roll = Roll(
        **results_of(run, form, off_roll=run.off_roll),
        parcels=run.rows.len(),
        roll_file=table_file(run.source, {"tax roll": run.results, **apart}, form.format),
        off_roll_file=table_file(run.source, apart, form.format),
    )
    if isinstance(run, ratewell.CountyRoll) and roll.parcels:
        roll.county_file = download(name_for(run.source, "county", "txt"), run.text.encode())
        roll.highest, roll.lowest = f"{run.cover.highest:.2f}", f"{run.cover.lowest:.2f}"
    return roll


def roll_layout(tariff: Tariff, form: LayoutForm) -> Layout:
    """The values that a county's layout asks for."""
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
