"""The county's tax roll."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Unpack

from ratewell._api.tariff import DistrictSource, LoadOptions, district_of, load
from ratewell._engine.batches import BatchSettings
from ratewell._inputs.options import AS_GIVEN, ReadOptions
from ratewell._records.columns import Column
from ratewell._records.errors import InputError

if TYPE_CHECKING:
    from ratewell._reading.formats.detection import Source
    from ratewell._running.run import Run


def tax_roll(
    district: DistrictSource,
    accounts: Source,
    *,
    even_cents: bool = False,
    readings: Source | None = None,
    read: ReadOptions = AS_GIVEN,
    read_readings: ReadOptions | None = None,
    keep: Sequence[str | Column] = (),
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> Run:
    """The county's roll: a row for each parcel and year. `Run.total` is the control total."""
    from ratewell._running.bill_runs import run_bills
    from ratewell._running.run_options import RunOptions
    from ratewell._running.tax_roll import as_tax_roll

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
    settings = BatchSettings(kind="tax_roll", read_to_read=read.read_to_read)
    return as_tax_roll(run_bills(loaded, asked, settings), even_cents=even_cents)
