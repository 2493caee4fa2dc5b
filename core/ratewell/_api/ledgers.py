"""Statements from a ledger, and refunds from a table of claims."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from datetime import date
from typing import TYPE_CHECKING, Unpack

from ratewell._api.tariff import DistrictSource, LoadOptions, district_of, load
from ratewell._engine.batches import BatchSettings
from ratewell._engine.ledger import check_payment_order
from ratewell._inputs.cells import read_date
from ratewell._inputs.options import AS_GIVEN, ReadOptions
from ratewell._records.columns import Column
from ratewell._records.debts import PaymentOrder
from ratewell._records.results import Explained, Refund, Statement

if TYPE_CHECKING:
    from ratewell._reading.formats.detection import Source
    from ratewell._running.run import Run


def statement(
    district: DistrictSource,
    ledger: Source,
    as_of: date | str,
    *,
    payment_order: PaymentOrder = "charges-first",
    read: ReadOptions = AS_GIVEN,
    keep: Sequence[str | Column] = (),
    lines: bool = False,
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> Run:
    """Each account's balance, penalties and status on a date."""
    from ratewell._running.ledger_runs import run_statements
    from ratewell._running.run_options import RunOptions

    asked = RunOptions(source=ledger, read=read, keep=keep, progress=progress)
    settings = _statement_settings(as_of, payment_order, read, lines=lines)
    return run_statements(district_of(load(district, **options)), asked, settings)


def explain_statement(
    district: DistrictSource,
    ledger: Source,
    account: str,
    as_of: date | str,
    *,
    payment_order: PaymentOrder = "charges-first",
    read: ReadOptions = AS_GIVEN,
    **options: Unpack[LoadOptions],
) -> Explained[Statement]:
    """One account's statement, with its working."""
    from ratewell._running.explaining import explain_rows
    from ratewell._running.run_options import RunOptions

    settings = _statement_settings(as_of, payment_order, read, lines=False)
    loaded = district_of(load(district, **options))
    return explain_rows(loaded, RunOptions(source=ledger, read=read), settings, account)[0]


def _statement_settings(
    as_of: date | str, payment_order: PaymentOrder, read: ReadOptions, *, lines: bool
) -> BatchSettings:
    day, order = read_date(as_of, "as_of", read.dates), check_payment_order(payment_order)
    options = {"as_of": day, "payment_order": order}
    return BatchSettings(kind="statement", statement_options=options, lines=lines)


def refund(
    district: DistrictSource,
    claims: Source,
    *,
    read: ReadOptions = AS_GIVEN,
    keep: Sequence[str | Column] = (),
    lines: bool = False,
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> Run:
    """Each claim's refund and interest, or why it is denied."""
    from ratewell._running.ledger_runs import run_refunds
    from ratewell._running.run_options import RunOptions

    asked = RunOptions(source=claims, read=read, keep=keep, progress=progress)
    settings = BatchSettings(kind="refund", lines=lines)
    return run_refunds(district_of(load(district, **options)), asked, settings)


def explain_refund(
    district: DistrictSource,
    claims: Source,
    claim: str,
    *,
    read: ReadOptions = AS_GIVEN,
    **options: Unpack[LoadOptions],
) -> Explained[Refund]:
    """One claim's decision, with its working."""
    from ratewell._running.explaining import explain_rows
    from ratewell._running.run_options import RunOptions

    loaded, settings = district_of(load(district, **options)), BatchSettings(kind="refund")
    return explain_rows(loaded, RunOptions(source=claims, read=read), settings, claim)[0]
