"""Audit and compare, which belong to ratewell-reports and are found when they are asked for."""

import importlib
import importlib.util
from types import ModuleType
from typing import Any

from ratewell import Column, ReadOptions, Tariff
from ratewell.cli import pairs
from ratewell_web._file_responses import Report
from ratewell_web._forms import AuditForm, CompareForm, OutputForm
from ratewell_web._read_options import accounts_of
from ratewell_web._refusals import NotInstalledError
from ratewell_web._runs import outcome_of
from ratewell_web._tables import download, exact, name_for, written
from ratewell_web._worker import progress

_PACKAGE = "ratewell_reports"


def is_installed() -> bool:
    return importlib.util.find_spec(_PACKAGE) is not None


def audit_columns(tariff: Tariff, read: ReadOptions) -> list[Column]:
    """What an audit reads beyond a bill's own columns."""
    return list(_reports().audit_columns(tariff, read))


def audit(tariff: Tariff, form: AuditForm) -> Report:
    """Check what was billed against the rates. It needs ratewell-reports."""
    found = _reports().audit(
        tariff, **accounts_of(form), tolerance=form.tolerance, progress=progress
    )
    return _report(found, form, "audit")


def compare(tariff: Tariff, form: CompareForm) -> Report:
    """Revenue and bills under proposed rates. It needs ratewell-reports."""
    found = _reports().compare(
        tariff,
        **accounts_of(form),
        proposed=[each.as_rates() for each in form.proposed],
        on=form.on,
        current_on=form.current_on,
        changes=pairs(form.change),
        target_revenue=form.target_revenue,
        elasticity=form.elasticity,
        use_change=form.use_change,
        income=form.income,
        homes=form.homes,
        progress=progress,
    )
    return _report(found, form, "comparison")


def _reports() -> ModuleType:
    if not is_installed():
        raise NotInstalledError(
            "audit and compare need ratewell-reports. From a copy of the Ratewell repository, run "
            "`pip install ./plugins/reports`, and start the server again"
        )
    return importlib.import_module(_PACKAGE)


def _report(found: Any, form: OutputForm, title: str) -> Report:
    run = found.run
    if run.rejects.height == run.rows_read:
        nothing = outcome_of(run, form, {}, run.warnings)
        return Report(**nothing, opening=[], summary={}, report_file=None, tables_file=None)
    listed = {"differences", "accounts"}  # by account; the report has the others
    tables = {name: frame for name, frame in found.tables.items() if name in listed}
    return Report(
        **outcome_of(run, form, tables, found.warnings),
        opening=list(found.opening),
        summary=exact(found.summary),
        report_file=download(name_for(run.source, title, "html"), found.html().encode()),
        tables_file=download(
            name_for(run.source, title, form.format), written(found.tables, form.format)
        ),
    )
