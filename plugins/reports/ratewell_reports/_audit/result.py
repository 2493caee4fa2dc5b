"""What an audit found, and how that reads as a report."""

import os
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import attrs
import polars as pl

from ratewell import Run
from ratewell_reports._audit.causes import CAPPED, SEVERAL
from ratewell_reports._report.document import Bars, Document, Fact, Section, with_period
from ratewell_reports._report.writing import save
from ratewell_reports._values import MONEY, counted, dollars

_MOST_DIFFERENCES_SHOWN, _MOST_FLAGS_SHOWN, _FLAGS_SHOWN_OF_A_KIND = 100, 40, 4
_NONE_FOUND = "none found"
_KINDS_IN_WORDS = {
    "amount": "amount misentered",
    "line": "line left off or doubled",
    "rounding": "rounding",
    "rates": "wrong rates",
    "months": "wrong number of months",
    "use": "wrong use",
    "readings": "wrong history of use",
    SEVERAL: "several fit",
}


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Audit:
    """The outcome of `audit`. Tables are Polars data frames, with money as decimals."""

    differences: pl.DataFrame
    """The bills that differ by more than the tolerance, the largest difference first."""
    flags: pl.DataFrame
    """A row for each flag on any bill, matching or not."""
    checked: int
    not_checked: int
    """Bills of which no row has a billed amount."""
    billed: Decimal
    total: Decimal
    """What the checked bills should have come to."""
    over_billed: Decimal
    under_billed: Decimal
    """Both are sums over `differences`, and neither is negative."""
    tolerance: Decimal
    warnings: tuple[str, ...]
    provenance: pl.DataFrame
    run: Run
    """The billing run, with its rejects and the figures that it used."""
    _title: str
    _span: str
    _input_paths: tuple[str, ...]

    @property
    def causes(self) -> pl.DataFrame:
        """The number of differences, and the sums, for each kind of cause."""
        difference = pl.col("difference")
        sums = self.differences.group_by(_or_none_found("cause_kind")).agg(
            bills=pl.len(),
            over_billed=difference.filter(difference > 0).sum().cast(MONEY),
            under_billed=difference.filter(difference < 0).abs().sum().cast(MONEY),
        )
        size = pl.col("over_billed") + pl.col("under_billed")
        return sums.sort(size, "cause_kind", descending=[True, False])

    def write(self, path: str | os.PathLike[str], *, table: str | None = None) -> None:
        """Write the report, or only the named table, in the format of the path's extension."""
        save(document_of(self), path, table)

    def __repr__(self) -> str:
        return (
            f"<Audit of {self.run.source}: {self.differences.height:,} of {self.checked:,} bills "
            f"differ, {self.over_billed:,} over and {self.under_billed:,} under>"
        )


def document_of(audit: Audit) -> Document:
    causes, wrong = audit.causes, audit.differences
    scope = (
        f"{counted(audit.checked, 'bill')}{audit._span} in {Path(audit.run.source).name}, "
        "each worked out again and set against the amount billed. Amounts are in dollars."
    )
    return Document(
        title="Billing audit",
        district=audit._title,
        scope=[scope],
        facts=list(_facts(audit)),
        sections=[*_differences(wrong, causes), *_flags(audit.flags)],
        warnings=audit.warnings,
        rejects=audit.run.rejects,
        illustrative=audit.run.illustrative,
        summary={
            "checked": audit.checked,
            "differing": wrong.height,
            "not_checked": audit.not_checked,
            "rejected": audit.run.rejects.height,
            "billed": audit.billed,
            "total": audit.total,
            "over_billed": audit.over_billed,
            "under_billed": audit.under_billed,
            "tolerance": audit.tolerance,
        },
        tables={"differences": wrong, "causes": causes, "flags": audit.flags},
        provenance=audit.provenance,
        input_paths=audit._input_paths,
    )


def _or_none_found(column: str) -> pl.Expr:
    capped = pl.when(pl.col("search") == CAPPED).then(pl.lit(f"{_NONE_FOUND} (search capped)"))
    return pl.col(column).fill_null(capped).fill_null(_NONE_FOUND)


def _facts(audit: Audit) -> Iterator[Fact]:
    difference = audit.differences["difference"]
    beyond = f"by more than {dollars(audit.tolerance)}" if audit.tolerance else "by a cent or more"
    yield Fact("Bills that differ", f"{difference.len():,} of {audit.checked:,}", beyond)
    over, under = int((difference > 0).sum()), int((difference < 0).sum())
    yield Fact("Over-billed", dollars(audit.over_billed), f"on {counted(over, 'bill')}")
    yield Fact("Under-billed", dollars(audit.under_billed), f"on {counted(under, 'bill')}")
    yield Fact("Billed in all", dollars(audit.billed), f"{dollars(audit.total)} by the ordinance")
    if audit.not_checked:
        yield Fact("Not checked", counted(audit.not_checked, "bill"), "with no billed amount")


def _differences(wrong: pl.DataFrame, causes: pl.DataFrame) -> Iterator[Section]:
    if wrong.is_empty():
        return
    kind = pl.col("cause_kind")
    a_column = "wrong " + kind.str.replace_all("_", " ")
    other = pl.when(kind.str.starts_with(_NONE_FOUND)).then(kind).otherwise(a_column)
    causes = causes.with_columns(kind.replace_strict(_KINDS_IN_WORDS, default=other))
    chart = Bars(
        title="Dollars billed in error, by kind of cause",
        stacked=True,
        labels=causes["cause_kind"].to_list(),
        series={
            "Over-billed": causes["over_billed"].to_list(),
            "Under-billed": causes["under_billed"].to_list(),
        },
    )
    remark = (
        "A cause is named only where pricing the bill that way gives the billed amount to the "
        "cent. That is a lead to follow up, not proof."
    )
    yield Section(title="Likely causes", remark=remark, table=causes, chart=chart, urgent=True)
    shown = wrong.with_columns(_or_none_found("likely_cause"))
    yield Section(
        title="Bills that differ, largest first",
        table=with_period(shown, "billed", "total", "difference", "likely_cause"),
        most=_MOST_DIFFERENCES_SHOWN,
        rest="differences",
    )


def _flags(flags: pl.DataFrame) -> Iterator[Section]:
    if flags.is_empty():
        yield Section(title="Flags", remark="No bill is flagged.", table=flags, urgent=True)
        return
    counts = flags.group_by("flag").agg(bills=pl.n_unique("row")).sort("bills", "flag")
    shown = counts.join(flags, on="flag", maintain_order="left_right")
    if flags.height > _MOST_FLAGS_SHOWN:
        shown = shown.filter(pl.int_range(pl.len()).over("flag") < _FLAGS_SHOWN_OF_A_KIND)
    tally = ", ".join(f"{flag} on {counted(bills, 'bill')}" for flag, bills in counts.rows())
    remark = f"Worth a look even where the amount matches: {tally}."
    if shown.height < flags.height:
        remark += " These are the first of each kind; --table flags writes them all."
    table = with_period(shown, "flag", "detail")
    yield Section(title="Flags", remark=remark, table=table, urgent=True)
