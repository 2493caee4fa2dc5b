"""A month's billing, which belongs to ratewell-cycle."""

import io
from collections.abc import Mapping
from typing import Any, Literal

import attrs
from pydantic import BaseModel, Field

import ratewell
from ratewell import InputError, ReadOptions, Tariff, load_profile, to_plain
from ratewell_web._file_responses import Download, Source, Table
from ratewell_web._forms import CycleForm, CycleInputForm
from ratewell_web._messages import as_message, as_messages
from ratewell_web._packages import package
from ratewell_web._read_options import read_options
from ratewell_web._responses import Message, Money
from ratewell_web._runs import sources_of
from ratewell_web._tables import download, shown
from ratewell_web._uploads import Upload
from ratewell_web._worker import progress

_OFFICE = "office_"


class Cycle(BaseModel):
    summary: str = Field(description="The result, in a sentence.")
    total: Money = Field(description="The sum of the amounts due.")
    illustrative: bool
    warnings: list[str]
    messages: list[Message] = Field(description="The warnings, as data.")
    sources: list[Source] = Field(description="Where the figures that were used come from.")
    tables: dict[str, Table] = Field(description="`checks`, `bills`, `held` and `rejects`.")
    cycle_file: Download = Field(description="The whole folder as a zip: next month's `after`.")
    bills_file: Download | None = Field(description="A PDF, unless it would have no page.")
    notices_file: Download | None
    report_file: Download | None = Field(description="One HTML page, with no script.")
    workbook_file: Download | None = Field(description="The report's tables.")


class CycleInput(BaseModel):
    """The members are those of the route `inspect`."""

    file: str
    rows: int
    sheet: str | None
    sheets: list[str]
    headers: list[dict[str, Any]]
    columns: list[dict[str, Any]]
    unknown_codes: list[dict[str, Any]]
    verdicts: list[dict[str, Any]] = Field(description="The open ones.")
    problems: list[Message] = Field(description="What would stop the cycle.")
    warnings: list[Message]


def inspect_cycle(tariff: Tariff, form: CycleInputForm) -> CycleInput:
    """Say how a month's billing would read one of its files. It needs ratewell-cycle."""
    read = read_options(form)
    understood = package("cycle").understand(
        tariff, form.role, form.file.open(), read=read, period=form.period
    )
    taken_for = {header: name for name, header in understood.headers.items()}
    table = _as_a_table(tariff, form, read, understood.headers)
    error = understood.error
    return CycleInput(
        file=table.file,
        rows=table.rows,
        sheet=table.sheet,
        sheets=list(table.sheets),
        headers=[
            {"header": seen.header, "column": taken_for.get(seen.header), "cells": list(seen.cells)}
            for seen in table.headers
        ],
        columns=[
            {
                "name": column.name,
                "kind": column.kind,
                "help": column.help,
                "choices": column.choices,
            }
            for column in understood.columns
        ],
        unknown_codes=[
            to_plain(code)
            for code in table.unknown_codes
            if taken_for.get(code.header) == code.column
        ],
        verdicts=[verdict.to_plain() for verdict in getattr(error, "verdicts", ())],
        problems=[as_message(error)] if error else [],
        warnings=as_messages(understood.warnings),
    )


def _as_a_table(
    tariff: Tariff, form: CycleInputForm, read: ReadOptions, headers: Mapping[str, str]
) -> "ratewell.Inspection":
    """Inspect a file as the nearest kind that `inspect` knows, for its cells and its codes."""
    is_ledger = form.role in ("payments", "ledger")
    columns = tariff.columns_of(tariff.district.ledger_record) if is_ledger else tariff.columns
    known = {"account", *(column.name for column in columns)}
    read = attrs.evolve(
        read,
        columns={name: header for name, header in headers.items() if name in known},
        defaults={name: value for name, value in read.defaults.items() if name in known},
        map={name: codes for name, codes in read.map.items() if name in known},
    )
    kind: Literal["ledger", "accounts"] = "ledger" if is_ledger else "accounts"
    return ratewell.inspect(tariff, form.file.open(), kind=kind, read=read)


def cycle(tariff: Tariff, form: CycleForm) -> Cycle:
    """Run a month's billing, from reads and payments to bills. It needs ratewell-cycle."""
    done = package("cycle").cycle(
        tariff,
        form.customers.open(),
        period=form.period,
        bill_date=form.bill_date,
        due_date=form.due_date,
        reads=[upload.open() for upload in form.reads],
        payments=[upload.open() for upload in form.payments],
        ledger=[upload.open() for upload in form.ledger],
        after=form.after.open() if form.after else None,
        office=_office(form),
        estimate=form.estimate,
        payment_order=form.payment_order,
        read=read_options(form),
        read_reads=_options_in(form.reads_profile),
        read_payments=_options_in(form.payments_profile),
        read_ledger=_options_in(form.ledger_profile),
        progress=progress,
    )
    folder = io.BytesIO()
    done.write(folder)
    # The day of mailing tells apart two runs of one period.
    stem = f"{tariff.district.name}-{form.bill_date}".replace("/", "-")

    def member(name: str) -> Download | None:
        return download(f"{stem}-{name}", done.files[name]) if name in done.files else None

    tables = {
        "checks": done.checks,
        "bills": done.bills,
        "held": done.held,
        "rejects": done.rejects,
    }
    return Cycle(
        summary=done.summary,
        total=f"{done.total:.2f}",
        illustrative=done.illustrative,
        warnings=list(done.warnings),
        messages=as_messages(done.warnings),
        sources=sources_of(done.figures),
        tables={name: shown(frame) for name, frame in tables.items()},
        cycle_file=download(f"{stem}.zip", folder.getvalue()),
        bills_file=member("bills.pdf"),
        notices_file=member("notices.pdf"),
        report_file=member("report.html"),
        workbook_file=member("report.xlsx"),
    )


def _options_in(profile: Upload | None) -> ReadOptions:
    return load_profile(profile.open()) if profile else ReadOptions()


def _office(form: CycleForm) -> Any:
    """Return the office's file or its details; or None, which keeps the last cycle's."""
    details = {
        name.removeprefix(_OFFICE): value.content if isinstance(value, Upload) else value
        for name, value in form
        if name.startswith(_OFFICE) and value is not None
    }
    if form.office and details:
        raise InputError("give the office as a file or as fields, not both", "office")
    if form.office:
        return form.office.open()
    return package("cycle").Office(**details) if details else None
