"""A table of accounts: a path, an open binary file, a Polars data frame, or dictionaries."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Unpack

from ratewell._api.tariff import DistrictSource, LoadOptions, district_of, load
from ratewell._engine.batches import BatchSettings
from ratewell._inputs.options import AS_GIVEN, ReadOptions
from ratewell._records.columns import Column
from ratewell._records.results import Bill, Explained

if TYPE_CHECKING:
    from ratewell._reading.formats.detection import Source
    from ratewell._running.run import Run


def bill(
    district: DistrictSource,
    accounts: Source,
    *,
    readings: Source | None = None,
    read: ReadOptions = AS_GIVEN,
    read_readings: ReadOptions | None = None,
    keep: Sequence[str | Column] = (),
    lines: bool = False,
    inputs: bool = False,
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> Run:
    """Bill a table of accounts. A bad row is rejected, and the others are billed.

    Args:
        readings: the accounts' histories, for a district that uses them.
        read, read_readings: how to read each table.
        keep: headers to carry to the results, or `*` for all that we do not read. A `Column` is
            checked and read as its type says, and a bad value rejects its row.
        lines: keep every bill's lines, as `Run.lines`.
        inputs: keep each row as it was understood, as `Run.inputs`.
        progress: called now and then with the number of rows done.
    """
    from ratewell._running.bill_runs import run_bills
    from ratewell._running.run_options import RunOptions

    asked = RunOptions(
        source=accounts,
        read=read,
        keep=keep,
        readings=readings,
        read_readings=read_readings,
        progress=progress,
    )
    settings = BatchSettings(kind="bill", lines=lines, inputs=inputs)
    return run_bills(district_of(load(district, **options)), asked, settings)


def explain(
    district: DistrictSource,
    accounts: Source,
    account: str,
    *,
    readings: Source | None = None,
    read: ReadOptions = AS_GIVEN,
    read_readings: ReadOptions | None = None,
    **options: Unpack[LoadOptions],
) -> list[Explained[Bill]]:
    """Every bill of one account, with its working. A composite's name gives its members' bills."""
    from ratewell._running.explaining import explain_rows
    from ratewell._running.run_options import RunOptions

    asked = RunOptions(source=accounts, read=read, readings=readings, read_readings=read_readings)
    settings = BatchSettings(kind="bill")
    return explain_rows(district_of(load(district, **options)), asked, settings, account)
