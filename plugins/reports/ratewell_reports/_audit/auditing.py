"""`audit`: every bill worked out again, and set against what was billed."""

import os
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Unpack

import polars as pl

from ratewell import Column, FileError, LoadOptions, RatesFile, ReadOptions, Tariff, load
from ratewell_reports._audit.billed import (
    billed_column,
    has_several_bills_a_row,
    row_by_row,
    with_billed,
    with_billed_for_a_row,
)
from ratewell_reports._audit.cancellations import without_cancelled
from ratewell_reports._audit.causes import CAPPED, with_causes
from ratewell_reports._audit.findings import by_cause, findings, why_common
from ratewell_reports._audit.flags import find_flags
from ratewell_reports._audit.history import history_columns, read_columns, unknown_codes
from ratewell_reports._audit.result import Audit
from ratewell_reports._files import Files, rows_of
from ratewell_reports._periods import bills_with_periods, period_columns, with_periods
from ratewell_reports._provenance import Source
from ratewell_reports._repricing import Repricer
from ratewell_reports._values import counted, read_amount, span_of, sum_of

_AS_GIVEN = ReadOptions()
_COLUMNS = (
    *("account", "period_start", "period_end", "billed", "total", "difference", "likely_cause"),
    *("cause_kind", "search", "flags", "customer_class", "row", "notes"),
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
        tolerance: a bill that differs by no more than this many dollars counts as matching.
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
            f"{run.source}: has no column for billed. Give each bill's amount in one, "
            'or name it with --column billed="HEADER"'
        )
    each_row = row_by_row(files, tariff, run)
    run, cancelled = without_cancelled(files, tariff, run, each_row)
    dated, repricer = with_periods(rows_of(run), tariff, read), Repricer(tariff, run.readings)
    if has_several_bills_a_row(each_row):
        billed = with_billed_for_a_row(run, dated.rows, each_row, summed=bool(read.sum_by))
    else:
        billed = with_billed(run, dated.rows, cancelled.carried)
    rows, size = billed.rows, pl.col("difference").abs()
    bills = bills_with_periods(billed.bills, rows, tariff)
    flags = pl.concat([find_flags(run, dated.rows, bills, repricer), cancelled.flags])
    flags = flags.sort("row", maintain_order=True)
    wrong = bills.filter(size > tolerance).sort(size, descending=True, maintain_order=True)
    wrong = _with_flags(with_causes(wrong, run, rows, repricer, in_full=full_search), flags)
    checked, difference = bills.drop_nulls("billed"), wrong["difference"]
    warnings = [*run.warnings, *dated.warnings, *unknown_codes(rows), *billed.warnings]
    causes = by_cause(wrong)
    ranked = findings(causes, flags, bills.height)
    warnings += [*_limits(wrong, repricer), *why_common(ranked)]
    settings = {"tolerance": str(tolerance), "full_search": full_search}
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
        span=span_of(bills),
        basis=files.basis(tariff, run, warnings, settings),
    )


def audit_columns(tariff: Tariff, read: ReadOptions = _AS_GIVEN) -> tuple[Column, ...]:
    """The columns that an audit reads and a bill does not, for `keep=` of `ratewell.inspect`."""
    return (billed_column(tariff, read), *history_columns(tariff), *period_columns(tariff))


def _with_flags(wrong: pl.DataFrame, flags: pl.DataFrame) -> pl.DataFrame:
    on_wrong = flags.join(wrong, on="row", how="semi", maintain_order="left").group_by("row")
    names = on_wrong.agg(flags=pl.col("flag").unique(maintain_order=True))
    names = names.with_columns(pl.col("flags").list.join("; "))
    return wrong.join(names, on="row", how="left", maintain_order="left").select(_COLUMNS)


def _limits(wrong: pl.DataFrame, repricer: Repricer) -> Iterator[str]:
    capped = wrong.filter(pl.col("search") == CAPPED)
    if capped.height:
        outlooks = {
            "with no cause may yet have one": capped["likely_cause"].null_count(),
            "with a cause may fit another as well": capped["likely_cause"].count(),
        }
        outlook = ", and ".join(f"{bills:,} {words}" for words, bills in outlooks.items() if bills)
        yield (
            f"the search for causes was capped on {counted(capped.height, 'bill')}: {outlook}. "
            "--full-search tries every near miss, and takes longer"
        )
    if missing := list(repricer.missing_figures):
        more = ", ..." if len(missing) > _MOST_FIGURES_NAMED else ""
        names = ", ".join(missing[:_MOST_FIGURES_NAMED]) + more
        yield f"some near misses could not be tried, for want of figures ({names})"
