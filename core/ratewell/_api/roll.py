"""The county's tax roll."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Unpack, overload

import attrs

from ratewell._api.tariff import DistrictSource, LoadOptions, district_of, load
from ratewell._engine.batches import BatchSettings
from ratewell._inputs.options import AS_GIVEN, ReadOptions
from ratewell._records.columns import Column
from ratewell._records.errors import InputError

if TYPE_CHECKING:
    from ratewell._reading.formats.detection import Source
    from ratewell._running.county_roll import CountyRoll
    from ratewell._running.run import Run
    from ratewell._writing.roll_layout_file import LayoutSource


@overload
def tax_roll(
    district: DistrictSource,
    accounts: Source,
    *,
    layout: None = None,
    fields: Mapping[str, object] | None = None,
    even_cents: bool = False,
    readings: Source | None = None,
    read: ReadOptions = AS_GIVEN,
    read_readings: ReadOptions | None = None,
    keep: Sequence[str | Column] = (),
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> Run: ...


@overload
def tax_roll(
    district: DistrictSource,
    accounts: Source,
    *,
    layout: LayoutSource,
    fields: Mapping[str, object] | None = None,
    even_cents: bool = False,
    readings: Source | None = None,
    read: ReadOptions = AS_GIVEN,
    read_readings: ReadOptions | None = None,
    keep: Sequence[str | Column] = (),
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> CountyRoll: ...


def tax_roll(
    district: DistrictSource,
    accounts: Source,
    *,
    layout: LayoutSource | None = None,
    fields: Mapping[str, object] | None = None,
    even_cents: bool = False,
    readings: Source | None = None,
    read: ReadOptions = AS_GIVEN,
    read_readings: ReadOptions | None = None,
    keep: Sequence[str | Column] = (),
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> Run:
    """The county's roll: a row for each parcel and year. `Run.total` is the control total.

    With a `layout`, by name, path or open file, the result is a `CountyRoll`. `fields` are
    the values that the layout asks for.
    """
    from ratewell._running.bill_runs import run_bills
    from ratewell._running.county_roll import run_county_roll
    from ratewell._running.run_options import RunOptions
    from ratewell._running.tax_roll import as_tax_roll
    from ratewell._writing.roll_layout_file import constant_cells, read_layout

    loaded = district_of(load(district, **options))
    if not loaded.has_tax_roll:
        raise InputError(
            f"{loaded.district.name} has no tax roll: its ordinance does not collect charges that "
            "way. Use `ratewell bill`"
        )
    asked = RunOptions(
        source=accounts,
        read=read,
        keep=keep,
        readings=readings,
        read_readings=read_readings,
        progress=progress,
    )
    settings = BatchSettings(kind="tax_roll")
    if layout is None:
        if fields:
            raise InputError("--field gives a value to a county's layout: add --layout")
        return as_tax_roll(run_bills(loaded, asked, settings), even_cents=even_cents)
    county = read_layout(layout)
    constants, even_cents = constant_cells(county, fields or {}), even_cents or county.even_cents
    roll = run_county_roll(loaded, asked, settings, county, constants, even_cents=even_cents)
    own = [layout] if isinstance(layout, str | os.PathLike) else []
    return attrs.evolve(roll, read_paths=[*asked.paths(loaded), *own])


def roll_layouts() -> dict[str, str]:
    """The title of each packaged layout, by name."""
    from ratewell._writing.roll_layout_file import packaged_layouts, read_layout

    return {name: read_layout(name).title for name in packaged_layouts()}


def layout_fields(layout: LayoutSource) -> tuple[str, ...]:
    """The names of the `fields` that a layout asks for."""
    from ratewell._writing.roll_layout_file import read_layout

    return read_layout(layout).asks_for
