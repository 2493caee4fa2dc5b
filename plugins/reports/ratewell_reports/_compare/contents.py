"""How a comparison reads as a report."""

from collections.abc import Iterator
from pathlib import Path

import attrs
import polars as pl

from ratewell_reports._compare import opening, tables, target
from ratewell_reports._compare.compared import Compared
from ratewell_reports._compare.prices import price_section
from ratewell_reports._report.columns import cell_in_words
from ratewell_reports._report.document import Bars, Document, Fact, Section
from ratewell_reports._report.words import in_words
from ratewell_reports._values import ALL, counted, span_of

_TABLES = (
    *("by_class", "added", "by_charge", "passed_on", "target", "written_rates", "use", "by_year"),
    *("typical_by_year", "stability", "affordability", "spread", "percentiles", "typical"),
    *("accounts", "prices"),
)
_MOST_ACCOUNTS_SHOWN = 10
_MOST_ROWS_SHOWN = 150
_MOST_YEARS_ACROSS = 6


def document_of(found: Compared) -> Document:
    sections = [*_revenues(found), *_notice(found), *_customers(found)]
    if found.added is not None:
        sections = [_beside_adopted_rates(section) for section in sections]
    if found.by_class.height == 1:  # the district has no classes
        sections = [
            attrs.evolve(section, table=section.table.drop("customer_class", strict=False))
            for section in sections
        ]
    return Document(
        title="Rate comparison",
        opening=opening.sentences(found),
        scope=[
            f"{counted(found.bills.height, 'bill')}{span_of(found.bills)} in "
            f"{Path(found.run.source).name}, each priced twice. {found._basis.amounts_are}",
            f"Current: {found._terms.current}.",
            f"Proposed: {found._terms.proposed}.",
            found._terms.use.sentence,
        ],
        facts=list(_facts(found)),
        sections=sections,
        summary=_summary(found),
        tables={name: table for name in _TABLES if (table := getattr(found, name)) is not None},
        on_request={"bills": found.bills},
        basis=found._basis,
    )


def _beside_adopted_rates(section: Section) -> Section:
    """Call the current side the older one, and say so where a change is measured from it."""
    names = section.table.columns
    if section.rest == "prices":
        return section
    remark = section.remark
    if "change" in names or "average_change" in names:
        remark = f"{remark} The change includes the rates already adopted.".strip()
    chart = section.chart
    if chart and "Current" in chart.series:
        series = {
            "At the older rates": chart.series["Current"],
            "Proposed": chart.series["Proposed"],
        }
        chart = attrs.evolve(chart, series=series)
    older = {"current": "older", "current_percent": "older_percent"}
    table = section.table.rename(older, strict=False)
    if "rates" in names:
        table = table.with_columns(pl.col("rates").replace("current", "older"))
    return attrs.evolve(section, table=table, remark=remark, chart=chart)


def _summary(found: Compared) -> dict[str, object]:
    summary = found.by_class.drop("customer_class").row(-1, named=True)
    summary["rejected"] = found.run.rejects.height
    if found.added is not None:
        summary |= found.added.select("adopted", "added", "added_percent").row(-1, named=True)
    if found.target is not None:
        summary["target_assumes"] = _target_assumes(found)
    if found.written_rates is not None:
        summary["written_revenue"] = found.written_rates["revenue"][0]
    if found.use is not None:
        summary["use_assumes"] = found._terms.use.sentence
        summary["proposed_at_same_use"] = found.use["proposed"][0]
    for rates, share, lost in found.stability.select("rates", "fixed_percent", "lost").rows():
        summary |= {f"{rates}_fixed_percent": share, f"{rates}_lost": lost}
    return summary


def _target_assumes(found: Compared) -> str:
    return target.assumptions(found._terms.service, use_changes=bool(found._terms.use))


def _facts(found: Compared) -> Iterator[Fact]:
    money = found._basis.money
    whole = found.by_class.row(-1, named=True)
    label, change, share = "Change", whole["change"], whole["change_percent"]
    if found.added is None:
        yield Fact("Current revenue", money(found.current))
    else:
        adopted, change, share = found.added.select("adopted", "added", "added_percent").row(-1)
        label = "The proposal adds"
        yield Fact("At adopted rates", money(adopted), f"{money(found.current)} at the older ones")
    same_use = "" if found.use is None else f"{money(found.use['proposed'][0])} at the same use"
    yield Fact("Proposed revenue", money(found.proposed), same_use)
    yield Fact(label, money(change, signed=True), "" if share is None else f"{share:+}%")
    changes = tables.from_adopted(found.bills)["change"]
    others = f"{(changes < 0).sum():,} fall, {(changes == 0).sum():,} stay the same"
    yield Fact("Bills that rise", f"{(changes > 0).sum():,}", others)


