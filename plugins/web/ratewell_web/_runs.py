"""A whole uploaded file: its bills, statements or refunds."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

import ratewell
from ratewell import Tariff
from ratewell_web import _limits
from ratewell_web._file_responses import Refunds, Reject, Run, Statements
from ratewell_web._forms import BillForm, OutputForm, RefundForm, StatementForm
from ratewell_web._read_options import accounts_of, read_options
from ratewell_web._tables import exact, shown, table_file
from ratewell_web._worker import progress

_MOST_SHOWN = 20
_LONGEST_VALUE = 200


def bill(tariff: Tariff, form: BillForm) -> Run:
    """Bill an accounts file. A bad row is rejected, and the others are billed."""
    run = ratewell.bill(tariff, **accounts_of(form), keep=form.keep, progress=progress)
    return Run(
        **results_of(run, form),
        bills=run.rows.len(),
        bills_file=table_file(run.source, {"bills": run.results}, form.format),
    )


def statement(tariff: Tariff, form: StatementForm) -> Statements:
    """Each account's balance, late charges and status on a date, from a ledger."""
    run = ratewell.statement(
        tariff,
        form.ledger.open(),
        form.as_of,
        payment_order=form.payment_order,
        read=read_options(form),
        keep=form.keep,
        progress=progress,
    )
    return Statements(
        **results_of(run, form),
        statements=run.rows.len(),
        statements_file=table_file(run.source, {"statements": run.results}, form.format),
    )


def refund(tariff: Tariff, form: RefundForm) -> Refunds:
    """Each claim's refund and interest, or why it is denied."""
    run = ratewell.refund(
        tariff, form.claims.open(), read=read_options(form), keep=form.keep, progress=progress
    )
    return Refunds(
        **results_of(run, form),
        refunds=run.rows.len(),
        refunds_file=table_file(run.source, {"refunds": run.results}, form.format),
    )


def outcome_of(
    run: ratewell.Run, form: OutputForm, tables: Mapping[str, pl.DataFrame], warnings: Sequence[str]
) -> dict[str, Any]:
    """The fields of an `Outcome`, which accounts for every row."""
    tables = {**tables, "rejects": run.rejects} if form.tables else {}
    return {
        "rows_read": run.rows_read,
        "rows_rejected": run.rejects.height,
        "illustrative": run.illustrative,
        "warnings": list(warnings),
        "warning_codes": [getattr(each, "code", "") for each in warnings],
        "first_rejects": [
            Reject(row=row, column=column or "", value=(value or "")[:_LONGEST_VALUE], reason=why)
            for row, column, value, why, *_ in run.rejects.head(_MOST_SHOWN).rows()
        ],
        "rejects_file": table_file(run.source, {"rejects": run.rejects}, form.format),
        "tables": {name: shown(frame) for name, frame in tables.items()},
    }


def results_of(run: ratewell.Run, form: OutputForm, **further: pl.DataFrame) -> dict[str, Any]:
    tables = {"results": run.results, "summary": run.summary, **further}
    return {
        **outcome_of(run, form, tables, run.warnings),
        "total": f"{run.total:.2f}",
        "summary": list(map(exact, run.summary.to_dicts())),
        "notes": run.notes.head(_MOST_SHOWN).to_dicts(),
        "first_rows": run.rows.head(_limits.SHOWN_ROWS if form.tables else 0).to_list(),
    }
