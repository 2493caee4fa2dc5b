"""What a comparison found, and how that reads as a report."""

import functools
import os
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import attrs
import polars as pl

from ratewell import Run
from ratewell_reports._compare import tables
from ratewell_reports._compare.target import ASSUMES
from ratewell_reports._report.document import Bars, Document, Fact, Section
from ratewell_reports._report.writing import save
from ratewell_reports._values import counted, dollars, span_of, sum_of

_MOST_ACCOUNTS_SHOWN, _MOST_ROWS_SHOWN = 10, 150


@attrs.frozen(kw_only=True, slots=False, eq=False, repr=False)
class Comparison:
    """The outcome of `compare`. Tables are Polars data frames, with money as decimals."""

    bills: pl.DataFrame
    """Each bill that both sides could price, with `current`, `proposed` and `change`."""
    by_charge: pl.DataFrame
    """Revenue by line code, and then for `all`."""
    target: pl.DataFrame | None
    """The even increase that takes each side to the target revenue, if one was given."""
    warnings: tuple[str, ...]
    provenance: pl.DataFrame
    run: Run
    """The run under the current rates, with the rejects and figures of both sides."""
    _title: str
    _sides: tuple[str, str]
    _input_paths: tuple[str, ...]

    @property
    def current(self) -> Decimal:
        return sum_of(self.bills["current"])

    @property
    def proposed(self) -> Decimal:
        return sum_of(self.bills["proposed"])

    @functools.cached_property
    def by_class(self) -> pl.DataFrame:
        """Revenue by the class that each bill has now, and then for `all`."""
        return tables.by_class(self.bills)

    @functools.cached_property
    def spread(self) -> pl.DataFrame:
        """The number of bills in each band of change."""
        return tables.spread(self.bills)

    @functools.cached_property
    def percentiles(self) -> pl.DataFrame:
        """The change in a bill, from the least to the most."""
        return tables.percentiles(self.bills)

    @functools.cached_property
    def typical(self) -> pl.DataFrame:
        """Each class's bills at the 10th, 50th and 90th percentile of use."""
        return tables.typical(self.bills)

    @functools.cached_property
    def accounts(self) -> pl.DataFrame:
        """Each account's sums, the most affected first."""
        return tables.by_account(self.bills)

    def write(self, path: str | os.PathLike[str], *, table: str | None = None) -> None:
        """Write the report, or only the named table, in the format of the path's extension."""
        save(document_of(self), path, table)

    def __repr__(self) -> str:
        return (
            f"<Comparison of {self.run.source}: {self.bills.height:,} bills, "
            f"{self.current:,} current and {self.proposed:,} proposed>"
        )


def document_of(found: Comparison) -> Document:
    whole = found.by_class.row(-1, named=True)
    del whole["customer_class"]
    names = ("by_class", "by_charge", "target", "spread", "percentiles", "typical", "accounts")
    assumptions = {} if found.target is None else {"target_assumes": ASSUMES}
    return Document(
        title="Rate comparison",
        district=found._title,
        scope=[
            f"{counted(found.bills.height, 'bill')}{span_of(found.bills)} in "
            f"{Path(found.run.source).name}, each priced twice, with no allowance for a change "
            "of habits. Amounts are in dollars.",
            f"Current: {found._sides[0]}.",
            f"Proposed: {found._sides[1]}.",
        ],
        facts=list(_facts(found)),
        sections=list(_sections(found)),
        warnings=found.warnings,
        rejects=found.run.rejects,
        illustrative=found.run.illustrative,
        summary={**whole, "rejected": found.run.rejects.height, **assumptions},
        tables={name: table for name in names if (table := getattr(found, name)) is not None},
        on_request={"bills": found.bills},
        provenance=found.provenance,
        input_paths=found._input_paths,
    )


def _facts(found: Comparison) -> Iterator[Fact]:
    whole, change = found.by_class.row(-1, named=True), found.bills["change"]
    share = "" if whole["change_percent"] is None else f"{whole['change_percent']:+}%"
    yield Fact("Current revenue", dollars(found.current))
    yield Fact("Proposed revenue", dollars(found.proposed))
    yield Fact("Change", dollars(whole["change"], signed=True), share)
    others = f"{(change < 0).sum():,} fall, {(change == 0).sum():,} stay the same"
    yield Fact("Bills that rise", f"{(change > 0).sum():,}", others)


def _sections(found: Comparison) -> Iterator[Section]:
    yield _revenue("Revenue by class", found.by_class, "by_class")
    if found.target is not None:
        title = f"The even increase that reaches {dollars(found.target['target'][0])}"
        yield Section(title=title, remark=ASSUMES, table=found.target, urgent=True)
    yield _revenue("Revenue by charge", found.by_charge, "by_charge")
    spread, median = found.spread, found.percentiles.filter(percentile="median")
    bands = Bars(
        title="Number of bills",
        labels=spread["band"].to_list(),
        series={"Bills": spread["bills"].to_list()},
        money=False,
    )
    remark = ""
    if found.bills.height:
        least, most = found.percentiles["change"].gather([0, -1])
        remark = (
            f"The median bill changes by {dollars(median['change'][0], signed=True)}; the changes "
            f"run from {dollars(least, signed=True)} to {dollars(most, signed=True)}."
        )
    yield Section(title="How bills change", remark=remark, table=spread, chart=bands)
    yield Section(
        title="Typical bills",
        remark="Real bills at the 10th, 50th and 90th percentile of each class's use per bill; "
        "where no use is measured, of its current amounts.",
        table=found.typical.drop("account", "period_start", "period_end"),
        most=_MOST_ROWS_SHOWN,
    )
    changed = found.accounts.filter(pl.col("change") != 0)
    by_share = changed.sort(
        pl.col("change_percent").abs(), descending=True, nulls_last=True, maintain_order=True
    )
    for words, accounts in (("in dollars", changed), ("in percent", by_share)):
        if accounts.height:
            yield Section(
                title=f"Most affected accounts, {words}",
                table=accounts,
                most=_MOST_ACCOUNTS_SHOWN,
                rest="accounts",
            )


def _revenue(title: str, table: pl.DataFrame, name: str) -> Section:
    parts = table.head(-1).sort(pl.max_horizontal("current", "proposed"), descending=True)
    chart = Bars(
        title="Revenue",
        labels=parts.to_series(0).to_list(),
        series={"Current": parts["current"].to_list(), "Proposed": parts["proposed"].to_list()},
    )
    return Section(
        title=title, table=table, chart=chart, has_total=True, most=table.height, rest=name
    )
