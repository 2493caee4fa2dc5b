"""A whole uploaded file: its bills, its rejects and their summary."""

import base64
import io
from pathlib import PurePosixPath
from typing import TYPE_CHECKING

import attrs

import ratewell
from ratewell.cli import pairs
from ratewell_web._catalogue import Catalogue
from ratewell_web._requests import BillForm
from ratewell_web._responses import ClassTotal, Download, NoteCount, Reject, Run
from ratewell_web._uploads import BOUNDED, Upload, label, reading

if TYPE_CHECKING:
    import polars as pl

_MOST_SHOWN = 20
_LONGEST_VALUE = 200
_MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def bill_upload(catalogue: Catalogue, district: str, form: BillForm) -> Run:
    rates = [
        ratewell.RatesFile.of_bytes(label(each.filename), each.file.read()) for each in form.rates
    ]
    tariff = catalogue.tariff(district, rates, form.example_rates)
    spelling = attrs.evolve(BOUNDED, dates=form.dates, decimal=form.decimal, encoding=form.encoding)
    read = attrs.evolve(
        spelling,
        sheet=form.sheet,
        columns=pairs(form.column),
        defaults=pairs(form.set),
        read_to_read=form.read_to_read,
    )
    accounts = Upload(form.accounts.filename, form.accounts.file.read())
    readings = Upload(form.readings.filename, form.readings.file.read()) if form.readings else None
    with reading(f"{accounts.name} or {readings.name}" if readings else accounts.name):
        run = ratewell.bill(tariff, accounts, readings=readings, read=read, read_readings=spelling)
    return Run(
        rows_read=run.rows_read,
        rows_rejected=run.rejects.height,
        bills=run.rows.len(),
        total=f"{run.total:.2f}",
        illustrative=run.illustrative,
        summary=[
            ClassTotal(customer_class=name, bills=bills, total=f"{total:.2f}")
            for name, bills, total in run.summary.select("customer_class", "bills", "total").rows()
        ],
        notes=[NoteCount(**row) for row in run.notes.head(_MOST_SHOWN).to_dicts()],
        warnings=list(run.warnings),
        first_rejects=[
            Reject(row=row, column=column or "", value=(value or "")[:_LONGEST_VALUE], reason=why)
            for row, column, value, why, *_ in run.rejects.head(_MOST_SHOWN).rows()
        ],
        bills_file=_download(run.results, run.source, "bills", form.format),
        rejects_file=_download(run.rejects, run.source, "rejects", form.format),
    )


def _download(table: "pl.DataFrame", source: str, title: str, kind: str) -> Download | None:
    if table.is_empty():
        return None
    file = io.BytesIO()
    ratewell.write_table({title: table}, file, format=kind)
    return Download(
        name=f"{PurePosixPath(source.removesuffix('.gz')).stem}-{title}.{kind}",
        media_type=_MEDIA_TYPES[kind],
        base64=base64.b64encode(file.getbuffer()).decode(),
    )
