"""`audit`: every bill worked out again, and set against what was billed."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Unpack

import polars as pl

from ratewell import Column, FileError, LoadOptions, ReadOptions, Run, Tariff, bill, load
from ratewell_reports._audit.billed import billed_column, with_billed
from ratewell_reports._audit.causes import CAPPED, with_causes
from ratewell_reports._audit.date_slips import metered_use
from ratewell_reports._audit.flags import find_flags
from ratewell_reports._audit.repricing import Repricer
from ratewell_reports._audit.result import Audit
from ratewell_reports._provenance import Source, inputs_of, paths_of, provenance
from ratewell_reports._values import counted, read_amount, span_of, sum_of

_AS_GIVEN = ReadOptions()
_COLUMNS = (
    *("account", "period_start", "period_end", "billed", "total", "difference", "likely_cause"),
    *("cause_kind", "search", "flags", "customer_class", "row", "notes"),
)
# The engine has used these to work out the use; a search needs them too.
_METER = (
    Column(name="multiplier", kind="number", aliases=("meter_multiplier", "mult")),
    Column(name="dials", kind="whole", aliases=("number_of_dials",)),
)
_MOST_FIGURES_NAMED = 3


def audit(
    district: str | Tariff,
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
    inputs = inputs_of(tariff, accounts, readings)
    run = bill(
        tariff,
        inputs[0].source(),
        readings=None if readings is None else inputs[1].source(),
        read=read,
        read_readings=read_readings,
        keep=[billed_column(tariff), *_meter_columns(tariff)],
        inputs=True,
        progress=progress,
    )
    rows = _rows_with_billed(run)
    billed, repricer = with_billed(run, rows), Repricer(tariff, run.readings)
    bills, size = billed.bills, pl.col("difference").abs()
    flags = find_flags(bills, rows, repricer)
    wrong = bills.filter(size > tolerance).sort(size, descending=True, maintain_order=True)
    wrong = with_causes(wrong, run, rows, repricer, in_full=full_search)
    on_wrong = flags.join(wrong, on="row", how="semi", maintain_order="left").group_by("row")
    details = on_wrong.agg(flags=pl.col("flag").unique(maintain_order=True))
    details = details.with_columns(pl.col("flags").list.join("; "))
    wrong = wrong.join(details, on="row", how="left", maintain_order="left").select(_COLUMNS)
    checked, difference = bills.drop_nulls("billed"), wrong["difference"]
    settings = {"tolerance": str(tolerance), "full_search": full_search}
    return Audit(
        differences=wrong,
        flags=flags,
        checked=checked.height,
        not_checked=bills.height - checked.height,
        billed=sum_of(checked["billed"]),
        total=sum_of(checked["total"]),
        over_billed=sum_of(difference.filter(difference > 0)),
        under_billed=sum_of(-difference.filter(difference < 0)),
        tolerance=tolerance,
        warnings=(*run.warnings, *billed.warnings, *_limits(wrong, repricer)),
        provenance=provenance(tariff, inputs, run.figures, read, settings),
        run=run,
        title=tariff.district.title,
        span=span_of(bills),
        input_paths=paths_of(inputs),
    )


def _meter_columns(tariff: Tariff) -> list[Column]:
    own = {each.name for each in tariff.columns}
    return [each for each in _METER if metered_use(tariff) and each.name not in own]


def _rows_with_billed(run: Run) -> pl.DataFrame:
    assert run.inputs is not None
    if "billed" not in run.results.columns:
        raise FileError(
            f"{run.source}: has no column for billed. Give each bill's amount in one, "
            'or name it with --column billed="HEADER"'
        )
    return run.inputs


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
