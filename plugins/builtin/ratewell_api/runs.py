"""Bills, statements and refunds from a table: all of them, or one in full.

A table is a path, an open binary file, a Polars data frame, or dictionaries.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from datetime import date
from typing import Unpack

from ratewell._records.columns import Column
from ratewell._records.debts import PaymentOrder
from ratewell._records.read_options import AS_GIVEN, ReadOptions
from ratewell._records.results import Bill, Explained, Refund, Statement
from ratewell_api import slow_types
from ratewell_api.tariff import DistrictSource, LoadOptions, district_of, load
from ratewell_ledger import check_payment_order
from ratewell_pricing.batches import BatchSettings
from ratewell_text.cells import read_date


def bill(
    district: DistrictSource,
    accounts: slow_types.Source,
    *,
    readings: slow_types.Source | None = None,
    read: ReadOptions = AS_GIVEN,
    read_readings: ReadOptions | None = None,
    keep: Sequence[str | Column] = (),
    lines: bool = False,
    inputs: bool = False,
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> slow_types.Run:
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
    from ratewell_runs.requests import RunRequest

    loaded = district_of(load(district, **options))
    settings = BatchSettings(kind="bill", lines=lines, inputs=inputs)
    request = RunRequest(loaded, settings, accounts, read, readings, read_readings, keep, progress)
    return request.run()


def explain(
    district: DistrictSource,
    accounts: slow_types.Source,
    account: str,
    *,
    readings: slow_types.Source | None = None,
    read: ReadOptions = AS_GIVEN,
    read_readings: ReadOptions | None = None,
    **options: Unpack[LoadOptions],
) -> list[Explained[Bill]]:
    """Return each bill of one account, with its working. A composite's name gives its members'."""
    from ratewell_runs.requests import RunRequest

    loaded = district_of(load(district, **options))
    settings = BatchSettings(kind="bill")
    return RunRequest(loaded, settings, accounts, read, readings, read_readings).explain(account)


def statement(
    district: DistrictSource,
    ledger: slow_types.Source,
    as_of: date | str,
    *,
    payment_order: PaymentOrder = "charges-first",
    read: ReadOptions = AS_GIVEN,
    keep: Sequence[str | Column] = (),
    lines: bool = False,
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> slow_types.Run:
    """Work out each account's balance, penalties and status on a date."""
    from ratewell_runs.requests import RunRequest

    loaded = district_of(load(district, **options))
    settings = _statement_settings(as_of, payment_order, read, lines=lines)
    return RunRequest(loaded, settings, ledger, read, keep=keep, progress=progress).run()


def explain_statement(
    district: DistrictSource,
    ledger: slow_types.Source,
    account: str,
    as_of: date | str,
    *,
    payment_order: PaymentOrder = "charges-first",
    read: ReadOptions = AS_GIVEN,
    **options: Unpack[LoadOptions],
) -> Explained[Statement]:
    """Return one account's statement, with its working."""
    from ratewell_runs.requests import RunRequest

    loaded = district_of(load(district, **options))
    settings = _statement_settings(as_of, payment_order, read, lines=False)
    (explained,) = RunRequest(loaded, settings, ledger, read).explain(account)
    return explained


def _statement_settings(
    as_of: date | str, payment_order: PaymentOrder, read: ReadOptions, *, lines: bool
) -> BatchSettings:
    options = {
        "as_of": read_date(as_of, "as_of", read.dates),
        "payment_order": check_payment_order(payment_order),
    }
    return BatchSettings(kind="statement", statement_options=options, lines=lines)


def refund(
    district: DistrictSource,
    claims: slow_types.Source,
    *,
    read: ReadOptions = AS_GIVEN,
    keep: Sequence[str | Column] = (),
    lines: bool = False,
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> slow_types.Run:
    """Work out each claim's refund and interest, or say why it is denied."""
    from ratewell_runs.requests import RunRequest

    loaded = district_of(load(district, **options))
    settings = BatchSettings(kind="refund", lines=lines)
    return RunRequest(loaded, settings, claims, read, keep=keep, progress=progress).run()


def explain_refund(
    district: DistrictSource,
    claims: slow_types.Source,
    claim: str,
    *,
    read: ReadOptions = AS_GIVEN,
    **options: Unpack[LoadOptions],
) -> Explained[Refund]:
    """Return one claim's decision, with its working."""
    from ratewell_runs.requests import RunRequest

    loaded = district_of(load(district, **options))
    (explained,) = RunRequest(loaded, BatchSettings(kind="refund"), claims, read).explain(claim)
    return explained
