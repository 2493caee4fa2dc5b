"""A whole uploaded file: its bills, statements or refunds."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

import ratewell
from ratewell import Tariff
from ratewell_web import _limits
from ratewell_web._file_responses import (
    Download,
    NoteCount,
    Refunds,
    Reject,
    Run,
    Source,
    Statements,
)
from ratewell_web._forms import BillForm, OutputForm, RefundForm, StatementForm
from ratewell_web._messages import as_message, as_messages, remedies_of
from ratewell_web._read_options import accounts_of, read_options
from ratewell_web._responses import Remedy
from ratewell_web._tables import exact, shown, table_file
from ratewell_web._worker import progress

_MOST_SHOWN = 20
_LONGEST_VALUE = 200
_OWN_REJECT_COLUMNS = 4  # row, column, value and reason


def bill(tariff: Tariff, form: BillForm) -> Run:
    """Bill an accounts file. A bad row is rejected, and the others are billed."""
    run = ratewell.bill(tariff, **accounts_of(form), keep=form.keep, progress=progress)
    return Run(
        **results_of(run, form),
        bills=run.rows.len(),
        bills_file=_results_file(run, "bills", form),
    )


def statement(tariff: Tariff, form: StatementForm) -> Statements:
    """Give each account's balance, late charges and status on a date, from a ledger."""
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
        statements_file=_results_file(run, "statements", form),
    )


def refund(tariff: Tariff, form: RefundForm) -> Refunds:
    """Give each claim's refund and interest, or why it is denied."""
    run = ratewell.refund(
        tariff, form.claims.open(), read=read_options(form), keep=form.keep, progress=progress
    )
    return Refunds(
        **results_of(run, form),
        refunds=run.rows.len(),
        refunds_file=_results_file(run, "refunds", form),
    )


def outcome_of(
    run: ratewell.Run, form: OutputForm, tables: Mapping[str, pl.DataFrame], warnings: Sequence[str]
) -> dict[str, Any]:
    """Return the fields of an `Outcome`, which accounts for every row."""
    rejects = _rejects(run, form)
    shown_tables = {}
    if form.tables:
        for name, frame in tables.items():
            shown_tables[name] = shown(_without_remedies(frame, run), _kept_columns(frame))
        own_columns = run.rejects.columns[_OWN_REJECT_COLUMNS:]
        shown_tables["rejects"] = shown(rejects, own_columns)
    return {
        "rows_read": run.rows_read,
        "rows_rejected": run.rejects.height,
        "illustrative": run.illustrative,
        "warnings": list(warnings),
        "warning_codes": [as_message(warning).code for warning in warnings],
        "messages": as_messages(warnings),
        "sources": sources_of(run.figures),
        "first_rejects": [
            Reject(row=row, column=column or "", value=(value or "")[:_LONGEST_VALUE], reason=why)
            for row, column, value, why, *_ in run.rejects.head(_MOST_SHOWN).rows()
        ],
        "reject_remedies": _reject_remedies(run),
        "rejects_file": table_file(run.source, {"rejects": rejects}, form.format),
        "tables": shown_tables,
    }


def results_of(run: ratewell.Run, form: OutputForm, **further: pl.DataFrame) -> dict[str, Any]:
    """Return the fields of `Results`. `further` are more tables to show."""
    tables = {"results": run.results, "summary": run.summary, **further}
    return {
        **outcome_of(run, form, tables, run.warnings),
        "total": f"{run.total:.2f}",
        "summary": [exact(row) for row in run.summary.to_dicts()],
        "notes": [
            NoteCount(note=note, count=count, message=as_message(run.message_of(note)))
            for note, count in run.notes.head(_MOST_SHOWN).select("note", "count").rows()
        ],
        "first_rows": run.rows.head(_limits.SHOWN_ROWS).to_list() if form.tables else [],
    }


def sources_of(figures: Sequence[ratewell.Figure]) -> list[Source]:
    distinct = dict.fromkeys((figure.source, figure.status) for figure in figures)
    return [Source(source=source, status=status) for source, status in distinct]


def with_rejects(
    sheets: Mapping[str, pl.DataFrame], run: ratewell.Run, form: OutputForm
) -> dict[str, pl.DataFrame]:
    """Add the rejected rows as a workbook's last sheet, so that it does not pass for complete."""
    if run.rejects.is_empty():
        return dict(sheets)
    return {**sheets, "rejects": _rejects(run, form)}


def _rejects(run: ratewell.Run, form: OutputForm) -> pl.DataFrame:
    """Return the rejected rows. A client that shows the tables words the remedies itself."""
    if form.tables:
        return _without_remedies(run.rejects, run, _reason_column(run))
    return run.rejects


def _without_remedies(frame: pl.DataFrame, run: ratewell.Run, name: str = "notes") -> pl.DataFrame:
    """Return a table to show, whose column of messages names no option of the command line."""
    if name not in frame.columns:
        return frame
    cells = frame[name].head(_limits.SHOWN_ROWS).drop_nulls().unique()
    causes = {cell: run.message_of(cell).cause for cell in cells}
    return frame.with_columns(pl.col(name).replace(causes))


def _reason_column(run: ratewell.Run) -> str:
    """Return `reason`; or `reject_reason`, where the user's file has a column of that name."""
    return run.rejects.columns[_OWN_REJECT_COLUMNS - 1]


def _reject_remedies(run: ratewell.Run) -> list[Remedy]:
    remedies: list[Remedy] = []
    for reason in run.rejects[_reason_column(run)].unique(maintain_order=True).head(_MOST_SHOWN):
        remedies += [new for new in remedies_of(run.message_of(reason)) if new not in remedies]
    return remedies


def _results_file(run: ratewell.Run, title: str, form: OutputForm) -> Download | None:
    return table_file(run.source, with_rejects({title: run.results}, run, form), form.format)


def _kept_columns(results: pl.DataFrame) -> list[str]:
    """Return the user's own columns, which are text and come after the notes."""
    if "notes" not in results.columns:
        return []
    after_notes = results.columns[results.columns.index("notes") + 1 :]
    return [name for name in after_notes if results.schema[name] == pl.String]
