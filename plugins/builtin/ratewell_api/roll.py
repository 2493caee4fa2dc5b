"""The county's tax roll."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Unpack, overload

from ratewell._records.columns import Column
from ratewell._records.errors import InputError
from ratewell._records.read_options import AS_GIVEN, ReadOptions
from ratewell._records.remedies import Remedy
from ratewell_api import slow_types
from ratewell_api.tariff import DistrictSource, LoadOptions, district_of, load
from ratewell_pricing.batches import BatchSettings
from ratewell_writing.roll_layout_file import LayoutSource, packaged_layouts, read_layout


class _RollOptions(LoadOptions, total=False):
    fields: Mapping[str, object] | None
    even_cents: bool
    readings: slow_types.Source | None
    read: ReadOptions
    read_readings: ReadOptions | None
    keep: Sequence[str | Column]
    progress: Callable[[int], None] | None


@overload
def tax_roll(
    district: DistrictSource,
    accounts: slow_types.Source,
    *,
    layout: None = None,
    **rest: Unpack[_RollOptions],
) -> slow_types.Run: ...
@overload
def tax_roll(
    district: DistrictSource,
    accounts: slow_types.Source,
    *,
    layout: LayoutSource,
    **rest: Unpack[_RollOptions],
) -> slow_types.CountyRoll: ...
def tax_roll(
    district: DistrictSource,
    accounts: slow_types.Source,
    *,
    layout: LayoutSource | None = None,
    fields: Mapping[str, object] | None = None,
    even_cents: bool = False,
    readings: slow_types.Source | None = None,
    read: ReadOptions = AS_GIVEN,
    read_readings: ReadOptions | None = None,
    keep: Sequence[str | Column] = (),
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> slow_types.Run:
    """Make the county's roll: a row for each parcel and year. `Run.total` is the control total.

    With a `layout`, by name, path or open file, the result is a `CountyRoll`. `fields` are
    the values that the layout asks for.
    """
    from ratewell_runs.county_roll import run_county_roll
    from ratewell_runs.requests import RunRequest
    from ratewell_runs.tax_roll import as_tax_roll

    loaded = district_of(load(district, **options))
    if not loaded.has_tax_roll:
        raise InputError(
            f"{loaded.district.name} has no tax roll: its ordinance does not collect charges that "
            "way",
            remedies=[Remedy("make its bills", command="ratewell bill")],
        )
    settings = BatchSettings(kind="tax_roll")
    request = RunRequest(loaded, settings, accounts, read, readings, read_readings, keep, progress)
    if layout is not None:
        return run_county_roll(request, layout, fields or {}, even_cents=even_cents)
    if fields:
        raise InputError(
            "a field is a value for a county's layout, and there is no layout",
            remedies=[Remedy("write a county's own file", "layout", "NAME")],
        )
    return as_tax_roll(request.run(), even_cents=even_cents)


def roll_layouts() -> dict[str, str]:
    """Return the title of each packaged layout, by name."""
    return {name: read_layout(name).title for name in packaged_layouts()}


def layout_fields(layout: LayoutSource) -> tuple[str, ...]:
    """Return the names of the `fields` that a layout asks for."""
    return read_layout(layout).asks_for
