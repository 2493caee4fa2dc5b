"""How a comparison reads as a report."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import attrs
import polars as pl

from ratewell_reports._compare import opening, tables, target
from ratewell_reports._report.document import Bars, Document, Fact, Section
from ratewell_reports._report.words import in_words
from ratewell_reports._values import counted, dollars, span_of

if TYPE_CHECKING:
    from ratewell_reports._compare.result import Comparison

_TABLES = (
    *("by_class", "by_charge", "target", "written_rates", "use", "by_year", "typical_by_year"),
    *("stability", "affordability", "spread", "percentiles", "typical", "accounts"),
)
_MOST_ACCOUNTS_SHOWN, _MOST_ROWS_SHOWN, _MOST_YEARS_ACROSS = 10, 150, 6


def document_of(found: "Comparison") -> Document:
    whole = found.by_class.row(-1, named=True)
    del whole["customer_class"]
    summary = {**whole, "rejected": found.run.rejects.height}
    if found.target is not None:
        summary["target_assumes"] = _target_assumes(found)
    if found.written_rates is not None:
        summary["written_revenue"] = found.written_rates["revenue"][0]
    if found.use is not None:
        summary["use_assumes"] = found._assumption.sentence
        summary["proposed_at_same_use"] = found.use["proposed"][0]
    for rates, share, lost in found.stability.select("rates", "fixed_percent", "lost").rows():
        summary |= {f"{rates}_fixed_percent": share, f"{rates}_lost": lost}
    sections = [*_revenues(found), *_customers(found)]
    if found.by_class.height == 1:  # the district has no classes
        sections = [
            attrs.evolve(each, table=each.table.drop("customer_class", strict=False))
            for each in sections
        ]
    return Document(
        title="Rate comparison",
        opening=opening.sentences(found),
        scope=[
            f"{counted(found.bills.height, 'bill')}{span_of(found.bills)} in "
            f"{Path(found.run.source).name}, each priced twice. Amounts are in dollars.",
            f"Current: {found._sides[0]}.",
            f"Proposed: {found._sides[1]}.",
            found._assumption.sentence,
        ],
        facts=list(_facts(found)),
        sections=sections,
        summary=summary,
        tables={name: table for name in _TABLES if (table := getattr(found, name)) is not None},
        on_request={"bills": found.bills},
        basis=found._basis,
    )


def _target_assumes(found: "Comparison") -> str:
    return target.ASSUMES.format(target.OTHER_USE if found._assumption else target.SAME_USE)


def _facts(found: "Comparison") -> Iterator[Fact]:
    whole, change = found.by_class.row(-1, named=True), found.bills["change"]
    share = "" if whole["change_percent"] is None else f"{whole['change_percent']:+}%"
    same_use = "" if found.use is None else f"{dollars(found.use['proposed'][0])} at the same use"
    yield Fact("Current revenue", dollars(found.current))
    yield Fact("Proposed revenue", dollars(found.proposed), same_use)
    yield Fact("Change", dollars(whole["change"], signed=True), share)
    others = f"{(change < 0).sum():,} fall, {(change == 0).sum():,} stay the same"
    yield Fact("Bills that rise", f"{(change > 0).sum():,}", others)


def _revenues(found: "Comparison") -> Iterator[Section]:
    if found.use is not None:
        yield Section(title="Revenue with and without the change in use", table=found.use)
    if found.target is not None:
        title = f"The even increase that reaches {dollars(found.target['target'][0])}"
        yield Section(title=title, remark=_target_assumes(found), table=found.target, urgent=True)
    if found.written_rates is not None:
        yield _written(found.written_rates)
    if found.by_year is not None and found.typical_by_year is not None:
        yield from _years(found.by_year, found.typical_by_year, found._main_class)
    if found.by_class.height > 1:
        yield _revenue("Revenue by class", found.by_class, "by_class")
    yield _revenue("Revenue by charge", found.by_charge, "by_charge")
    yield Section(
        title="How far revenue depends on use",
        remark="Fixed revenue is what these bills would raise with no use at all. The loss is what "
        "they would cease to raise if every customer used a tenth less.",
        table=found.stability,
    )


def _written(table: pl.DataFrame) -> Section:
    file, day, _, _, revenue, difference = table.row(0)
    against = f"{dollars(abs(difference))} {'under' if difference < 0 else 'over'}"
    remark = (
        f"{Path(file).name} has the raised prices, from {day}, rounded as they would be printed. "
        f"On these bills they give {dollars(revenue)}, {against if difference else 'exactly'} "
        "the target."
    )
    return Section(title="The prices saved", remark=remark, table=table.drop("file"), urgent=True)


def _years(revenues: pl.DataFrame, typical: pl.DataFrame, main_class: str) -> Iterator[Section]:
    whose = "" if main_class == tables.ALL else f"{in_words(main_class)} "
    yield Section(
        title="Revenue by year",
        remark="The file's bills, whatever span of time they cover, under each step of the "
        f"proposal. The typical bill is the {whose}bill with the median use.",
        table=revenues,
        chart=Bars(
            title="Revenue",
            labels=["Current", *(f"From {day}" for day in revenues["effective"])],
            series={"Revenue": [revenues["current"][0], *revenues["proposed"]]},
        ),
        urgent=True,
    )
    medians = typical.filter(percentile=50)
    across = medians.pivot(
        "effective", index=["customer_class", "usage", "usage_unit", "current"], values="proposed"
    )
    yield Section(
        title="Typical bills by year",
        remark="Each class's bill with the median use, from each date.",
        table=across if revenues.height <= _MOST_YEARS_ACROSS else medians.drop("percentile"),
        most=_MOST_ROWS_SHOWN,
    )


def _customers(found: "Comparison") -> Iterator[Section]:
    yield Section(
        title="Typical bills",
        remark="Real bills for low, middle and high use: the 10th, 50th and 90th percentile of "
        "each class's use per bill, or of its current amounts where no use is measured.",
        table=found.typical.drop("account", "period_start", "period_end"),
        most=_MOST_ROWS_SHOWN,
    )
    if found.affordability is not None and found._income:
        yield Section(
            title=f"Homes' yearly bills, against an income of {dollars(found._income)}",
            remark="Each home's bills in the file, scaled to twelve months. Low, middle and high "
            "are the 10th, 50th and 90th percentile of use in a year.",
            table=found.affordability,
            urgent=True,
        )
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
        labels=[in_words(each) for each in parts.to_series(0)],
        series={"Current": parts["current"].to_list(), "Proposed": parts["proposed"].to_list()},
    )
    return Section(
        title=title, table=table, chart=chart, has_total=True, most=table.height, rest=name
    )
