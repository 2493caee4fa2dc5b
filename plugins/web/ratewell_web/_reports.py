"""The jobs of ratewell-reports: audit, compare, plan and the public calculator."""

import io
from collections import defaultdict
from typing import Any

from ratewell import Tariff
from ratewell.cli import pairs
from ratewell_web._file_responses import Calculator, Report
from ratewell_web._forms import AuditForm, CalculatorForm, CompareForm, OutputForm, PlanForm
from ratewell_web._messages import as_messages
from ratewell_web._packages import package
from ratewell_web._read_options import accounts_of
from ratewell_web._runs import outcome_of, with_rejects
from ratewell_web._tables import download, exact, name_for, written
from ratewell_web._uploads import BOUNDED
from ratewell_web._worker import progress

_TABLES_BY_ACCOUNT = ("differences", "cancellations", "accounts")  # the report has the others


def audit(tariff: Tariff, form: AuditForm) -> Report:
    """Check what was billed against the rates. It needs ratewell-reports."""
    found = package("reports").audit(
        tariff,
        **accounts_of(form),
        tolerance=form.tolerance,
        full_search=form.full_search,
        progress=progress,
    )
    return _report(found, form, "audit")


def compare(tariff: Tariff, form: CompareForm) -> Report:
    """Give revenue and bills under proposed rates. It needs ratewell-reports."""
    prices = _prices_file(tariff) if form.write_rates else None
    found = package("reports").compare(
        tariff,
        **accounts_of(form),
        proposed=[upload.as_district() for upload in form.proposed],
        on=form.on,
        current_on=form.current_on,
        changes=pairs(form.change),
        target_revenue=form.target_revenue,
        service=form.service,
        elasticity=form.elasticity,
        use_change=form.use_change,
        income=form.income,
        homes=form.homes,
        write_rates=prices,
        progress=progress,
    )
    return _report(found, form, "comparison", prices)


def plan(tariff: Tariff, form: PlanForm) -> Report:
    """Find the yearly increases that pay for a budget. It needs ratewell-reports."""
    prices = _prices_file(tariff) if form.write_rates else None
    found = package("reports").plan(
        tariff,
        **accounts_of(form),
        budget=form.budget.open(),
        read_budget=BOUNDED,
        reserve=form.reserve,
        coverage=form.coverage,
        reserve_days=form.reserve_days,
        increases=form.increases,
        growth=form.growth,
        months=form.months,
        starts=form.starts,
        current_on=form.current_on,
        service=form.service,
        elasticity=form.elasticity,
        use_change=form.use_change,
        homes=form.homes,
        write_rates=prices,
        progress=progress,
    )
    return _report(found, form, "plan", prices)


def calculator(tariff: Tariff, form: CalculatorForm) -> Calculator:
    """Make a bill calculator for the utility's own website. It needs ratewell-reports."""
    settings = defaultdict[str, list[str]](list)
    for setting in form.setting:
        for column, value in pairs([setting]).items():
            settings[column].append(value)
    made = package("reports").calculator(
        tariff,
        on=form.on,
        proposed=[upload.as_district() for upload in form.proposed],
        settings=settings,
        months=form.months,
        step=form.step,
        up_to=form.up_to,
        progress=progress,
    )
    return Calculator(
        covers=list(made.covers),
        warnings=list(made.warnings),
        messages=as_messages(made.warnings),
        illustrative=any(warning.code == "illustrative" for warning in made.warnings),
        calculator_file=download("calculator.html", made.html().encode()),
    )


def _prices_file(tariff: Tariff) -> io.BytesIO:
    file = io.BytesIO()
    file.name = f"{tariff.district.name}-new-prices.csv"  # which says its format
    return file


def _report(found: Any, form: OutputForm, title: str, prices: io.BytesIO | None = None) -> Report:
    run = found.run
    if run.rejects.height == run.rows_read:
        nothing = outcome_of(run, form, {}, run.warnings)
        return Report(**nothing, opening=[], summary={}, report_file=None, tables_file=None)
    searched = {name: frame for name, frame in found.tables.items() if name in _TABLES_BY_ACCOUNT}
    tables = written(with_rejects(found.tables, run, form), form.format)
    report = Report(
        **outcome_of(run, form, searched, found.warnings),
        opening=list(found.opening),
        summary=exact(found.summary),
        report_file=download(name_for(run.source, title, "html"), found.html().encode()),
        tables_file=download(name_for(run.source, title, form.format), tables),
    )
    if prices is not None and prices.getvalue():
        report.rates_file = download(prices.name, prices.getvalue())
    return report
