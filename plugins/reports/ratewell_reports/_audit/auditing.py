"""`audit`: every bill worked out again, and set against what was billed."""

import os
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Unpack

import polars as pl

from ratewell import (
    Column,
    FileError,
    LoadOptions,
    Message,
    RatesFile,
    ReadOptions,
    Remedy,
    Tariff,
    load,
)
from ratewell_reports._audit.billed import (
    billed_column,
    row_by_row,
    with_billed,
    with_billed_for_a_row,
)
from ratewell_reports._audit.breaks import on_read_dates
from ratewell_reports._audit.cancellations import without_cancelled
from ratewell_reports._audit.causes import CAPPED, with_causes, with_causes_elsewhere
from ratewell_reports._audit.credits import with_credits
from ratewell_reports._audit.findings import by_cause, findings, why_common
from ratewell_reports._audit.flags import find_flags, history_of
from ratewell_reports._audit.history import history_columns, read_columns, unknown_codes
from ratewell_reports._audit.meters import on_several_meters
from ratewell_reports._audit.result import Audit
from ratewell_reports._audit.sections import document_of
from ratewell_reports._files import Files, rows_of
from ratewell_reports._numbering import Numbering
from ratewell_reports._periods import bills_with_periods, period_columns, with_periods
from ratewell_reports._provenance import Source
from ratewell_reports._repricing import Repricer
from ratewell_reports._values import counted, read_amount, span_of, sum_of

_AS_GIVEN = ReadOptions()
_DIFFERENCES = (
    "account",
    "period_start",
    "period_end",
    "billed",
    "total",
    "difference",
    "likely_cause",
    "cause_kind",
    "search",
    "flags",
    "customer_class",
    "row",
    "notes",
)
_MOST_FIGURES_NAMED = 3


def audit(
    district: str | os.PathLike[str] | RatesFile | Tariff,
    accounts: Source,
    *,
    tolerance: Decimal | int | str = 0,
    full_search: bool = False,
    readings: Source | None = None,
    read: ReadOptions = _AS_GIVEN,
    read_readings: ReadOptions | None = None,
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> Audit:
    """Check a table of accounts against its `billed` column.

    Args:
        tolerance: a bill that differs by no more than this amount counts as matching.
        full_search: try every near miss on every wrong bill, however long it takes.

    The other arguments are those of `ratewell.bill`.
    """
    tolerance = read_amount(tolerance, "tolerance")
    tariff = load(district, **options)
    files = Files(
        district=district,
        accounts=accounts,
        readings=readings,
        read=read,
        read_readings=read_readings,
        keep=[*audit_columns(tariff, read), *read_columns(tariff)],
        progress=progress,
    )
    run = files.bill(tariff)
    if "billed" not in run.results.columns:
        raise FileError(
            f"{run.source}: has no column for billed, the amount of each bill",
            remedies=[Remedy("name the column that has it", "column", "billed=HEADER")],
        )

    # What stands once cancellations and credits are taken in, and what was billed for it.
    each_row = row_by_row(files, tariff, run)
    run, cancelled = without_cancelled(files, tariff, run, each_row)
    repricer = Repricer(tariff, run.readings)
    dated = with_periods(rows_of(run), tariff, read)
    corrected = with_credits(run, dated.rows, cancelled.credits, repricer)
    if each_row.has_several_bills_a_row:
        billed = with_billed_for_a_row(run, dated.rows, each_row.run, summed=bool(read.sum_by))
    else:
        billed = with_billed(corrected.bills, corrected.rows, cancelled.carried)
    bills = bills_with_periods(billed.bills, billed.rows, tariff)
    checked = bills.drop_nulls("billed")

    numbering = Numbering.of(run)
    history = history_of(run, bills, corrected.rows, numbering, repricer)
    flags = find_flags(run, bills, corrected, history, numbering)
    flags = pl.concat([flags, cancelled.flags]).sort("row", maintain_order=True)

    size = pl.col("difference").abs()
    wrong = bills.filter(size > tolerance).sort(size, descending=True, maintain_order=True)
    right = bills.filter(size == 0)
    wrong = with_causes(wrong, right, run, billed.rows, repricer, in_full=full_search)
    if wrong.height and not numbering.rows_are_shared:
        summed = each_row if read.sum_by else None
        wrong = with_causes_elsewhere(wrong, history, corrected, summed, in_full=full_search)
    wrong = _with_flags(wrong, flags)

    causes = by_cause(wrong)
    ranked = findings(causes, flags, bills)
    warnings = [
        *run.warnings,
        *dated.warnings,
        *unknown_codes(billed.rows),
        *billed.warnings,
        *on_read_dates(history),
        *on_several_meters(history),
        *_limits(wrong, repricer),
        *why_common(ranked),
    ]
    settings = {"tolerance": str(tolerance), "full_search": full_search}
    difference = wrong["difference"]
    return Audit(
        differences=wrong,
        flags=flags,
        causes=causes,
        findings=ranked,
        cancellations=cancelled.table,
        checked=checked.height,
        not_checked=bills.height - checked.height,
        billed=sum_of(checked["billed"]),
        total=sum_of(checked["total"]),
        over_billed=sum_of(difference.filter(difference > 0)),
        under_billed=sum_of(-difference.filter(difference < 0)),
        tolerance=tolerance,
        credited=corrected.credited.height,
        span=span_of(bills),
        document_of=document_of,
        basis=files.basis(tariff, run, warnings, settings),
    )


def audit_columns(tariff: Tariff, read: ReadOptions = _AS_GIVEN) -> tuple[Column, ...]:
    """Return the columns that an audit reads and a bill does not, for `keep=` of `inspect`."""
    return (billed_column(tariff, read), *history_columns(tariff), *period_columns(tariff))


def _with_flags(wrong: pl.DataFrame, flags: pl.DataFrame) -> pl.DataFrame:
    on_wrong = flags.join(wrong, on="row", how="semi", maintain_order="left")
    names = on_wrong.group_by("row").agg(flags=pl.col("flag").unique(maintain_order=True))
    names = names.with_columns(pl.col("flags").list.join("; "))
    return wrong.join(names, on="row", how="left", maintain_order="left").select(_DIFFERENCES)


def _limits(wrong: pl.DataFrame, repricer: Repricer) -> Iterator[Message]:
    """Yield a warning for whatever kept the search for causes from trying everything."""
    capped = wrong.filter(pl.col("search") == CAPPED)
    if capped.height:
        outlooks = {
            "with no cause may yet have one": capped["likely_cause"].null_count(),
            "with a cause may fit another as well": capped["likely_cause"].count(),
        }
        outlook = ", and ".join(f"{bills:,} {words}" for words, bills in outlooks.items() if bills)
        yield Message(
            f"the search for causes was capped on {counted(capped.height, 'bill')}: {outlook}",
            "search_capped",
            remedies=[Remedy("try every near miss, which takes longer", "full_search")],
        )
    if missing := list(repricer.missing_figures):
        names = ", ".join(missing[:_MOST_FIGURES_NAMED])
        if len(missing) > _MOST_FIGURES_NAMED:
            names += ", ..."
        cause = f"some near misses could not be tried, for want of figures ({names})"
        yield Message(cause, "near_misses_unpriced", missing)