def _revenues(found: Compared) -> Iterator[Section]:
    if found.added is not None:
        yield Section(
            title="What the proposal adds to the rates already adopted",
            table=found.added,
            has_total=True,
            most=found.added.height,
            urgent=True,
        )
    if found.use is not None:
        yield Section(title="Revenue with and without the change in use", table=found.use)
    if found.target is not None:
        title = f"The even increase that reaches {found._basis.money(found.target['target'][0])}"
        if found._terms.service:
            title += f" from {found._terms.service}"
        yield Section(title=title, remark=_target_assumes(found), table=found.target, urgent=True)
    if found.written_rates is not None:
        yield _written(found, found.written_rates)
    if found.by_year is not None and found.typical_by_year is not None:
        yield from _years(found.by_year, found.typical_by_year, found._main_class)
    if found.by_class.height > 1:
        yield _revenue("Revenue by class", found.by_class, "by_class")
    yield _revenue("Revenue by charge", _with_titles(found, found.by_charge), "by_charge")
    if found.passed_on is not None:
        yield Section(
            title="Charges that are passed on",
            remark="These are collected for someone else. They are in the customers' bills, and "
            "not in any revenue.",
            table=_with_titles(found, found.passed_on),
            has_total=True,
        )
    yield Section(
        title="How far revenue depends on use",
        remark="Fixed revenue is what these bills would raise with no use at all. The loss is what "
        "they would cease to raise if every customer used a tenth less.",
        table=found.stability,
    )


def _with_titles(found: Compared, charges: pl.DataFrame) -> pl.DataFrame:
    """Put the bills' own words in place of each charge's code. The last row is the total."""
    titles = [found._charge_titles.get(code, in_words(code)) for code in charges["charge"][:-1]]
    return charges.select(pl.Series("charge_title", [*titles, "All"]), pl.exclude("charge"))


def _written(found: Compared, table: pl.DataFrame) -> Section:
    money = found._basis.money
    file, day, revenue, difference = table.select("file", "effective", "revenue", "difference").row(
        0
    )
    against = "exactly"
    if difference:
        against = f"{money(abs(difference))} {'under' if difference < 0 else 'over'}"
    remark = (
        f"{Path(file).name} has the raised prices, from {day}, rounded as they would be printed. "
        f"On these bills they give {money(revenue)}, {against} the target."
    )
    return Section(title="The prices saved", remark=remark, table=table.drop("file"), urgent=True)


def _years(revenues: pl.DataFrame, typical: pl.DataFrame, main_class: str) -> Iterator[Section]:
    whose = "" if main_class == ALL else f"{in_words(main_class)} "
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
    medians = typical.filter(percentile=50).drop("percentile")
    if revenues.height <= _MOST_YEARS_ACROSS:
        index = ["customer_class", "usage", "usage_unit", "current"]
        medians = medians.pivot("effective", index=index, values="proposed")
    yield Section(
        title="Typical bills by year",
        remark="Each class's bill with the median use, from each date.",
        table=medians,
        money=[str(day) for day in revenues["effective"]],
        most=_MOST_ROWS_SHOWN,
    )


def _notice(found: Compared) -> Iterator[Section]:
    """Yield what a public notice needs: the typical bills, and the prices."""
    typical = found.typical.drop("account", "period_start", "period_end")
    if found.added is not None:
        typical = tables.with_added(typical)
    yield Section(
        title="Typical bills",
        remark="Real bills for low, middle and high use: the 10th, 50th and 90th percentile of "
        "each class's use per bill, or of its current amounts where no use is measured.",
        table=typical,
        most=_MOST_ROWS_SHOWN,
    )
    if found.prices is not None:
        yield _prices(found, found.prices)


def _prices(found: Compared, prices: pl.DataFrame) -> Section:
    terms, first = found._terms, prices["effective"][0]
    if terms.prices_are_adopted:
        remark = f"The prices in effect on {terms.prices_day}, beside those of {first}."
    elif terms.prices_day is None:
        remark = "The new prices are proposed, not adopted."
    else:
        remark = (
            f"The current prices are those that apply on {terms.prices_day} without the proposal. "
            "The new ones are proposed, not adopted."
        )
    return price_section(prices, found._basis.currency, remark)


def _customers(found: Compared) -> Iterator[Section]:
    money = found._basis.money
    if found.affordability is not None and found._terms.income:
        yield Section(
            title=f"Homes' yearly bills, against an income of {money(found._terms.income)}",
            remark="Each home's bills in the file, scaled to twelve months. Low, middle and high "
            "are the 10th, 50th and 90th percentile of use in a year.",
            table=found.affordability,
            urgent=True,
        )
    bands = Bars(
        title="Number of bills",
        labels=found.spread["band"].to_list(),
        series={"Bills": found.spread["bills"].to_list()},
        money=False,
    )
    remark = ""
    if found.bills.height:
        changes = dict(found.percentiles.select("percentile", "change").rows())
        median, least, most = (
            money(changes[at], signed=True) for at in ("median", "least", "most")
        )
        remark = f"The median bill changes by {median}; the changes run from {least} to {most}."
    yield Section(title="How bills change", remark=remark, table=found.spread, chart=bands)
    changed = found.accounts.filter(pl.col("change") != 0)
    by_share = changed.sort(
        pl.col("change_percent").abs(), descending=True, nulls_last=True, maintain_order=True
    )
    for words, accounts in (("by amount", changed), ("in percent", by_share)):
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
        labels=[cell_in_words(text, parts.columns[0], ()) for text in parts.to_series(0)],
        series={"Current": parts["current"].to_list(), "Proposed": parts["proposed"].to_list()},
    )
    return Section(
        title=title, table=table, chart=chart, has_total=True, most=table.height, rest=name
    )
