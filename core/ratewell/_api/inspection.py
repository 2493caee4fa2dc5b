"""What is understood of a table, before anything is billed."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Unpack

import attrs

from ratewell._api.tariff import DistrictSource, LoadOptions, Tariff, district_of, load
from ratewell._inputs.options import AS_GIVEN, ReadOptions, options_for_readings, stated
from ratewell._rates.documents import RatesFile
from ratewell._records.columns import Column

if TYPE_CHECKING:
    from ratewell._reading.formats.detection import Source
    from ratewell._running.inspection.command import Typed
    from ratewell._running.inspection.report import FileKind, Inspection


def inspect(
    district: DistrictSource,
    table: Source,
    *,
    kind: FileKind | None = None,
    readings: Source | None = None,
    read: ReadOptions = AS_GIVEN,
    keep: Sequence[str | Column] = (),
    **options: Unpack[LoadOptions],
) -> Inspection:
    """How a table would be read, what it lacks, and the options that would settle that.

    It raises only if the district cannot be loaded or the table cannot be opened.

    Args:
        kind: `accounts`, `readings`, `ledger` or `claims`. Default: as its headers suggest.
        readings: the accounts' histories, to inspect as well.
        keep: further columns that the run will read.
    """
    from ratewell._running.inspection import inspect_table
    from ratewell._running.inspection.command import beyond, command_for

    tariff = load(district, **options)
    loaded = district_of(tariff)
    if readings is not None:
        kind = kind or "accounts"
    if kind == "readings" and read.readings:
        read = options_for_readings(read)
    found = inspect_table(loaded, table, kind, read, keep, has_readings=readings is not None)
    if readings is not None:
        inherited = options_for_readings(found.suggested)
        theirs = inspect_table(loaded, readings, "readings", inherited)
        further = beyond(theirs.suggested, inherited)
        suggested = found.suggested.updated(
            ReadOptions(readings=further if stated(further) else None)
        )
        ready = found.ready and theirs.ready
        found = attrs.evolve(found, readings=theirs, suggested=suggested, ready=ready)
    found = attrs.evolve(found, ready=found.ready and found.kind != "readings")
    return attrs.evolve(found, command=command_for(found, as_typed(tariff, table, readings)))


def as_typed(tariff: Tariff, table: object, readings: object) -> Typed:
    from ratewell._running.inspection.command import Typed

    arguments = district_of(tariff).arguments
    rates = [word for file in arguments.files for word in ("--rates", file.name)]
    rates += ["--example-rates"] * arguments.example_rates
    rates += [word for each in district_of(tariff).add_ons for word in ("--with", each.name)]
    given = arguments.district
    return Typed(
        district=given.name if isinstance(given, RatesFile) else tariff.district.name,
        file=_name(table),
        readings=None if readings is None else _name(readings),
        rates=rates,
    )


def _name(source: object) -> str:
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return str(name).replace("<stdin>", "-") if isinstance(name, str | os.PathLike) else "FILE"
