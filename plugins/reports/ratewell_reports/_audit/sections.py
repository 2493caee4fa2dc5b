"""How an audit reads as a report."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from ratewell_reports._audit.catch_up import CATCH_UP
from ratewell_reports._audit.findings import (
    COMMON,
    IN_ERROR,
    MEANINGS,
    TO_LOOK_INTO,
    kind_in_words,
    or_none_found,
)
from ratewell_reports._audit.result import Audit
from ratewell_reports._notes import SUPERSEDED, why_superseded
from ratewell_reports._report.document import Bars, Document, Fact, Section, with_period
from ratewell_reports._values import counted

_MOST_DIFFERENCES_SHOWN, _MOST_CANCELLATIONS_SHOWN = 100, 20
_MOST_FLAGS_SHOWN, _FLAGS_SHOWN_OF_A_KIND = 40, 4


def document_of(audit: Audit) -> Document:
    causes, findings, wrong = audit.causes, audit.findings, audit.differences
    common = pl.col("flag").is_in(findings.filter(status=COMMON)["finding"].implode())
    leads = audit.flags.filter(~common)
    scope = (
        f"{counted(audit.checked, 'bill')}{audit._span} in {Path(audit.run.source).name}, "
        f"each worked out again and set against the amount billed. {audit._basis.amounts_are}"
    )
    on_differences = list(_differences(wrong, causes))
    on_flags = [_flags(audit.flags, common, findings)]
    details = on_differences + on_flags
    if findings["status"].first() == TO_LOOK_INTO:
        details = on_flags + on_differences
    opening = (
        _superseded(audit),
        _incomplete(audit),
        _result(audit),
        _leads(leads, audit),
        _what_next(audit),
    )
    return Document(
        title="Billing audit",
        opening=tuple(filter(None, opening)),
        scope=[scope],
        facts=list(_facts(audit)),
        sections=[*_findings(findings), *details, *_netted(audit.cancellations)],
        summary={
            "checked": audit.checked,
            "differing": wrong.height,
            "not_checked": audit.not_checked,
            "cancelled": audit.cancellations.height,
            "flagged": _bills_in(audit.flags),
            "rejected": audit.run.rejects.height,
            "billed": audit.billed,
            "total": audit.total,
            "over_billed": audit.over_billed,
            "under_billed": audit.under_billed,
            "tolerance": audit.tolerance,
        },
        tables={
            "differences": wrong,
            "causes": causes,
            "flags": audit.flags,
            "findings": findings,
            "cancellations": audit.cancellations,
        },
        basis=audit._basis,
    )


def _superseded(audit: Audit) -> str:
    """Return a caution, if the district is known to have moved on from the prices used."""
    why = why_superseded(audit.run)
    if not why:
        return ""
    bills = counted(audit.run.notes_of(SUPERSEDED).count(), "bill")
    return (
        f"The prices used for {bills} may be out of date: {why.removesuffix('.')}. "
        "A bill that differs from them may be right, and one that matches may be wrong."
    )


def _incomplete(audit: Audit) -> str:
    rejected = audit.run.rejects.height
    if not rejected:
        return ""
    rows = counted(audit.run.rows_read, "row")
    return f"The audit is not complete: {rejected:,} of the file's {rows} could not be checked."


def _result(audit: Audit) -> str:
    wrong, bills = audit.differences.height, counted(audit.checked, "bill")
    if not audit.checked:
        return "No bill could be checked against the ordinance."
    if not wrong:
        within = (
            f"to within {audit._basis.money(audit.tolerance)}" if audit.tolerance else "to the cent"
        )
        which = "The one bill checked" if audit.checked == 1 else f"Each of the {bills} checked"
        return f"{which} matches the ordinance {within}."
    return (
        f"Of {bills} checked, {wrong:,} {'differs' if wrong == 1 else 'differ'} from the "
        f"ordinance: {audit._basis.money(audit.over_billed)} was over-billed and "
        f"{audit._basis.money(audit.under_billed)} under-billed."
    )


def _bills_in(flags: pl.DataFrame) -> int:
    return flags.select("row", "period_start").n_unique()


def _leads(flags: pl.DataFrame, audit: Audit) -> str:
    if flags.is_empty() and audit.flags.height:
        return "Some flags are so common that they describe the file more than its bills."
    if flags.is_empty() and audit.run.rejects.height:
        return "None of the bills checked is flagged." if audit.checked else ""
    if flags.is_empty():
        return "No bill stands out for any other reason."
    flagged = _bills_in(flags)
    verb = "is" if flagged == 1 else "are"
    return (
        f"Apart from the arithmetic, {counted(flagged, 'bill')} {verb} flagged for a second look."
    )


def _what_next(audit: Audit) -> str:
    """Return what to follow up first. With rejected rows or old prices, that is never nothing."""
    if audit.run.rejects.height and audit.findings["worth"].first() is None:
        return "The first thing to do is to correct the rows left out, and audit the file again."
    if audit.findings.is_empty():
        if why_superseded(audit.run):
            return "The first thing to do is to audit the file again at the newer prices."
        return "There is nothing to follow up."
    finding, status, bills, worth = audit.findings.row(0)
    first = f"The first thing to follow up is “{finding}”, on {counted(bills, 'bill')}"
    if worth is not None:
        verb = "is" if status == IN_ERROR else "may be"
        first += f", which {verb} worth {audit._basis.money(worth)}"
    return f"{first}."


def _facts(audit: Audit) -> Iterator[Fact]:
    money, difference = audit._basis.money, audit.differences["difference"]
    beyond = f"by more than {money(audit.tolerance)}" if audit.tolerance else "by a cent or more"
    yield Fact("Bills that differ", f"{difference.len():,} of {audit.checked:,}", beyond)
    over, under = int((difference > 0).sum()), int((difference < 0).sum())
    yield Fact("Over-billed", money(audit.over_billed), f"on {counted(over, 'bill')}")
    yield Fact("Under-billed", money(audit.under_billed), f"on {counted(under, 'bill')}")
    yield Fact("Billed in all", money(audit.billed), f"{money(audit.total)} by the ordinance")
    if audit.not_checked:
        yield Fact("Not checked", counted(audit.not_checked, "bill"), "with no billed amount")
    if cancelled := audit.cancellations.height:
        yield Fact("Cancellations", f"{cancelled:,}", "netted out, and in no sum")
    if audit._credited:
        yield Fact("Credited", counted(audit._credited, "bill"), "checked at the use that is left")


def _findings(findings: pl.DataFrame) -> Iterator[Section]:
    if findings.is_empty():
        return
    valued = findings.filter(pl.col("worth") > 0, pl.col("status") != COMMON)
    series = {}
    for status in (TO_LOOK_INTO, IN_ERROR):
        worth = pl.when(status=status).then("worth").otherwise(0)
        series[status.capitalize()] = valued.select(worth).to_series().to_list()
    chart = Bars(title="Worth", stacked=True, labels=valued["finding"].to_list(), series=series)
    remark = (
        "Amounts billed in error are exact, over and under together. The others are estimates of "
        "what is at stake if the flag proves true. One bill can be under several, so they do not "
        "add up."
    )
    yield Section(
        title="What is worth most", remark=remark, table=findings, chart=chart, urgent=True
    )


def _differences(wrong: pl.DataFrame, causes: pl.DataFrame) -> Iterator[Section]:
    if wrong.is_empty():
        return
    remark = (
        "A cause is named only where pricing the bill that way gives the billed amount to the "
        "cent. That is a lead to follow up, not proof."
    )
    causes = causes.with_columns(kind_in_words())
    yield Section(title="Likely causes", remark=remark, table=causes, urgent=True)
    shown = wrong.with_columns(or_none_found("likely_cause"))
    yield Section(
        title="Bills that differ, largest first",
        table=with_period(shown, "billed", "total", "difference", "likely_cause"),
        most=_MOST_DIFFERENCES_SHOWN,
        rest="differences",
    )


def _flags(flags: pl.DataFrame, common: pl.Expr, findings: pl.DataFrame) -> Section:
    if flags.is_empty():
        return Section(title="Flags", remark="No bill is flagged.", table=flags, urgent=True)
    # The last bill of a catch-up speaks for the others.
    flags = flags.filter((pl.col("flag") != CATCH_UP) | pl.col("worth").is_not_null())
    shown = flags.sort(common, -pl.col("worth"), nulls_last=True, maintain_order=True)
    remark = "Worth a look even where the amount matches."
    if flags.height > _MOST_FLAGS_SHOWN:
        shown = shown.filter(pl.int_range(pl.len()).over("flag") < _FLAGS_SHOWN_OF_A_KIND)
        remark += " These are the largest of each kind; the table of flags has them all."
    return Section(
        title="Flags, largest first",
        remark=remark,
        table=with_period(shown, "flag", "worth", "detail"),
        most=shown.height,
        terms={
            kind: MEANINGS[kind]
            for kind in findings.filter(pl.col("status") != IN_ERROR)["finding"]
        },
        urgent=True,
    )


def _netted(cancellations: pl.DataFrame) -> Iterator[Section]:
    if cancellations.height:
        yield Section(
            title="Cancelled bills",
            remark="These net out. The rebill is checked in their place.",
            table=with_period(cancellations, *cancellations.columns[3:]),
            most=_MOST_CANCELLATIONS_SHOWN,
            rest="cancellations",
        )
